"""Maps that crowd nodes around a peak, and the partition of unity that gives each peak its own integral."""

from collections.abc import Sequence

import jax.numpy as jnp
from jax import Array

from amplitudes.elementary import exp, log
from amplitudes.fusion import computed_once, picked


def part_of_peak(chosen: Array, importance: Array, distances: Sequence[Array], widths: Array) -> Array:
    """The chosen Breit-Wigner peak over the sum of all. Arguments start with [peak] and end in [row]."""

    def peak(height: Array, distance: Array, width: Array) -> Array:
        return jnp.broadcast_to(height, distance.shape) / (
            distance**2 + jnp.broadcast_to(width**2, distance.shape)
        )

    own = sum(
        jnp.where(jnp.broadcast_to(flag, d.shape), d, 0.0) for flag, d in zip(chosen, distances, strict=True)
    )
    every = computed_once(sum(map(peak, jnp.unstack(importance), distances, jnp.unstack(widths))))
    return peak(picked(chosen, importance), jnp.asarray(own), picked(chosen, widths)) / every


def sinh_cosh(x: Array) -> tuple[Array, Array]:
    """From one exponential. Like `arcsinh`, they are accurate in the absolute sense only, as a map needs."""
    rising = computed_once(exp(x))
    falling = 1 / rising
    return (rising - falling) / 2, (rising + falling) / 2


def arcsinh(x: Array) -> Array:
    sign = jnp.where(x < 0, -1.0, 1.0)
    return computed_once(sign * log(sign * x + jnp.sqrt(1 + x**2)))
