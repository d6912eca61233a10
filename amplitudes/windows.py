"""Rows of several kernels in one array. Each kernel passes over its own, a *window* of a fixed width at a time."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import looked_up

Tree = TypeVar("Tree")
Window = Callable[[Any], Any]
"""Cuts some rows out of the last axis of each array in a tree."""


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Runs:
    """The rows are in the order of their kernels. Those past the last run get no meaningful result."""

    ends: Array
    """[kernel]: one past its last row."""
    width: int = dataclasses.field(metadata={"static": True})


def by_kernel(kernel_of: Array | Runs, compute: Callable[[Array, Window], Tree], like: Tree) -> Tree:
    """Joins the results of `compute(kernel, window)` into arrays `like` these. One number is the kernel of all rows."""
    if not isinstance(kernel_of, Runs):
        return compute(kernel_of, lambda tree: tree)
    ends, width, rows = kernel_of.ends, kernel_of.width, jax.tree.leaves(like)[0].shape[-1]

    def one_window(carry: tuple[Array, Tree]) -> tuple[Array, Tree]:
        start, results = carry
        kernel, first = jnp.sum(ends <= start, dtype=jnp.int32), jnp.minimum(start, rows - width)

        def cut(array: Array) -> Array:
            return lax.dynamic_slice_in_dim(array, first, width, -1, allow_negative_indices=False)

        def pasted(old: Array, new: Array) -> Array:
            # What a window computes past its own run, the next one overwrites.
            is_new = jnp.broadcast_to(first + np.arange(width, dtype=np.int32) >= start, new.shape)
            new = jnp.where(is_new, new, cut(old))
            return lax.dynamic_update_slice_in_dim(old, new, first, -1, allow_negative_indices=False)

        results = jax.tree.map(pasted, results, compute(kernel, functools.partial(jax.tree.map, cut)))
        return jnp.minimum(start + width, looked_up(ends, kernel)), results

    start = jnp.int32(0), jax.tree.map(jnp.zeros_like, like)
    return lax.while_loop(lambda carry: carry[0] < ends[-1], one_window, start)[1]
