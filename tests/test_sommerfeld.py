"""Long-range forces: the solver, the potentials and annihilation matrices of a model, and what they do to Omega."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
import toy_model
from points import approx, heavy_point, quickly_compiled
from ufo_models import published

import mo_jax as mo
from amplitudes.kinematics import momentum
from amplitudes.pairs import pair_states
from amplitudes.processes import annihilations
from amplitudes.threshold import Threshold
from mo_jax.models.mssm.particles import particle
from mo_jax.relic import grid
from mo_jax.relic.sommerfeld import coloured, colourless
from mo_jax.relic.sommerfeld.at_rest import amplitudes_at_rest
from mo_jax.relic.sommerfeld.crowd import Crowd
from mo_jax.relic.sommerfeld.drift import drifted, reversibly_drifted
from mo_jax.relic.thermal_average import ThermalAverage
from validation import models, sommerfeld, ufo_mssm
from validation.sommerfeld import higgsino, wino


def test_the_solver_gives_the_closed_forms():
    assert np.abs(sommerfeld.coulomb_errors()).max() < 1e-3
    assert np.abs(sommerfeld.hulthen_errors()).max() < 1e-3
    assert np.abs(sommerfeld.thermal_coulomb_errors("accurate")).max() < 1e-3
    assert np.abs(sommerfeld.thermal_coulomb_errors("fast")).max() < 1e-2


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (2, 2), (4, 3)])
def test_a_drift_and_its_own_reverse_pass(rows, columns):
    random = np.random.default_rng(0)
    (y, slope), h = random.normal(size=(2, 2, rows, columns, 3, 5)), random.uniform(0, 0.3, 5)
    matrices = np.moveaxis(y[0] + 1j * y[1], (0, 1), (2, 3))
    expected = matrices @ np.linalg.inv(np.eye(columns) + h[:, None, None] * matrices[:, :, :columns])
    (found, by_jax), (_, by_hand) = (jax.vjp(drift, y, h) for drift in (drifted, reversibly_drifted))
    np.testing.assert_allclose(np.moveaxis(found[0] + 1j * found[1], (0, 1), (2, 3)), expected, rtol=1e-10)
    for ours, theirs in zip(by_hand(slope), by_jax(slope), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_without_the_factors_a_failure_today_is_not_the_solvers():
    spectrum = mo.spectrum(wino(2000.0))
    broken = eqx.tree_at(lambda spectrum: spectrum.mixing.alpha, spectrum, np.float64(np.nan))
    assert mo.annihilation_today(broken, sommerfeld=False).status == mo.Status.NOT_FINITE


def test_an_independent_solver_agrees_on_mixed_points():
    factors, differences = np.array(
        [*map(sommerfeld.against_slow_solver, sommerfeld.mixed_points().values())]
    ).T
    assert factors.min() < 10 and factors.max() > 1e4
    assert np.abs(differences).max() < 0.01


def test_published_winos_and_higgsinos():
    assert sommerfeld.thermal_wino() == approx(2890, rel=0.04)
    assert sommerfeld.resonance(wino) == approx(2280, rel=0.04)
    assert 1050 < sommerfeld.thermal_higgsino() < 1150
    assert sommerfeld.splitting(wino(2e4)) == approx(0.164, rel=0.05)
    assert sommerfeld.splitting(higgsino(2e4)) == approx(0.355, rel=0.05)


def test_the_sign_of_a_mass_is_no_physics():
    for pure in (wino, higgsino):
        points = pure(np.array([1500.0, -1500.0]))
        for first, second in (mo.relic_density(points).omega_h2, mo.annihilation_today(points).sigma_v):
            assert first == approx(second, rel=2e-3)


def test_the_thermal_average_at_late_times_is_the_mean_of_the_rate_today():
    """One is solved at complex energies, and the other at real ones."""
    mass, x = 2200.0, 2e5
    energies, weights = np.polynomial.laguerre.laggauss(40)
    today = mo.annihilation_today(wino(mass), 2 * np.sqrt(energies / x)).sigma_v
    expected = np.sum(weights * np.sqrt(energies) * today) / np.sum(weights * np.sqrt(energies))
    assert mo.thermal_cross_section(wino(mass), mass / x) == approx(expected, rel=0.01)


def test_the_factors_fade_to_nothing():
    gaps = np.linspace(1, 150, 150)
    points = heavy_point(4000.0, MG1=400.0, Mr3=400 + gaps)
    change = np.log(mo.relic_density(points).omega_h2 / mo.relic_density(points, sommerfeld=False).omega_h2)
    assert abs(change[0]) > 2e-3 and np.all(np.abs(change[-10:]) < 1e-12)
    assert np.abs(np.diff(change, 2)).max() < 2e-4


@pytest.mark.parametrize("level", ["tree", "paper"])
def test_the_switches_are_off_below_full(level):
    point = wino(2000.0)
    plain = mo.relic_density(point, corrections=level, sommerfeld=False, off_shell=False).omega_h2
    assert mo.relic_density(point, corrections=level).omega_h2 == plain
    assert mo.relic_density(point, corrections=level, sommerfeld=True).omega_h2 < 0.7 * plain


def test_charged_pairs_of_any_model_take_the_coulomb_factor():
    """In QED, sigma v is pi alpha^2 / m^2 into photons, and as much again into electrons."""
    model, mass, alpha = toy_model.model(), 100.0, toy_model.CHARGE**2 / (4 * np.pi)
    points = jax.tree.map(lambda leaf: leaf[None], toy_model.point(scalar=900.0, fermion=mass, singlet=900.0))
    x = 22 * grid.ratio(grid.levels(1.0))
    tree = ThermalAverage(np.array([mass]), np.array([22.0]), 4 + 0 * x[None], 1 + 0 * x[None])

    def added(points):
        crowd = Crowd.around(model, points, tree, points.masses > 0, np.ones(1, bool))
        integrals = colourless.excess(model, points, points, crowd, tree, np.ones(1, bool), "fast", 0)[0]
        return tree._replace(integrals=integrals).sigma_v[0]

    factors = np.array([sommerfeld.mean_coulomb_factor(alpha * np.sqrt(own) / 2) for own in x])
    expected = np.pi * alpha**2 / mass**2 * (factors - 1) * (1 + 3 / (4 * x))
    np.testing.assert_allclose(quickly_compiled(added)(points)[:18], expected[:18], rtol=3e-3)


def rates_at_rest(model, point, pairs):
    """sum g_i g_j sigma v of each pair, by its states."""
    states = [[*pair_states(*pair)] for pair in pairs]
    threshold = Threshold(model, [[state] for own in states for state in own])

    def amplitudes(points):
        table = threshold.table(points, model.vertices.values(points.parameters), jnp.full(1, 1e-6))
        return amplitudes_at_rest(threshold, table, np.ones((len(threshold.states), 1), bool), 0)

    found = np.asarray(quickly_compiled(amplitudes)(jax.tree.map(lambda leaf: leaf[None], point)))
    rates = np.sum(found[threshold.amplitude_rows, 0] ** 2, axis=(1, 2))
    return np.split(rates, np.cumsum([*map(len, states)])[:-1])


def rate_of(process, masses, squared):
    """From |M|^2 summed over all spins and colours, and halved for identical final particles."""
    m1, m2, m3, m4 = masses
    flux = (1 + (process.first != process.second)) / (16 * np.pi * (m1 + m2) * m1 * m2)
    return flux * float(momentum(m1 + m2, m3, m4)) * squared * (m1 + m2 > m3 + m4)


def test_amplitudes_at_rest_agree_with_the_kernels():
    spectrum = mo.spectrum(
        heavy_point(1200.0, MG1=-500.0, MG2=520.0, mu=560.0, MH3=400.0, Mu3=600.0, Atop=900.0)
    )
    model = spectrum.model.amplitudes
    names = (
        "~o1 ~o1",
        "~o1 ~o3",
        "~o2 ~1+",
        "~1+ ~2-",
        "~1+ ~1+",
        "~o1 ~l1",
        "~nl ~L1",
        "~t1 ~T1",
        "~g ~g",
        "~g ~t1",
    )
    pairs = [tuple(map(particle, pair.split())) for pair in names]
    point = jax.jit(spectrum.model.couplings)(spectrum)._replace(widths=0 * spectrum.widths)
    for pair, rates in zip(pairs, rates_at_rest(model, point, pairs), strict=True):
        expected = 0.0
        for process in annihilations(*pair, model.particles, model.finder):
            masses = [float(spectrum.mass(p.pdg)) for p in process]
            squared = mo.squared_amplitude(spectrum, [p.pdg for p in process], sum(masses[:2]) + 1e-9, 0.3)
            expected += rate_of(process, masses, float(squared) * pair[0].states * pair[1].states)
        assert rates.sum() == approx(expected, rel=1e-3), pair


@pytest.mark.slow
@pytest.mark.parametrize("name", models.MODELS)
def test_amplitudes_at_rest_of_published_models(name):
    published(models.MODELS[name][0])
    spectrum = mo.spectrum(models.points(name)[-1])
    model, point = spectrum.model.amplitudes, spectrum.numbers
    pairs = list(dict.fromkeys(process[:2] for process in model.processes))
    for pair, rates in zip(pairs, rates_at_rest(model, point, pairs), strict=True):
        sqrt_s = np.array([sum(float(spectrum.mass(p.pdg)) for p in pair) + 1e-9])
        squared, expected = ufo_mssm.every_squared_amplitude(model, point, sqrt_s, np.array([0.3])), 0.0
        for process in annihilations(*pair, model.particles, model.finder):
            summed = squared[process.canonical()[0]].item() / (1 + (process.third == process.fourth))
            expected += rate_of(
                process, [float(spectrum.mass(p.pdg)) for p in process], np.nan_to_num(summed)
            )
        assert rates.sum() == approx(expected, rel=1e-3, abs=1e-16), pair


def test_gluinos_annihilate_by_colour_as_published():
    """Into gluons: 1/6 from the singlet, 1/3 from the symmetric octet and 1/2 from the 27 (arXiv:1402.6287)."""
    spectrum, pair = mo.spectrum(sommerfeld.gluino_point(2000.0, 50.0)), (particle("~g"),) * 2
    (rates,) = rates_at_rest(spectrum.model.amplitudes, jax.jit(spectrum.model.couplings)(spectrum), [pair])
    singlets = {
        s.colour.dimension: r for s, r in zip(pair_states(*pair), rates, strict=True) if s.spin.dimension == 1
    }
    total = sum(singlets.values())
    assert {key: rate / total for key, rate in singlets.items()} == approx(
        {1: 1 / 6, 8: 1 / 3, 27: 1 / 2}, abs=2e-3
    )


def test_coloured_partners():
    zeta = np.array([-1.0, -0.05, 0.0, 0.02, 0.4, 10.0])
    expected = [sommerfeld.mean_coulomb_factor(z) if z else 1.0 for z in zeta]
    np.testing.assert_allclose(coloured.mean_coulomb_factor(zeta), expected, rtol=3e-3)
    # The published curve has excited states too, which add a fifth.
    x, whole = np.array([*sommerfeld.BSFFAST.items()][:-1]).T
    np.testing.assert_allclose(sommerfeld.bound_triplets(x), whole / 1.2, rtol=0.15)
    assert sommerfeld.end_of_strip(sommerfeld.stop_point) == approx(3300, rel=0.15)


def test_a_bad_point_leaves_its_batch_alone():
    good = mo.relic_density(wino(2900.0)).omega_h2
    found = mo.relic_density(wino(np.array([np.nan, 2900.0, 0.0])))
    assert found.omega_h2[1] == approx(good, rel=1e-10) and np.isnan(found.omega_h2[0])
    assert found.cautions[0] == 0


@pytest.mark.slow
def test_forward_mode_and_second_derivatives():
    model, one = toy_model.model(), np.ones(1, bool)

    def added(mass, reverse):
        points = jax.tree.map(lambda leaf: leaf[None], toy_model.point(900.0, mass, 900.0))
        tree = ThermalAverage(mass[None], np.array([22.0]), np.full((1, 24), 4.0), np.ones((1, 24)))
        crowd = Crowd.around(model, points, tree, points.masses > 0, one)
        return colourless.excess(model, points, points, crowd, tree, one, "fast", reverse)[0][0, 6]

    def derivatives(mass):
        value, slope = jax.jvp(lambda mass: added(mass, 0), (mass,), (1.0,))
        return value, slope, *jax.jvp(jax.grad(lambda mass: added(mass, 2)), (mass,), (1.0,))

    # The integrals go as the mass, which is the only scale.
    value, forward, reverse, curvature = quickly_compiled(derivatives)(100.0)
    np.testing.assert_allclose([forward, reverse], value / 100, rtol=1e-6)
    assert abs(curvature) < 1e-6 * value / 100**2
