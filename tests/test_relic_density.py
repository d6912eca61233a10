"""What `relic_density` promises, whatever the reference says."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from points import MODEL_A, approx, heavy_point

import mo_jax as mo
from benchmarks.points import random_points
from mo_jax.runtime import cache

BINO = heavy_point(MG1=200.0, Mr3=215.0, mu=600.0)


@pytest.fixture(scope="module")
def points():
    return random_points(150, seed=3, only_neutralinos=False)


def test_a_point_is_the_same_alone_and_in_any_batch(points):
    whole = mo.relic_density(points, channels=True)
    order = np.random.default_rng(0).permutation(150)[:70].reshape(7, 10)
    np.testing.assert_allclose(mo.relic_density(points[order]).omega_h2, whole.omega_h2[order], rtol=1e-10)
    for n in range(0, 150, 10):
        alone = mo.relic_density(points[n], channels=True)
        assert alone.omega_h2 == approx(whole.omega_h2[n], rel=1e-10)
        np.testing.assert_allclose(alone.shares, whole.shares[n], atol=1e-10)


def test_jit_and_nested_vmap_agree_with_the_stored_program(points):
    """The two are compiled with different options, so this also guards against a faulty code generator."""
    grid = points[np.arange(150).reshape(10, 15)]
    traced = jax.jit(jax.vmap(jax.vmap(lambda point: mo.relic_density(point, corrections="tree"))))(grid)
    eager = mo.relic_density(grid, corrections="tree")
    np.testing.assert_array_equal(traced.status, eager.status)
    np.testing.assert_array_equal(traced.leading_channel, eager.leading_channel)
    np.testing.assert_allclose(traced.omega_h2, eager.omega_h2, rtol=1e-10)


def test_other_values_sizes_and_options_compile_no_new_engine(points, monkeypatch):
    mo.relic_density(points)
    monkeypatch.setattr(cache, "compiled", lambda name, *_: pytest.fail(name))
    result = mo.relic_density(
        points[:7].replace(MG1=123.0), solver="freeze_out", b_eps=1e-3, partners=["~o2"], channels=True
    )
    assert np.all(result.status == mo.Status.OK)


def test_it_exports_for_cuda_without_callbacks(points):
    function = jax.jit(jax.vmap(lambda point: mo.relic_density(point).omega_h2))
    exported = jax.export.export(function, platforms=["cuda"])(points)
    assert exported.platforms == ("cuda",)
    assert "python_gpu_callback" not in exported.mlir_module()


def test_bad_points_get_a_status_and_leave_their_batch_alone():
    changes = [
        ({}, mo.Status.OK),
        ({"Mr3": 1.0, "Ml3": 1.0}, mo.Status.TACHYON),
        ({"mu": np.nan}, mo.Status.NOT_FINITE),
        ({"MG3": np.inf}, mo.Status.NOT_FINITE),
        ({"tb": 0.0}, mo.Status.BAD_TAN_BETA),
        ({"MG1": 0.0, "MG2": 0.0}, mo.Status.MASSLESS_LSP),
        ({name: 1e7 for name in MODEL_A if name[0] in "Mm"} | {"MG1": 1.0}, mo.Status.NO_FREEZE_OUT),
    ]
    good = {name: float(value) for name, value in BINO.to_dict().items()}
    batch = mo.MSSM.from_dict({name: [(good | change)[name] for change, _ in changes] for name in good})
    for mode in ("fast", "accurate"):
        result, alone = (
            mo.relic_density(points, corrections="tree", mode=mode, channels=True)
            for points in (batch, batch[:1])
        )
        assert result.status.tolist() == [status for _, status in changes]
        assert all(np.isnan(values[1:]).all() for values in (result.omega_h2, result.x_f, result.shares))
        assert result.omega_h2[0] == alone.omega_h2[0]


def test_any_lsp_is_computed_and_flagged():
    point = heavy_point(Ml1=[300.0, 2e3, 2e3], Mr3=[2e3, 300.0, 2e3], MG3=[2e3, 2e3, 300.0])
    result = mo.relic_density(point)
    assert result.lsp.tolist() == [1000012, 1000015, 1000021]
    assert result.lsp_is_neutral.tolist() == [True, False, False]
    assert np.all(result.omega_h2 > 0)


def test_an_early_freeze_out_is_followed():
    point = heavy_point(MG1=np.array([20.0, 100.0]), **dict.fromkeys(("mu", "MG2", "MH3"), 1e4))
    fast, accurate = (mo.relic_density(point, mode=mode) for mode in ("fast", "accurate"))
    assert np.all(fast.x_f < 18)
    np.testing.assert_allclose(fast.omega_h2, accurate.omega_h2, rtol=0.01)


def test_the_cut_keeps_gluinos_while_they_outweigh_a_feeble_bino():
    point = heavy_point(4000.0, MG1=500.0, MG3=np.linspace(600, 760, 33))
    deep = mo.relic_density(point, b_eps=1e-14).omega_h2
    np.testing.assert_allclose(mo.relic_density(point).omega_h2, deep, rtol=0.03)


def test_shares_add_up_and_partners_restrict_them():
    result, alone = (mo.relic_density(BINO, channels=True, partners=partners) for partners in (None, []))
    assert result.shares.sum() == approx(1, abs=1e-3)
    assert next(iter(result.main_channels().items())) == (
        mo.channel_names()[result.leading_channel],
        result.leading_share,
    )
    assert any("~l1" in name for name in result.main_channels())
    assert all(name.startswith("~o1 ~o1") for name in alone.main_channels(at_least=0))
    assert alone.omega_h2 > 1.5 * result.omega_h2


def test_on_the_h_pole_omega_does_not_depend_on_how_h_decays():
    """A heavier charm quark widens h. That must not raise Omega, although no process here ends in its decay."""
    point = heavy_point(MG1=60.0, mu=900.0, Atop=4000.0, Mc=np.array([0.0, 4.0]))
    half = float(mo.spectrum(point).mass("h")[0]) / 2
    spectrum = mo.spectrum(point.replace(MG1=half - 1.5))
    assert spectrum.width("h")[1] > 1.3 * spectrum.width("h")[0]
    without, with_charm = mo.relic_density(spectrum).omega_h2
    assert with_charm == approx(without, rel=0.01)


def test_abundance_leaves_equilibrium_and_ends_at_omega():
    result = mo.relic_density(BINO)
    found = mo.abundance(BINO, np.array([1.0, 15.0, float(result.x_f), 1e9]))
    assert np.isnan(found.y[0])
    assert found.y[1] == approx(found.y_equilibrium[1], rel=0.01)
    assert 1.3 < found.y[2] / found.y_equilibrium[2] < 3
    assert 2.744e8 * result.lsp_mass * found.y[3] == approx(result.omega_h2, rel=1e-4)


def test_thermal_cross_section_tends_to_sigma_v_at_rest():
    spectrum = mo.spectrum(heavy_point(MG1=300.0, mu=360.0, MH3=500.0), "paper")
    mass = float(spectrum.lsp_mass)
    sqrt_s = 2 * mass * (1 + 1e-8)
    names = [name for name in mo.channel_names() if name.startswith("~o1 ~o1")]
    picobarn = sum((1 + ("W+ H-" in name)) * mo.cross_section(spectrum, name, sqrt_s) for name in names)
    at_rest = picobarn * 1e-36 * 2.99792458e10 * 2 * np.sqrt(1 - 4 * mass**2 / sqrt_s**2)
    cold, *meaningless = mo.thermal_cross_section(spectrum, np.array([mass * 1e-5, 0.0, 2 * mass]))
    assert cold == approx(at_rest, rel=1e-3, abs=0)
    assert np.isnan(meaningless).all()


def test_an_empty_batch():
    assert mo.relic_density(BINO.replace(MG1=jnp.zeros(0))).omega_h2.shape == (0,)


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "quick"},
        {"solver": "ode"},
        {"b_eps": 0},
        {"b_eps": np.nan},
        {"partners": ["h"]},
        {"thermodynamics": 3.0},
    ],
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(mo.InputError, match=next(iter(options))):
        mo.relic_density(BINO, **options)


@pytest.mark.parametrize("split", [0.0, 1e-3])
def test_degenerate_generations_count_in_full(split):
    """They are computed once, unless every channel is wanted."""
    second = dict.fromkeys(("Mq2", "Mu2", "Md2", "Ml2"), 330.0 + split)
    point = heavy_point(MG1=300.0, Mq1=330.0, Mu1=330.0, Md1=330.0, Ml1=330.0, **second)
    merged, apart = (mo.relic_density(point, channels=channels) for channels in (False, True))
    assert merged.omega_h2 == approx(apart.omega_h2, rel=1e-11)
    assert merged.leading_share == approx(apart.leading_share, rel=1e-11)
    without = (mo.relic_density(point, partners=[name]).omega_h2 for name in ("~uR", "~cR"))
    assert next(without) == approx(next(without), rel=1e-3)
