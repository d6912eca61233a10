"""The time of each program, in Omega and in its gradient: python -m benchmarks.stages [TABLE]"""

import collections
import os
import sys
import time
from collections.abc import Callable
from unittest import mock

import jax
import numpy as np

import mo_jax as mo
from benchmarks.timing import seconds, use_cores
from mo_jax.runtime.batching import host
from validation.references import reference_folder, without_widths

COUNT, REPEATS = 1856, 4


def by_program(job: Callable[[], object]) -> dict[str, float]:
    """The seconds of each, in the quickest of several runs."""
    run, runs = host._Runner.run, []

    def timed(runner: host._Runner, *arguments: object) -> object:
        start, results = time.perf_counter(), run(runner, *arguments)
        runs[-1][runner.program.title] += time.perf_counter() - start
        return results

    with mock.patch.object(host._Runner, "run", timed):
        for _ in range(REPEATS):
            runs.append(collections.Counter())
            runs[-1]["all"] = seconds(job)
    return min(runs, key=lambda took: took["all"])


def main() -> None:
    use_cores(1)
    os.environ["MO_JAX_INTERPRET"] = "0"
    points = without_widths(mo.read(sys.argv[1] if sys.argv[1:] else reference_folder("scan") / "points.csv"))
    points = points[np.resize(np.flatnonzero(np.asarray(mo.spectrum(points).status) == mo.Status.OK), COUNT)]
    gradient = jax.value_and_grad(lambda points: mo.relic_density(points).omega_h2.sum())
    for job in (lambda: mo.relic_density(points), lambda: gradient(points)):
        for title, took in by_program(job).items():
            print(f"{title:60}{1e6 * took / COUNT:6.0f} us a point")
        print()


main()
