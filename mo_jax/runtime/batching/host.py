"""Runs a `Program` over a batch from the host, a chunk at a time, with its compiled form from the cache."""

import contextlib
import functools
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.fusion import computed_once
from mo_jax.runtime import cache, keys, progress
from mo_jax.runtime.batching.devices import devices, for_each, sharded, thread_count
from mo_jax.runtime.batching.interpreting import FEW_POINTS, OnChunks, interpreter_for, may_interpret
from mo_jax.runtime.batching.parcels import Parcels
from mo_jax.runtime.batching.program import Leaf, Program, traced_once
from mo_jax.runtime.batching.skipping import is_warming
from mo_jax.runtime.interpreter import TooLong

_COMPILING = threading.RLock()
_PRESENT = Leaf((), np.dtype(bool).str)
_MOST_CALLS = 16
"""Whose parcels are packed together."""
_MOST_COMPILERS = 3
"""Each can take 2 GiB."""
_postponed: set["_Runner"] = set()


def run_on_host(*arrays: Any, program: Program, wanted: Sequence[int]) -> list[np.ndarray]:
    shared, inputs = program.split([np.asarray(array) for array in arrays])
    if not (size := len(inputs[0])):
        return [np.empty((0, *program.outputs[n].shape), program.outputs[n].dtype) for n in wanted]
    with _COMPILING:
        runner = _runner(program, keys.settings())
        is_spared = may_interpret(program, size, runner.has_had_batch) and not runner.load()
        runner.has_had_batch |= size > FEW_POINTS
        if is_spared and (interpreter := interpreter_for(program)):
            with contextlib.suppress(TooLong):
                outputs = _in_chunks(program, interpreter, runner.chunk, shared, inputs, wanted)
                if is_warming:
                    _postponed.add(runner)
                return outputs
        runner.compile()
    return runner.run(shared, inputs, wanted)


@contextlib.contextmanager
def warming() -> Iterator[None]:
    """For a block that runs lone points. At its end, all that they may need is compiled, side by side."""
    with is_warming.raised():
        yield
    with _COMPILING, progress.compiling(f"{len(_postponed)} programs"):
        cache.side_by_side([runner.compile for runner in _postponed], min(thread_count(), _MOST_COMPILERS))
        _postponed.clear()


def _in_chunks(
    program: Program,
    on_chunks: OnChunks,
    step: int,
    shared: list[np.ndarray],
    inputs: list[np.ndarray],
    wanted: Sequence[int],
) -> list[np.ndarray]:
    """Sorts the points, pads them to multiples of `step`, and deals them out to threads."""
    size, threads = len(inputs[0]), thread_count()
    results = [np.empty((size, *program.outputs[n].shape), program.outputs[n].dtype) for n in wanted]
    if (order := program.base.order(shared, inputs, step)) is None:
        order = np.arange(size)
    # Each thread takes several turns, as some chunks cost far more than others.
    length = step * (_MOST_CALLS if threads == 1 else np.clip(size // (8 * threads * step), 1, _MOST_CALLS))

    def one_turn(start: int) -> None:
        rows = order[start : start + length]
        places = np.arange(-(-len(rows) // step) * step)
        padded = rows[np.minimum(places, len(rows) - 1)]
        outputs = on_chunks(shared, [*(array[padded] for array in inputs), places < len(rows)], wanted)
        for result, output in zip(results, outputs, strict=True):
            result[rows] = output[: len(rows)]

    for_each(one_turn, range(0, size, length))
    return results


class _Runner:
    def __init__(self, program: Program) -> None:
        self.program, self.chunk = program, program.base.chunk(jax.default_backend())
        self.devices, self.name = devices()[: 1 if self.chunk == 1 else None], f"{program!r} for {self.chunk}"
        self.sent = Parcels((*program.inputs, _PRESENT), self.chunk)
        self.returned = Parcels(program.outputs, self.chunk)
        self.compiled: Any = None
        self.has_had_batch = False

    def load(self) -> bool:
        """Whether it has been compiled before."""
        self.compiled = self.compiled or cache.stored(self.name, self.devices)
        return bool(self.compiled)

    def compile(self) -> None:
        if not self.compiled:
            is_hot = self.program is self.program.base and not self.program.base.per_point
            with progress.compiling(self.program.title):
                self.compiled = cache.compiled(self.name, self._lowered, self.devices, is_hot)

    def run(
        self, shared: list[np.ndarray], inputs: list[np.ndarray], wanted: Sequence[int]
    ) -> list[np.ndarray]:
        return _in_chunks(self.program, self._called, self.chunk * len(self.devices), shared, inputs, wanted)

    def _called(
        self, shared: list[np.ndarray], arrays: list[np.ndarray], wanted: Sequence[int]
    ) -> list[np.ndarray]:
        chunks, at_once = len(arrays[0]) // self.chunk, len(self.devices)
        parcels = self.sent.packed(arrays, chunks)
        found: dict[int, list[np.ndarray]] = {n: [] for n in self.returned.holding(wanted)}
        for first in range(0, chunks, at_once):
            outputs = self.compiled(shared, [parcel[first : first + at_once] for parcel in parcels])
            for n, pieces in found.items():
                pieces.append(np.asarray(outputs[n]))
        joined = {n: np.concatenate(pieces) for n, pieces in found.items()}
        return [self.returned.unpacked(joined, n) for n in wanted]

    def _lowered(self) -> jax.stages.Lowered:
        def on_parcels(shared: list[Array], parcels: list[Array]) -> list[Array]:
            *inputs, present = (self.sent.unpacked(parcels, n) for n in range(len(self.program.inputs) + 1))
            return self.returned.packed(
                computed_once(traced_once(self.program)(present, shared, inputs)), 1, jnp
            )

        leaves = self.program.base.shared, self.sent.shapes(len(self.devices))
        shapes = [[jax.ShapeDtypeStruct(*leaf) for leaf in own] for own in leaves]
        return jax.jit(sharded(on_parcels, self.devices)).lower(*shapes)


@functools.cache
def _runner(program: Program, settings: object) -> _Runner:
    """JAX's `settings` are an argument only so that a program does not outlive them."""
    return _Runner(program)
