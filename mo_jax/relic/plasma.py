"""The terms of one point's Boltzmann equation, dY / dx = -lambda (Y^2 - Y_eq^2), on a grid of levels."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.elementary import exp, log
from amplitudes.fusion import computed_once
from mo_jax.relic import grid
from mo_jax.relic.thermal_average import ThermalAverage
from thermo_tables import Thermodynamics

PLANCK_MASS = 1.22089e19
OMEGA_PER_MASS_AND_ABUNDANCE = 2.744e8
"""Today's entropy density over the critical density for h = 1, per GeV."""


class History(NamedTuple):
    x: Array
    collision_rate: Array
    """lambda"""
    log_equilibrium: Array
    """ln Y_eq"""

    @property
    def x_slope(self) -> Array:
        """dx / d level"""
        return self.x * grid.log_slope(grid.levels(grid.step_of(len(self.x))))

    @property
    def dilution_rate(self) -> Array:
        """-d ln Y_eq / dx"""
        return jnp.maximum(1 - derivative(self.log_equilibrium + self.x) / self.x_slope, 1e-3)

    @property
    def beyond_grid(self) -> Array:
        """The integral of lambda from the last node on, for a constant <sigma v>."""
        return self.collision_rate[-1] * self.x[-1]


def history(average: ThermalAverage, thermodynamics: Thermodynamics, step: float = grid.FINE_STEP) -> History:
    mass, x = average.mass, average.x_reference * grid.ratio(grid.levels(step))
    refine = grid.refinement(len(average.sigma_v), step)
    # Interpolation is logarithmic above this floor and linear below, where a p-wave fades to nothing.
    floor = 0.01 * jnp.abs(at_reference(average.sigma_v)) + 1e-60
    sigma_v = exp(refine @ log(jnp.maximum(average.sigma_v, -floor / 2) + floor)) - floor
    rate = np.sqrt(np.pi / 45) * PLANCK_MASS * thermodynamics.sqrt_g_star(mass / x) * mass * sigma_v / x**2
    log_states = refine @ log(average.effective_states)
    return computed_once(History(x, rate, log_states + log_equilibrium(x, thermodynamics.h_eff(mass / x))))


def log_equilibrium(x: Array, h_eff: Array) -> Array:
    """ln Y_eq of one non-relativistic state."""
    return log(45 / (4 * np.pi**4) * np.sqrt(np.pi / 2) * x * jnp.sqrt(x) / h_eff) - x


def at_reference(values: Array) -> Array:
    return values[..., grid.REFERENCE_LEVEL * (values.shape[-1] - 1) // grid.LAST_LEVEL]


def derivative(values: Array) -> Array:
    """In the level."""
    return computed_once(jnp.asarray(jnp.gradient(values, grid.step_of(len(values)))))


def interpolated(values: Array, level: Array) -> Array:
    """By the cubic through the four nearest values."""
    position = level / grid.step_of(len(values))
    first = jnp.clip(jnp.floor(position).astype(jnp.int32) - 1, 0, len(values) - 4)
    return jnp.stack(grid.lagrange_weights(position - first, 4)) @ lax.dynamic_slice_in_dim(values, first, 4)
