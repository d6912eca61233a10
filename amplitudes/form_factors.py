"""A kernel's propagators and form factors for a tile of rows, and the way back through them."""

import collections
import functools
import itertools
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, looked_up, total
from amplitudes.kernel import Factor, Family, Helicities
from amplitudes.sparse import added_by, rows_at
from amplitudes.wavefunctions import inverse_mass

_ONE = Factor("number", 1)
_OF_AN_ENTRY = {"entry": jnp.asarray, "modulus": jnp.abs, "inverse": inverse_mass}


class Coefficients(NamedTuple):
    """What is the same at all energies and angles. The last axis runs over rows."""

    mass_squared: Array
    damping: Array
    """[propagator, row]: m Gamma."""
    residues: Array


def coefficients_of(kernel: Helicities, entries: Array, yukawa_scale: Array) -> list[Coefficients]:
    """Of each family."""

    def values(kind: str, numbers: np.ndarray) -> Array:
        if kind == "number":
            return jnp.broadcast_to(1.0 * numbers[:, None], (len(numbers), len(yukawa_scale)))
        return yukawa_scale[None] if kind == "yukawa_scale" else _OF_AN_ENTRY[kind](rows_at(entries, numbers))

    fields = [field for family in kernel.families for field in family.coefficients]
    every = [*itertools.chain(*fields)]
    owners = [n for n, coefficient in enumerate(every) for _ in coefficient]
    places = [*itertools.zip_longest(*itertools.chain(*every), fillvalue=_ONE)]
    row_of = {factor: row for row, factor in enumerate(sorted(set().union(*places)))}
    kinds = itertools.groupby(row_of, lambda factor: factor.kind)
    factors = jnp.concatenate([values(kind, np.array([f.value for f in own])) for kind, own in kinds])
    products = functools.reduce(
        lax.mul, jnp.unstack(rows_at(factors, [[row_of[f] for f in own] for own in places]))
    )
    sums = jnp.split(
        computed_once(added_by(products, owners, len(every))), np.cumsum([*map(len, fields[:-1])])
    )
    return [Coefficients(*sums[n : n + 3]) for n in range(0, len(sums), 3)]


def propagators(family: Family, coefficients: Coefficients, kinematics: dict[str, Array]) -> Array:
    """[part, propagator, angle, energy, row]. A family has at most two channels, one after the other."""
    channels = [propagator.channel for propagator in family.propagators]
    is_first = lax.broadcasted_iota(jnp.int32, (len(channels), 1, 1, 1), 0) < channels.count(channels[0])
    momentum = jnp.where(is_first, kinematics[channels[0]], kinematics[channels[-1]])
    off_shell, damping = (
        momentum - coefficients.mass_squared[:, None, None],
        coefficients.damping[:, None, None],
    )
    return computed_once(_by_part(off_shell, damping) / (off_shell * off_shell + damping * damping)[None])


def stored(family: Family, residues: Array, propagators: Array) -> list[Array]:
    """Its form factors, each [part, angle, energy, row], from one formula."""
    form_factor, pole, is_imaginary = _structure(family)
    chosen, is_own = _in_turns(form_factor)
    # Times -i, the parts change places, and the new imaginary one its sign.
    part = np.arange(2)[None, None] ^ is_imaginary[chosen, None]
    signs = is_own[..., None] * (1.0 - 2 * is_imaginary[chosen, None] * np.arange(2))
    weights = looked_up(residues, chosen)[:, :, None] * signs[..., None]
    flat = propagators.reshape(-1, *propagators.shape[2:])
    terms = weights[:, :, :, None, None] * looked_up(
        flat, part * len(family.propagators) + pole[chosen, None]
    )
    return list(jnp.unstack(computed_once(total(terms))))


def written_out(family: Family, residues: Array, propagators: Array) -> list[Array]:
    """As `stored`, for just one formula to read. They then stay in its registers."""
    turned, terms = (propagators, jnp.stack([propagators[1], -propagators[0]])), collections.defaultdict(list)
    own = functools.cache(lambda pole, is_imaginary: turned[is_imaginary][:, pole])
    for n, (number, pole, is_imaginary, _) in enumerate(family.residues):
        residue = lax.broadcast_in_dim(lax.slice_in_dim(residues, n, n + 1), own(0, False).shape, (0, 3))
        terms[number].append(lax.mul(residue, own(pole, is_imaginary)))
    return [functools.reduce(lax.add, terms[number]) for number in sorted(terms)]


def pulled_back(
    family: Family, residues: Array, propagators: Array, by_form_factor: Array
) -> tuple[Coefficients, Array]:
    """From the slopes in form factors to those in the coefficients, and in each propagator's q^2 at each node."""
    form_factor, pole, is_imaginary = _structure(family)
    if propagators.shape != (*propagators.shape[:2], *by_form_factor.shape[2:]):
        by_form_factor = computed_once(total(jnp.moveaxis(by_form_factor, 2, 0)))[:, :, None]
    if is_imaginary.any():
        turned = jnp.stack([-by_form_factor[:, 1], by_form_factor[:, 0]], axis=1)
        form_factor = form_factor + is_imaginary * len(by_form_factor)
        by_form_factor = jnp.concatenate([by_form_factor, turned])
    real, imaginary = (
        by_form_factor.at[form_factor, part].get(**IN_BOUNDS) * propagators.at[part, pole].get(**IN_BOUNDS)
        for part in (0, 1)
    )
    by_residue = _over_nodes(real + imaginary)

    chosen, is_own = _in_turns(pole)
    weights = computed_once(looked_up(residues, chosen) * is_own[..., None])
    by_propagator = sum(
        weight[:, None, None, None] * looked_up(by_form_factor, form_factor[turn])
        for weight, turn in zip(weights, chosen, strict=True)
    )
    real, imaginary = jnp.unstack(computed_once(by_propagator), axis=1)
    # The derivative of a propagator is minus its square.
    square = propagators[0] ** 2 - propagators[1] ** 2, 2 * propagators[0] * propagators[1]
    by_denominator = computed_once(
        _by_part(-(real * square[0] + imaginary * square[1]), imaginary * square[0] - real * square[1])
    )
    by_off_shell, by_damping = _over_nodes(by_denominator)
    return Coefficients(-by_off_shell, by_damping, by_residue), by_denominator[0]


def _structure(family: Family) -> np.ndarray:
    """[form factor among its own, propagator, whether it is imaginary; residue]"""
    own = family.form_factors
    return np.array(
        [(own.index(number), pole, is_imaginary) for number, pole, is_imaginary, _ in family.residues]
    ).T


def _in_turns(owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[turn, owner]: each takes its items in turn, and any other once it has run out of them; and which are its own."""
    items = (np.flatnonzero(owners == n) for n in range(owners.max() + 1))
    chosen = np.array([*itertools.zip_longest(*items, fillvalue=-1)], np.int32)
    return np.maximum(chosen, 0), chosen >= 0


def _over_nodes(values: Array) -> Array:
    """The sum of [..., angle, energy, row] over angles and energies."""
    by_energy = computed_once(total(jnp.moveaxis(values, -3, 0)))
    return computed_once(total(jnp.moveaxis(by_energy, -2, 0)))


def _by_part(real: Array, imaginary: Array) -> Array:
    is_real = lax.broadcasted_iota(jnp.int32, (2, *[1] * real.ndim), 0) == 0
    return jnp.where(is_real, real[None], imaginary[None])
