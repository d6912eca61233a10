"""Work of which each point of a chunk needs only a little, so that what no point wants costs nothing."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, count_up_to, joined, looked_up
from mo_jax.runtime.batching.loops import reversible_loops

State = TypeVar("State")
_Queue = tuple[Array, Array]
"""The running count of wanted jobs, and their hints."""


class Work(NamedTuple):
    """A job reads rows of its point's column in some tables, and adds to rows of the totals."""

    rows: Callable[[Array, Array], tuple[tuple[Any, ...], Array]]
    """From the job and its hints to a tree of rows for each table, and the rows of the totals."""
    compute: Callable[..., Array]
    """From the job, its hints and a tree of values for each table to what is added. The first axis is the lane."""
    lanes: int
    """How many jobs run side by side for each 64 points."""


def added_jobs(
    jobs: Iterable[tuple[Work, Array]],
    tables: tuple[Array, ...],
    totals: Array,
    reverse: int,
    hints: Array | None = None,
) -> Array:
    """Each work comes with the flags [job, point] of where it is wanted.

    Tables and `totals` are [row, point, ...], and `hints` integers [job, point, ...].
    """
    works, flags = zip(*jobs, strict=True)
    hints = jnp.zeros((*flags[0].shape, 0), jnp.int32) if hints is None else hints
    queues = [(jnp.cumsum(wanted.ravel(), dtype=jnp.int32), hints) for wanted in flags]
    return (_reversible if reverse else _added)(works, queues, tables, totals)


class _Tile(NamedTuple):
    compute: Callable[[tuple[Any, ...]], Array]
    reads: tuple[Any, ...]
    writes: Array
    """Positions in the flattened tables and totals, with the lanes on the first axis."""
    busy: Array


def _each_tile(
    works: Sequence[Work], queues: Sequence[_Queue], visit: Callable[[State, _Tile], State], state: State
) -> State:
    for work, queue in zip(works, queues, strict=True):
        state = _tiles_of(work, queue, visit, state)
    return state


def _tiles_of(work: Work, queue: _Queue, visit: Callable[[State, _Tile], State], state: State) -> State:
    through, hints = queue
    points = hints.shape[1]
    lanes = max(1, work.lanes * points // 64)

    def one_tile(number: Array, state: State) -> State:
        places = number * lanes + jnp.arange(lanes, dtype=jnp.int32)
        busy = places < through[-1]
        found = count_up_to(through, jnp.where(busy, places, places[0]))
        job, point = lax.div(found, np.int32(points)), lax.rem(found, np.int32(points))

        def positions(job: Array, point: Array) -> Any:
            return jax.tree.map(lambda rows: rows * points + point, work.rows(job, hints[job, point]))

        def compute(values: tuple[Any, ...]) -> Array:
            return work.compute(job, hints[job, point], *values)

        reads, writes = jax.vmap(positions)(job, point)
        return visit(state, _Tile(compute, reads, writes, busy))

    return lax.fori_loop(jnp.int32(0), -(-through[-1] // lanes), one_tile, state)


def _read(tables: tuple[Array, ...], tile: _Tile) -> tuple[Any, ...]:
    return tuple(
        jax.tree.map(functools.partial(_gathered, table), reads)
        for table, reads in zip(tables, tile.reads, strict=True)
    )


def _flat(table: Array) -> Array:
    return table.reshape(-1, *table.shape[2:])


def _gathered(table: Array, positions: Array) -> Array:
    return computed_once(looked_up(_flat(table), positions))


def _if_busy(tile: _Tile, values: Array) -> Array:
    return computed_once(
        jnp.where(jnp.expand_dims(tile.busy, range(1, values.ndim)), computed_once(values), 0)
    )


def _added(
    works: Sequence[Work], queues: Sequence[_Queue], tables: tuple[Array, ...], totals: Array
) -> Array:
    def visit(flat: Array, tile: _Tile) -> Array:
        return flat.at[tile.writes].add(_if_busy(tile, tile.compute(_read(tables, tile))), **IN_BOUNDS)

    return _each_tile(works, queues, visit, _flat(totals)).reshape(totals.shape)


def _pull_back(
    works: Sequence[Work], saved: tuple[Any, tuple[Array, ...]], cotangent: Array
) -> tuple[Any, ...]:
    """Jobs do not depend on each other, so the reverse pass runs them again, and nothing is stored for it."""
    queues, tables = saved

    def visit(sums: list[Array], tile: _Tile) -> list[Array]:
        with reversible_loops():
            back = jax.vjp(tile.compute, _read(tables, tile))[1]
        (slopes,) = back(_if_busy(tile, _gathered(cotangent, tile.writes)))
        return [
            flat.at[_joined(reads, ())].add(_joined(own, flat.shape[1:]), **IN_BOUNDS)
            for flat, reads, own in zip(sums, tile.reads, slopes, strict=True)
        ]

    sums = _each_tile(works, queues, visit, [jnp.zeros_like(_flat(table)) for table in tables])
    return None, tuple(flat.reshape(table.shape) for flat, table in zip(sums, tables, strict=True)), cotangent


def _joined(tree: Any, row: tuple[int, ...]) -> Array:
    return joined(computed_once(leaf).reshape(-1, *row) for leaf in jax.tree.leaves(tree))


_reversible = jax.custom_vjp(_added, nondiff_argnums=(0,))
_reversible.defvjp(lambda works, *arguments: (_added(works, *arguments), arguments[:2]), _pull_back)
