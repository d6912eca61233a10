"""A kernel's propagators and form factors for a tile of rows, and the way back through them."""

import collections
import functools
import itertools
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, looked_up, total
from amplitudes.kernel import Factor, Helicities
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

    @classmethod
    def of(cls, kernel: Helicities, entries: Array, yukawa_scale: Array) -> "Coefficients":
        def values(kind: str, numbers: np.ndarray) -> Array:
            if kind == "number":
                return jnp.broadcast_to(1.0 * numbers[:, None], (len(numbers), len(yukawa_scale)))
            return (
                yukawa_scale[None]
                if kind == "yukawa_scale"
                else _OF_AN_ENTRY[kind](rows_at(entries, numbers))
            )

        owners = [n for n, coefficient in enumerate(kernel.coefficients) for _ in coefficient]
        places = [*itertools.zip_longest(*itertools.chain(*kernel.coefficients), fillvalue=_ONE)]
        row_of = {factor: row for row, factor in enumerate(sorted(set().union(*places)))}
        kinds = itertools.groupby(row_of, lambda factor: factor.kind)
        factors = jnp.concatenate([values(kind, np.array([f.value for f in own])) for kind, own in kinds])
        products = functools.reduce(
            lax.mul, jnp.unstack(rows_at(factors, [[row_of[f] for f in own] for own in places]))
        )
        sums, count = (
            computed_once(added_by(products, owners, len(kernel.coefficients))),
            len(kernel.propagators),
        )
        return cls(*jnp.split(sums, [count, 2 * count]))


def propagators(kernel: Helicities, coefficients: Coefficients, kinematics: dict[str, Array]) -> Array:
    """[part, propagator, angle, energy, row]"""
    used, channel = np.unique([propagator.channel for propagator in kernel.propagators], return_inverse=True)
    momenta = jnp.concatenate([jnp.broadcast_to(kinematics[name], kinematics["t"].shape) for name in used])
    off_shell = looked_up(computed_once(momenta), channel) - coefficients.mass_squared[:, None, None]
    damping = coefficients.damping[:, None, None]
    inverse = computed_once(1 / (off_shell * off_shell + damping * damping))
    return computed_once(_by_part(off_shell, damping) * inverse[None])


def stored(kernel: Helicities, residues: Array, propagators: Array) -> list[Array]:
    """The form factors, each [part, angle, energy, row], from one formula."""
    form_factor, pole, is_imaginary = _structure(kernel)
    chosen, is_own = _in_turns(form_factor)
    # Times -i, the parts change places, and the new imaginary one its sign.
    part = np.arange(2)[None, None] ^ is_imaginary[chosen, None]
    signs = is_own[..., None] * (1.0 - 2 * is_imaginary[chosen, None] * np.arange(2))
    weights = looked_up(residues, chosen)[:, :, None] * signs[..., None]
    flat = propagators.reshape(-1, *propagators.shape[2:])
    terms = weights[:, :, :, None, None] * looked_up(
        flat, part * len(kernel.propagators) + pole[chosen, None]
    )
    return list(jnp.unstack(computed_once(total(terms))))


def written_out(kernel: Helicities, residues: Array, propagators: Array) -> list[Array]:
    """As `stored`, for just one formula to read. They then stay in its registers."""
    turned, terms = (propagators, jnp.stack([propagators[1], -propagators[0]])), collections.defaultdict(list)
    own = functools.cache(lambda pole, is_imaginary: turned[is_imaginary][:, pole])
    for n, (number, pole, is_imaginary, _) in enumerate(kernel.residues):
        residue = lax.broadcast_in_dim(lax.slice_in_dim(residues, n, n + 1), own(0, False).shape, (0, 3))
        terms[number].append(lax.mul(residue, own(pole, is_imaginary)))
    return [functools.reduce(lax.add, terms[number]) for number in sorted(terms)]


def pulled_back(
    kernel: Helicities, residues: Array, propagators: Array, by_form_factor: Array
) -> tuple[Coefficients, Array]:
    """From the slopes in form factors to those in the coefficients, and in each propagator's q^2 at each node."""
    form_factor, pole, is_imaginary = _structure(kernel)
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


def _structure(kernel: Helicities) -> np.ndarray:
    """[form factor, propagator, whether it is imaginary; residue]"""
    return np.array([residue[:3] for residue in kernel.residues]).T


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
