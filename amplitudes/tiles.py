"""The numbers of one kernel for a tile of rows: |M|^2, and its slopes.

Amplitudes are real and linear in the form factors, so real and imaginary parts run side by side on an array axis.
Every formula here is shallow and has one result, and what several of them share is `computed_once`. Then no
compiler has anything to copy, however little it fuses.
"""

import functools
import math
from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import form_factors
from amplitudes.form_factors import Coefficients
from amplitudes.fusion import computed_once, joined
from amplitudes.kernel import Helicities
from amplitudes.polynomials import Amplitude, amplitude_values, evaluated, product, sum_of_squares

Kinematics = dict[str, Array]
"""They broadcast to [1, angle, energy, row]."""
_LONGEST_FORMULA = 150
"""In products of a form factor and a polynomial. A much longer formula is not vectorised."""


def squared_parts(kernel: Helicities, coefficients: Sequence[Coefficients], kinematics: Kinematics) -> Array:
    """[part, angle, energy, row]: the squares of the real and the imaginary parts, summed over all spins."""
    pieces = _in_pieces(kernel.amplitudes)
    is_long = len(pieces) > 1
    how = form_factors.stored if is_long else form_factors.written_out
    factors = _form_factors(kernel, coefficients, kinematics, how)[0]
    sums = [sum_of_squares(piece, amplitude_values(piece, factors, kinematics)) for piece in pieces]
    return product(
        evaluated(kernel.norm, kinematics),
        functools.reduce(lax.add, computed_once(sums) if is_long else sums),
    )


def slopes(
    kernel: Helicities, coefficients: Sequence[Coefficients], kinematics: Kinematics, weights: Array
) -> tuple[Array, list[Coefficients], Kinematics]:
    """`squared_parts`, and the gradient of their weighted sum: in the coefficients, and by part in the kinematics."""
    factors, propagators = _form_factors(kernel, coefficients, kinematics, form_factors.stored)
    shape = 2, *weights.shape
    kinematics = {name: jnp.broadcast_to(value, shape) for name, value in kinematics.items()}
    amplitudes, through_amplitudes = jax.vjp(
        functools.partial(amplitude_values, kernel.amplitudes), factors, kinematics
    )
    norm, through_norm = jax.vjp(
        lambda values: jnp.broadcast_to(evaluated(kernel.norm, values), shape), kinematics
    )
    amplitudes = computed_once(amplitudes)
    bare, scale = computed_once((sum_of_squares(kernel.amplitudes, amplitudes), 2 * norm * weights[None]))

    by_amplitude = [
        product(own.norm, value) for own, value in zip(kernel.amplitudes, amplitudes, strict=True)
    ]
    by_factor, by_kinematics = jax.tree.map(lambda slope: scale * slope, through_amplitudes(by_amplitude))
    by_kinematics = jax.tree.map(jnp.add, by_kinematics, *through_norm(bare * weights[None]))
    by_coefficients = []
    for family, own, poles in zip(kernel.families, coefficients, propagators, strict=True):
        by_own, by_momentum = form_factors.pulled_back(
            family, own.residues, poles, joined(by_factor[n][None] for n in family.form_factors)
        )
        by_coefficients.append(by_own)
        for propagator, slope in zip(family.propagators, jnp.unstack(by_momentum), strict=True):
            # In equal shares to the parts, and to angles that it does not have.
            by_kinematics[propagator.channel] += slope[None] * (slope.size / math.prod(shape))
    return norm * bare, by_coefficients, by_kinematics


def _form_factors(
    kernel: Helicities,
    coefficients: Sequence[Coefficients],
    kinematics: Kinematics,
    how: Callable[..., list[Array]],
) -> tuple[dict[int, Array], list[Array]]:
    """By their numbers, each [part, angle, energy, row]; and each family's propagators."""
    factors, propagators, shape = {}, [], (2, *kinematics["t"].shape[1:])
    for family, own in zip(kernel.families, coefficients, strict=True):
        propagators.append(form_factors.propagators(family, own, kinematics))
        for number, value in zip(
            family.form_factors, how(family, own.residues, propagators[-1]), strict=True
        ):
            factors[number] = lax.broadcast_in_dim(value, shape, range(len(shape)))
    return factors, propagators


def _in_pieces(amplitudes: Sequence[Amplitude]) -> list[list[Amplitude]]:
    ends = np.cumsum(
        [sum(1 + len(p.terms) // 8 for p in amplitude.polynomials.values()) for amplitude in amplitudes]
    )
    piece = (ends - 1) * -(-ends[-1] // _LONGEST_FORMULA) // ends[-1]
    return [[amplitudes[n] for n in np.flatnonzero(piece == number).tolist()] for number in np.unique(piece)]
