"""The coupled radial equation of an s wave, u'' = (U(r) - k^2) u, where U(r) = sum_b U_b exp(-M_b r) / r.

The outgoing solutions are followed inward as the matrix y = -u' / u, which closed channels leave stable. Each step is
Johnson's, of fourth order (J. Comput. Phys. 13, 445). All energies share the radii, so that the error is as analytic
in the energy as y itself. Lengths are in 1 / GeV.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.complex_functions import in_parts, square_root, squared, times
from amplitudes.elementary import exp
from amplitudes.fusion import computed_once, total
from amplitudes.kinematics import smooth_step
from mo_jax.relic.sommerfeld.drift import drifted, padded, product, reversibly_drifted
from mo_jax.runtime.batching.loops import Loop

_CORE = 1e-4
"""Of the last full step. Within this radius the potential is taken as constant."""
_STRETCH = 8
"""The steps whose potentials are computed together."""
_Drift = Callable[[Array, Array], Array]
_Waves = tuple[Array, Array]


class Potential(NamedTuple):
    strengths: Array
    """[boson, channel, channel]: U_b, Hermitian, in GeV. It is negative for attraction."""
    masses: Array
    """[boson]"""


class Precision(NamedTuple):
    step: float
    """The phase that a step may span."""
    coulomb_phase: float
    """From where on a Coulomb wave counts as semiclassical."""
    ranges: float
    """How far a massive boson is followed, in its ranges."""
    most_phase: float
    """A potential that reaches further than this is switched off adiabatically."""
    most_steps: int


class AtOrigin(NamedTuple):
    """The first axis runs over jobs, and the last over energies. All of a job is NaN if its steps ran out."""

    excess: Array
    """[channel, channel]: 4 pi times the Green's function less the free one, up to a Hermitian constant."""
    amplitudes: Array
    """[channel]: of the wave that leaves in the chosen channel, from a source at the origin, over the free one."""


class _Radii(NamedTuple):
    """They move continuously with the parameters."""

    outer: Array
    inner: Array
    """Where the last full step ends."""
    step: Array
    strengths: Array
    masses: Array
    """[boson], of a bound on the potential."""
    coulomb: Array
    wave_number: Array
    """The largest of a wave that is not damped."""

    def after(self, r: Array) -> Array:
        depth = total(self.strengths * computed_once(exp(-self.masses * r[None]))) + self.coulomb
        further = r - self.step * r / (1 + jnp.sqrt(depth * r + 1e-30) + self.wave_number * r)
        core = _CORE * self.inner
        return jnp.where(r > self.inner, jnp.maximum(further, self.inner), jnp.where(r > core, core, 0.0))


class _Equation(NamedTuple):
    """As in `_State`, complex numbers are `in_parts`, and a last axis runs over the jobs."""

    short: Potential
    coulomb: Array
    """[channel]: the part of U that is diagonal and has no end."""
    k_squared: Array
    radii: _Radii

    def potential(self, radius: Array) -> Array:
        """[part, channel, channel, radius]"""
        radius = jnp.maximum(radius, _CORE * self.radii.inner[None])
        fading = computed_once((1 - smooth_step(2 * radius / self.radii.outer[None] - 1)) / radius)
        shapes = computed_once(exp(-self.short.masses[:, None] * radius[None]) * fading[None])
        short = total(shapes[:, None, None, None] * self.short.strengths[..., None, :])
        is_real_diagonal = np.multiply.outer([1, 0], np.eye(len(self.coulomb)))[..., None, None]
        return computed_once(
            short + is_real_diagonal * computed_once(self.coulomb[:, None] / radius[None])[None, None]
        )


class _State(NamedTuple):
    radius: Array
    length: Array
    """The inner end and the length of the latest step."""
    y: Array
    """[part, channel, channel, energy]. With a chosen channel, a further row holds that row of 1 / u."""
    free: Array
    """[part, 1, 1, channel, energy]"""


def solve(
    potential: Potential, k_squared: Array, precision: Precision, chosen: Array | None = None
) -> AtOrigin:
    """For the jobs on the first axis of each argument.

    `k_squared` [job, channel, energy] lies above the real axis; without a `chosen` channel, well above.
    """
    far_away = jax.vmap(functools.partial(_far_away, precision), out_axes=-1)(potential, k_squared, chosen)
    step, reversible = (functools.partial(_stretch, drift) for drift in (drifted, reversibly_drifted))
    inward = Loop(step, reversible, lambda state: jnp.any(state.radius > 0), precision.most_steps // _STRETCH)
    return jax.vmap(_at_origin, in_axes=-1)(inward.run(*computed_once(far_away)))


def _far_away(
    precision: Precision, potential: Potential, k_squared: Array, chosen: Array | None
) -> tuple[_Equation, _State]:
    diagonal = jnp.eye(len(k_squared), dtype=bool)
    is_coulomb = (potential.masses == 0)[:, None, None] & diagonal[None]
    coulomb = jnp.where(is_coulomb, potential.strengths.real, 0.0).sum(axis=(0, 2))
    short = Potential(jnp.where(is_coulomb, 0.0, potential.strengths), potential.masses)
    radii = _radii(short, coulomb, k_squared, precision, chosen is not None)

    free, outside = square_root(-k_squared), _semiclassical(coulomb[:, None], k_squared, radii.outer)
    y = jnp.where(diagonal[:, :, None], outside[None], 0.0)
    if chosen is not None:
        flux = jnp.where(chosen[:, None], outside.imag / jnp.where(chosen[:, None], free.imag, 1.0), 0.0)
        y = jnp.concatenate([y, jnp.sqrt(jnp.maximum(flux, 1e-200))[None] + 0j])
    short = short._replace(strengths=in_parts(short.strengths).swapaxes(0, 1))
    state = _State(radii.outer, 0 * radii.outer, in_parts(y), in_parts(free[None, None]))
    return _Equation(short, coulomb, in_parts(k_squared), radii), state


def _at_origin(state: _State) -> AtOrigin:
    y, free = jnp.where(state.radius > 0, jnp.nan, lax.complex(*state.y)), lax.complex(*state.free)[0]
    return AtOrigin(
        jnp.where(jnp.eye(y.shape[1], dtype=bool)[:, :, None], free, 0.0) - y[: y.shape[1]], y[-1]
    )


class _Step(NamedTuple):
    """It kicks y by Simpson's weights times W = U - k^2, at its start and midway, where h^3 W^2 / 36 is added.

    These are the parts of the kicks that all energies share.
    """

    h: Array
    start_weight: Array
    at_start: Array
    midway: Array
    crossed: Array
    """[part, channel, channel]. The last multiplies the sum of -k^2 of its two channels."""


def _stretch(drift: _Drift, equation: _Equation, state: _State) -> _State:
    last, starts = lax.scan(lambda r, _: (equation.radii.after(r), r), state.radius, length=_STRETCH)
    h = computed_once(starts - jnp.concatenate([starts[1:], last[None]]))
    start_weight = computed_once((h > 0) * (h + jnp.concatenate([state.length[None], h[:-1]])) / 6)
    potential = equation.potential(computed_once(jnp.concatenate([starts, starts - h / 2])))
    at_start, midway = computed_once(jnp.split(potential, 2, axis=-2))
    first, linear, square = _kick_weights(h, start_weight)
    shared = first * at_start, linear * midway + square * product(midway, midway), square * midway
    steps = _Step(h, start_weight, *(jnp.moveaxis(matrix, -2, 0) for matrix in computed_once(shared)))
    size = computed_once(jnp.sqrt(total(equation.k_squared**2)))
    advanced = functools.partial(_advanced, drift, equation.k_squared, size)
    waves = lax.scan(lambda waves, step: (advanced(waves, step), None), (state.y, state.free), steps)[0]
    return _State(last, h[-1], *waves)


def _kick_weights(h: Array, start_weight: Array) -> list[Array]:
    return [weight[None, None, None] for weight in computed_once((start_weight, 2 * h / 3, h**3 / 36))]


def _advanced(drift: _Drift, k_squared: Array, size: Array, waves: _Waves, step: _Step) -> _Waves:
    """y and its free form after one step. `size` is that of `k_squared`."""
    (y, free), step = waves, computed_once(step)
    # The reverse pass then keeps nothing but the results of the drifts.
    for kick, own in jax.checkpoint(_kicks, prevent_cse=False)(k_squared, size, step):
        y, free = drift(y + padded(kick, y), step.h / 2), drift(free + own[:, None, None], step.h / 2)
    return y, free


def _kicks(k_squared: Array, size: Array, step: _Step) -> list[tuple[Array, Array]]:
    """At the start and midway: that of y, and the diagonal part of it that remains without a potential."""
    at_start, midway, crossed = (matrix[..., None, :] for matrix in step[2:])
    first, linear, square = _kick_weights(step.h, step.start_weight)
    # A wave that is too short for the step has died out long before it could return to the origin.
    w = computed_once(
        -k_squared * computed_once(1 / jnp.maximum(1.0, size * step.h[None, None] ** 2 / 6))[None]
    )
    midway += computed_once(times(crossed, computed_once(w[:, :, None] + w[:, None])))
    parts = (at_start, first * w), (midway, computed_once(linear * w + square * squared(computed_once(w))))
    return [(kick + np.eye(own.shape[1])[None, :, :, None, None] * own[:, None], own) for kick, own in parts]


def _semiclassical(coulomb: Array, k_squared: Array, radius: Array) -> Array:
    """y of an outgoing Coulomb wave. The last term of the denominator keeps it finite at a turning point."""
    w, slope = coulomb / radius - k_squared, -coulomb / radius**2
    return square_root(w) + slope * w.conj() / (4 * (w.real**2 + w.imag**2 + (slope**2 + 1e-100) ** (2 / 3)))


def _radii(short: Potential, coulomb: Array, k_squared: Array, precision: Precision, is_real: bool) -> _Radii:
    k, coulomb, masses = jnp.sqrt(jnp.abs(k_squared)), jnp.abs(coulomb), short.masses + 1e-30
    strengths, phase = jnp.abs(short.strengths).sum(axis=2).max(axis=1), precision.coulomb_phase
    reach = jnp.minimum(
        2 * (precision.ranges + jnp.log1p(strengths / masses)) / masses, precision.most_phase / k.min()
    )
    tail = jnp.where(coulomb > 0, phase / (k.min(axis=1) + coulomb / phase), 0.0)
    fastest = jnp.maximum(k.max(), jnp.where(strengths > 0, masses, 0.0).max())
    inner = precision.step / jnp.maximum(fastest, 15 * (strengths.sum() + coulomb.max()))
    outer = jnp.maximum(jnp.maximum(jnp.where(strengths > 0, reach, 0.0).max(), tail.max()), inner)
    undamped = jnp.sqrt(jnp.maximum(k_squared.real.max(), 0.0)) if is_real else 0 * outer
    return _Radii(outer, inner, jnp.asarray(precision.step), strengths, masses, coulomb.max(), undamped)
