"""Interpreters or checkouts side by side, each from an empty cache: python -m benchmarks.versions PYTHON[@FOLDER]..."""

import argparse
import inspect
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import peak_gib, seconds, use_cores

ROOT = Path(__file__).resolve().parents[1]
JOBS = {
    "command": "mo-jax omega, with a cache of its own",
    "lone": "the gradient at one point",
    "draws": "Omega of the reference draws, without the physics that has a switch",
    "value": "the README's 200 values",
    "gradient": "the README's 200 gradients",
}


def serve() -> None:
    """Times each job that standard input names, with whichever mo_jax the path has."""
    import jax
    import numpy as np

    import mo_jax as mo

    point, binos = mo.read(ROOT / "examples" / "model_b.par"), np.linspace(100, 390, 200)
    table = np.genfromtxt(ROOT / "validation/reference/scan/points.csv", delimiter=",", names=True)
    draws = mo.MSSM.from_dict(
        {name: np.tile(table[name], 4) for name in table.dtype.names[1:] if name[0] != "w"}
    )
    off = dict.fromkeys(
        {"off_shell", "sommerfeld"} & {*inspect.signature(mo.relic_density).parameters}, False
    )

    def omega(bino: jax.Array) -> jax.Array:
        return mo.relic_density(point.replace(MG1=bino)).omega_h2

    def command() -> list[float]:
        words = sys.executable, "-m", "_mo_jax_command", "omega", ROOT / "examples" / "model_a.par", "--json"
        own = os.environ | {"MO_JAX_CACHE_DIR": os.environ["MO_JAX_CACHE_DIR"] + "-command"}
        return [
            json.loads(subprocess.run(words, env=own, check=True, capture_output=True).stdout)["omega_h2"]
        ]

    jobs = {
        "command": command,
        "lone": lambda: [jax.grad(omega)(binos[-1])],
        "draws": lambda: mo.relic_density(draws, **off).omega_h2,
        "value": lambda: jax.vmap(omega)(binos),
        "gradient": lambda: jax.vmap(jax.grad(omega))(binos),
    }
    for line in sys.stdin:
        found: list[np.ndarray] = []
        took = seconds(lambda: found.append(np.asarray(jobs[line.strip()]())))  # noqa: B023
        print(json.dumps({"seconds": took, "gib": peak_gib(), "values": found[0].tolist()}), flush=True)


def started(contender: str, cache: Path) -> subprocess.Popen:
    python, _, folder = contender.partition("@")
    folder = os.path.abspath(folder or ROOT)
    own = os.environ | {"MO_JAX_CACHE_DIR": str(cache), "PYTHONPATH": folder}
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    return subprocess.Popen([os.path.abspath(python), __file__], env=own, cwd=folder, **pipes)


def compare(contenders: list[str], jobs: list[str], repeats: int) -> None:
    """They take turns, so that only one compiles at a time and a noisy neighbour slows all alike."""
    import numpy as np

    def ask(child: subprocess.Popen, job: str) -> dict:
        print(job, file=child.stdin, flush=True)
        return json.loads(child.stdout.readline())

    with tempfile.TemporaryDirectory() as empty:
        children = [started(contender, Path(empty, str(n))) for n, contender in enumerate(contenders)]
        for job in jobs:
            print(JOBS[job])
            first, *warm = ([ask(child, job) for child in children] for _ in range(1 + repeats))
            best = np.min([[answer["seconds"] for answer in answers] for answers in warm], axis=0)
            for contender, answer, second, took in zip(contenders, first, warm[0], best, strict=True):
                difference = np.nanmedian(np.abs(np.divide(answer["values"], first[0]["values"]) - 1))
                print(
                    f"  {contender}: "
                    f"first {answer['seconds']:.1f} s ({answer['seconds'] / first[0]['seconds']:.2f} x), "
                    f"second {second['seconds']:.1f} s, "
                    f"then {1e3 * took / np.isfinite(answer['values']).sum():.3f} ms a point ({took / best[0]:.2f} x), "
                    f"peak {answer['gib']:.2f} GiB, differs by {difference:.0e} in the median",
                    flush=True,
                )
        for child in children:
            child.communicate()


parser = argparse.ArgumentParser(prog="python -m benchmarks.versions", description=__doc__)
parser.add_argument(
    "contenders",
    nargs="*",
    metavar="PYTHON[@FOLDER]",
    help="an interpreter, and a checkout of mo-jax (default: this one); ratios are to the first",
)
parser.add_argument("--jobs", nargs="+", choices=JOBS, default=[*JOBS], help="in this order (default: all)")
parser.add_argument("--repeats", type=int, default=5, help="of the warm runs (default: 5)")
arguments = parser.parse_args()
use_cores(1)
compare(arguments.contenders, arguments.jobs, arguments.repeats) if arguments.contenders else serve()
