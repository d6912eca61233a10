"""The full Boltzmann equation for one point.

For Z = 1 / Y it reads dZ / dx = lambda (1 - Y_eq^2 Z^2): stiff in equilibrium, and a plain integral after it.
Each step of the fourth-order backward difference formula is a quadratic equation, so nothing is iterated.
"""

import jax.numpy as jnp
from jax import Array, lax

from mo_jax.relic import grid
from mo_jax.relic.plasma import History

_ORDER = 4


def abundance(past: History) -> Array:
    """Y on the fine grid."""
    equilibrium = jnp.exp(past.log_equilibrium)
    # At first Y trails Y_eq by just as much as it takes to keep pace with it.
    lag = (past.dilution_rate / (2 * jnp.maximum(past.collision_rate, 1e-30)))[:_ORDER]
    start = 1 / (lag + jnp.hypot(lag, equilibrium[:_ORDER]))

    def advance(last: tuple[Array, ...], terms: tuple[Array, Array]) -> tuple[tuple[Array, ...], Array]:
        gain, y_eq = terms
        known = (48 * last[3] - 36 * last[2] + 16 * last[1] - 3 * last[0]) / 25 + gain
        z = 2 * known / (1 + jnp.sqrt(1 + 4 * gain * y_eq**2 * known))
        return (*last[1:], z), z

    gain = 12 / 25 * grid.FINE_STEP * past.collision_rate * past.x_slope
    _, later = lax.scan(advance, tuple(start), (gain[_ORDER:], equilibrium[_ORDER:]), unroll=_ORDER)
    return 1 / jnp.concatenate([start, later])


def final_abundance(past: History) -> Array:
    return 1 / (1 / abundance(past)[-1] + past.beyond_grid)
