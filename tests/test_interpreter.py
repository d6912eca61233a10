"""Lone points are interpreted with NumPy: each operation as in JAX, and whole results as when compiled."""

import functools
import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from points import heavy_point, reference_points
from ufo_models import EXAMPLE

import mo_jax as mo
from amplitudes.sparse import summed
from mo_jax.runtime import cache
from mo_jax.runtime.batching import host, interpreting, map_points, warming
from mo_jax.runtime.interpreter import Allowance, translated
from validation.references import without_widths

RANDOM = np.random.default_rng(0)
ODD = np.array([0.0, -0.0, 0.5, -0.5, 1.5, -2.5, 1e30, -1e30, np.inf, -np.inf, np.nan, 0.49999999999999994])
BLOCK, WHOLE = RANDOM.normal(size=(3, 4, 5)), np.array([-7, -6, -1, 0, 1, 5, 31, 2**31 - 1], np.int32)
PLACES = np.array([[0, 2, 2], [3, 9, -8]])
MODES = ("clip", "fill")


def halvings(x):
    return lax.while_loop(
        lambda state: state[0].sum() > 0.1, lambda state: (state[0] / 2, state[1] + 1), (x, 0)
    )


CASES = {
    "odd numbers": lambda x, *_: [
        *(
            f(x)
            for f in (jnp.sign, jnp.floor, jnp.round, lax.round, jnp.isfinite, lax.rsqrt, lax.erf, jnp.log1p)
        ),
        *(f(x, x[::-1]) for f in (jnp.maximum, jnp.minimum, lax.rem, lax.div, lax.pow, lax.atan2, lax.ne)),
        *(x.astype(kind) for kind in (jnp.int32, jnp.int64, jnp.uint32, bool, jnp.float32)),
        *(x**-3, x**0, lax.clamp(-1.0, x, 1.0), lax.complex(x, x[::-1]).real, jnp.argsort(x)),
        *(jnp.argmax(x), jnp.max(x), lax.bitcast_convert_type(x, jnp.int64) >> 48),
    ],
    "integers": lambda _, __, n, *___: [
        *(f(n, jnp.int32(by)) for f in (lax.div, lax.rem) for by in (3, -3)),
        *(f(n, n[::-1]) for f in (lax.shift_right_logical, lax.shift_right_arithmetic, lax.bitwise_and)),
        *(lax.population_count(n), ~n, n + n, lax.reduce_sum(n, (0,)), lax.cumsum(n, reverse=True)),
    ],
    "shapes": lambda _, a, *__: [
        lax.pad(a, 2.0, [(1, -1, 2), (-2, 1, 0), (0, 0, 1)]),
        lax.reshape(a, (20, 3), (2, 0, 1)),
        lax.broadcast_in_dim(a[:, :1], (3, 2, 4, 5), (0, 2, 3)),
        *(a[1:, ::-1, ::2], jnp.tile(a, (1, 2, 1)), *jnp.split(a, [1, 1, 4], 2), *jnp.unstack(a, axis=1)),
        *(jnp.stack([a, -a], 2), lax.broadcasted_iota(int, (2, 3), 0), jnp.prod(a, (0, 2))),
        *(jnp.einsum("ijk,ljk->kli", a, a), jnp.einsum("ijk,ijl->ikl", a + 1j, a)),
    ],
    "gathers": lambda _, a, __, at: [
        *(a.at[index].get(mode=mode) for index in (at, (..., at), (at, ..., at)) for mode in MODES),
        *(jnp.take_along_axis(a[:2, :, 0], at, 1), jax.vmap(lambda a, at: a[:, at])(a[:2], at)),
        *(lax.dynamic_slice(a, at[1], (2, 2, 3)), lax.dynamic_update_slice(a, -a[1:, 1:, 2:], at[1])),
    ],
    "scatters": lambda _, a, __, at: [
        *(getattr(a.at[:, at], how)(0.7, mode=mode) for how in ("add", "multiply", "max") for mode in MODES),
        *(a.at[at[1], 1].set(a[:, 0]), jax.vmap(lambda a, at: a.at[at, 1:].add(a[:3, :4]))(a[:2], at)),
        summed(a.at[0].set(np.nan), [0, 1, 2, 2], [1, 1, 3, 3], 5, [0.0, 2.0, -1.0, 0.5]),
    ],
    "branches and loops": lambda _, a, __, at: [
        *(lax.switch(at[1, n], [jnp.sin, jnp.cos, jnp.exp], a) for n in range(3)),
        lax.scan(
            lambda state, row: ((state[1], state[0] + row * a[0]), row.sum()), (a[1], a[2]), a, reverse=True
        ),
        *(
            halvings(abs(a)),
            jax.vmap(halvings)(a[:, :2, 0] ** 4),
            lax.select_n(at[0].astype(np.int32), *a[:, 0, :3]),
        ),
    ],
    "eigenvalues": lambda _, a, *__: jnp.linalg.eigh(a[:, :, :4].at[0].set(np.nan))[0],
}


@pytest.mark.parametrize("name", CASES)
def test_operations_are_those_of_jax(name):
    arguments = ODD, BLOCK, WHOLE, PLACES
    script = pickle.loads(pickle.dumps(translated(jax.make_jaxpr(CASES[name])(*arguments))))
    with np.errstate(all="ignore"):
        found = script(Allowance(10**6), *arguments)
    for ours, theirs in zip(found, jax.tree.leaves(jax.jit(CASES[name])(*arguments)), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0 if ours.dtype.kind in "biu" else 1e-13, strict=True)


def test_an_unknown_operation_or_parameter_is_not_guessed():
    assert translated(jax.make_jaxpr(lax.digamma)(1.0)) is None
    assert translated(jax.make_jaxpr(lambda x: lax.exp(x, accuracy=lax.AccuracyMode.HIGHEST))(1.0)) is None


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """In a new process with an empty cache."""
    names, compiled = [], cache.compiled
    monkeypatch.setenv("MO_JAX_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("MO_JAX_INTERPRET", raising=False)
    monkeypatch.setattr(cache, "compiled", lambda name, *rest: names.append(name) or compiled(name, *rest))
    for module, name in ((host, "_runner"), (interpreting, "_prepared")):
        monkeypatch.setattr(module, name, functools.cache(getattr(module, name).__wrapped__))
    return names


def halved(x):
    return halvings(x)[1]


def test_lone_points_compile_only_once_that_pays(compilations):
    assert map_points(halved, (), np.array(0.3)) == 2 and not compilations
    assert {int(map_points(halved, (), np.array(0.3))) for _ in range(200)} == {2} and len(compilations) == 1


def test_a_later_process_takes_the_compiled_program(compilations, monkeypatch):
    map_points(halved, (5,), np.ones(5))
    host._runner.cache_clear()
    monkeypatch.setattr(host, "interpreter_for", None)
    assert map_points(halved, (), np.array(0.3)) == 2 and len(compilations) == 1


def test_a_long_job_and_an_unknown_operation_are_compiled(compilations):
    assert map_points(halved, (), np.array(2.0**900)) == 904
    assert map_points(lax.digamma, (), np.array(1.0)) == pytest.approx(-np.euler_gamma)
    assert len(compilations) == 2


def test_the_first_batch_of_a_derivative_is_interpreted_and_the_second_compiled(compilations):
    def slopes(count):
        x = np.linspace(0, 1, count)
        found = jax.grad(lambda x: map_points(jnp.sin, x.shape, x).sum())(x)
        np.testing.assert_allclose(found, np.cos(x), rtol=1e-14)
        return sum("Cotangent" in name for name in compilations)

    assert [slopes(count) for count in (3, 200, 3, 200, 70)] == [0, 0, 0, 1, 1]


def test_a_large_first_batch_of_a_derivative_is_compiled(compilations):
    jax.grad(lambda x: map_points(jnp.sin, x.shape, x).sum())(np.ones(257))
    assert len(compilations) == 2


def test_it_can_be_turned_off(compilations, monkeypatch):
    monkeypatch.setenv("MO_JAX_INTERPRET", "0")
    assert map_points(halved, (), np.array(0.3)) == 2 and len(compilations) == 1


def test_warming_compiles_at_its_end_what_a_batch_needs(compilations):
    with warming():
        assert map_points(halved, (), np.array(0.3)) == map_points(jnp.sqrt, (), np.array(4.0)) == 2
        assert not compilations
    assert len(compilations) == 2
    assert np.all(map_points(halved, (9,), np.full(9, 0.3)) == 2) and len(compilations) == 2


def assert_as_compiled(job, points, monkeypatch, tolerance=1e-9):
    expected = jax.tree.leaves(job(points))
    monkeypatch.setattr(host, "may_interpret", lambda *_: True)
    monkeypatch.setattr(host._Runner, "load", lambda _: False)
    monkeypatch.setattr(host._Runner, "compile", lambda self: pytest.fail(f"{self.name} is not interpreted"))
    monkeypatch.setattr(interpreting, "_IN_ALL", 10**6)
    monkeypatch.setattr(interpreting, "_FOR_A_CHUNK", 10**6)
    monkeypatch.setattr(interpreting, "_prepared", interpreting._prepared.__wrapped__)
    for found, compiled in zip(jax.tree.leaves(job(points)), expected, strict=True):
        np.testing.assert_allclose(found, compiled, rtol=tolerance, strict=True)


def some_of_each_regime():
    points = without_widths(reference_points("regimes")[1][::4])
    return points.replace(tb=np.append(points.tan_beta[:-2], [np.nan, -1.0]))


def test_the_whole_job(monkeypatch):
    def job(points):
        relic, verdict = mo.relic_density(points), mo.constraints(points)
        return relic.omega_h2, relic.x_f, relic.status, relic.cautions, verdict.ratio, verdict.log_likelihood

    assert_as_compiled(job, some_of_each_regime(), monkeypatch)


def test_a_gradient(monkeypatch):
    def job(points):
        return 1 + mo.sensitivities(points).values

    assert_as_compiled(job, some_of_each_regime()[::2], monkeypatch, 1e-7)


def test_a_users_model(monkeypatch):
    points = mo.load_model(EXAMPLE).point(MS=np.array([30.0, 62.0, 78.0, 500.0, np.nan]), lamHS=0.05)
    assert_as_compiled(lambda points: mo.relic_density(points).omega_h2, points, monkeypatch)


def test_a_lone_point_from_an_empty_cache_compiles_no_program(compilations):
    assert mo.relic_density(heavy_point(MG1=200.0, Mr3=215.0)).status == mo.Status.OK and not compilations
