"""The weighted sum of |M|^2 over angles, for a tile of rows and any one of several kernels."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import tiles
from amplitudes.fusion import IN_BOUNDS, computed_once, total
from amplitudes.kernel import Helicities, Kernel, helicities
from amplitudes.kinematics import Collision
from amplitudes.tiles import Inputs
from amplitudes.wavefunctions import inverse_mass, kinematic_values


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


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def angular_sum(kernels: Sequence[Kernel], number: Array, tile: Tile) -> Array:
    """[energy, row], for kernel `number` of `kernels`."""
    parts = lax.switch(number, [functools.partial(squared_parts, helicities(k)) for k in kernels], tile)
    return total(total(parts) * tile.weights)


def squared_parts(kernel: Helicities, tile: Tile) -> Array:
    return tiles.squared_parts(kernel, _inputs([kernel], 0, tile))


@angular_sum.defjvp
def _derivative(kernels: Sequence[Kernel], primals: tuple[Array, Tile], tangents: Any) -> tuple[Array, Array]:
    """The way from the tile to a kernel's inputs is the same for all, and is differentiated only once."""
    (number, tile), expanded = primals, [helicities(kernel) for kernel in kernels]
    inputs, change = jax.jvp(functools.partial(_inputs, expanded, number), (tile,), (tangents[1],))

    def branch(kernel: Helicities, inputs: Inputs, weights: Array) -> tuple[Array, Inputs]:
        squared, runs, by_kinematics = tiles.slopes(kernel, inputs, weights)
        padded, start = jnp.zeros((len(inputs.coefficients), *weights.shape[1:])), 0
        for run in runs:  # XLA does not vectorise a formula that ends in a concatenation.
            padded, start = lax.dynamic_update_slice_in_dim(padded, run, start, 0), start + len(run)
        return squared, Inputs(padded, by_kinematics)

    branches = [functools.partial(branch, kernel) for kernel in expanded]
    squared, slopes = lax.switch(number, branches, inputs, tile.weights)
    by_node: Any = sum(slope * change.kinematics[name] for name, slope in slopes.kinematics.items())
    by_row = jnp.stack(
        [jnp.sum(slope * change.coefficients, 0) for slope in jnp.unstack(slopes.coefficients, axis=1)]
    )
    return total(squared * tile.weights), total(by_node[0] + squared * tangents[1].weights) + by_row


def _inputs(kernels: Sequence[Helicities], number: Any, tile: Tile) -> Inputs:
    """For kernel `number`, padded to serve them all."""
    virtuality = jnp.ones_like(tile.signed_masses[2:]) if tile.virtuality is None else tile.virtuality
    kinematics = kinematic_values(
        jnp.unstack(tile.signed_masses[:, None, None, None]),
        jax.tree.map(lambda leaf: leaf[None, None], tile.collision),
        tile.cos[None],
        jnp.unstack(virtuality[:, None, None, None]),
    )
    used = {"t"}.union(*(k.symbols + [p.channel for p in k.propagators] for k in kernels))
    used = used.union(*(term for kernel in kernels for term in kernel.norm.terms))
    kinds, values = _factors(kernels)
    positions = np.where(np.isin(kinds, ("entry", "modulus", "inverse")), values, -1)
    entries = _gathered(tile.entries, np.moveaxis(positions, 2, 0), number)
    sums = [
        functools.reduce(jnp.multiply, [_factor(*factor, number, tile) for factor in zip(*term, strict=True)])
        for term in zip(kinds, values, entries, strict=True)
    ]
    return Inputs(computed_once(functools.reduce(jnp.add, sums)), {name: kinematics[name] for name in used})


def _factors(kernels: Sequence[Helicities]) -> tuple[np.ndarray, np.ndarray]:
    """The kinds and the values [term, factor, kernel, coefficient]. Products are padded with 1, and sums with 0."""
    listed = [
        ((term, place, kernel, n), factor)
        for kernel, own in enumerate(kernels)
        for n, coefficient in enumerate(own.coefficients)
        for term, product in enumerate(coefficient)
        for place, factor in enumerate(product)
    ]
    shape = np.max([index for index, _ in listed], axis=0) + 1
    kinds, values = np.full(shape, "number", object), np.ones(shape, np.int32)
    values[:, 0] = 0
    for index, factor in listed:
        kinds[index], values[index] = factor
    return kinds, values


def _gathered(entries: Array, positions: np.ndarray, number: Any) -> Array:
    """entries[positions[number]]. A negative position gives any entry, without a derivative."""

    @jax.custom_jvp
    def gather(entries: Array, number: Array) -> Array:
        return entries.at[_chosen(np.maximum(positions, 0), number)].get(**IN_BOUNDS)

    @gather.defjvp
    def derivative(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> tuple[Array, Array]:
        """Written as a scatter, so that reverse mode gets a gather, which is many times quicker."""
        change, size = tangents[0], positions[0].size
        users = [[np.flatnonzero(own == entry) for entry in range(len(change))] for own in positions]
        most = max(len(found) for own in users for found in own)
        table = np.array(
            [[[*found, *[size] * (most - len(found))] for found in own] for own in users], np.int32
        )
        spread = jnp.zeros((size, *change.shape[1:])).at[_chosen(table.swapaxes(1, 2), primals[1])]
        tangent = spread.add(jnp.stack([change] * most), mode="drop", wrap_negative_indices=False)
        return gather(*primals), tangent.reshape(*positions.shape[1:], *change.shape[1:])

    return gather(entries, number)


def _chosen(table: np.ndarray, number: Any) -> Any:
    return table[0] if len(table) == 1 else jnp.asarray(table)[number]


def _factor(kinds: np.ndarray, values: np.ndarray, entries: Array, number: Any, tile: Tile) -> Array:
    """[coefficient, row], from the `Factor`s [kernel, coefficient] and the entries that they name."""
    others: dict[str, Callable[[], Array]] = {
        "modulus": lambda: jnp.abs(entries),
        "inverse": lambda: inverse_mass(entries),
        "number": lambda: _chosen(values.astype(float), number)[:, None],
        "yukawa_scale": lambda: tile.yukawa_scale[None],
    }
    present = [kind for kind in others if np.any(kinds == kind)]
    return functools.reduce(
        lambda rest, kind: jnp.where(_chosen(kinds == kind, number)[:, None], others[kind](), rest),
        present,
        entries,
    )
