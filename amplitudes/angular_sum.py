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

Read = Callable[[Any, int], Array]
"""From the key that a tile holds in place of its entries, to as many of them as a kernel needs."""
Add = Callable[[Array, Any, Array], Array]
"""From sums, such a key and slopes in those entries, to the new sums."""


class Tile(NamedTuple):
    """The last axis runs over rows, which may be different processes at different points."""

    entries: Any
    """[entry, row], or a key to them."""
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


class _Inputs(NamedTuple):
    """What kernels read beside their entries. The way here from a tile is the same for all, and is taken only once."""

    yukawa_scale: Array
    kinematics: tiles.Kinematics
    weights: Array

    @classmethod
    def of(cls, kernels: Sequence[Kernel], tile: Tile) -> "_Inputs":
        return cls(
            tile.yukawa_scale, computed_once(_kinematics(tile, [*map(helicities, kernels)])), tile.weights
        )


def angular_sum(kernels: Sequence[Kernel], runs: Runs, tile: Tile, read: Read) -> Array:
    """[energy, row]. Reverse mode takes `pulled_back` or `weighted_sum`."""
    inputs = _Inputs.of(kernels, tile)

    def in_window(number: Array, window: Window, _: None) -> tuple[Array, None]:
        def branch(kernel: Kernel) -> Array:
            return _squared_parts(kernel, read(window.cut(tile.entries), kernel.size), window.cut(inputs))

        return total(total(_switch(number, kernels, branch)) * window.cut(tile.weights)), None

    return computed_once(by_kernel(runs, in_window, tile.cos[0], None)[0])


def pulled_back(
    kernels: Sequence[Kernel], runs: Runs, tile: Tile, read: Read, add: Add, sums: Array
) -> tuple[Tile, Array]:
    """The gradient of the total `angular_sum`. Its part in the entries is not returned, but added to the `sums`."""
    inputs, back = jax.vjp(functools.partial(_Inputs.of, kernels), tile._replace(entries=None))

    def in_window(number: Array, window: Window, sums: Array) -> tuple[_Inputs, Array]:
        def branch(kernel: Kernel) -> tuple[_Inputs, Array]:
            key = window.cut(tile.entries)
            by_entries, by_inputs = _slopes(kernel, read(key, kernel.size), window.cut(inputs))
            return by_inputs, add(sums, key, jnp.where(window.is_own[None], by_entries, 0.0))

        by_inputs, added = _switch(number, kernels, branch)
        return jax.tree.map(summed_to, by_inputs, window.cut(inputs)), added

    by_inputs, sums = by_kernel(runs, in_window, inputs, sums)
    return back(by_inputs)[0], sums


def squared_parts(kernel: Helicities, tile: Tile) -> Array:
    coefficients = coefficients_of(kernel, tile.entries, tile.yukawa_scale)
    return tiles.squared_parts(kernel, coefficients, _kinematics(tile, [kernel]))


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def weighted_sum(kernels: Sequence[Kernel], number: Array, tile: Tile) -> Array:
    """[row], over all nodes, for one kernel. With one result to a row, its slopes take a single pass."""
    inputs = _Inputs.of(kernels, tile)
    parts = _switch(number, kernels, lambda kernel: _squared_parts(kernel, tile.entries, inputs))
    return jnp.sum(computed_once(total(total(parts) * tile.weights)), axis=0)


@weighted_sum.defjvp
def _derivative(kernels: Sequence[Kernel], primals: tuple[Array, Tile], tangents: Any) -> tuple[Array, Array]:
    number, tile = primals
    inputs, changes = jax.jvp(functools.partial(_Inputs.of, kernels), (tile,), (tangents[1],))
    by_entries, by_inputs = _switch(number, kernels, lambda kernel: _slopes(kernel, tile.entries, inputs))
    slopes = by_entries, jax.tree.map(summed_to, by_inputs, inputs)
    terms = [
        jnp.sum(slope * change, axis=range(slope.ndim - 1))
        for slope, change in zip(*map(jax.tree.leaves, (slopes, (tangents[1].entries, changes))), strict=True)
    ]
    return jnp.sum(by_inputs.weights * tile.weights, axis=(0, 1)), functools.reduce(lax.add, terms)


def _switch(number: Array, kernels: Sequence[Kernel], branch: Callable[[Kernel], Any]) -> Any:
    return lax.switch(number, [functools.partial(branch, kernel) for kernel in kernels])


def _squared_parts(kernel: Kernel, entries: Array, inputs: _Inputs) -> Array:
    expanded = helicities(kernel)
    return tiles.squared_parts(
        expanded, coefficients_of(expanded, entries, inputs.yukawa_scale), inputs.kinematics
    )


def _slopes(kernel: Kernel, entries: Array, inputs: _Inputs) -> tuple[Array, _Inputs]:
    """In the entries, and in the inputs at each node."""
    expanded = helicities(kernel)
    coefficients, back = jax.vjp(functools.partial(coefficients_of, expanded), entries, inputs.yukawa_scale)
    squared, by_coefficients, by_kinematics = tiles.slopes(expanded, coefficients, *inputs[1:])
    by_entries, by_scale = back(by_coefficients)
    return by_entries, _Inputs(by_scale, by_kinematics, total(squared))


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
