"""Modified Bessel functions without their exponential: k(z) = sqrt(2 z / pi) exp(z) K(z), which tends to 1."""

import functools

import jax.numpy as jnp
import numpy as np
from jax import Array

SMALLEST_ARGUMENT = 0.5


def scaled_k(order: int, z: Array) -> Array:
    """Within 1e-7 for z >= `SMALLEST_ARGUMENT`."""
    top, bottom = (
        functools.reduce(lambda value, term: value * z + term, terms, jnp.ones_like(z))
        for terms in _rational(order)
    )
    return top / bottom


def asymptotic_k1(inverse_z: Array) -> Array:
    """Within 2e-3 for z > 4, and 1e-5 for z > 25."""
    return 1 + inverse_z * (3 / 8 - 15 / 128 * inverse_z)


@functools.cache
def _rational(order: int, degree: int = 4) -> list[list[float]]:
    """The coefficients of numerator and denominator after their leading 1, by least squares."""
    from scipy.special import kve  # Slow to import, and needed only while tracing.

    z = SMALLEST_ARGUMENT / np.linspace(1e-3, 1, 200) ** 2
    exact, powers, weights = (
        np.sqrt(2 * z / np.pi) * kve(order, z),
        z[:, None] ** -np.arange(1.0, degree + 1),
        1 + 0 * z,
    )
    for _ in range(3):  # Linear once the denominator is multiplied out, which the weights then undo.
        matrix = np.hstack([powers, -exact[:, None] * powers]) * weights[:, None]
        top, bottom = np.split(np.linalg.lstsq(matrix, (exact - 1) * weights)[0], 2)
        weights = 1 / (exact * (1 + powers @ bottom))
    return [top.tolist(), bottom.tolist()]
