"""The accurate mode: adaptive Simpson in w = sqrt(E / T). Every row of a tile walks up its range at its own pace."""

import functools
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from mo_jax.relic import grid, off_shell
from mo_jax.relic.bessel import scaled_k
from mo_jax.relic.quadrature import angles, singularities
from mo_jax.relic.quadrature.cuts import turns_taken
from mo_jax.relic.quadrature.queue import window_width
from mo_jax.relic.quadrature.reactions import Add, Reactions, RowInputs
from mo_jax.relic.quadrature.rows import Nodes, Rows

State = TypeVar("State")
STEP = 0.5
TOLERANCE = 2e-5
"""Of a panel's error, relative to the integral so far, at every temperature."""
_RATIOS = grid.ratio(grid.levels(STEP))
_FIRST_PANEL, _LAST_ROOT, _MOST_PANELS = 1e-3, 7.0, 4000
_ANGLES, _REFINEMENT = 16, 3
"""The latter is of the nodes in a virtual mass."""
_FINE, _COARSE = np.array([1, 4, 2, 4, 1]) / 12, np.array([1, 0, 4, 0, 1]) / 6


class _Walk(NamedTuple):
    tries: Array
    start: Array
    width: Array
    integral: Array
    error: Array


def sweep(
    reactions: Reactions,
    chunk: RowInputs,
    rows: Array,
    add: Add[State],
    state: State,
) -> tuple[Array, Array, State]:
    """The sums [point, temperature] of the integrals and of their errors."""

    def one_turn(turn: Array, carry: tuple[Array, Array, State]) -> tuple[Array, Array, State]:
        queue = reactions.groups.queue(
            rows[turn], off_shell.node_count(turn, _REFINEMENT), window_width(chunk.points)
        )

        def one_tile(number: Array, carry: tuple[Array, Array, State]) -> tuple[Array, Array, State]:
            lanes = queue.tile(number)
            own = reactions.rows(
                reactions.gather(chunk, lanes), lanes.term, off_shell.node(turn, lanes.node, _REFINEMENT)
            )
            integrals, delicacy, errors = _integrals(
                own, functools.partial(reactions.spectral_density, chunk, lanes, own)
            )
            totals = lanes.add_to_points(carry[0], integrals), lanes.add_to_points(carry[1], errors)
            return *totals, add(carry[2], lanes, integrals, delicacy)[0]

        return lax.fori_loop(jnp.int32(0), queue.tile_count, one_tile, carry)

    zeros = jnp.zeros((rows.shape[-1], len(_RATIOS)))
    return lax.fori_loop(jnp.int32(0), turns_taken(rows), one_turn, (zeros, zeros, state))


def _integrals(rows: Rows, density_at: Callable[[Nodes], Array]) -> tuple[Array, Array, Array]:
    temperature, outline = rows.scales.temperature[None], rows.outline
    on_shell = singularities.on_shell_nearness(rows, reach=6.0)
    found = singularities.in_energy(rows)
    edges = singularities.window_edges(
        rows, jnp.abs(outline.exchange_masses), outline.exchange_widths, singularities.is_u_channel(on_shell)
    )
    centres, spreads = found.joined(edges).roots()
    matters = jnp.concatenate([jnp.ones_like(found.energy), on_shell, on_shell]) > 0

    def panel(walk: _Walk) -> _Walk:
        # A panel shorter than the way to the nearest pole cannot step over it.
        distance = jnp.min(
            jnp.where(matters, jnp.hypot(centres - walk.start[None], spreads), jnp.inf), axis=0
        )
        width = jnp.minimum(jnp.minimum(walk.width, distance / 2), _LAST_ROOT - walk.start)
        root = jnp.maximum(walk.start[None] + np.linspace(0, 1, 5)[:, None] * width[None], 1e-6)
        energy = root**2 * temperature
        density = 2 * root * _spectral_density(rows, density_at, energy, on_shell)
        ratios = _RATIOS[:, None, None]
        k1 = scaled_k(1, ratios * ((rows.threshold[None] + energy) / temperature)[None])
        integrand = (width[None] * density)[None] * k1 * jnp.exp(-ratios * root[None] ** 2)
        fine, coarse = (sum(w * integrand[:, n] for n, w in enumerate(rule)) for rule in (_FINE, _COARSE))
        error = jnp.abs(fine - coarse) / 15
        excess = jnp.max(error / (TOLERANCE * jnp.abs(walk.integral + fine) + 1e-300), axis=0)
        # At threshold there is no integral yet to compare with. A NaN is taken too, and ends as a status.
        finest = jnp.minimum(distance / 10, 1e-9)
        taken = (~(excess > 1) | (walk.start == 0) | (width < finest))[None]
        return _Walk(
            walk.tries + 1,
            jnp.where(taken[0], walk.start + width, walk.start),
            jnp.maximum(width * jnp.clip(0.85 * jnp.nan_to_num(excess) ** -0.2, 0.3, 2.0), finest / 10),
            walk.integral + jnp.where(taken, fine + (fine - coarse) / 15, 0.0),
            walk.error + jnp.where(taken, error, 0.0),
        )

    def unfinished(walk: _Walk) -> Array:
        return walk.start < _LAST_ROOT - 1e-9

    diverges, zeros = singularities.diverges(rows, found), jnp.zeros((len(_RATIOS), len(rows.weight)))
    first = _Walk(jnp.int32(0), jnp.where(diverges, _LAST_ROOT, 0.0), zeros[0] + _FIRST_PANEL, zeros, zeros)
    walk = lax.while_loop(lambda walk: jnp.any(unfinished(walk)) & (walk.tries < _MOST_PANELS), panel, first)
    factor = rows.threshold_factor(_RATIOS) * _RATIOS[:, None] ** 1.5 / jnp.sqrt(temperature)
    integrals = jnp.where((diverges | unfinished(walk))[None], jnp.nan, factor * walk.integral)
    return integrals, singularities.delicacy(rows, found), factor * walk.error


def _spectral_density(
    rows: Rows, density_at: Callable[[Nodes], Array], energy: Array, on_shell: Array
) -> Array:
    """With 16 angles, or with 32 around each exchanged particle that is on shell or close to it."""
    count = jnp.sum(on_shell > 0, axis=0)
    plain = [a[:, None, None] for a in np.polynomial.legendre.leggauss(_ANGLES)]
    halves = jnp.asarray(np.array(np.polynomial.legendre.leggauss(2 * _ANGLES)).reshape(2, 2, _ANGLES, 1, 1))
    shape = (_ANGLES, *energy.shape)

    def mapped(number: Array) -> tuple[Array, Array]:
        chosen = (on_shell > 0) & (jnp.cumsum(on_shell > 0, axis=0) == number // 2 + 1)
        cos, weights = angles.around_exchange(
            rows.outline, rows.collision(energy), on_shell, chosen, *halves[:, number % 2]
        )
        used = (number < 2 * count)[None, None]
        unmapped = jnp.where((count == 0)[None, None] & (number == 0), plain[1], 0.0)
        return jnp.where(used, cos, plain[0]), jnp.where(used, weights, unmapped)

    def add_angles(number: Array, total: Array) -> Array:
        nodes = lax.cond(
            jnp.any(count > 0), mapped, lambda _: tuple(jnp.broadcast_to(a, shape) for a in plain), number
        )
        return total + density_at(Nodes(energy, *nodes))

    return lax.fori_loop(0, jnp.maximum(2 * count.max(), 1), add_angles, jnp.zeros(shape[1:]))
