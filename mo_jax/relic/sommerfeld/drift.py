"""How y = -u' / u changes over a distance h without a potential: it becomes y / (1 + h y).

Complex matrices are [real or imaginary part, row, column, ..., job], in which form XLA vectorises them. Rows beyond
the last column are carried along.
"""

import functools

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.complex_functions import times
from amplitudes.fusion import computed_once, total


def drifted(y: Array, h: Array) -> Array:
    """For one channel after the other."""

    def one_channel(h: Array, n: Array | int, y: Array) -> Array:
        row, column = (lax.dynamic_index_in_dim(y, n, axis) for axis in (1, 2))
        pivot = lax.dynamic_index_in_dim(row, n, 2)
        real, imaginary = 1 + h * pivot[:1], h * pivot[1:]
        scale = computed_once(h / (real**2 + imaginary**2))
        return computed_once(y - times(column, computed_once(times((real * scale, -imaginary * scale), row))))

    y, h = computed_once(y), jnp.expand_dims(h, range(y.ndim - 1))
    if y.shape[2] > 2:
        # Such sectors have few lanes, and are vectorised only together with the energies.
        flat, h = (a.reshape(*a.shape[:3], -1) for a in (y, jnp.broadcast_to(h, (1, 1, 1, *y.shape[3:]))))
        return lax.fori_loop(0, y.shape[2], functools.partial(one_channel, h), flat).reshape(y.shape)
    for n in range(y.shape[2]):
        y = one_channel(h, n, y)
    return y


def product(first: Array, second: Array) -> Array:
    terms = (times(first[:, :, n : n + 1], second[:, n : n + 1]) for n in range(first.shape[2]))
    return functools.reduce(lax.add, terms)


def padded(square: Array, like: Array) -> Array:
    """With zeros in the rows that are carried along."""
    return jnp.pad(square, [(0, 0), (0, like.shape[1] - square.shape[1]), *[(0, 0)] * (square.ndim - 2)])


def _adjoint(matrix: Array) -> Array:
    return matrix.swapaxes(1, 2) * np.expand_dims([1.0, -1.0], [*range(1, matrix.ndim)])


def _pull_back(saved: tuple[Array, Array], slope: Array) -> tuple[Array, Array]:
    """It needs only the result. With its square part Y, that changes by (dy - h y dY) (1 - h Y) - y Y dh."""
    (y, h), slope, count = computed_once(saved), computed_once(slope), slope.shape[2]
    h = jnp.expand_dims(h, range(y.ndim - 1))
    turned = computed_once(product(slope, _adjoint(y[:, :count])))
    slope = computed_once(slope - h * turned)
    through_square = padded(product(_adjoint(y), slope), y)
    by_h = -total(computed_once(total(total(total(turned * y)))).reshape(-1, h.size))
    return computed_once(slope - h * through_square), by_h


def _with_result(y: Array, h: Array) -> tuple[Array, tuple[Array, Array]]:
    return (y := drifted(y, h)), (y, h)


reversibly_drifted = jax.custom_vjp(drifted)
reversibly_drifted.defvjp(_with_result, _pull_back)
