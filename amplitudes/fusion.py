"""Keeps compiled programs, and above all their derivatives, small."""

import functools
import math
from collections.abc import Iterable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.experimental.layout import Layout, with_layout_constraint
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

Tree = TypeVar("Tree")
IN_BOUNDS: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


def computed_once(tree: Tree) -> Tree:
    """The identity, for values that many formulas share or that depend on many. It holds for their slopes too.

    On a CPU, XLA copies sums and products into every formula that needs them, so that each of 25 derivatives gets a
    reverse pass of its own. Some versions ignore a plain barrier there, but none fuses across a demand for a layout.
    """
    return jax.tree.map(_stored.bind, tree)


def joined(arrays: Iterable[Array]) -> Array:
    """Along the first axis, as a plain copy. A concatenation that XLA fuses is many times slower."""
    return computed_once(jnp.concatenate(computed_once([array[None] for array in arrays]), axis=1))[0]


def total(values: Array) -> Array:
    """Over a short first axis, written out: XLA fuses that with its neighbours, unlike its own reductions."""
    return functools.reduce(lax.add, jnp.unstack(values))


def summed_to(values: Array, like: Array) -> Array:
    """The `total` over each axis along which `like` is broadcast."""
    for axis in range(values.ndim):
        if like.shape[axis] == 1:
            values = jnp.expand_dims(total(jnp.moveaxis(values, axis, 0)), axis)
    return values


def smallest(values: Array) -> Array:
    return functools.reduce(lax.min, jnp.unstack(values))


def anywhere(flags: Array) -> Array:
    return functools.reduce(lax.bitwise_or, jnp.unstack(flags))


def picked(chosen: Array, values: Array) -> Array:
    """The one value that is `chosen`."""
    return total(jnp.where(chosen, values, 0.0))


def looked_up(table: Any, positions: Any) -> Array:
    """table[positions], for positions that are known to be in range."""
    return jnp.asarray(table).at[positions].get(**IN_BOUNDS)


def count_up_to(ascending: Array, bounds: Array) -> Array:
    """How many are at most each bound, which is below the last. Two scans compile far smaller than a bisection."""

    def count(values: Array) -> Array:
        return jnp.sum(values <= bounds[:, None], axis=1, dtype=jnp.int32)

    if len(ascending) <= 64:
        return count(ascending[None])
    width = math.isqrt(len(ascending))
    padding = 0, -len(ascending) % width
    blocks = jnp.pad(ascending, padding, constant_values=jnp.iinfo(ascending.dtype).max).reshape(-1, width)
    block = count(blocks[None, :, -1])
    return block * width + count(looked_up(blocks, block))


def _in_row_major_layout(values: Array) -> Array:
    """With a first axis of one: XLA may overwrite an array of the same shape, and then does not vectorise."""
    shape = values.shape if values.shape[:1] == (1,) else (1, *values.shape)
    return with_layout_constraint(values.reshape(shape), Layout(tuple(range(len(shape))))).reshape(
        values.shape
    )


_stored = Primitive("computed_once")
_stored.def_impl(lambda values: values)
_stored.def_abstract_eval(lambda values: values)
mlir.register_lowering(_stored, lambda _, values: [values])
mlir.register_lowering(_stored, mlir.lower_fun(_in_row_major_layout, multiple_results=False), "cpu")
batching.defvectorized(_stored)
ad.deflinear2(_stored, lambda cotangent, _: [_stored.bind(cotangent)])
