"""The weighted sum of |M|^2 over angles, for a tile of rows that each have one of several kernels."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from amplitudes import tiles
from amplitudes.form_factors import coefficients_of
from amplitudes.fusion import computed_once, summed_to, total
from amplitudes.kernel import Helicities, Kernel, helicities
from amplitudes.kinematics import Collision
from amplitudes.wavefunctions import kinematic_values
from amplitudes.windows import Runs, Window, by_kernel


class Tile(NamedTuple):
    """The last axis runs over rows, which may be different processes at different points."""

    entries: Any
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


def angular_sum(
    kernels: Sequence[Kernel],
    kernel_of: Array | Runs,
    tile: Tile,
    read: Callable[[Any, int], Array] = lambda entries, _: entries,
) -> Array:
    """[energy, row]. For reverse mode there is `weighted_sum`.

    The tile may hold only a key to its entries, from which `read` gives as many as a kernel needs.
    """
    kinematics = computed_once(_kinematics(tile, [*map(helicities, kernels)]))

    def in_window(number: Array, window: Window) -> Array:
        def branch(kernel: Kernel) -> Array:
            (entries, scale, own), expanded = (
                window((tile.entries, tile.yukawa_scale, kinematics)),
                helicities(kernel),
            )
            return tiles.squared_parts(
                expanded, coefficients_of(expanded, read(entries, kernel.size), scale), own
            )

        parts = lax.switch(number, [functools.partial(branch, kernel) for kernel in kernels])
        return total(total(parts) * window(tile.weights))

    return computed_once(by_kernel(kernel_of, in_window, tile.cos[0]))


def squared_parts(kernel: Helicities, tile: Tile) -> Array:
    coefficients = coefficients_of(kernel, tile.entries, tile.yukawa_scale)
    return tiles.squared_parts(kernel, coefficients, _kinematics(tile, [kernel]))


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def weighted_sum(kernels: Sequence[Kernel], kernel_of: Array | Runs, tile: Tile) -> Array:
    """[row]: `angular_sum`, summed over energies too. With one result to a row, its slopes take a single pass."""
    return jnp.sum(angular_sum(kernels, kernel_of, tile), axis=0)


@weighted_sum.defjvp
def _derivative(kernels: Sequence[Kernel], primals: tuple[Any, Tile], tangents: Any) -> tuple[Array, Array]:
    """The way from the tile to the kinematic symbols is the same for all kernels, and is differentiated only once."""

    def inputs_of(tile: Tile) -> tuple[Any, ...]:
        return tile.entries, tile.yukawa_scale, computed_once(_kinematics(tile, expanded)), tile.weights

    def in_window(number: Array, window: Window) -> tuple[Any, ...]:
        def branch(kernel: Helicities) -> tuple[Any, ...]:
            entries, scale, kinematics, weights = window(inputs)
            coefficients, back = jax.vjp(functools.partial(coefficients_of, kernel), entries, scale)
            squared, by_coefficients, by_kinematics = tiles.slopes(kernel, coefficients, kinematics, weights)
            return *back(by_coefficients), by_kinematics, squared

        *by_row, by_part, squared = lax.switch(number, [functools.partial(branch, k) for k in expanded])
        return *by_row, jax.tree.map(summed_to, by_part, window(inputs[2])), total(squared)

    (kernel_of, tile), expanded = primals, [*map(helicities, kernels)]
    inputs, changes = jax.jvp(inputs_of, (tile,), (tangents[1],))
    slopes = by_kernel(kernel_of, in_window, inputs)
    terms = [
        jnp.sum(slope * change, axis=range(slope.ndim - 1))
        for slope, change in zip(*map(jax.tree.leaves, (slopes, changes)), strict=True)
    ]
    return jnp.sum(slopes[-1] * tile.weights, axis=(0, 1)), functools.reduce(lax.add, terms)


def _kinematics(tile: Tile, kernels: Sequence[Helicities]) -> tiles.Kinematics:
    """What any of these kernels reads."""

    def at_nodes(values: Array) -> Array:
        return jnp.expand_dims(values, range(4 - values.ndim))

    virtuality = jnp.ones_like(tile.signed_masses[2:]) if tile.virtuality is None else tile.virtuality
    masses, ratios = ([*map(at_nodes, jnp.unstack(values))] for values in (tile.signed_masses, virtuality))
    values = kinematic_values(masses, jax.tree.map(at_nodes, tile.collision), tile.cos[None], ratios)
    return {
        name: values[name] for name in sorted(set().union(*(kernel.kinematic_names for kernel in kernels)))
    }
