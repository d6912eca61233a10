"""Spares a few points the wait for the compiler, until so many have come that it would have been quicker."""

import functools
import os
from collections.abc import Sequence

import jax
import numpy as np

from mo_jax.runtime import cache, keys, progress
from mo_jax.runtime.batching.program import Program
from mo_jax.runtime.interpreter import Allowance, Script, TooLong, translated

_MOST_POINTS = 4
_IN_ALL, _IN_ONE_CALL = 150, 40
"""In lengths of a script. To run 150 takes about as long as to compile one."""


def may_interpret(points: int) -> bool:
    is_allowed = os.getenv("MO_JAX_INTERPRET", "1") != "0"
    return points <= _MOST_POINTS and is_allowed and jax.default_backend() == "cpu"


def interpreted(
    program: Program, shared: Sequence[np.ndarray], inputs: Sequence[np.ndarray]
) -> list[np.ndarray] | None:
    """All outputs, or None if it is time to compile."""
    script, in_all, in_one_call = _prepared(program, keys.settings())
    if script is None:
        return None
    size, places = len(inputs[0]), np.arange(program.base.chunk("cpu"))
    granted = min(in_all.steps, in_one_call)
    allowance, padded = Allowance(granted), [array[np.minimum(places, size - 1)] for array in inputs]
    try:
        with np.errstate(all="ignore"):
            return [output[:size] for output in script(allowance, places < size, *shared, *padded)]
    except TooLong:
        return None
    finally:
        in_all.steps -= granted - allowance.steps


@functools.cache
def _prepared(program: Program, settings: object) -> tuple[Script | None, Allowance, int]:
    def translate() -> list[Script | None]:
        shapes = program.argument_shapes(program.base.chunk("cpu"))
        return [translated(jax.make_jaxpr(program.__call__)(*shapes))]

    with progress.compiling(program.title):
        (script,) = cache.remembered(f"script of {program!r}", translate)
    length = script.length + 1 if script else 0
    return script, Allowance(_IN_ALL * length), _IN_ONE_CALL * length
