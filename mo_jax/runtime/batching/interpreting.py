"""Spares small jobs the wait for the compiler, until so many have come that it would have been quicker."""

import functools
import os
from collections.abc import Callable, Sequence

import jax
import numpy as np

from mo_jax.runtime import cache, keys, progress
from mo_jax.runtime.batching.program import Program, traced_once
from mo_jax.runtime.interpreter import Allowance, Script, translated

OnChunks = Callable[[list[np.ndarray], list[np.ndarray], Sequence[int]], list[np.ndarray]]
"""From the shared arrays, and the inputs of whole chunks followed by which are present, to the wanted outputs."""

FEW_POINTS, _FIRST_BATCH = 4, 256
_IN_ALL, _FOR_A_CHUNK = 150, 40
"""In lengths of a script. To run 150 takes about as long as to compile one."""


def may_interpret(program: Program, points: int, has_had_batch: bool) -> bool:
    """Derivatives compile for minutes, and one batch of them is often all that is wanted. A second shows a loop."""
    most = FEW_POINTS if has_had_batch or program is program.base else _FIRST_BATCH
    return points <= most and os.getenv("MO_JAX_INTERPRET", "1") != "0" and jax.default_backend() == "cpu"


def interpreter_for(program: Program) -> OnChunks | None:
    """It raises `TooLong` once it is time to compile."""
    script, in_all, for_a_chunk = _prepared(program, keys.settings())
    chunk = program.base.chunk("cpu")

    def on_chunks(
        shared: list[np.ndarray], arrays: list[np.ndarray], wanted: Sequence[int]
    ) -> list[np.ndarray]:
        assert script
        pieces = [np.split(array, len(array) // chunk) for array in arrays]
        allowance = Allowance(granted := min(in_all.steps, for_a_chunk * len(pieces[0])))
        try:
            with np.errstate(all="ignore"):
                found = [
                    script(allowance, present, *shared, *inputs)
                    for *inputs, present in zip(*pieces, strict=True)
                ]
        finally:
            in_all.steps -= granted - allowance.steps
        return [np.concatenate([outputs[n] for outputs in found]) for n in wanted]

    return on_chunks if script else None


@functools.cache
def _prepared(program: Program, settings: object) -> tuple[Script | None, Allowance, int]:
    def translate() -> list[Script | None]:
        shapes = program.argument_shapes(program.base.chunk("cpu"))
        return [translated(jax.make_jaxpr(traced_once(program))(*shapes))]

    with progress.compiling(program.title):
        (script,) = cache.remembered(f"script of {program!r}", translate)
    length = script.length + 1 if script else 0
    return script, Allowance(_IN_ALL * length), _FOR_A_CHUNK * length
