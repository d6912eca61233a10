"""A function of one chunk of points on flat lists of arrays, and its derivatives of every order."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array

from mo_jax.runtime import cache, progress
from mo_jax.runtime.reverse_pass import with_terms_stored

CPU_CHUNK, ACCELERATOR_CHUNK = 64, 4096
"""Points at a time: what fits a core's cache, and what gives a GPU enough to do."""
_TELLING = ("corrections", "force")


class Leaf(NamedTuple):
    """One point's part of an array."""

    shape: tuple[int, ...]
    dtype: str

    @property
    def is_real(self) -> bool:
        return np.dtype(self.dtype).kind == "f"


class Program:
    """`program(present, shared, inputs)` gives its outputs. Points that only pad a chunk are not `present`."""

    base: Base
    inputs: tuple[Leaf, ...]
    outputs: tuple[Leaf, ...]

    def __call__(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        raise NotImplementedError

    def pull_back(
        self,
        present: Array,
        shared: Sequence[Array],
        inputs: Sequence[Array],
        cotangents: Sequence[Array],
        order: int,
    ) -> list[Array]:
        """The cotangents of the real inputs, from those of the real outputs, for a derivative of `order`."""
        raise NotImplementedError

    def differentiated(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        """The outputs, for a caller that takes their derivative."""
        return self(present, shared, inputs)

    @property
    def title(self) -> str:
        """For people."""
        options = "".join(f" ({str(value).lower()})" for name, value in self.base.options if name in _TELLING)
        name = self.base.function.__module__.removeprefix("mo_jax.")
        return f"{'' if self is self.base else 'a derivative of '}{name}{options}"

    def split(self, arrays: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        """Into the shared ones and the inputs."""
        return list(arrays[: len(self.base.shared)]), list(arrays[len(self.base.shared) :])

    def argument_shapes(self, chunk: int) -> tuple[Any, ...]:
        return (
            jax.ShapeDtypeStruct((chunk,), bool),
            [jax.ShapeDtypeStruct(*leaf) for leaf in self.base.shared],
            [jax.ShapeDtypeStruct((chunk, *leaf.shape), leaf.dtype) for leaf in self.inputs],
        )


@dataclasses.dataclass(frozen=True)
class Base(Program):
    function: Callable[..., Any] = dataclasses.field(repr=False)
    name: str
    options: tuple[tuple[str, Hashable], ...]
    per_point: bool
    largest_chunk: int | None
    structure: Any
    shared: tuple[Leaf, ...]
    inputs: tuple[Leaf, ...]
    kind_of: Callable[[Any], Any] | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def base(self) -> Base:  # type: ignore[override]
        return self

    def order(self, shared: Sequence[Any], inputs: Sequence[Any], at_once: int) -> Any:
        """In which points of one kind follow each other. None without kinds, or if all points run at once."""
        if self.kind_of is None or len(inputs[0]) <= at_once:
            return None
        trees = jax.tree.unflatten(self.structure, [*shared, *inputs[: len(self.inputs)]])[1]
        return self.kind_of(trees[0]).argsort(stable=True)

    @property
    def outputs(self) -> tuple[Leaf, ...]:  # type: ignore[override]
        return _signature(self)[0]

    @property
    def output_structure(self) -> Any:
        return _signature(self)[1]

    def chunk(self, platform: str) -> int:
        size = CPU_CHUNK if platform == "cpu" else ACCELERATOR_CHUNK
        return min(size, self.largest_chunk or size)

    def __call__(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        return jax.tree.leaves(_jitted(self)(present, shared, inputs))

    def evaluate(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array], **more: int) -> Any:
        common, trees = jax.tree.unflatten(self.structure, [*shared, *inputs])
        options = dict(self.options)
        if self.per_point:
            return jax.vmap(functools.partial(self.function, *common, **options))(*trees)
        return self.function(present, *common, *trees, **options, **more)

    def pull_back(
        self,
        present: Array,
        shared: Sequence[Array],
        inputs: Sequence[Array],
        cotangents: Sequence[Array],
        order: int,
    ) -> list[Array]:
        def flat(inputs: Sequence[Array]) -> list[Array]:
            return jax.tree.leaves(self.evaluate(present, shared, inputs, reverse=order))

        return jax.vjp(_of_real_leaves(self, flat, inputs), real(self.inputs, inputs))[1](list(cotangents))[0]


@dataclasses.dataclass(frozen=True)
class _Derivative(Program):
    parent: Program

    @property
    def base(self) -> Base:  # type: ignore[override]
        return self.parent.base

    def _split(self, inputs: Sequence[Array]) -> tuple[list[Array], list[Array]]:
        return list(inputs[: len(self.parent.inputs)]), list(inputs[len(self.parent.inputs) :])

    def _curvature(
        self, present: Array, shared: Sequence[Array], primals: list[Array], along: Sequence[Array], of: Any
    ) -> tuple[list[Array], list[Array]]:
        """The parent's pull-back `of` cotangents, and its change `along` tangents.

        Second derivatives commute, so this serves for reverse mode over either mode.
        """
        return jax.jvp(
            lambda reals: self.parent.pull_back(
                present, shared, _merged(self.parent.inputs, primals, reals), of, 2
            ),
            (real(self.parent.inputs, primals),),
            (list(along),),
        )


class Tangent(_Derivative):
    """From the parent's inputs and the tangents of the real ones to the tangents of its real outputs."""

    @property
    def inputs(self) -> tuple[Leaf, ...]:  # type: ignore[override]
        return (*self.parent.inputs, *real(self.parent.inputs, self.parent.inputs))

    @property
    def outputs(self) -> tuple[Leaf, ...]:  # type: ignore[override]
        return tuple(real(self.parent.outputs, self.parent.outputs))

    def __call__(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        primals, tangents = self._split(inputs)
        function = _of_real_leaves(
            self.parent, functools.partial(self.parent.differentiated, present, shared), primals
        )
        return jax.jvp(function, (real(self.parent.inputs, primals),), (tangents,))[1]

    def pull_back(
        self,
        present: Array,
        shared: Sequence[Array],
        inputs: Sequence[Array],
        cotangents: Sequence[Array],
        order: int,
    ) -> list[Array]:
        primals, tangents = self._split(inputs)
        by_tangents, by_primals = self._curvature(present, shared, primals, tangents, cotangents)
        return by_primals + by_tangents


class Cotangent(_Derivative):
    """From the parent's inputs and the cotangents of its real outputs to those of its real inputs."""

    @property
    def inputs(self) -> tuple[Leaf, ...]:  # type: ignore[override]
        return (*self.parent.inputs, *real(self.parent.outputs, self.parent.outputs))

    @property
    def outputs(self) -> tuple[Leaf, ...]:  # type: ignore[override]
        return tuple(real(self.parent.inputs, self.parent.inputs))

    def __call__(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        pull_back: Callable[..., list[Array]] = functools.partial(self.parent.pull_back, order=1)
        if not self.base.per_point:  # Those have only short sums, and many.
            pull_back = with_terms_stored(pull_back)
        return pull_back(present, shared, *self._split(inputs))

    def differentiated(self, present: Array, shared: Sequence[Array], inputs: Sequence[Array]) -> list[Array]:
        return self.parent.pull_back(present, shared, *self._split(inputs), 2)

    def pull_back(
        self,
        present: Array,
        shared: Sequence[Array],
        inputs: Sequence[Array],
        cotangents: Sequence[Array],
        order: int,
    ) -> list[Array]:
        primals, given = self._split(inputs)
        by_primals = self._curvature(present, shared, primals, cotangents, given)[1]
        return by_primals + Tangent(self.parent)(present, shared, [*primals, *cotangents])


def real(leaves: Sequence[Leaf], items: Sequence[Any]) -> list[Any]:
    """The items that belong to real leaves, which alone have derivatives."""
    return [item for leaf, item in zip(leaves, items, strict=True) if leaf.is_real]


def _merged(leaves: Sequence[Leaf], items: Sequence[Array], reals: Sequence[Array]) -> list[Array]:
    unread = iter(reals)
    return [next(unread) if leaf.is_real else item for leaf, item in zip(leaves, items, strict=True)]


def _of_real_leaves(
    program: Program, function: Callable[[Sequence[Array]], list[Array]], inputs: Sequence[Array]
) -> Callable[[Sequence[Array]], list[Array]]:
    return lambda reals: real(program.outputs, function(_merged(program.inputs, inputs, reals)))


@functools.cache
def traced_once(program: Program) -> Callable[..., list[Array]]:
    """For the interpreter, the compiler and every `jit` of the user's alike."""
    return jax.jit(program.__call__)


@functools.cache
def _jitted(program: Base) -> Any:
    return jax.jit(program.evaluate)


@functools.cache
def _signature(program: Base) -> tuple[tuple[Leaf, ...], Any]:
    def trace() -> tuple[tuple[Leaf, ...], Any]:
        arguments = program.argument_shapes(program.chunk(jax.default_backend()))
        leaves, structure = jax.tree.flatten(_jitted(program).eval_shape(*arguments))
        # The structure of an Equinox module does not survive pickling, but an instance does.
        skeleton = jax.tree.unflatten(structure, range(len(leaves)))
        return tuple(Leaf(leaf.shape[1:], leaf.dtype.str) for leaf in leaves), skeleton

    with progress.compiling(program.title):
        outputs, skeleton = cache.remembered(f"signature of {program!r}", trace)
    return outputs, jax.tree.structure(skeleton)
