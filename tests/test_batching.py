"""The primitive that runs programs in chunks, on a small function."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from points import heavy_point

from mo_jax.runtime import cache, xla
from mo_jax.runtime.batching import map_points, mapping, program
from mo_jax.runtime.batching.loops import Loop, reversible_loops
from mo_jax.runtime.reverse_pass import with_terms_stored


def small(x, count):
    return {"y": jnp.sin(x[0]) * x[1] ** 3 * count, "twice": 2 * count}


def mapped(x):
    return map_points(small, x.shape[:-1], x, np.full(x.shape[:-1], 3))["y"].sum()


def direct(x):
    return (3 * jnp.sin(x[..., 0]) * x[..., 1] ** 3).sum()


@pytest.mark.parametrize(
    "transform",
    [
        lambda f: f,
        jax.jit,
        jax.vmap,
        jax.grad,
        jax.jacfwd,
        jax.hessian,
        lambda f: jax.jacrev(jax.jacrev(f)),
        lambda f: jax.jacrev(jax.jacfwd(f)),
        lambda f: jax.jit(jax.vmap(jax.hessian(f))),
    ],
)
def test_every_transformation(transform):
    x = jnp.asarray(np.random.default_rng(0).normal(size=(3, 23, 2)))
    np.testing.assert_allclose(transform(mapped)(x), transform(direct)(x), rtol=1e-12, atol=1e-13)


def test_a_stored_signature_keeps_its_modules(tmp_path, monkeypatch):
    monkeypatch.setenv("MO_JAX_CACHE_DIR", str(tmp_path))
    point = heavy_point()
    base = mapping._program(jax.lax.stop_gradient, (), (point,), (), {}, per_point=True)
    for _ in range(2):
        assert program._signature.__wrapped__(base)[1] == jax.tree.structure(point)


def test_an_option_that_xla_does_not_know_is_dropped_alone():
    known = ("xla_backend_optimization_level", 1)
    assert xla.known((("xla_no_such_option", True), known)) == dict([known])


@pytest.mark.parametrize("shapes", [[(), (70,)], [(70,), ()]])
def test_a_lone_point_and_a_batch_share_their_program(shapes, monkeypatch):
    first, second = ((shape, np.ones((*shape, 2), np.float32), np.full(shape, 3)) for shape in shapes)
    map_points(small, *first)
    monkeypatch.setattr(cache, "compiled", None)
    np.testing.assert_allclose(map_points(small, *second)["y"], 3 * np.sin(1), rtol=1e-6)


def with_place_in_chunk(present, x):
    return x, jnp.arange(len(x))


@pytest.mark.parametrize("size", [128, 150])
def test_points_of_a_kind_share_chunks_and_come_back_in_order(size):
    x = np.random.default_rng(0).permutation(size)
    same, places = mapping.map_chunks(with_place_in_chunk, x.shape, x, kind_of=np.abs)
    np.testing.assert_array_equal(same, x)
    np.testing.assert_array_equal(places, x % program.CPU_CHUNK)


def test_under_jit_too():
    x = np.random.default_rng(0).permutation(150)
    same, places = jax.jit(lambda x: mapping.map_chunks(with_place_in_chunk, x.shape, x, kind_of=abs))(x)
    np.testing.assert_array_equal(same, x)
    np.testing.assert_array_equal(places, x % program.CPU_CHUNK)


@pytest.mark.parametrize("shape", [(41, 30), (4, 300)], ids=["long", "short"])
def test_storing_the_terms_of_sums_changes_no_gradient(shape):
    def loss(row, table):
        step = lambda total, _: (total + jnp.sum(jnp.sin(total * table * row[None])), None)  # noqa: E731
        return jax.lax.cond(row[0] > 0, lambda: jax.lax.scan(step, 0.01, length=2)[0], lambda: 0.0)

    arguments, gradient = np.random.default_rng(0).random(shape), jax.grad(loss)
    arguments, stored = (arguments[0], arguments[1:]), with_terms_stored(gradient)
    assert "computed_once" in str(jax.make_jaxpr(stored)(*arguments))
    np.testing.assert_allclose(stored(*arguments), gradient(*arguments), rtol=1e-10)


@pytest.mark.parametrize("trips", [0, 1, 3, 4, 6, 7, 24])
def test_a_loop_is_reversed_beyond_the_states_that_it_keeps(trips):
    def step(given, state):
        return state[0] - 1, jnp.sin(given * state[1]) + state[1] / 2

    def looped(given, start):
        with reversible_loops():
            loop = Loop(step, step, lambda state: state[0] > 0, 24)
            return loop.run(given, (jnp.float64(trips), start))[1]

    def written_out(given, start):
        return functools.reduce(lambda state, _: step(given, state), range(trips), (trips, start))[1]

    found, expected = (
        jax.grad(function, (0, 1))(*jnp.array([0.7, 0.4])) for function in (looped, written_out)
    )
    np.testing.assert_allclose(found, expected, rtol=1e-12)
