"""The building blocks that stand in for XLA's scatters, searches and complex functions."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from amplitudes import complex_functions
from amplitudes.fusion import computed_once, count_up_to
from amplitudes.sparse import rows_at, summed
from amplitudes.windows import by_kernel
from mo_jax.relic.quadrature.queue import Groups, tile_width


@pytest.mark.parametrize(("entries", "count"), [(0, 3), (5, 9), (200, 4)])
def test_a_sparse_sum_and_its_transpose_are_those_of_the_matrix(entries, count):
    random = np.random.default_rng(entries)
    sources, targets = random.integers(-7, 7, entries), random.integers(0, count, entries)
    factors, values, matrix = random.normal(size=entries), random.normal(size=(2, 7, 3)), np.zeros((count, 7))
    np.add.at(matrix, (targets, sources), factors)

    def sparse(values):
        return computed_once(summed(values, sources, targets, count, factors))

    for transform in (jax.vmap, lambda f: jax.vmap(jax.jacrev(f)), lambda f: jax.vmap(jax.jacfwd(f))):
        expected = transform(lambda values: matrix @ values)(values)
        np.testing.assert_allclose(jax.jit(transform(sparse))(values), expected, atol=1e-13)


def test_a_row_that_is_not_read_may_be_nan():
    values = jnp.array([np.nan, 1.0, 2.0])
    assert summed(values, [1, 2, 2], [0, 0, 2], 3).tolist() == [3, 0, 2]
    assert rows_at(values, [[2, -2]]).tolist() == [[2, 1]]


@pytest.mark.parametrize("length", [1, 64, 65, 1000])
def test_counting_is_a_search(length):
    ascending = np.cumsum(np.random.default_rng(0).integers(0, 3, length) + (np.arange(length) == 0))
    bounds = np.arange(ascending[-1])
    np.testing.assert_array_equal(count_up_to(ascending, bounds), np.searchsorted(ascending, bounds, "right"))


@pytest.mark.parametrize(("points", "nodes"), [(1, 1), (5, 14), (64, 1), (300, 3)])
def test_a_queue_gives_every_row_once_at_each_node_to_its_kernel(points, nodes):
    kernel_of = np.repeat(np.arange(4), [1, 32, 70, 3])
    flags = (np.random.default_rng(0).random((len(kernel_of), points)) < 0.3) & (kernel_of != 1)[:, None]
    groups, visits = Groups(kernel_of), np.zeros((*flags.shape, nodes), int)
    queue = groups.queue(jax.jit(groups.words)(flags), np.int32(nodes), tile_width(points))

    @jax.jit
    def tile(number):
        lanes = queue.tile(number)
        places = jnp.arange(len(lanes.term))

        def kernel_and_place(kernel, window, owned):
            return jnp.stack(jnp.broadcast_arrays(kernel, window.cut(places))), owned + window.is_own.sum()

        return lanes, *by_kernel(groups.runs(lanes, points), kernel_and_place, jnp.stack([places, places]), 0)

    for number in np.arange(queue.tile_count, dtype=np.int32):
        lanes, (kernels, places), owned = jax.device_get(tile(number))
        assert owned == lanes.busy.sum()
        np.testing.assert_array_equal(kernels[lanes.busy], kernel_of[lanes.term[lanes.busy]])
        np.testing.assert_array_equal(places[lanes.busy], np.flatnonzero(lanes.busy))
        np.add.at(visits, lanes[:3], lanes.busy)
    np.testing.assert_array_equal(visits, np.broadcast_to(flags[..., None], visits.shape))


def test_complex_functions_in_every_quadrant():
    parts = np.array([-1e8, -1.0, -1e-12, 1e-12, 0.5, 1e8])
    z = (parts[:, None] + 1j * np.append(parts, 0.0)).ravel()
    np.testing.assert_allclose(complex_functions.square_root(z), np.sqrt(z), rtol=1e-14)
    np.testing.assert_allclose(complex_functions.reciprocal(z), 1 / z, rtol=1e-14)
    np.testing.assert_allclose(complex_functions.logarithm(z), np.log(z), atol=1e-14)
