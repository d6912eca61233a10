"""The loop integrals of neutralinos at rest, and gluon pairs in the relic density."""

import jax
import numpy as np
import pytest
from points import approx, heavy_point
from scipy import integrate, special

import mo_jax as mo
from mo_jax.models.mssm.at_rest import integrals
from mo_jax.models.seam import ResonantRate
from mo_jax.relic.gluon_pairs import averaged, may_make_gluons

BINO = heavy_point(5000.0, MG1=[150.0, 150.0, np.nan], Mu3=[330.0, 5000.0, 330.0])


def test_the_dilogarithm():
    random = np.random.default_rng(0)
    x = np.exp(random.uniform(-8, 8, 500) + 1j * random.uniform(-np.pi, np.pi, 500))
    np.testing.assert_allclose(jax.jit(integrals.dilogarithm)(x)[0], special.spence(1 - x), atol=1e-12)


def test_the_triangle_with_a_z():
    """Wide particles make the integrand smooth, also above the threshold of the Z."""
    masses2 = np.array([[4, 0.05, 0.05], [0.1, 2, 3], [2, 0.3, 1.5], [1e9, 0.2, 0.2], [1, 1e7, 2]]).T - 0.1j
    m2, z = np.float64(1.0), np.float64(1.5)
    nodes, weights = np.polynomial.legendre.leggauss(400)
    # These nodes crowd at both ends.
    x, dx = 1 / (1 + np.exp(-30 * nodes)), 30 * weights / (2 + 2 * np.cosh(30 * nodes))
    x0, x1, x2 = np.broadcast_arrays(x[:, None], np.outer(1 - x, x), np.outer(1 - x, 1 - x))
    momenta = x0 * x1 * (z / 2 - m2) + x0 * x2 * m2 + x1 * x2 * z
    expected = [(dx * (1 - x)) @ (1 / (x0 * a + x1 * b + x2 * c - momenta)) @ dx for a, b, c in masses2.T]
    np.testing.assert_allclose(jax.jit(integrals.z_triangle)(*masses2, m2, z)[0], expected, rtol=1e-4)


@pytest.mark.parametrize(("pole", "width"), [(150.0, 1.0), (200.0, 2.0), (210.0, 0.01), (900.0, 0.1)])
def test_the_average_over_the_pole(pole, width):
    smooth, residue, temperature = 1e-4 + 2e-4j, 0.3 - 0.1j, 4.0

    def integrand(u):
        s = (200 + u * temperature) ** 2
        return (
            2
            * np.sqrt(u / np.pi)
            * np.exp(-u)
            * abs(smooth + residue / (s - pole**2 + 1j * pole * width)) ** 2
        )

    expected = integrate.quad(integrand, 0, 40, points=[2.49, 2.5, 2.51], limit=200)[0]
    found = jax.jit(averaged)(ResonantRate(smooth, residue, pole, width), 100.0, np.array([temperature]))
    assert found[0] == approx(expected, rel=0.06)


def test_gluon_pairs_lower_omega_by_their_share():
    counted, without = (
        mo.relic_density(BINO, channels=True, gluon_pairs=wanted, off_shell=False) for wanted in (None, False)
    )
    through_h = without[0].main_channels(0)["~o1 ~o1 -> G G"]
    share = (counted[0].main_channels()["~o1 ~o1 -> G G"] - through_h) / (1 - through_h)
    assert share > 0.03 and 1 - counted.omega_h2[0] / without.omega_h2[0] == approx(share, rel=0.1)
    assert counted.shares[0].sum() == approx(1, abs=1e-3) and through_h < share / 2
    assert counted.status.tolist() == without.status.tolist() == [0, 0, mo.Status.NOT_FINITE]


def test_in_the_cold_the_gluons_of_omega_are_those_of_today():
    spectrum = mo.spectrum(BINO)
    today = mo.annihilation_today(spectrum, 0.0, off_shell=False)
    cold = mo.thermal_cross_section(spectrum, spectrum.lsp_mass * 1e-7, off_shell=False)
    assert today.sigma_v_gluon_gluon[0] > today.sigma_v[0]
    assert cold[0] / today.sigma_v_gluon_gluon[0] == approx(
        1 + today.sigma_v[0] / today.sigma_v_gluon_gluon[0], rel=0.02
    )


def test_a_batch_without_a_neutralino_lsp_skips_them_and_loses_nothing():
    points = heavy_point(MG1=300.0, Mr3=[250.0, 200.0, 2000.0])
    assert may_make_gluons(mo.spectrum(points)) and not may_make_gluons(mo.spectrum(points[:2]))
    np.testing.assert_allclose(
        mo.relic_density(points[:2]).omega_h2, mo.relic_density(points).omega_h2[:2], rtol=1e-12
    )


@pytest.mark.parametrize("corrections", ["tree", "paper"])
def test_only_the_full_level_counts_them(corrections):
    shares = mo.relic_density(BINO, corrections=corrections, channels=True).shares
    assert shares[0, mo.channel_names().index("~o1 ~o1 -> G G")] < 1e-100
