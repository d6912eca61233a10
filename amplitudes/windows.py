"""Rows of several kernels in one array. Each kernel passes over its own, a *window* of a fixed width at a time."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import looked_up

Tree = TypeVar("Tree")
State = TypeVar("State")


class Window(NamedTuple):
    first: Array
    is_own: Array
    """[row]: whether it is of this window's kernel, and was in no earlier window."""

    def cut(self, tree: Tree) -> Tree:
        """Its rows, from the last axis of each array."""
        width = len(self.is_own)
        return jax.tree.map(
            lambda array: lax.dynamic_slice_in_dim(
                array, self.first, width, -1, allow_negative_indices=False
            ),
            tree,
        )

    def pasted(self, old: Array, new: Array) -> Array:
        new = jnp.where(jnp.broadcast_to(self.is_own, new.shape), new, self.cut(old))
        return lax.dynamic_update_slice_in_dim(old, new, self.first, -1, allow_negative_indices=False)


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Runs:
    """The rows are in the order of their kernels. Those past the last run get zeros."""

    ends: Array
    """[kernel]: one past its last row."""
    width: int = dataclasses.field(metadata={"static": True})


def by_kernel(
    runs: Runs, compute: Callable[[Array, Window, State], tuple[Tree, State]], like: Tree, state: State
) -> tuple[Tree, State]:
    """Joins the results of `compute(kernel, window, state)` into arrays `like` these, and hands the state on."""
    ends, width, rows = runs.ends, runs.width, jax.tree.leaves(like)[0].shape[-1]

    def one_window(carry: tuple[Array, Tree, State]) -> tuple[Array, Tree, State]:
        start, results, state = carry
        kernel, first = jnp.sum(ends <= start, dtype=jnp.int32), jnp.minimum(start, rows - width)
        end, places = (
            jnp.minimum(start + width, looked_up(ends, kernel)),
            first + np.arange(width, dtype=np.int32),
        )
        window = Window(first, (places >= start) & (places < end))
        new, state = compute(kernel, window, state)
        return end, jax.tree.map(window.pasted, results, new), state

    start = jnp.int32(0), jax.tree.map(jnp.zeros_like, like), state
    return lax.while_loop(lambda carry: carry[0] < ends[-1], one_window, start)[1:]
