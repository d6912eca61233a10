"""The amplitudes with which pairs at rest annihilate.

They are normalised so that the squares of one state's amplitudes add up to its part of sum_ij g_i g_j sigma_ij v,
over ordered pairs.
"""

from collections.abc import Iterable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.algebra import Monomial, Real
from amplitudes.elementary import exp, log
from amplitudes.fusion import computed_once, looked_up, smallest, total
from amplitudes.kinematics import momentum, smooth_step
from amplitudes.model import Point
from amplitudes.polynomials import evaluated, product
from amplitudes.threshold_sheets import CHANNELS, Reads, Sheet, Sheets
from amplitudes.wavefunctions import inverse_mass, leg_values

_S, _U, _CONTACT = map(CHANNELS.index, ("s", "u", "contact"))


class Threshold(Sheets):
    def table(self, points: Point, couplings: Array, spread: Array) -> Array:
        """[row, point]. Poles and thresholds are smeared over the `spread` of the pair's energy."""
        head = jnp.stack([spread, points.running_scale, points.running_power, jnp.ones_like(spread)])
        return jnp.concatenate([head, points.masses.T, points.widths.T, couplings])

    def is_open(self, table: Array) -> Array:
        """[sheet, point]: whether the pair is heavier than any of its final states."""
        reads, table = self.stacked.reads, jnp.abs(lax.stop_gradient(table))
        pair, finals = (
            total(looked_up(table, rows)) for rows in (reads.pair.T, reads.finals.transpose(1, 2, 0))
        )
        return computed_once(pair > smallest(finals))

    def rows(self, sheet: Array) -> tuple[Reads, Array]:
        """What a sheet reads of the table, and the rows to which its `terms` add."""
        own = self._chosen(sheet)
        return own.reads, own.amplitude

    def terms(self, sheet: Array, values: Reads) -> Array:
        """[real or imaginary part, term, point] of one sheet, from the `values` [..., point] of what it reads."""
        own, spread = self._chosen(sheet), values.scales[:1]
        pair, finals = jnp.abs(values.pair[:, None]), jnp.abs(values.finals)
        pair_mass, threshold = pair[0] + pair[1], finals[0] + finals[1]
        # A closed channel is evaluated far above its threshold, for nothing.
        sqrt_s = jnp.where(pair_mass > threshold, pair_mass, 1.7 * threshold)
        p = computed_once(momentum(computed_once(sqrt_s), *jnp.unstack(finals)))
        energies = computed_once(jnp.sqrt(finals**2 + p[None] ** 2))
        phase_space = jnp.sqrt(p / (8 * np.pi * pair_mass * pair[0] * pair[1]))
        phase_space *= smooth_step((pair_mass - threshold) / spread)

        legs = leg_values(2, values.finals, energies, p[None])
        norms = jnp.where(own.is_fermion[..., None], jnp.sqrt(legs["plus2"]), 1.0)
        norms *= jnp.stack([computed_once(phase_space), 1 + 0 * p])
        of_legs = _evaluated(
            self.leg_monomials, *computed_once(({n[:-1]: v for n, v in legs.items()}, norms))
        )
        at_rest = {f"plus{n}": pair[n] for n in (0, 1)} | {f"root{n}": jnp.sqrt(pair[n]) for n in (0, 1)}
        at_rest |= {f"ratio{n}": jnp.sign(values.pair[n : n + 1]) for n in (0, 1)}
        of_pair = _evaluated(self.pair_monomials, at_rest, jnp.ones_like(pair_mass))

        transfers = jnp.concatenate([sqrt_s[None] ** 2, pair[:1] ** 2 + finals**2 - 2 * pair[:1] * energies])
        propagators = computed_once(_propagators(own.kinds, computed_once(transfers), values, pair_mass))
        pair_part, third, fourth = (
            looked_up(part.reshape(-1, part.shape[-1]), places)
            for part, places in zip((of_pair, of_legs, of_legs), own.monomials, strict=True)
        )
        kinematics, couplings = computed_once(
            (pair_part * third * fourth, jnp.multiply(*jnp.unstack(values.couplings)))
        )
        size, (number, times_i) = computed_once(kinematics * couplings), own.number[..., None]
        real, imaginary = (size * looked_up(part, own.propagator) for part in propagators)
        return computed_once(number * real[None] + times_i * imaginary[None])

    def _chosen(self, sheet: Array) -> Sheet:
        return jax.tree.map(lambda leaf: looked_up(leaf, sheet), self.stacked)


def _propagators(kinds: Array, transfers: Array, values: Reads, pair_mass: Array) -> tuple[Array, Array]:
    """Real and imaginary parts. Near its pole, each is as wide as the spread of energies."""
    place = jnp.minimum(kinds[1], _U) * transfers.shape[1] + kinds[0]
    (mass, width), (spread, scale, running) = (
        computed_once(jnp.unstack(values.exchanged)),
        jnp.unstack(values.scales[:, None]),
    )
    off_shell = computed_once(looked_up(transfers.reshape(-1, transfers.shape[-1]), place)) - mass**2
    channel, power, runs = computed_once(kinds[1:])[:, :, None]
    smeared = spread * computed_once(
        smooth_step(1 - jnp.abs(off_shell) * computed_once(1 / (4 * pair_mass * spread)))
    )
    damping = jnp.abs(mass) * (jnp.where(channel == _S, width, 0.0) + smeared)
    off_shell, damping = computed_once(
        (jnp.where(channel == _CONTACT, 1.0, off_shell), jnp.where(channel == _CONTACT, 0.0, damping))
    )
    factor = computed_once(jnp.where(power == 0, 1.0, jnp.where(power == 1, mass, inverse_mass(mass) ** 2)))
    factor *= jnp.where(runs, computed_once(exp(running * log(pair_mass / scale))), 1.0)
    factor = computed_once(factor / computed_once(off_shell**2 + damping**2))
    return factor * off_shell, -factor * damping


def _evaluated(monomials: Iterable[Monomial], symbols: dict[str, Array], factor: Array) -> Array:
    """[monomial, ...]"""
    known: dict[Any, Any] = {}
    values = (product(evaluated(Real([(own, 1.0)]), symbols, known), factor) for own in monomials)
    return computed_once(jnp.stack([*values]))
