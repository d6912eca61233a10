"""The rows of a chunk that survive the cuts, packed into tiles of a fixed size for one kernel each."""

from __future__ import annotations

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, count_up_to, looked_up

_BITS = 32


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
        place, bit = (
            np.arange(len(kernel_of)) - np.searchsorted(kernel_of, kernel_of),
            np.arange(_BITS)[:, None],
        )
        self._first_term = np.flatnonzero(place % _BITS == 0).astype(np.int32)
        is_term = bit < np.diff(self._first_term, append=len(kernel_of))[None]
        self._terms = (self._first_term[None] + bit * is_term).astype(np.int32)
        self._bits = (is_term << bit).astype(np.uint32)[:, :, None]
        self._through_kernel = np.cumsum(np.bincount(kernel_of[self._first_term]))

    def __len__(self) -> int:
        return len(self._first_term)

    def words(self, flags: Array, kind_of: np.ndarray | None = None) -> Array:
        """From `flags` [term, point], or [kind, point] and each term's kind."""
        own = looked_up(
            computed_once(flags), self._terms if kind_of is None else kind_of.astype(np.int32)[self._terms]
        )
        return jnp.sum(computed_once(jnp.where(own, self._bits, np.uint32(0))), axis=0, dtype=jnp.uint32)

    def queue(self, words: Array, nodes: Array) -> Queue:
        """Each row takes a lane for each of its `nodes`."""
        through, points = jnp.cumsum(lax.population_count(words).ravel(), dtype=jnp.int32), words.shape[1]
        first_lane, width = (
            nodes * jnp.pad(through[self._through_kernel * points - 1], (1, 0)),
            tile_width(points),
        )
        tiles = lax.div(jnp.diff(first_lane) + width - 1, np.int32(width))
        first_tile = jnp.pad(jnp.cumsum(tiles, dtype=jnp.int32), (1, 0))
        return Queue(words, self._first_term, through, first_lane, first_tile, nodes)


class Queue(NamedTuple):
    """Its rows are only found when their tile runs."""

    words: Array
    first_term: np.ndarray
    """Of each group."""
    rows_through_word: Array
    first_lane: Array
    """Of each kernel, and one past the last."""
    first_tile: Array
    nodes: Array

    @property
    def tile_count(self) -> Array:
        return self.first_tile[-1]

    def tile(self, number: Array) -> tuple[Array, Lanes]:
        """The kernel and the rows."""
        kernel, points = (
            jnp.sum(self.first_tile[1:] <= number, dtype=jnp.int32),
            np.int32(self.words.shape[1]),
        )
        width = tile_width(points)
        start = looked_up(self.first_lane, kernel) + (number - looked_up(self.first_tile, kernel)) * width
        lane = start + np.arange(width, dtype=np.int32)
        busy = lane < looked_up(self.first_lane[1:], kernel)
        lane = jnp.where(busy, lane, start)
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
        return kernel, Lanes(term, lax.rem(position, points), lane - row * self.nodes, busy)


def tile_width(points: int | np.int32) -> int:
    """Large chunks are for GPUs, which need wide tiles."""
    return min(64, max(32, int(points))) if points <= 256 else 8 * int(points)
