"""Counts the kernels and the trips of loops in the program that a GPU gets: python -m benchmarks.launches

It needs no GPU, and times nothing. The CPU runs that program, with a GPU's chunks and tiles and without the barriers
that only a CPU is given. XLA forms its kernels otherwise for a GPU, so the count is an estimate.
"""

import collections
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import jax
import numpy as np
from jax.interpreters import mlir

import mo_jax as mo
from amplitudes import fusion
from mo_jax.runtime import xla
from mo_jax.runtime.batching import program
from validation.references import reference_points, without_widths

CONTROL_FLOW = ("while", "conditional")


def executions(run: Callable[[], object]) -> collections.Counter[str]:
    """How often each instruction runs."""
    options = jax.profiler.ProfileOptions()
    options.python_tracer_level = 0
    with tempfile.TemporaryDirectory() as folder:
        with jax.profiler.trace(folder, profiler_options=options):
            jax.block_until_ready(run())
        (trace,) = Path(folder).rglob("*.xplane.pb")
        planes = jax.profiler.ProfileData.from_file(str(trace)).planes
    return collections.Counter(
        event.name for plane in planes for line in plane.lines for event in line.events
    )


def main() -> None:
    chunk = program.CPU_CHUNK = program.ACCELERATOR_CHUNK
    mlir.register_lowering(fusion._stored, lambda _, values: [values], "cpu")
    points = without_widths(reference_points("scan")[1])
    points = points[np.resize(np.arange(len(points)), chunk)]
    options = xla.known((("xla_backend_optimization_level", 0),))
    compiled = jax.jit(lambda points: mo.relic_density(points).omega_h2).lower(points).compile(options)

    counts, text = executions(lambda: compiled(points)), compiled.as_text()
    kernels = trips = 0
    for name, body in re.findall(r"^(?:ENTRY )?%?(\S+) \(.*?\{\n(.*?)^\}", text, re.M | re.S):
        instructions = re.findall(r"^ +(?:ROOT )?%?(\S+) = .*? ([\w-]+)\(", body, re.M)
        kernels += sum(counts[own] for own, kind in instructions if kind not in CONTROL_FLOW)
        if re.search(rf"body=%?{re.escape(name)}\b[^.]", text):
            trips += max(counts[own] for own, _ in instructions)
    print(f"a chunk of {chunk} points: {kernels} kernels, and {trips} trips of loops")
    print(f"a point: {kernels / chunk:.1f} kernels, and {trips / chunk:.2f} trips")


main()
