"""The scalar one-loop integrals of two particles at rest that go to a photon and another vector.

Arguments are squared masses, with a negative imaginary part, and real squared momenta. A *triangle* is the integral
of 1 / Delta over the Feynman parameters, which is -C0. The method is that of 't Hooft and Veltman, Nucl. Phys. B153
(1979) 365, section 5.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.complex_functions import logarithm, reciprocal, square_root
from amplitudes.fusion import computed_once

_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510, 43867 / 798)
_SERIES = np.array(_BERNOULLI) / np.cumprod([2.0 * n * (2 * n + 1) for n in range(1, len(_BERNOULLI) + 1)])
_FARTHEST_POLE = 1e5
"""Beyond it, an edge's integral is a small difference of dilogarithms, and its expansion does better."""


@jax.custom_jvp
def dilogarithm(x: Array) -> tuple[Array, Array, Array]:
    """Li2(x), with the ln(x) and ln(1 - x) that it takes. The series is that of 't Hooft and Veltman."""
    log, log_rest = logarithm(x), logarithm(lax.complex(1 - x.real, -x.imag))
    log_minus = log - 1j * jnp.copysign(np.pi, x.imag)
    is_direct = (log.real <= 0) & (x.real <= 0.5)
    is_reflected = (log_rest.real <= 0) & (x.real > 0.5)
    u = jnp.where(is_direct, -log_rest, jnp.where(is_reflected, -log, log_minus - log_rest))
    square, series = u * u, jnp.zeros_like(u)
    for coefficient in _SERIES[::-1]:
        series = (series + coefficient) * square
    series = u * (1 + series) - square / 4
    rest = jnp.where(is_reflected, np.pi**2 / 6 - log * log_rest, -(np.pi**2) / 6 - log_minus**2 / 2)
    return jnp.where(is_direct, series, rest - series), log, log_rest


@dilogarithm.defjvp
def _derivative(primals: tuple[Array], tangents: tuple[Array]) -> Any:
    (x,), (change,), values = primals, tangents, dilogarithm(*primals)
    slope = jnp.where(x.real**2 + x.imag**2 < 1e-10, 1 + x / 2, -values[2] / x)
    return values, (slope * change, change / x, change / jnp.where(x == 1, 1.0, x - 1))


class Edge(NamedTuple):
    """Delta(y) = (1 - y) A + y B - y (1 - y) p^2 = A (1 - a y)(1 - b y), between two propagators."""

    start: Array
    """A"""
    roots: Array
    """a and b, on the first axis."""
    rests: Array
    """1 - a and 1 - b, without their loss of digits."""

    @classmethod
    def of(cls, start: Array, end: Array, momentum: Array) -> "Edge":
        start, end, momentum = jnp.broadcast_arrays(start, end, momentum)
        total, mirrored = start - end + momentum, start + end - momentum
        root = computed_once(square_root(total**2 - 4 * momentum * start))
        root = jnp.where((root * total.conj()).real < 0, -root, root)
        adds = (root * mirrored.conj()).real > 0
        large, large_rest = (total + root) / 2, (mirrored + jnp.where(adds, root, -root)) / 2
        rests = jnp.stack([end * reciprocal(large_rest), large_rest * reciprocal(start)])
        return cls(
            start,
            jnp.stack([large * reciprocal(start), momentum * reciprocal(large)]),
            jnp.where(adds[None], rests, rests[::-1]),
        )

    def over_y(self) -> Array:
        """The integral of ln(Delta / A) / y."""
        first, second = dilogarithm(self.roots)[0]
        return -first - second

    def integrals(self, pole: Array) -> tuple[Array, Array]:
        """Of ln(Delta), which is -B0, and of ln(Delta) / (y - pole)."""
        a, log_rests, log_start = self.roots, logarithm(self.rests), logarithm(self.start)
        is_small = a.real**2 + a.imag**2 < 1e-6
        series = -a * (1 / 2 + a * (1 / 6 + a * (1 / 12 + a / 20)))
        first, second = jnp.where(is_small, series, -1 - self.rests * log_rests * reciprocal(a))
        plain = log_start + first + second

        shrink = lax.stop_gradient(jnp.minimum(1, _FARTHEST_POLE / jnp.abs(pole)))
        near = shrink * pole
        log_range, at_start = logarithm(1 - reciprocal(near)), reciprocal(1 - a * near[None])
        dilog, log, log_rest = dilogarithm(jnp.stack([at_start, self.rests * at_start]))
        turns = jnp.round((log_rest[1] - log_rest[0] - log_range[None]).imag / (2 * np.pi))
        first, second = dilog[1] - dilog[0] + log_rests * log_rest[1] + 2j * np.pi * turns * log[0]
        with_pole = log_start * log_range + first + second
        return plain, shrink**2 * with_pole - (1 - shrink) * plain / pole


def photon_triangle(charged: Array, other: Array, before: Array, after: Array) -> Array:
    """The photon leaves the propagator `charged`; the other two legs have the squared momenta given."""
    momenta = jnp.stack(jnp.broadcast_arrays(before, after, charged.real)[:2])
    first, second = Edge.of(charged[None], other[None], momenta).over_y()
    return (second - first) / (before - after)


def z_triangle(spectator: Array, first: Array, second: Array, m2: Array, z: Array) -> tuple[Array, Array]:
    """A Z of squared mass z joins `first` and `second`. The spectator meets them at t = z / 2 - m^2 and at m^2.

    Also z B0(z) / 2 - t B0(t) - m^2 B0(m^2), which is finite.
    """
    t, q = z / 2 - m2, m2 - z / 4
    pole = ((first + second) / 2 - spectator - z / 4) / q
    starts, ends = jnp.stack([second, spectator, spectator]), jnp.stack([first, first, second])
    edges = Edge.of(starts, ends, jnp.stack([z, t, m2])[:, None])
    plain, with_pole = edges.integrals(jnp.stack([(1 + pole) / 2, pole, -pole]))
    return (with_pole[1] - with_pole[0] - with_pole[2]) / (2 * q), t * plain[1] + m2 * plain[
        2
    ] - z / 2 * plain[0]
