"""Where the reference data are. reference/README.md says how they were made."""

import atexit
import csv
import functools
import shutil
import tarfile
import tempfile
from pathlib import Path

import equinox as eqx
import numpy as np

import mo_jax as mo
from mo_jax.models.mssm.particles import PARTICLES

REFERENCE = Path(__file__).parent / "reference"
"""The numbers that we computed."""
SHARED = Path(__file__).parents[2] / "shared"
PUBLIC = SHARED / "public"
"""Other people's files, which a clone does not have."""
PEER_INPUTS = {"EE": 0.3123, "SW": 0.4759, "MZ": 91.187}
"""micrOMEGAs uses these whatever the file says."""
LIKE_THE_PEER = {"off_shell": False, "sommerfeld": False}


@functools.cache
def reference_folder(name: str) -> Path:
    """The folder of a set, such as "suspect". A packed one is unpacked for as long as the process runs."""
    if (REFERENCE / name).is_dir():
        return REFERENCE / name
    unpacked = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, unpacked)
    with tarfile.open(REFERENCE / f"{name}.tar.xz") as archive:
        archive.extractall(unpacked, filter="data")
    return unpacked / name


def columns(path: Path) -> dict[str, np.ndarray]:
    """The columns of a CSV file, as floats where they are numbers."""
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {column: _array([row[column] for row in rows]) for column in rows[0]}


def reference_table(name: str) -> dict[str, np.ndarray]:
    """By its path from the set, as "regimes/expected.csv"."""
    folder, _, file = name.partition("/")
    return columns(reference_folder(folder) / file)


def reference_points(folder: str) -> tuple[list[str], mo.MSSM]:
    """The names and the batch of points of a reference folder."""
    table = reference_table(f"{folder}/points.csv")
    return list(map(str, table.pop("name"))), mo.MSSM.from_dict(table)


def without_widths(points: mo.MSSM) -> mo.MSSM:
    """So that they are computed."""
    return mo.MSSM.from_dict({name: value for name, value in points.to_dict().items() if name[0] != "w"})


@functools.cache
def detection_spectra() -> mo.Spectrum:
    """Those of the rows of detection/expected.csv, with the peer's inputs."""
    files = map(Path, reference_table("detection/expected.csv")["file"])
    paths = [reference_folder(file.parent.name or "detection") / file.name for file in files]
    spectra = mo.read_named(paths, overrides=PEER_INPUTS).point
    assert isinstance(spectra, mo.Spectrum)
    return spectra


def with_wide_sparticles(spectra: mo.Spectrum) -> mo.Spectrum:
    """micrOMEGAs gives an exchanged sparticle a width of 1% of its mass."""
    widths = np.where([[p.odd for p in PARTICLES]], 0.01 * np.abs(spectra.signed_masses), spectra.widths)
    return eqx.tree_at(lambda spectra: spectra.widths, spectra, widths)


def _array(cells: list[str]) -> np.ndarray:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)
