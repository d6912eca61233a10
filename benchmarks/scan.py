"""A scan's rate beside the bare engine's, its memory as it grows, and whether its rows are whole."""

import argparse
import collections
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import mo_jax as mo
from benchmarks.timing import peak_gib, seconds, use_cores
from mo_jax.models.mssm.names import PARAMETERS
from validation.references import LIKE_THE_PEER

parser = argparse.ArgumentParser(prog="python -m benchmarks.scan", description=__doc__)
parser.add_argument("points", nargs="?", type=lambda text: int(float(text)), default=20_000)
parser.add_argument("cores", nargs="?", type=int, default=1)
parser.add_argument("--singlet", action="store_true", help="scan our scalar singlet, not the MSSM")
parser.add_argument("--switches-off", action="store_true", help="no Sommerfeld factors and no virtual states")
arguments = parser.parse_args()
count, options = arguments.points, LIKE_THE_PEER if arguments.switches_off else {}
use_cores(arguments.cores)

if arguments.singlet:
    point = mo.load_model(Path(__file__).parents[1] / "examples" / "scalar_singlet").point()
    vary = {"MS": (10, 5000, "log"), "lamHS": (1e-4, 3, "log")}
else:
    point = mo.MSSM.from_dict(dict.fromkeys(PARAMETERS, 3000.0) | {"Am": 0.0, "Ab": 0.0, "Atau": 0.0})
    vary = dict.fromkeys(("mu", "MG1", "MG2", "MH3", "Ml3", "Mr3"), (100, 4000))
    vary |= dict.fromkeys(("MG3", "Mq3", "Mu3", "Md3"), (600, 4000)) | {"tb": (2, 60), "Atop": (-3000, 3000)}


def audit(folder: Path) -> None:
    """One file at a time."""
    statuses, holes = collections.Counter(), 0
    for file in folder.glob("*.parquet"):
        rows = pd.read_parquet(file)
        statuses.update(rows.status.value_counts(dropna=False).to_dict())
        holes += int(rows[rows.status == "ok"].select_dtypes(float).isna().any(axis=1).sum())
    print(f"{statuses.total():,} rows: {dict(+statuses)}; {holes} that are ok hold a NaN")


with tempfile.TemporaryDirectory() as folder:

    def scan(size: int) -> mo.ScanSummary:
        return mo.scan(point, vary, samples=size, output=f"{folder}/{size}", progress=False, **options)

    scan(first := 10_000 + (count == 10_000))
    print(f"peak memory after 10,000 points: {peak_gib():.2f} GiB", flush=True)
    rate = count / seconds(lambda: scan(count).points)
    print(f"peak memory after {count:,} more: {peak_gib():.2f} GiB")
    audit(Path(folder, str(count)))
    frame = mo.load_scan(f"{folder}/{first}", list(vary))
batch = point.replace(**{name: np.asarray(frame[name]) for name in vary})
bare = len(frame) / seconds(lambda: mo.relic_density(batch, **options))
print(
    f"{arguments.cores} core(s): the scan does {rate:.0f} points/s, {rate / bare:.0%} of the bare engine's {bare:.0f}"
)
