"""The thermal average where the MSSM never goes, on a model of scalars whose cross sections are known."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import thermo_tables
from amplitudes import Model, Particle, Point, Rule, Spin
from amplitudes.rules import COUPLINGS
from mo_jax.relic import boltzmann, plasma
from mo_jax.relic.early_freeze_out import USUAL_X, average_around_freeze_out
from mo_jax.relic.screening import screened_history
from mo_jax.relic.thermal_average import Settings
from validation import quadrature

MASS = 100.0
DARK, MEDIATOR, LIGHT, HEAVY = (Particle(n, n, 50 + i, Spin.SCALAR, odd=not i) for i, n in enumerate("xmlh"))
RULES = [
    Rule((DARK, DARK, MEDIATOR), {0: 1.0}),
    Rule((MEDIATOR, LIGHT, LIGHT), {0: 1.0}),
    Rule((DARK, DARK, HEAVY, HEAVY), {1: 1.0}),
]


def forbidden(heavy, quartic):
    return 1e9, 1.0, heavy, 0.0, quartic


def resonant(mediator, relative_width):
    """The mediator decays into the two pairs at about the same rate."""
    width = relative_width * mediator
    return mediator, width, 1e9, np.sqrt(16 * np.pi * min(width, 1e-3) * mediator), 0.0


CASES = [
    *(
        forbidden(heavy, quartic)
        for heavy in (105, 110, 120, 140, 160, 200, 300)
        for quartic in (0.01, 0.3, 10.0)
    ),
    *(
        resonant(mediator, width)
        for mediator in (200.002, 200.2, 210, 240)
        for width in (1e-6, 1e-9, 1e-11, 1e-13)
    ),
    *(resonant(mediator, width) for mediator in (150, 199.99, 230, 400) for width in (1e-5, 0.3)),
    (1e-3, 1e-9, 1e9, 50.0, 0.0),
    (1e9, 1e7, 1e9, 3e8, 0.0),
]


def expected(mediator, width, heavy, cubic, quartic):
    def rate(final, squared):
        def sigma(sqrt_s):
            s = sqrt_s**2
            return (
                squared(s)
                / (32 * np.pi * s)
                * np.sqrt(np.abs(s - 4 * final**2) / (np.abs(s - 4 * MASS**2) + 1e-30))
            )

        return quadrature.pair_rate(MASS, MASS, MASS, 2 * max(MASS, final), sigma, (mediator,))

    rates = rate(1.0, lambda s: cubic**4 / ((s - mediator**2) ** 2 + (mediator * width) ** 2))
    return quadrature.omega_h2([(MASS, 1)], rates + rate(heavy, lambda s: quartic**2))


def ours(mode):
    model, table, count = Model((DARK, MEDIATOR, LIGHT, HEAVY), RULES), thermo_tables.standard(), len(CASES)
    model.processes = tuple(process for process in model.processes if MEDIATOR not in process)
    mediator, width, heavy, *couplings = np.array(CASES).T
    one = np.ones(count)
    masses, widths = (
        np.stack([MASS * one, mediator, one, heavy], 1),
        np.stack([0 * one, width, 0 * one, 0 * one], 1),
    )
    settings = Settings(USUAL_X * one, one > 0, 1e-6 * one, masses > 0, one < 0)

    def omega_h2(average):
        past, _, status = screened_history(table, average, jnp.int32(0))
        return plasma.OMEGA_PER_MASS_AND_ABUNDANCE * MASS * boltzmann.final_abundance(past), status

    def batch(points, settings):
        return jax.vmap(omega_h2)(
            average_around_freeze_out(model, points, settings, one > 0, table, mode).average
        )

    return jax.jit(batch)(Point(masses, widths, {COUPLINGS: np.stack(couplings, 1)}, one, 0 * one), settings)


@pytest.mark.parametrize(
    ("mode", "tolerance"), [("fast", 0.01), pytest.param("accurate", 0.003, marks=pytest.mark.slow)]
)
def test_forbidden_channels_and_mediators_of_any_width_and_mass(mode, tolerance):
    omega_h2, status = ours(mode)
    np.testing.assert_array_equal(status, 0)
    np.testing.assert_allclose(omega_h2, [expected(*case) for case in CASES], rtol=tolerance)
