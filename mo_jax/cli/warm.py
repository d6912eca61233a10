"""Compiles ahead what a job with these options will need, such as a scan on a cluster.

Run it on the kind of processor that the job will get. Example: mo-jax warm model.par --constraints
"""

import argparse
import time

from mo_jax.cli import console, detection, model, options
from mo_jax.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="points of the kinds that the job has (default: one of the model)",
    )
    parser.add_argument("--gradient", action="store_true", help="also compile the gradient of Omega")
    model.add_model_options(parser)
    options.add_physics_options(parser)
    detection.add_detection_options(parser)


def run(arguments: argparse.Namespace) -> int:
    import mo_jax as mo
    from mo_jax.detection.predictions import Predictions
    from mo_jax.models.mssm.names import PARAMETERS
    from mo_jax.runtime import entries
    from mo_jax.runtime.batching import warming

    if not (folder := entries.directory()):
        raise InputError("there is no folder to keep programs in: see MO_JAX_CACHE_DIR")
    if arguments.gradient and arguments.mode != "fast":
        raise InputError("--gradient needs --mode fast")
    physics, start = (
        options.relic_options(arguments) | detection.detection_options(arguments),
        time.monotonic(),
    )
    points = [options.read_with_notes(file, arguments).point[:1] for file in arguments.files]
    if not points:
        own = model.loaded(arguments)
        default = own.point() if own else mo.MSSM.from_dict(dict.fromkeys(PARAMETERS, 1000.0) | {"tb": 10.0})
        points = [default.replace(**arguments.overrides)]
    console.enable_cache()
    with warming():
        for point in points:
            corrections = None if isinstance(point, mo.Spectrum) else arguments.corrections
            Predictions(point, corrections=corrections, **physics).results(arguments.detection)
            if arguments.gradient and not isinstance(point, mo.Spectrum):
                mo.sensitivities(point, corrections=corrections, **physics)
    print(f"{folder} is ready, after {time.monotonic() - start:.0f} s")
    return console.SUCCESS
