"""Runs a `Program` over a batch from the host, a chunk at a time, with its compiled form from the cache."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.fusion import computed_once
from mo_jax.runtime import cache, keys, progress
from mo_jax.runtime.batching.devices import devices, for_each, sharded, thread_count
from mo_jax.runtime.batching.parcels import Parcels
from mo_jax.runtime.batching.program import Leaf, Program

_COMPILING = threading.RLock()
_PRESENT = Leaf((), np.dtype(bool).str)
_MOST_CALLS = 16
"""Whose parcels are packed together."""


def run_on_host(*arrays: Any, program: Program, wanted: Sequence[int]) -> list[np.ndarray]:
    shared, inputs = program.split([np.asarray(array) for array in arrays])
    size, leaves, chunk = len(inputs[0]), program.outputs, program.base.chunk(jax.default_backend())
    results = [np.empty((size, *leaves[n].shape), leaves[n].dtype) for n in wanted]
    if not size:
        return results
    over = devices()[: 1 if chunk == 1 else None]
    with _COMPILING:
        compiled, sent, returned = _compiled(program, chunk, over, keys.settings())

    step, threads = chunk * len(over), thread_count()
    order = program.base.order(shared, inputs) if size > step else np.arange(size)
    # Each thread takes several turns, as some chunks cost far more than others.
    length = step * (_MOST_CALLS if threads == 1 else np.clip(size // (8 * threads * step), 1, _MOST_CALLS))

    def one_turn(start: int) -> None:
        rows = order[start : start + length]
        places = np.arange(-(-len(rows) // step) * step)
        padded = rows[np.minimum(places, len(rows) - 1)]
        parcels, calls = (
            sent.packed([*(array[padded] for array in inputs), places < len(rows)], len(places) // chunk),
            [],
        )
        for first in range(0, len(parcels[0]), len(over)):
            outputs = compiled(shared, [parcel[first : first + len(over)] for parcel in parcels])
            calls.append({n: np.asarray(outputs[n]) for n in needed})
        joined = {n: np.concatenate([call[n] for call in calls]) for n in needed}
        for result, n in zip(results, wanted, strict=True):
            result[rows] = returned.unpacked(joined, n)[: len(rows)]

    needed = returned.holding(wanted)
    for_each(one_turn, range(0, size, length))
    return results


@functools.cache
def _compiled(
    program: Program, chunk: int, over: tuple[Any, ...], settings: object
) -> tuple[Callable[..., list[Array]], Parcels, Parcels]:
    """With the parcels of its inputs and outputs. `settings` are only there so that it does not outlive JAX's."""
    sent, returned = Parcels((*program.inputs, _PRESENT), chunk), Parcels(program.outputs, chunk)

    def on_parcels(shared: list[Array], parcels: list[Array]) -> list[Array]:
        *inputs, present = (sent.unpacked(parcels, n) for n in range(len(program.inputs) + 1))
        return returned.packed(computed_once(program(present, shared, inputs)), 1, jnp)

    shapes = [
        [jax.ShapeDtypeStruct(*leaf) for leaf in own] for own in (program.base.shared, sent.shapes(len(over)))
    ]
    with progress.compiling(program.title):
        compiled = cache.compiled(
            f"{program!r} for {chunk} on {len(over)}",
            lambda: jax.jit(sharded(on_parcels, over)).lower(*shapes),
            over,
            is_hot=program is program.base and not program.base.per_point,
        )
    return compiled, sent, returned
