"""Our exp and log, which are series on a CPU."""

import jax
import numpy as np

from amplitudes.elementary import exp, log

RANDOM = np.random.default_rng(0)


def test_they_are_good_to_the_last_digits():
    x = np.concatenate([RANDOM.uniform(-700, 709, 5000), RANDOM.normal(size=5000)])
    np.testing.assert_allclose(jax.jit(exp)(x), np.exp(x), rtol=1e-15)
    np.testing.assert_allclose(jax.jit(log)(np.exp(x)), np.log(np.exp(x)), rtol=5e-15)


def test_the_ends_of_their_range():
    x = np.array([-np.inf, -1e300, -800.0, 0.0, 800.0, np.inf, np.nan])
    np.testing.assert_array_equal(jax.jit(exp)(x), [0, 0, 0, 1, np.inf, np.inf, np.nan])
    x = np.array([-np.inf, -1.0, 0.0, 1.0, np.inf, np.nan])
    np.testing.assert_array_equal(jax.jit(log)(x), [np.nan, np.nan, -np.inf, 0, np.inf, np.nan])


def test_their_derivatives():
    np.testing.assert_allclose(jax.jit(jax.hessian(lambda x: exp(3 * log(x))))(2.0), 12, rtol=1e-14)
