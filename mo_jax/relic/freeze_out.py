"""The paper's freeze-out approximation, for one point."""

import jax
import jax.numpy as jnp
from jax import Array, lax

from mo_jax.relic import grid
from mo_jax.relic.plasma import History, derivative, interpolated

DELTA = 1.5
"""Freeze-out is where Y = (1 + DELTA) Y_eq."""
EARLIEST = 3.0
"""Below this x, the LSP is not non-relativistic, and its abundance depends on how it was made."""


def freeze_out_level(past: History) -> Array:
    """Solves -d ln Y_eq / dx = lambda Y_eq delta (delta + 2). Before the grid, the result is an estimate."""
    rate = DELTA * (DELTA + 2) * past.collision_rate / past.dilution_rate
    excess = jnp.log(jnp.maximum(rate, 1e-30)) + past.log_equilibrium

    def newton(level: Array, excess: Array) -> Array:
        value, slope = jax.jvp(lambda level: interpolated(excess, level), (level,), (jnp.ones_like(level),))
        return level - value / slope

    frozen = lax.stop_gradient(excess)
    after = jnp.maximum(jnp.argmax(frozen < 0), 1)
    level = grid.step_of(len(excess)) * (
        after - jnp.clip(frozen[after] / (frozen[after] - frozen[after - 1]), 0.0, 1.0)
    )
    # From the root, Newton's step has the derivative of the implicit function theorem; two have its second.
    level = newton(newton(newton(level, frozen), excess), excess)
    early = grid.level_of(grid.ratio(0) * jnp.maximum(1 + jnp.minimum(frozen[0], 0) / past.x[0], 0.3), jnp)
    return jnp.where(frozen[0] < 0, lax.stop_gradient(early), level)


def final_abundance(past: History, level: Array) -> Array:
    """1 / Y0 = 1 / Y_f + the integral of lambda from x_f on."""
    integrand = past.collision_rate * past.x_slope
    trapezoid = grid.FINE_STEP * (jnp.cumsum(integrand[::-1])[::-1] - (integrand + integrand[-1]) / 2)
    tail = trapezoid + grid.FINE_STEP**2 / 12 * derivative(integrand) + past.beyond_grid
    at_freeze_out = (1 + DELTA) * jnp.exp(interpolated(past.log_equilibrium, level))
    return 1 / (1 / at_freeze_out + interpolated(tail, level))
