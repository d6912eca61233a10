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
from mo_jax.runtime.batching.interpreting import interpreted, may_interpret
from mo_jax.runtime.batching.parcels import Parcels
from mo_jax.runtime.batching.program import Leaf, Program
from mo_jax.runtime.batching.skipping import is_warming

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
        if may_interpret(size) and not runner.load() and (outputs := interpreted(program, shared, inputs)):
            if is_warming:
                _postponed.add(runner)
            return [outputs[n] for n in wanted]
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


class _Runner:
    def __init__(self, program: Program) -> None:
        self.program, self.chunk = program, program.base.chunk(jax.default_backend())
        self.devices, self.name = devices()[: 1 if self.chunk == 1 else None], f"{program!r} for {self.chunk}"
        self.sent = Parcels((*program.inputs, _PRESENT), self.chunk)
        self.returned = Parcels(program.outputs, self.chunk)
        self.compiled: Any = None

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
        size, step, threads = len(inputs[0]), self.chunk * len(self.devices), thread_count()
        results = [
            np.empty((size, *self.program.outputs[n].shape), self.program.outputs[n].dtype) for n in wanted
        ]
        if (order := self.program.base.order(shared, inputs, step)) is None:
            order = np.arange(size)
        # Each thread takes several turns, as some chunks cost far more than others.
        length = step * (
            _MOST_CALLS if threads == 1 else np.clip(size // (8 * threads * step), 1, _MOST_CALLS)
        )

        def one_turn(start: int) -> None:
            rows = order[start : start + length]
            places = np.arange(-(-len(rows) // step) * step)
            padded = rows[np.minimum(places, len(rows) - 1)]
            parcels = self._called(shared, [*(array[padded] for array in inputs), places < len(rows)], wanted)
            for result, n in zip(results, wanted, strict=True):
                result[rows] = self.returned.unpacked(parcels, n)[: len(rows)]

        for_each(one_turn, range(0, size, length))
        return results

    def _called(
        self, shared: list[np.ndarray], arrays: list[np.ndarray], wanted: Sequence[int]
    ) -> dict[int, Any]:
        """On whole chunks. It gives the parcels that hold what is `wanted`."""
        chunks, at_once = len(arrays[0]) // self.chunk, len(self.devices)
        parcels = self.sent.packed(arrays, chunks)
        found: dict[int, list[np.ndarray]] = {n: [] for n in self.returned.holding(wanted)}
        for first in range(0, chunks, at_once):
            outputs = self.compiled(shared, [parcel[first : first + at_once] for parcel in parcels])
            for n, pieces in found.items():
                pieces.append(np.asarray(outputs[n]))
        return {n: np.concatenate(pieces) for n, pieces in found.items()}

    def _lowered(self) -> jax.stages.Lowered:
        def on_parcels(shared: list[Array], parcels: list[Array]) -> list[Array]:
            *inputs, present = (self.sent.unpacked(parcels, n) for n in range(len(self.program.inputs) + 1))
            return self.returned.packed(computed_once(self.program(present, shared, inputs)), 1, jnp)

        leaves = self.program.base.shared, self.sent.shapes(len(self.devices))
        shapes = [[jax.ShapeDtypeStruct(*leaf) for leaf in own] for own in leaves]
        return jax.jit(sharded(on_parcels, self.devices)).lower(*shapes)


@functools.cache
def _runner(program: Program, settings: object) -> _Runner:
    """JAX's `settings` are an argument only so that a program does not outlive them."""
    return _Runner(program)
