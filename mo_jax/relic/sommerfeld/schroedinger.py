"""The coupled radial equation of an s wave, u'' = (U(r) - k^2) u, where U(r) = sum_b U_b exp(-M_b r) / r.

The outgoing solutions are followed inward as the matrix y = -u' / u, which closed channels leave stable. Each step is
Johnson's, of fourth order (J. Comput. Phys. 13, 445). All energies share the radii, so that the error is as analytic
in the energy as y itself. Lengths are in 1 / GeV.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from amplitudes.complex_functions import reciprocal
from amplitudes.fusion import computed_once, total
from amplitudes.kinematics import smooth_step
from mo_jax.runtime.batching.loops import Loop

_CORE = 1e-4
"""Of the last full step. Within this radius the potential is taken as constant."""
_STRETCH = 8
"""The steps whose potentials are computed together."""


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
    """The last axis runs over energies. All is NaN if the steps ran out."""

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
        depth = total(self.strengths * jnp.exp(-self.masses * r)) + self.coulomb
        further = r - self.step * r / (1 + jnp.sqrt(depth * r + 1e-30) + self.wave_number * r)
        core = _CORE * self.inner
        return jnp.where(r > self.inner, jnp.maximum(further, self.inner), jnp.where(r > core, core, 0.0))


class _Equation(NamedTuple):
    short: Potential
    coulomb: Array
    """[channel]: the part of U that is diagonal and has no end."""
    k_squared: Array
    radii: _Radii

    def potential(self, radius: Array) -> Array:
        """[radius, channel, channel]"""
        radius = jnp.maximum(radius, _CORE * self.radii.inner)
        fading = (1 - smooth_step(2 * radius / self.radii.outer - 1)) / radius
        shapes = computed_once(jnp.exp(-self.short.masses[:, None] * radius[None]) * fading[None])
        short = total(shapes[:, :, None, None] * self.short.strengths[:, None])
        return computed_once(short + jnp.diag(self.coulomb)[None] / radius[:, None, None])


class _State(NamedTuple):
    radius: Array
    length: Array
    """The inner end and the length of the latest step."""
    y: Array
    """With a chosen channel, a further row holds that row of 1 / u."""
    free: Array


def solve(
    potential: Potential, k_squared: Array, precision: Precision, chosen: Array | None = None
) -> AtOrigin:
    """For one job. `k_squared` [channel, energy] lies above the real axis; without a `chosen` channel, well above."""
    diagonal = jnp.eye(len(k_squared), dtype=bool)
    is_coulomb = (potential.masses == 0)[:, None, None] & diagonal[None]
    coulomb = jnp.where(is_coulomb, potential.strengths.real, 0.0).sum(axis=(0, 2))
    short = Potential(jnp.where(is_coulomb, 0.0, potential.strengths), potential.masses)
    radii = _radii(short, coulomb, k_squared, precision, chosen is not None)

    free, outside = jnp.sqrt(-k_squared), _semiclassical(coulomb[:, None], k_squared, radii.outer)
    y = jnp.where(diagonal[:, :, None], outside[None], 0.0)
    if chosen is not None:
        flux = jnp.where(chosen[:, None], outside.imag / jnp.where(chosen[:, None], free.imag, 1.0), 0.0)
        y = jnp.concatenate([y, jnp.sqrt(jnp.maximum(flux, 1e-200))[None] + 0j])
    inward = Loop(_stretch, lambda state: state.radius > 0, precision.most_steps // _STRETCH)
    last = inward.run(
        _Equation(short, coulomb, k_squared, radii), _State(radii.outer, 0 * radii.outer, y, free)
    )
    y = jnp.where(last.radius > 0, jnp.nan, last.y)
    return AtOrigin(jnp.where(diagonal[:, :, None], last.free[None], 0.0) - y[: len(k_squared)], y[-1])


def _stretch(equation: _Equation, state: _State) -> _State:
    """Each half of a step is a kick with Simpson's weight, which midway has a term in its square, and then a drift."""
    last, starts = lax.scan(lambda r, _: (equation.radii.after(r), r), state.radius, length=_STRETCH)
    lengths = starts - jnp.append(starts[1:], last)
    before = jnp.append(state.length, lengths[:-1])

    def by_half(first: Array, second: Array) -> Array:
        return computed_once(jnp.stack([first, second], axis=1).ravel())

    h, radius = by_half(lengths, lengths), by_half(starts, starts - lengths / 2)
    linear = by_half((lengths > 0) * (lengths + before) / 6, 2 * lengths / 3)[:, None, None]
    square = by_half(0 * lengths, lengths**3 / 36)[:, None, None]
    potential, k_squared = equation.potential(radius), equation.k_squared[None]
    common = linear * potential + square * jnp.sum(potential[:, :, :, None] * potential[:, None], axis=2)
    # A wave that is too short for the step has died out long before it could return to the origin.
    w = computed_once(
        -k_squared * (1 / jnp.maximum(1.0, computed_once(jnp.abs(k_squared)) * h[:, None, None] ** 2 / 6))
    )
    own = computed_once(w * (linear + square * w))
    kicks = computed_once(common)[..., None] + (square * potential)[..., None] * (w[:, :, None] + w[:, None])
    kicks += jnp.where(jnp.eye(w.shape[1], dtype=bool)[None, :, :, None], own[:, None], 0.0)
    kicks = jnp.pad(kicks, ((0, 0), (0, len(state.y) - w.shape[1]), (0, 0), (0, 0)))

    def half_step(waves: tuple[Array, Array], given: tuple[Array, ...]) -> tuple[tuple[Array, Array], None]:
        (y, free), (kick, own, h) = waves, given
        return (_drifted(y + kick, h), _drifted_alone(free + own, h)), None

    return _State(last, lengths[-1], *lax.scan(half_step, (state.y, state.free), (kicks, own, h / 2))[0])


@jax.custom_jvp
def _drifted(y: Array, h: Array) -> Array:
    """y / (1 + h y), for one channel after the other."""

    def one_channel(n: Array, y: Array) -> Array:
        row, column = (lax.dynamic_index_in_dim(y, n, axis) for axis in (0, 1))
        return computed_once(
            y - column * computed_once(row * (h * reciprocal(1 + h * lax.dynamic_index_in_dim(row, n, 1))))
        )

    return lax.fori_loop(0, y.shape[1], one_channel, y, unroll=y.shape[1] <= 2)


@_drifted.defjvp
def _change_of_drifted(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> tuple[Array, Array]:
    y, h, change = _drifted(*primals), primals[1], tangents[0]

    def times(first: Array, second: Array) -> Array:
        return jnp.sum(first[:, :, None] * second[None, : y.shape[1]], axis=1)

    change -= h * times(y, change)
    return y, change - times(h * change + tangents[1] * y, y)


@jax.custom_jvp
def _drifted_alone(y: Array, h: Array) -> Array:
    """As `_drifted`, for channels that do not mix."""
    return y * reciprocal(1 + h * y)


@_drifted_alone.defjvp
def _change_alone(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> tuple[Array, Array]:
    y, h = _drifted_alone(*primals), primals[1]
    return y, (1 - h * y) ** 2 * tangents[0] - y**2 * tangents[1]


def _semiclassical(coulomb: Array, k_squared: Array, radius: Array) -> Array:
    """y of an outgoing Coulomb wave. The last term of the denominator keeps it finite at a turning point."""
    w, slope = coulomb / radius - k_squared, -coulomb / radius**2
    return jnp.sqrt(w) + slope * w.conj() / (4 * (w.real**2 + w.imag**2 + (slope**2 + 1e-100) ** (2 / 3)))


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
