"""The numbers of one kernel for a tile of rows: |M|^2, and its slopes.

Amplitudes are real and linear in the form factors, so real and imaginary parts run side by side on an array axis.
Every formula here is shallow and has one result, and what several of them share is `computed_once`. Then no
compiler has anything to copy, however little it fuses.
"""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, looked_up, total
from amplitudes.kernel import Factor, Helicities
from amplitudes.polynomials import Amplitude, amplitude_values, evaluated, product, sum_of_squares
from amplitudes.sparse import added_by, rows_at
from amplitudes.wavefunctions import inverse_mass

_ONE = Factor("number", 1)
_LONGEST_FORMULA = 150
"""In products of a form factor and a polynomial. A much longer formula is not vectorised."""


class Inputs(NamedTuple):
    """What a kernel reads. The last axis runs over rows, which may be different processes at different points."""

    coefficients: Array
    """[coefficient, row], as `Helicities.coefficients` lists them."""
    kinematics: dict[str, Array]
    """They broadcast to [1, angle, energy, row]."""


def coefficients(kernel: Helicities, entries: Array, yukawa_scale: Array) -> Array:
    """[coefficient, row], from the `entries` [entry, row]."""
    products = [(n, product) for n, coefficient in enumerate(kernel.coefficients) for product in coefficient]
    factors = sorted({_ONE}.union(*(product for _, product in products)))
    pools = []
    for kind, own in itertools.groupby(factors, lambda factor: factor.kind):
        values = np.array([factor.value for factor in own])
        if kind == "number":
            pools.append(jnp.broadcast_to(1.0 * values[:, None], (len(values), len(yukawa_scale))))
        elif kind == "yukawa_scale":
            pools.append(yukawa_scale[None])
        else:
            pools.append(
                {"entry": jnp.asarray, "modulus": jnp.abs, "inverse": inverse_mass}[kind](
                    rows_at(entries, values)
                )
            )
    positions = {factor: n for n, factor in enumerate(factors)}
    places = [
        [positions[factor] for factor in place]
        for place in itertools.zip_longest(*(p for _, p in products), fillvalue=_ONE)
    ]
    terms = functools.reduce(lax.mul, jnp.unstack(rows_at(jnp.concatenate(pools), places)))
    return computed_once(added_by(terms, [n for n, _ in products], len(kernel.coefficients)))


def squared_parts(kernel: Helicities, inputs: Inputs) -> Array:
    """[part, angle, energy, row]: the squares of the real and the imaginary parts, summed over all spins."""
    pieces = _in_pieces(kernel.amplitudes)
    cut = computed_once if len(pieces) > 1 else list
    form_factors = (_form_factors if len(pieces) > 1 else _fused_form_factors)(
        kernel, inputs, _propagators(kernel, inputs)
    )
    sums = cut(
        [sum_of_squares(piece, amplitude_values(piece, form_factors, inputs.kinematics)) for piece in pieces]
    )
    return product(evaluated(kernel.norm, inputs.kinematics), functools.reduce(lax.add, sums))


def slopes(kernel: Helicities, inputs: Inputs, weights: Array) -> tuple[Array, Array, dict[str, Array]]:
    """`squared_parts`, and the gradient of their weighted sum: in the coefficients, and by part in the kinematics."""
    propagators = _propagators(kernel, inputs)
    kinematics = {
        name: jnp.broadcast_to(value, (2, *weights.shape)) for name, value in inputs.kinematics.items()
    }
    amplitudes, through_amplitudes = jax.vjp(
        functools.partial(amplitude_values, kernel.amplitudes),
        _form_factors(kernel, inputs, propagators),
        kinematics,
    )
    amplitudes = computed_once(amplitudes)
    bare = computed_once(sum_of_squares(kernel.amplitudes, amplitudes))
    norm, through_norm = jax.vjp(
        lambda values: jnp.broadcast_to(evaluated(kernel.norm, values), bare.shape), kinematics
    )
    scale = computed_once(2 * norm * weights[None])
    by_form_factor, by_kinematics = jax.tree.map(
        lambda slope: scale * slope,
        through_amplitudes(
            [product(own.norm, value) for own, value in zip(kernel.amplitudes, amplitudes, strict=True)]
        ),
    )
    by_residue, by_denominator = _through_form_factors(
        kernel, inputs, propagators, jnp.stack(computed_once(by_form_factor))
    )
    by_kinematics = jax.tree.map(jnp.add, by_kinematics, *through_norm(bare * weights[None]))
    for n, propagator in enumerate(kernel.propagators):
        by_kinematics[propagator.channel] += by_denominator[:1, n] / 2
    by_off_shell, by_damping = _over_nodes(by_denominator)
    return norm * bare, jnp.concatenate([-by_off_shell, by_damping, by_residue]), by_kinematics


def _over_nodes(values: Array) -> Array:
    """The sum of [..., angle, energy, row] over angles and energies."""
    by_energy = computed_once(total(jnp.moveaxis(values, -3, 0)))
    return computed_once(total(jnp.moveaxis(by_energy, -2, 0)))


def _propagators(kernel: Helicities, inputs: Inputs) -> Array:
    """[part, propagator, angle, energy, row]"""
    used, channel = np.unique([propagator.channel for propagator in kernel.propagators], return_inverse=True)
    momenta = jnp.concatenate(
        [jnp.broadcast_to(inputs.kinematics[name], inputs.kinematics["t"].shape) for name in used]
    )
    mass_squared, damping, _ = (part[:, None, None] for part in _by_kind(kernel, inputs))
    off_shell = looked_up(computed_once(momenta), channel) - mass_squared
    inverse = computed_once(1 / (off_shell * off_shell + damping * damping))
    return computed_once(_by_part(off_shell, damping) * inverse[None])


def _form_factors(kernel: Helicities, inputs: Inputs, propagators: Array) -> list[Array]:
    """Each [part, angle, energy, row]."""
    form_factor, pole, is_imaginary = np.array([residue[:3] for residue in kernel.residues]).T
    chosen, is_used = _in_turns(form_factor)
    # Times -i, the parts change places, and the new imaginary one its sign.
    part = np.arange(2)[None, None] ^ is_imaginary[chosen, None]
    signs = is_used[..., None] * (1.0 - 2 * is_imaginary[chosen, None] * np.arange(2))
    residues = looked_up(_by_kind(kernel, inputs)[2], chosen)[:, :, None] * signs[..., None]
    own = looked_up(
        propagators.reshape(-1, *propagators.shape[2:]), part * len(kernel.propagators) + pole[chosen, None]
    )
    return list(jnp.unstack(computed_once(total(residues[:, :, :, None, None] * own))))


def _fused_form_factors(kernel: Helicities, inputs: Inputs, propagators: Array) -> list[Array]:
    """As `_form_factors`, but written out, so that they stay in the registers of the one formula that reads them."""
    residues, terms = _by_kind(kernel, inputs)[2], collections.defaultdict(list)
    turned = {False: propagators, True: jnp.stack([propagators[1], -propagators[0]])}
    own = functools.cache(lambda pole, is_imaginary: turned[is_imaginary][:, pole])
    for n, (number, pole, is_imaginary, _) in enumerate(kernel.residues):
        residue = lax.broadcast_in_dim(lax.slice_in_dim(residues, n, n + 1), own(0, False).shape, (0, 3))
        terms[number].append(lax.mul(residue, own(pole, is_imaginary)))
    return [functools.reduce(lax.add, terms[number]) for number in sorted(terms)]


def _in_turns(owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[turn, owner]: each takes its items in turn, and any other once it has run out of them; and which are its own."""
    items = (np.flatnonzero(owners == n) for n in range(owners.max() + 1))
    chosen = np.array([*itertools.zip_longest(*items, fillvalue=-1)], np.int32)
    return np.maximum(chosen, 0), chosen >= 0


def _through_form_factors(
    kernel: Helicities, inputs: Inputs, propagators: Array, by_form_factor: Array
) -> tuple[Array, Array]:
    """The slopes [residue, row], and those in q^2 - m^2 and m Gamma, shaped like `propagators`."""
    form_factor, propagator, is_imaginary = np.array([residue[:3] for residue in kernel.residues]).T
    if is_imaginary.any():
        turned = jnp.stack([-by_form_factor[:, 1], by_form_factor[:, 0]], axis=1)
        form_factor = form_factor + is_imaginary * len(by_form_factor)
        by_form_factor = jnp.concatenate([by_form_factor, turned])
    real, imaginary = (
        by_form_factor.at[form_factor, part].get(**IN_BOUNDS)
        * propagators.at[part, propagator].get(**IN_BOUNDS)
        for part in (0, 1)
    )
    by_residue = _over_nodes(real + imaginary)

    chosen, is_own = _in_turns(propagator)
    weights = looked_up(_by_kind(kernel, inputs)[2], chosen) * is_own[..., None]
    summed = sum(
        weight[:, None, None, None] * looked_up(by_form_factor, form_factor[turn])
        for weight, turn in zip(computed_once(weights), chosen, strict=True)
    )
    real, imaginary = jnp.unstack(computed_once(summed), axis=1)
    # The derivative of a propagator is minus its square.
    square = propagators[0] ** 2 - propagators[1] ** 2, 2 * propagators[0] * propagators[1]
    by_off_shell = -(real * square[0] + imaginary * square[1])
    by_damping = imaginary * square[0] - real * square[1]
    return by_residue, computed_once(_by_part(by_off_shell, by_damping))


def _in_pieces(amplitudes: Sequence[Amplitude]) -> list[list[Amplitude]]:
    ends = np.cumsum(
        [sum(1 + len(p.terms) // 8 for p in amplitude.polynomials.values()) for amplitude in amplitudes]
    )
    piece = (ends - 1) * -(-ends[-1] // _LONGEST_FORMULA) // ends[-1]
    return [[amplitudes[n] for n in np.flatnonzero(piece == number).tolist()] for number in np.unique(piece)]


def _by_kind(kernel: Helicities, inputs: Inputs) -> list[Array]:
    """m^2, m Gamma and the residues."""
    count = len(kernel.propagators)
    return jnp.split(inputs.coefficients[: 2 * count + len(kernel.residues)], [count, 2 * count])


def _by_part(real: Array, imaginary: Array) -> Array:
    is_real = lax.broadcasted_iota(jnp.int32, (2, *[1] * real.ndim), 0) == 0
    return jnp.where(is_real, real[None], imaginary[None])
