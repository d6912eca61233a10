"""The fast mode's rule for a smooth integrand: five energies and three angles serve all temperatures.

The spectral density over sqrt(E) is expanded in Laguerre polynomials, whose thermal averages are powers of
1 - T / T0. That is the velocity expansion to fourth order, fitted over the thermal range, not at threshold.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.elementary import inverse_root
from amplitudes.fusion import computed_once, smallest, total
from amplitudes.kinematics import smooth_step
from mo_jax.relic.bessel import asymptotic_k1
from mo_jax.relic.quadrature import singularities
from mo_jax.relic.quadrature.rows import Nodes, Rows

ENERGIES, ANGLES = 5, 3
_SCALE = 0.75
"""T0 over the highest temperature that matters."""
_LEAST_TELLING_SCALE = 0.05
"""Nodes for a lower temperature say nothing about the reference temperature."""
_HANDOVER = 0.45
"""The careful rule takes over between 1 and 1.45 times the temperature up to which this one is safe."""


class Validity(NamedTuple):
    """How far the plain rule can be trusted. Temperatures are in units of the reference."""

    harmless_below: Array
    """[singularity, row]"""
    on_shell: Array
    """[exchange, row]"""

    @classmethod
    def of(cls, rows: Rows, found: singularities.Singularities) -> Validity:
        return cls(computed_once(found.harmless_below()), singularities.on_shell_nearness(rows))

    @property
    def limit(self) -> Array:
        return computed_once(smallest(self.harmless_below))

    @property
    def smooth_in_angle(self) -> Array:
        return computed_once(smallest(1 - self.on_shell))

    def smooth_in_energy(self, ratios: np.ndarray) -> Array:
        """[temperature, row]. Above the reference temperature, equilibrium hides any error."""
        excess = np.minimum(1 / ratios, 1)[:, None] * computed_once(1 / self.limit)[None] - 1
        return 1 - smooth_step(excess / _HANDOVER)


def nodes(rows: Rows, validity: Validity) -> Nodes:
    energy = _laguerre()[0][:, None] * (_scale(validity) * rows.scales.temperature)[None]
    cos, weights = rows.angles(ANGLES)
    return Nodes(energy, jnp.broadcast_to(cos, (ANGLES, *energy.shape)), weights * inverse_root(energy)[None])


def thermal(rows: Rows, validity: Validity, density: Array, ratios: np.ndarray) -> Array:
    """[temperature, row]: the integral of `density` k1 exp(-E / T) over E, divided by T^(3/2)."""
    coefficients = computed_once(total(_laguerre()[1].T[:, :, None] * density[:, None]))
    # The bound acts only where this rule has no say, and keeps the powers small.
    variable = 1 - jnp.minimum((1 / ratios)[:, None] * computed_once(1 / _scale(validity))[None], 2.6)
    average = functools.reduce(
        lambda value, term: value * variable + term, jnp.unstack(coefficients[:, None])[::-1]
    )
    inverse_z = (1 / ratios)[:, None] * (rows.scales.temperature / rows.threshold)[None]
    k1 = asymptotic_k1(inverse_z / (1 + 2 * inverse_z))  # At the mean energy, 2 T.
    return average * k1 * validity.smooth_in_energy(ratios) * validity.smooth_in_angle[None]


def left_out(
    rows: Rows, validity: Validity, found: singularities.Singularities, nodes: Nodes, density: Array
) -> Array:
    """A generous estimate of what `thermal` leaves to the careful rule at the reference temperature."""
    rows, validity, found, nodes, density = lax.stop_gradient((rows, validity, found, nodes, density))
    collision = rows.collision(nodes.energy[1:2])
    # On shell, the integral over t is larger than beside the pole by the range of t over M Gamma.
    damping = jnp.abs(rows.outline.exchange_masses) * rows.outline.exchange_widths
    narrowest = smallest(jnp.where(validity.on_shell > 0, damping, jnp.inf))
    enhancement = 1 + 2 * collision.p_in[0] * collision.p_out[0] / narrowest
    estimate = total(_laguerre()[1][0][:, None] * density) * enhancement * _SCALE / _scale(validity)
    hides_resonance = smallest(jnp.where(found.energy > 0, validity.harmless_below, 1.0)) < 1
    estimate = jnp.where(hides_resonance | (_scale(validity) < _LEAST_TELLING_SCALE), jnp.inf, estimate)
    return jnp.where((validity.limit < 1) | (validity.smooth_in_angle < 1), estimate, 0.0)


def _scale(validity: Validity) -> Array:
    """A row that is on shell gets nothing from this rule but an estimate, for which it needs the whole range."""
    return _SCALE * jnp.where(validity.smooth_in_angle > 0, jnp.minimum(validity.limit, 1.0), 1.0)


@functools.cache
def _laguerre() -> tuple[np.ndarray, np.ndarray]:
    """The nodes for the weight sqrt(u) exp(-u), and the matrix from values to coefficients."""
    from scipy import special  # Slow to import, and needed only while tracing.

    roots, weights = special.roots_genlaguerre(ENERGIES, 0.5)
    return roots, weights * special.eval_genlaguerre(np.arange(ENERGIES)[:, None], 0.5, roots)
