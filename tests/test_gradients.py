"""Derivatives of Omega."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from points import approx, heavy_point, quickly_compiled, reference_points

import mo_jax as mo
from benchmarks.points import random_points
from validation import gradients

POINT = heavy_point(MG1=200.0, Mr3=215.0, mu=600.0)


def omega(bino, **options):
    return mo.relic_density(POINT.replace(MG1=bino), corrections="tree", **options).omega_h2


def test_every_regime():
    assert gradients.gradient_errors(reference_points("regimes")[1], "tree").max() < 1e-3


@pytest.mark.parametrize("corrections", ["tree", "full"])
def test_exactly_degenerate_points(corrections):
    assert gradients.gradient_errors(gradients.degenerate_points(), corrections).max() < 1e-3


def test_the_flanks_of_a_sommerfeld_resonance_and_coloured_partners():
    points = gradients.points_with_forces()
    assert np.all(mo.relic_density(points).cautions[:3] & mo.Caution.SOMMERFELD_RESONANCE.value)
    assert gradients.gradient_errors(points, "full").max() < 1e-3


def test_an_early_freeze_out_on_a_pole():
    """The quadrature's temperatures then move with the parameters."""
    points = gradients.HEAVY.replace(MG1=np.linspace(60.5, 62.5, 8), mu=400.0)
    assert np.any(mo.relic_density(points).x_f < 20)
    assert gradients.gradient_errors(points, "full", step=1e-7).max() < 2e-4


def test_random_points_and_on_shell_exchange():
    points = random_points(40, seed=5, only_neutralinos=False)
    # A longer step crosses the kink at which a selectron replaces a smuon as the LSP.
    assert gradients.gradient_errors(points, "full", step=1e-8).max() < 1e-3
    on_shell = gradients.HEAVY.replace(MG1=500.0, mu=620.0, MH3=np.linspace(1080, 1300, 6))
    assert gradients.gradient_errors(on_shell, "full").max() < 1e-3


@pytest.mark.parametrize("solver", ["boltzmann", "freeze_out"])
def test_forward_and_reverse_mode_in_any_order_with_vmap(solver):
    def function(bino):
        return omega(bino, solver=solver)

    masses = jnp.array([190.0, 200.0, 205.0])
    expected = (function(masses + 1e-4) - function(masses - 1e-4)) / 2e-4
    for slopes in (
        jax.vmap(jax.grad(function))(masses),
        jax.grad(lambda masses: jax.vmap(function)(masses).sum())(masses),
        jnp.diag(jax.jacfwd(function)(masses)),
    ):
        np.testing.assert_allclose(slopes, expected, rtol=1e-4)


def test_a_bad_point_leaves_the_gradient_of_a_shared_parameter_alone():
    def total(bino, tan_beta):
        return jnp.nansum(mo.relic_density(POINT.replace(MG1=bino, tb=tan_beta), corrections="tree").omega_h2)

    mixed = jax.grad(total)(200.0, jnp.array([10.0, -1.0, jnp.nan, 1e3]))
    assert mixed == approx(jax.grad(total)(200.0, jnp.array([10.0])), rel=1e-10)


@pytest.mark.parametrize("path", gradients.PATHS)
def test_omega_has_no_jumps(path):
    assert gradients.largest_jump(gradients.PATHS[path], steps=500, zooms=4) < 1e-4


def test_what_has_no_derivative_says_so():
    masses = jnp.array([200.0])
    with pytest.raises(NotImplementedError, match="accurate"):
        jax.grad(lambda masses: omega(masses, mode="accurate").sum())(masses)
    with pytest.raises(NotImplementedError, match="share"):
        jax.grad(
            lambda masses: mo.relic_density(POINT.replace(MG1=masses), corrections="tree").leading_share.sum()
        )(masses)


def test_sensitivities_are_ranked_logarithmic_derivatives():
    found = mo.sensitivities(POINT.replace(tb=[10.0, -1.0]), corrections="tree")
    ranked = found[0].ranked()
    assert set(list(ranked)[:2]) == {"MG1", "Mr3"}
    up, down = np.log(omega(200 * np.exp([1e-6, -1e-6])))
    assert ranked["MG1"] == approx((up - down) / 2e-6, rel=1e-4)
    assert np.isnan(found.values[1]).all()
    assert "Mr3" in repr(found) and "Mr3" in repr(found[0])


@pytest.mark.slow
def test_hessian():
    assert gradients.hessian_error() < 1e-4


def test_gradient_under_jit():
    masses, gradient = jnp.array([190.0, 200.0]), jax.vmap(jax.grad(omega))
    np.testing.assert_allclose(quickly_compiled(gradient)(masses), gradient(masses), rtol=1e-8)
