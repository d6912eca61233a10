"""Which dark particles are about at freeze-out, and so decide whether a force matters."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Model, Point
from amplitudes.kinematics import smooth_step
from mo_jax.relic import plasma
from mo_jax.relic.early_freeze_out import USUAL_X
from mo_jax.relic.thermal_average import ThermalAverage

_WEAK_RATE = 2e-3
"""sigma v m^2 of a pair with weak charges."""
_MOST_BOOST = 1e4
_LEAST, _FULL = 1e-3, 3e-3
"""A channel's weight rises to 1 between these estimates of its effect on the rate."""


class Crowd(NamedTuple):
    """The last axis runs over the points of a chunk."""

    masses: Array
    """[particle, point], positive."""
    lsp_mass: Array
    temperature: Array
    """The reference."""
    boltzmann: Array
    """[particle, point], relative to the LSP; 0 for those that take no part.

    It is that of freeze-out even at lower temperatures, where a partner still counts as a virtual state.
    """
    rate: Array
    """<sigma v> m^2 at tree level, at the reference temperature."""

    @classmethod
    def of(cls, model: Model, points: Point, x: Array, rate: Array, partners: Array) -> "Crowd":
        masses, is_dark = jnp.abs(points.masses.T), np.array([[p.odd] for p in model.particles])
        lsp = jnp.min(jnp.where(is_dark, masses, jnp.inf), axis=0)
        gaps = jnp.maximum(masses / lsp[None] - 1, 0.0) * jnp.minimum(x, USUAL_X)[None]
        boltzmann = jnp.where(is_dark & (partners.T | (masses == lsp[None])), jnp.exp(-gaps), 0.0)
        return cls(masses, lsp, lsp / x, boltzmann, rate)

    @classmethod
    def around(
        cls, model: Model, points: Point, tree: ThermalAverage, partners: Array, is_ok: Array
    ) -> "Crowd":
        rate = plasma.at_reference(tree.sigma_v) * tree.mass**2
        return cls.of(
            model, points, tree.x_reference, jnp.where(is_ok & (rate > 1e-30), rate, 1e-30), partners
        )

    @property
    def presence(self) -> Array:
        """[particle, point], at most 1. A partner counts for more, the more feebly the LSP annihilates."""
        return jnp.minimum(
            self.boltzmann * jnp.sqrt(jnp.clip(_WEAK_RATE / self.rate, 1.0, _MOST_BOOST))[None], 1.0
        )


def weights_for(effect: Array) -> Array:
    return smooth_step(jnp.log(jnp.maximum(effect, _LEAST / 2) / _LEAST) / np.log(_FULL / _LEAST))


def as_integrals(boltzmann_sums: Array, x: Array) -> Array:
    """In the units of `ThermalAverage.integrals` at this m / T, from the non-relativistic sums

        T^(-3/2) M^(3/2) int dE Gamma rho(E) exp((2 m - M - E) / T).

    Here rho is the spectral density at the origin, mu p / (2 pi^2) for a free pair, and Gamma is the pair's part of
    sum_ij g_i g_j sigma_ij v at rest. The last factor is the first relativistic correction for a constant amplitude.
    """
    return 4 * np.pi**2 * boltzmann_sums * (1 + 3 / (4 * x))
