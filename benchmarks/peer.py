"""Runs another program on our points, and compares times and results."""

import functools
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import mo_jax as mo
from benchmarks.timing import side_by_side
from mo_jax.detection.predictions import Predictions
from mo_jax.io.named_points import take
from mo_jax.models.seam import AbstractPoint
from validation.references import LIKE_THE_PEER, PEER_INPUTS

_BATCH = 1024


def compare(command: str, points: AbstractPoint, names: np.ndarray, whole_job: bool) -> None:
    """Points whose names differ only after the last underscore make a group."""

    def job(batch: AbstractPoint, **options: bool) -> object:
        return (
            Predictions(batch, **options).results(detection=True)
            if whole_job
            else mo.relic_density(batch, **options)
        )

    if isinstance(points, mo.MSSM):
        points = points.replace(**PEER_INPUTS)
    equal = LIKE_THE_PEER | ({"loops": False} if whole_job else {})
    omega = np.asarray(mo.relic_density(points, solver="freeze_out", **LIKE_THE_PEER).omega_h2)
    groups = np.array([name.rpartition("_")[0] for name in names])
    print(
        f"{'':12}{'points':>7}{'peer, ms':>10}{'ours, ms':>10}{'ratio':>7}{'all on, ms':>12}"
        "   difference in Omega: median, largest"
    )
    for group in dict.fromkeys(groups):
        rows = np.flatnonzero(groups == group)
        batch = take(points, np.tile(rows, -(-_BATCH // len(rows))))
        jobs = {"equal": functools.partial(job, batch, **equal), "all": functools.partial(job, batch)}
        before = side_by_side(jobs)
        their_omega, their_seconds = _run(command, take(points, rows))
        ours, all_on = (min(before[name], took) / len(batch) for name, took in side_by_side(jobs).items())
        theirs, difference = their_seconds.mean(), np.abs(omega[rows] / their_omega - 1)
        print(
            f"{group:12}{len(rows):7}{1e3 * theirs:10.1f}{1e3 * ours:10.3f}{theirs / ours:7.0f}"
            f"{1e3 * all_on:12.3f}   "
            f"{np.median(difference):.1%}, {difference.max():.1%} ({names[rows][difference.argmax()]})",
            flush=True,
        )


def _run(command: str, points: AbstractPoint) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        files = [_written(Path(folder, str(n)), point) for n, point in enumerate(points)]
        output = subprocess.run(
            [*shlex.split(command), *files], capture_output=True, text=True, check=True
        ).stdout
    found = {words[0]: words[1:] for words in map(str.split, output.splitlines()) if len(words) == 3}
    if missing := [file for file in files if file not in found]:
        raise SystemExit(f"the peer printed no line 'FILE OMEGA CPU_SECONDS' for {missing[0]}")
    return np.array([found[file] for file in files], float).T


def _written(stem: Path, point: AbstractPoint) -> str:
    """The MSSM's spectrum as an SLHA file, and another model's parameters as `name value` lines."""
    if isinstance(point, mo.MSSM):
        mo.write_slha(path := stem.with_suffix(".slha"), mo.spectrum(point))
    else:
        lines = (f"{name} {float(value)!r}\n" for name, value in point.to_dict().items())
        (path := stem.with_suffix(".par")).write_text("".join(lines))
    return str(path)
