"""One-loop integrals at zero external momentum, smooth at degenerate and vanishing masses."""

import functools
import operator
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.fusion import computed_once

LOOP_FACTOR = 1 / (16 * np.pi**2)

_STEP = 1.25
_NODES = np.exp(_STEP * np.arange(-14, 10))


@jax.jit
def loop_integral(*squared_masses: Array) -> Array:
    """The integral of k^2 dk^2 / prod(k^2 + m^2), over three or more propagators.

    For three equal masses it is 1 / (2 m^2), for four 1 / (6 m^4). The closed forms are 0/0 wherever two
    masses meet; the trapezoidal rule in ln(k^2) has no such case and is good to 1e-4.
    """
    masses = jnp.broadcast_arrays(*squared_masses)
    scale = functools.reduce(operator.add, masses) + 1e-6
    nodes = _NODES.reshape(-1, *(1,) * scale.ndim)
    denominator = functools.reduce(operator.mul, [nodes + (mass / scale)[None] for mass in masses])
    return _STEP * jnp.sum(computed_once(nodes**2 / denominator), axis=0) / scale ** (len(masses) - 2)


class PairIntegrals(NamedTuple):
    """`loop_integral` of two positive squared masses a and b, named by its propagators."""

    aab: Array
    abb: Array
    aabb: Array
    slope: Array
    """The derivative of the two-point function in p^2 at zero, 1 / (6 m^2) for equal masses."""


def pair_integrals(a: Array, b: Array) -> PairIntegrals:
    """In closed form, from the one function (artanh(d) - d) / d^3 of d = (a - b) / (a + b)."""
    inverse = 1 / (a + b)
    d = (a - b) * inverse
    is_small = jnp.abs(d) < 0.05
    series = 1 / 3 + d**2 * (1 / 5 + d**2 * (1 / 7 + d**2 * (1 / 9 + d**2 / 11)))
    rest = jnp.where(is_small, series, (jnp.log(a / b) / 2 - d) / jnp.where(is_small, 1.0, d) ** 3)
    rest = computed_once(rest)
    whole = 1 + d**2 * rest
    return PairIntegrals(
        (whole - d * rest) * inverse,
        (whole + d * rest) * inverse,
        2 * rest * inverse**2,
        (whole - rest) * inverse / 2,
    )
