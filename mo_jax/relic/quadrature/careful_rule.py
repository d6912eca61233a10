"""The fast mode's rule near poles and thresholds.

A smooth partition of unity gives each sharp singularity its part of the integrand, and the threshold the rest. A
*job* integrates one part on Gauss nodes that crowd around it. Each exchanged particle that can go on shell has its
own set of parts, whose angles crowd around its pole.
"""

import itertools
from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.elementary import exp, inverse_root
from amplitudes.fusion import computed_once, picked, smallest, total
from mo_jax.relic.bessel import asymptotic_k1
from mo_jax.relic.quadrature import angles, singularities
from mo_jax.relic.quadrature.jobs import SMOOTH, Jobs, Panel
from mo_jax.relic.quadrature.peaks import arcsinh, part_of_peak, sinh_cosh
from mo_jax.relic.quadrature.plain_rule import ANGLES, Validity
from mo_jax.relic.quadrature.rows import Nodes, Rows
from mo_jax.relic.quadrature.singularities import Singularities

Tree = TypeVar("Tree")
_SHARP = 0.6
"""A singularity this far from the real axis of sqrt(E / T) is resolved by the threshold's nodes."""
_FAR, _NO_DAMPING = 1e3, 1e-9
_LAST_ROOT = 32**0.5
"""sqrt(E / T) at the end of the range."""
_BEND = 0.7
"""Within this distance of a singularity the nodes are spaced logarithmically, and evenly beyond it."""
_FINEST, _CORE = 1e-6, 300.0
"""Nodes are laid for no sharper peak than this. For one that is, those within `_CORE` widths are drawn in on it.
What they leave bare holds at most 0.2% of the peak."""


def job_counts(rows: Rows, validity: Validity, in_energy: Singularities) -> Array:
    """[2 + exchange, row]. First come the threshold and the peaks of the part that is smooth in angle."""
    outline, peaks = rows.outline, total(_is_sharp(in_energy).astype(jnp.int32))
    edges = singularities.window_edges(
        rows,
        jnp.abs(outline.exchange_masses),
        outline.exchange_widths,
        singularities.is_u_channel(validity.on_shell),
    )
    more = total(_is_sharp(edges).astype(jnp.int32).reshape(2, *validity.on_shell.shape))
    is_needed = (validity.smooth_in_angle > 0) & (validity.limit < 1)
    smooth = jnp.stack([is_needed.astype(jnp.int32), is_needed * peaks])
    return jnp.concatenate([smooth, jnp.where(validity.on_shell > 0, 1 + peaks[None] + more, 0)])


def nodes(rows: Rows, validity: Validity, found: Singularities, jobs: Jobs) -> Nodes:
    outline, panel, is_smooth = rows.outline, jobs.panel, jobs.exchange == SMOOTH
    chosen = jnp.arange(len(validity.on_shell))[:, None] == jnp.maximum(jobs.exchange, 0)[None]

    def if_on_shell(compute: Callable[[], Tree], otherwise: Tree) -> Tree:
        """Most steps have no such lane."""

        def by_lane() -> Tree:
            return jax.tree.map(
                lambda a, b: jnp.where(jnp.broadcast_to(is_smooth, a.shape), a, b), otherwise, compute()
            )

        return lax.cond(jnp.all(is_smooth), lambda: otherwise, jax.checkpoint(by_lane))

    def window_edges() -> Singularities:
        mass, width = (
            picked(chosen, jnp.abs(outline.exchange_masses)),
            picked(chosen, outline.exchange_widths),
        )
        return singularities.window_edges(rows, mass, width, 2 * jobs.exchange >= len(chosen))

    def around_exchange() -> tuple[Array, ...]:
        importance = jnp.where(is_smooth[None], 1.0, validity.on_shell)
        rule = panel.angles[:, None], panel.angle_weights[:, None]
        return angles.around_exchange(outline, rows.collision(energy), importance, chosen, *rule)

    edges = if_on_shell(window_edges, Singularities(*jnp.full((2, 2, len(is_smooth)), _FAR)))
    energy, weights = (
        a * rows.scales.temperature[None] for a in _energies(found.joined(edges), jobs.part, panel)
    )
    plain = tuple(jnp.broadcast_to(a, (ANGLES, *energy.shape)) for a in rows.angles(ANGLES))
    cos, angle_weights = if_on_shell(around_exchange, plain)
    return Nodes(energy, cos, angle_weights * weights[None])


def thermal(
    rows: Rows, validity: Validity, jobs: Jobs, energy: Array, density: Array, ratios: np.ndarray
) -> Array:
    """As `plain_rule.thermal`, times the share that that rule leaves."""
    temperature = rows.scales.temperature
    energy, inverse_z = computed_once(
        (energy / temperature[None], temperature[None] / (rows.threshold[None] + energy))
    )
    boltzmann = computed_once(exp(-ratios[None, :, None] * energy[:, None]))
    k1 = asymptotic_k1(inverse_z[:, None] * (1 / ratios)[None, :, None])
    in_angle, is_smooth = validity.smooth_in_angle[None], (jobs.exchange == SMOOTH)[None]
    share = jnp.where(is_smooth, in_angle * (1 - validity.smooth_in_energy(ratios)), 1 - in_angle)
    factor = share * ratios[:, None] ** 1.5 * computed_once(inverse_root(temperature) / temperature)[None]
    return computed_once(total(density[:, None] * boltzmann * k1)) * computed_once(factor)


def _is_sharp(found: Singularities) -> Array:
    """Whether it is in range, and too near the real axis for the nodes that crowd around the threshold."""
    # With w = a + i b: a^2 - b^2 is the energy, and 2 a b the damping.
    is_narrow = found.damping**2 < 4 * _SHARP**2 * (found.energy + _SHARP**2)
    return is_narrow & (found.energy > -found.damping) & (found.energy < _LAST_ROOT**2)


def _energies(found: Singularities, part: Array, panel: Panel) -> tuple[Array, Array]:
    """Energies and weights, in units of the temperature. Part 0 is the threshold's."""
    is_sharp = _is_sharp(found := computed_once(found))
    distance = smallest(jnp.where(is_sharp, 1.0, jnp.minimum(found.modulus, 1.0)))[None]
    peaks = computed_once(Singularities(-distance, _NO_DAMPING + 0 * distance).joined(found))
    counts = jnp.concatenate([jnp.ones_like(is_sharp[:1]), is_sharp])
    chosen = counts & (jnp.stack(list(itertools.accumulate(counts.astype(jnp.int32)))) == part[None] + 1)
    centre, spread = computed_once(Singularities(*(picked(chosen, a)[None] for a in peaks)).roots())
    sharpness = jnp.minimum(jnp.maximum(spread, _FINEST) / _BEND, 1.0)
    low, high = (arcsinh(sinh_cosh((end - centre) / _BEND)[0] / sharpness) for end in (0.0, _LAST_ROOT))
    sinh, cosh = sinh_cosh((high + low) / 2 + (high - low) / 2 * panel.energies)
    scale = _BEND * jnp.where((jnp.abs(sinh) < _CORE) & (spread < _FINEST), spread / _FINEST, 1.0)
    root = computed_once(centre + scale * arcsinh(sharpness * sinh))
    slope = (high - low) / 2 * scale * sharpness * cosh * inverse_root(1 + (sharpness * sinh) ** 2)
    distances = [root**2 - energy[None] for energy in jnp.unstack(peaks.energy)]
    share = part_of_peak(chosen, 1.0 * counts, distances, peaks.damping)
    return root**2, panel.energy_weights * slope * 2 * root * share
