"""Each process's share of 1 / Omega: its part of the integral of <sigma v> from freeze-out on.

Freeze-out is not known until all rows are summed. So each process keeps its integral from three temperatures on,
and its share is interpolated between them.
"""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.fusion import IN_BOUNDS, computed_once, total
from mo_jax.relic import grid
from mo_jax.relic.quadrature.queue import Lanes
from thermo_tables import Thermodynamics

_STARTS = range(grid.REFERENCE_LEVEL, grid.REFERENCE_LEVEL + 3)
EARLY = grid.REFERENCE_LEVEL - 1
"""A level just before freeze-out, from which on the size of a row is taken."""


def plasma_weights(
    mass: Array, x_reference: Array, effective_states: Array, thermodynamics: Thermodynamics, step: float
) -> Array:
    """[point, temperature]: what a row's integral counts for in 1 / Omega, per unit of ln x, up to a constant."""
    x = x_reference[:, None] * grid.ratio(grid.levels(step))[None]
    return thermodynamics.sqrt_g_star(mass[:, None] / x) / (x * effective_states**2)


def no_tails(points: int, processes: int) -> Array:
    """[point, start, process]: the integrals from each start on."""
    return jnp.zeros((points, len(_STARTS), processes))


def tails_of(weighted: Array) -> Array:
    """[early and then each start, lane], from the integrals [temperature, lane] times the `plasma_weights`."""
    return computed_once(
        total(_rules(len(weighted), (EARLY, *_STARTS))[:, :, None] * computed_once(weighted)[:, None])
    )


def add_tails(tails: Array, lanes: Lanes, process: Array, own: Array) -> Array:
    start = lanes.point[None] * len(_STARTS) + np.arange(len(_STARTS), dtype=np.int32)[:, None]
    values = jnp.where(lanes.busy[None], own, 0.0)
    # Single numbers, not rows: XLA would transpose all the tails for each tile.
    return (
        tails.ravel().at[start * tails.shape[2] + process[None]].add(values, **IN_BOUNDS).reshape(tails.shape)
    )


def at_freeze_out(tails: Array, weighted: Array, level: Array) -> Array:
    """[point, process], from the weighted sum [point, temperature] of all integrals."""
    weights = grid.lagrange_weights(jnp.clip(level - _STARTS[0], -1.0, len(_STARTS)), len(_STARTS))
    factors = jnp.stack(weights) / (weighted @ _rules(weighted.shape[1])).T
    return computed_once(
        jnp.maximum(sum(factor[:, None] * tails[:, n] for n, factor in enumerate(factors)), 0.0)
    )


def leading(shares: Array) -> tuple[Array, Array]:
    """Each point's largest process, and its share. Two plain reductions are far quicker than an `argmax`."""
    largest, processes = jnp.max(shares, axis=1), np.arange(shares.shape[1], dtype=np.int32)
    return jnp.min(jnp.where(shares == largest[:, None], processes[None], processes[-1]), axis=1), largest


def of_one(own: Array, weighted: Array, level: Array) -> Array:
    """As `at_freeze_out`, for one process with the weighted integrals `own`."""
    return at_freeze_out((own @ _rules(own.shape[1]))[:, :, None], weighted, level)[:, 0]


def _rules(count: int, starts: Sequence[int] = _STARTS) -> np.ndarray:
    """[temperature, start]"""
    return np.array([grid.tail_weights(grid.step_of(count), start) for start in starts]).T
