"""<sigma v>(T), summed over all coannihilation channels. With Edsjo and Gondolo, hep-ph/9704361, as the paper has it:

    <sigma v> = sum_ij g_i g_j int ds sqrt(s) K1(sqrt(s) / T) p_ij^2 sigma_ij(s) / (2 T (sum_i g_i m_i^2 K2(m_i / T))^2)

We write each K(z) as k(z) exp(-z) sqrt(pi / 2 z), and take the LSP's own exponentials out of both sums. Then

    <sigma v> = integrals / (sqrt(2 pi) m^3 effective_states^2),
    integrals = T^(-3/2) sum_ij int d sqrt(s) 2 g_i g_j s^(3/4) p_ij^2 sigma_ij k1(sqrt(s) / T) e^((2 m - sqrt(s)) / T),
    effective_states = sum_i g_i (m_i / m)^(3/2) k2(m_i / T) e^((m - m_i) / T).

`relic.quadrature` takes the integrals.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.elementary import exp
from amplitudes.fusion import computed_once, total
from amplitudes.kinematics import smooth_step
from mo_jax.relic import grid
from mo_jax.relic.bessel import scaled_k
from mo_jax.relic.quadrature.cuts import open_rows
from mo_jax.relic.quadrature.reactions import Reactions, RowInputs
from mo_jax.relic.quadrature.rows import Scales

Extra = TypeVar("Extra")


class Settings(NamedTuple):
    """One value for each point."""

    x_reference: Array
    """The temperatures are multiples of this m / T."""
    follows_freeze_out: Array
    """Whether `x_reference` is lowered for a point that freezes out before it."""
    b_eps: Array
    partners: Array
    """[point, particle]: which may coannihilate. The lightest always does."""
    off_shell: Array
    """Whether W, Z and top may be off their shells in final states."""
    by_channel: Any = np.False_
    """Whether the share of every channel is wanted."""
    for_derivative: Any = np.False_
    """Whether a derivative will follow, for which the value then leaves what it has found."""


class Equilibrium(NamedTuple):
    """The dark particles in the plasma."""

    mass: Array
    x_reference: Array
    effective_states: Array


class ThermalAverage(NamedTuple):
    """All that the abundance needs of the particle physics. The last two have an axis of temperatures."""

    mass: Array
    x_reference: Array
    effective_states: Array
    integrals: Array

    @property
    def step(self) -> float:
        """Between the levels of its temperatures."""
        return grid.step_of(self.integrals.shape[-1])

    @property
    def ratios(self) -> np.ndarray:
        """x over its reference, at each temperature."""
        return grid.ratio(grid.levels(self.step))

    def unless(self, failed: Array) -> "ThermalAverage":
        """For one point: harmless numbers if it has failed."""
        return ThermalAverage(
            *(jnp.where(failed, *pair) for pair in zip((100.0, 22.0, 2.0, 0.01), self, strict=True))
        )

    @property
    def sigma_v(self) -> Array:
        """In 1 / GeV^2."""
        return self.integrals / (np.sqrt(2 * np.pi) * self.mass[..., None] ** 3 * self.effective_states**2)


def thermal_average(
    reactions: Reactions,
    table: Array,
    settings: Settings,
    ratios: np.ndarray,
    integrate: Callable[[RowInputs, Array, Equilibrium], tuple[Array, Extra]],
) -> tuple[ThermalAverage, Extra]:
    """For a chunk of points, from their `table` of masses and couplings, at x = `ratios` times the reference.

    `integrate` sums the reactions, given the `open_rows`, and may have more to tell.
    """
    masses, dark = reactions.masses(table), reactions.dark
    mass = jnp.min(masses[dark], axis=0)
    x = ratios[:, None] * settings.x_reference[None]

    # A partner counts if its pair with the LSP has a Boltzmann factor above B_eps.
    reach = -jnp.log(jnp.maximum(settings.b_eps, 1e-300))
    scales = Scales(mass, mass / settings.x_reference, reach, 1.0 * settings.off_shell)
    takes_part = settings.partners.T | (masses == mass[None])
    counts = smooth_step(jax.vmap(scales.initial_margin)(masses[dark] + mass[None])) * takes_part[dark]
    states = effective_states(reactions.dark_states[:, None] * counts, masses[dark] / mass[None], x)
    equilibrium = Equilibrium(mass, settings.x_reference, states.T)

    inputs = RowInputs(table, jnp.stack(scales))
    integrals, extra = integrate(inputs, open_rows(reactions, inputs, takes_part), equilibrium)
    return ThermalAverage(*equilibrium, integrals), extra


def effective_states(states: Array, mass_ratios: Array, x: Array) -> Array:
    """[temperature, point], from g_i and m_i / m [particle, point]."""
    ratios, x = mass_ratios[:, None], x[None]
    weights = computed_once(states * mass_ratios * jnp.sqrt(mass_ratios))[:, None]
    k2, boltzmann = computed_once((scaled_k(2, ratios * x), exp((1 - ratios) * x)))
    return computed_once(total(weights * k2 * boltzmann))
