"""The weighted sum of |M|^2 over angles, for a tile of rows and any one of several kernels."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from amplitudes import tiles
from amplitudes.form_factors import Coefficients
from amplitudes.fusion import computed_once, spread, total
from amplitudes.kernel import Helicities, Kernel, helicities
from amplitudes.kinematics import Collision
from amplitudes.wavefunctions import kinematic_values


class Tile(NamedTuple):
    """The last axis runs over rows, which may be different processes at different points."""

    entries: Array
    """[entry, row]"""
    signed_masses: Array
    """[4, row]"""
    yukawa_scale: Array
    """[row]"""
    collision: Collision
    """[energy, row]"""
    cos: Array
    """[angle, energy, row]"""
    weights: Array
    """[angle, energy, row]"""
    virtuality: Array | None = None
    """[third or fourth particle, row]: its mass over that on its shell."""


def angular_sum(kernels: Sequence[Kernel], number: Array, tile: Tile) -> Array:
    """[energy, row], for kernel `number` of `kernels`. For reverse mode there is `weighted_sum`."""
    parts = lax.switch(number, [functools.partial(squared_parts, helicities(k)) for k in kernels], tile)
    return computed_once(total(total(parts) * tile.weights))


def squared_parts(kernel: Helicities, tile: Tile) -> Array:
    return tiles.squared_parts(
        kernel, Coefficients.of(kernel, tile.entries, tile.yukawa_scale), _kinematics(tile)
    )


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def weighted_sum(kernels: Sequence[Kernel], number: Array, tile: Tile) -> Array:
    """[row]: `angular_sum`, summed over energies too. With one result to a row, its slopes take a single pass."""
    return jnp.sum(angular_sum(kernels, number, tile), axis=0)


@weighted_sum.defjvp
def _derivative(kernels: Sequence[Kernel], primals: tuple[Array, Tile], tangents: Any) -> tuple[Array, Array]:
    """The way from the tile to the kinematic symbols is the same for all kernels, and is differentiated only once."""
    (number, tile), change, expanded = primals, tangents[1], [helicities(kernel) for kernel in kernels]
    used = sorted(set().union(*(kernel.kinematic_names for kernel in expanded)))
    kinematics, moved = jax.jvp(functools.partial(_kinematics, for_slopes=True), (tile,), (change,))
    kinematics = {name: kinematics[name] for name in used}

    def branch(kernel: Helicities, tile: Tile, kinematics: dict[str, Array]) -> tuple[Any, ...]:
        coefficients, back = jax.vjp(
            functools.partial(Coefficients.of, kernel), tile.entries, tile.yukawa_scale
        )
        squared, by_coefficients, by_kinematics = tiles.slopes(kernel, coefficients, kinematics, tile.weights)
        return squared, *back(by_coefficients), by_kinematics

    branches = [functools.partial(branch, kernel) for kernel in expanded]
    squared, by_entries, by_scale, by_kinematics = lax.switch(number, branches, tile, kinematics)
    by_node: Any = sum(total(slope) * moved[name][0] for name, slope in by_kinematics.items())
    by_row = jnp.sum(by_entries * change.entries, axis=0) + by_scale * change.yukawa_scale
    over_nodes, squared = functools.partial(jnp.sum, axis=(0, 1)), total(squared)
    return over_nodes(squared * tile.weights), over_nodes(by_node + squared * change.weights) + by_row


def _kinematics(tile: Tile, for_slopes: bool = False) -> dict[str, Array]:
    """They broadcast to [1, angle, energy, row]."""

    def at_nodes(values: Array) -> Array:
        values = jnp.expand_dims(values, range(4 - values.ndim))
        return spread(values, (1, *tile.cos.shape)) if for_slopes else values

    virtuality = jnp.ones_like(tile.signed_masses[2:]) if tile.virtuality is None else tile.virtuality
    masses, ratios = ([*map(at_nodes, jnp.unstack(values))] for values in (tile.signed_masses, virtuality))
    return kinematic_values(masses, jax.tree.map(at_nodes, tile.collision), tile.cos[None], ratios)
