"""Complex functions in real arithmetic. XLA's own guard against overflow, are not vectorised, and are far slower."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax


def in_parts(z: Array) -> Array:
    """[real or imaginary part, ...]"""
    return jnp.stack([z.real, z.imag])


def times(first: Array | tuple[Array, Array], second: Array) -> Array:
    """Of two numbers `in_parts`. The first may also be a pair of arrays, each with a first axis of one."""
    real, imaginary = first if isinstance(first, tuple) else (first[:1], first[1:])
    return real * second + imaginary * np.expand_dims([-1.0, 1.0], [*range(1, second.ndim)]) * lax.rev(
        second, [0]
    )


def squared(z: Array) -> Array:
    """Of a number `in_parts`. Unlike `times`, it cuts nothing apart, which keeps its reverse pass vectorised."""
    other, is_real = lax.rev(z, [0]), np.expand_dims([1.0, 0.0], [*range(1, z.ndim)])
    return is_real * (z - other) * (z + other) + 2 * (1 - is_real) * z * other


def reciprocal(z: Array) -> Array:
    return z.conj() * (1 / (z.real**2 + z.imag**2))


def square_root(z: Array) -> Array:
    """The principal one, of a number that is not zero."""
    is_right, sign = z.real > 0, jnp.where(z.imag < 0, -1.0, 1.0)
    large = jnp.sqrt((jnp.sqrt(z.real**2 + z.imag**2) + jnp.where(is_right, z.real, -z.real)) / 2)
    small = z.imag / (2 * large)
    return lax.complex(jnp.where(is_right, large, sign * small), jnp.where(is_right, small, sign * large))


def logarithm(z: Array) -> Array:
    """Accurate in the absolute sense only."""
    return lax.complex(jnp.log(z.real**2 + z.imag**2 + 1e-300) / 2, jnp.arctan2(z.imag, z.real))
