"""Keeps points without a freeze-out out of the Boltzmann equation, where they would spoil derivatives."""

import jax
import jax.numpy as jnp
from jax import Array

from mo_jax.relic import freeze_out, grid, plasma
from mo_jax.relic.plasma import History
from mo_jax.relic.thermal_average import ThermalAverage
from mo_jax.status import Status, first_failure
from thermo_tables import Thermodynamics

_LATEST_REFERENCE = 1.4
"""Times x_f. The grid of temperatures must start well before freeze-out."""


def screened_history(
    thermodynamics: Thermodynamics, average: ThermalAverage, status: Array
) -> tuple[History, Array, Array]:
    """One point's Boltzmann equation, or a harmless one if it failed; the level of freeze-out; the status."""
    trial = plasma.history(jax.lax.stop_gradient(average), thermodynamics, average.step)
    x_f = average.x_reference * grid.ratio(freeze_out.freeze_out_level(trial), jnp)
    status = first_failure(
        status,
        (~jnp.all(jnp.isfinite(average.sigma_v)), Status.NOT_CONVERGED),
        (~(x_f >= freeze_out.EARLIEST), Status.NO_FREEZE_OUT),
        (average.x_reference > _LATEST_REFERENCE * x_f, Status.NOT_CONVERGED),
    )
    past = plasma.history(average.unless(status != Status.OK.value), thermodynamics)
    return past, freeze_out.freeze_out_level(past), status
