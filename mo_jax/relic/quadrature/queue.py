"""The rows of a chunk that survive the cuts, packed into tiles of a fixed size in the order of their kernels."""

from __future__ import annotations

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, count_up_to, looked_up
from amplitudes.sparse import places_among_equals, summed
from amplitudes.windows import Runs

_BITS = 32
_WINDOWS = 4
"""In a tile."""


class Lanes(NamedTuple):
    """The rows of one tile. A lane that is not `busy` repeats another, and its result must be dropped."""

    term: Array
    point: Array
    node: Array
    """Among the virtual masses of its turn."""
    busy: Array

    def of_points(self, values: Array) -> Array:
        """[n, lane], from [point, n]."""
        return computed_once(looked_up(values, self.point)).T

    def add_to_points(self, totals: Array, values: Array) -> Array:
        """Adds `values` [n, lane] to `totals` [point, n]."""
        by_lane = computed_once(jnp.where(self.busy[None], values, 0.0).T)
        return computed_once(totals.at[self.point].add(by_lane, **IN_BOUNDS))


class Groups:
    """A set of rows is held as the bits of *words* [group, point]. A group is up to 32 terms of one kernel."""

    def __init__(self, kernel_of: np.ndarray) -> None:
        """From each term's kernel, in ascending order."""
        bit = places_among_equals(kernel_of) % _BITS
        self._first_term = np.flatnonzero(bit == 0).astype(np.int32)
        self._group_of, self._bits = np.cumsum(bit == 0) - 1, 2.0**bit
        self._kernel_ends = np.cumsum(np.bincount(kernel_of), dtype=np.int32)

    def __len__(self) -> int:
        return len(self._first_term)

    def words(self, flags: Array, kind_of: np.ndarray | None = None) -> Array:
        """From `flags` [term, point], or [kind, point] and each term's kind."""
        kind_of = np.arange(len(self._bits)) if kind_of is None else kind_of
        (group, kind), pair_of = np.unique([self._group_of, kind_of], axis=1, return_inverse=True)
        bits = np.bincount(pair_of.ravel(), self._bits)
        return summed(computed_once(flags.astype(jnp.uint32)), kind, group, len(self), bits)

    def queue(self, words: Array, nodes: Array, width: int) -> Queue:
        """Each row takes a lane for each of its `nodes`, in tiles of this `width`."""
        through = jnp.cumsum(lax.population_count(words).ravel(), dtype=jnp.int32)
        return Queue(words, self._first_term, through, nodes, width)

    def runs(self, lanes: Lanes, points: int) -> Runs:
        """The busy lanes come first."""
        is_before = lanes.busy[None] & (lanes.term[None] < self._kernel_ends[:, None])
        return Runs(jnp.sum(is_before, axis=1, dtype=jnp.int32), window_width(points))


class Queue(NamedTuple):
    """Its rows are only found when their tile runs."""

    words: Array
    first_term: np.ndarray
    """Of each group."""
    rows_through_word: Array
    nodes: Array
    width: int

    @property
    def tile_count(self) -> Array:
        return lax.div(self.rows_through_word[-1] * self.nodes + self.width - 1, np.int32(self.width))

    def tile(self, number: Array) -> Lanes:
        lane, points = (
            number * self.width + np.arange(self.width, dtype=np.int32),
            np.int32(self.words.shape[1]),
        )
        busy = lane < self.rows_through_word[-1] * self.nodes
        lane = jnp.where(busy, lane, 0)
        row = computed_once(lax.div(lane, self.nodes))
        position = count_up_to(self.rows_through_word, row)
        word, left = (
            looked_up(self.words.ravel(), position),
            looked_up(self.rows_through_word, position) - row,
        )
        # This row and the rest of its word are `left`: so many bits are set from its own on.
        from_each = lax.population_count(word[:, None] >> np.arange(1, _BITS + 1, dtype=np.uint32)[None])
        bit = jnp.sum(from_each.astype(jnp.int32) >= left[:, None], axis=1, dtype=jnp.int32)
        term = looked_up(self.first_term, lax.div(position, points)) + bit
        return Lanes(term, lax.rem(position, points), lane - row * self.nodes, busy)


def window_width(points: int) -> int:
    """Large chunks are for GPUs, which need wide arrays."""
    return min(64, max(32, points)) if points <= 256 else 8 * points


def tile_width(points: int) -> int:
    return _WINDOWS * window_width(points)
