"""The amplitudes with which pairs at rest annihilate.

They are normalised so that the squares of one state's amplitudes add up to its part of sum_ij g_i g_j sigma_ij v,
over ordered pairs. States of one *group* have their outcomes in the same order, so that they can interfere.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import threshold_terms
from amplitudes.algebra import Monomial
from amplitudes.fusion import computed_once, looked_up
from amplitudes.kinematics import momentum, smooth_step
from amplitudes.model import Model, Point
from amplitudes.pairs import PairState
from amplitudes.particles import Spin
from amplitudes.processes import Process, annihilations
from amplitudes.threshold_terms import Term
from amplitudes.wavefunctions import inverse_mass, leg_values

_ONE_ROW, _FIRST_MASS_ROW = 3, 4
_CHANNELS, (_S, _T, _U, _CONTACT) = ("s", "t", "u", "contact"), range(4)
_MOST_TERMS = 128


class Reads(NamedTuple):
    """Rows of the table, or their values."""

    scales: Any
    """The spread of energies, and the scale and the power of the running."""
    pair: Any
    finals: Any
    """[leg, final state]"""
    exchanged: Any
    """[mass or width, propagator]"""
    couplings: Any
    """[vertex, term]"""


class _Sheet(NamedTuple):
    """A fixed number of one state's terms. Each points at its final state, its propagator and its monomials."""

    state: Any
    reads: Reads
    amplitude: Any
    number: Any
    propagator: Any
    monomials: Any
    """[pair or leg, term]. Those of a leg count through the final states too."""
    is_fermion: Any
    """[leg, final state]"""
    kinds: Any
    """[final state, channel, power of the mass, whether its coupling runs; propagator]"""


class Threshold:
    def __init__(self, model: Model, groups: Sequence[Sequence[PairState]]) -> None:
        self._model, self.states = model, [state for group in groups for state in group]
        terms = [list(self._terms(state)) for state in self.states]
        self.outcomes: list[list[Process]] = []
        """For each state, the process of each of its amplitudes."""
        self._outcome_numbers: list[dict[Hashable, int]] = []
        for group in groups:
            own = terms[len(self.outcomes) :][: len(group)]
            numbers = _numbered((process[2:], term.outcome) for listed in own for process, term in listed)
            self._outcome_numbers += [numbers] * len(group)
            self.outcomes += [[Process(*state[:2], *final) for final, _ in numbers] for state in group]
        starts = np.cumsum([1, *map(len, self.outcomes)])
        self.size, offsets = int(starts[-1]), np.arange(max(map(len, self.outcomes), default=0))[None]
        self.amplitude_rows = np.where(offsets < np.diff(starts)[:, None], starts[:-1, None] + offsets, 0)
        """[state, outcome]. Row 0 stays zero."""

        monomials = [term.monomials for listed in terms for _, term in listed]
        self._pair_monomials = _numbered(own[0] for own in monomials)
        self._leg_monomials = _numbered(leg for own in monomials for leg in own[1:])
        length = min(_MOST_TERMS, max(map(len, terms), default=1)) or 1
        sheets = [
            self._sheet(state, listed[start : start + length])
            for state, listed in enumerate(terms)
            for start in range(0, len(listed), length)
        ]
        self._sheets = jax.tree.map(_stacked, *sheets) if sheets else None
        self.state_of_sheet = np.array([sheet.state for sheet in sheets], np.int32)

    def table(self, points: Point, couplings: Array, spread: Array) -> Array:
        """[row, point]. Poles and thresholds are smeared over the `spread` of the pair's energy."""
        head = jnp.stack([spread, points.running_scale, points.running_power, jnp.ones_like(spread)])
        return jnp.concatenate([head, points.masses.T, points.widths.T, couplings])

    def rows(self, sheet: Array) -> tuple[Reads, Array]:
        """What a sheet reads of the table, and the amplitude to which each of its terms adds."""
        own = self._chosen(sheet)
        return own.reads, own.amplitude

    def terms(self, sheet: Array, values: Reads) -> Array:
        """Of one sheet at one point, from the `values` of what it reads."""
        own, spread = self._chosen(sheet), values.scales[0]
        pair, finals = jnp.abs(values.pair), jnp.abs(values.finals)
        total, threshold = pair[0] + pair[1], finals[0] + finals[1]
        # A closed channel is evaluated far above its threshold, for nothing.
        sqrt_s = jnp.where(total > threshold, total, 1.7 * threshold)
        p = momentum(sqrt_s, *finals)
        energies = jnp.sqrt(finals**2 + p[None] ** 2)
        phase_space = jnp.sqrt(p / (8 * np.pi * total * pair[0] * pair[1]))
        phase_space *= smooth_step((total - threshold) / spread)

        legs = leg_values(2, values.finals, energies, p[None])
        norms = jnp.where(own.is_fermion, jnp.sqrt(legs["plus2"]), 1.0) * jnp.stack([phase_space, 1 + 0 * p])
        of_legs = _evaluated(self._leg_monomials, {name[:-1]: v for name, v in legs.items()}, norms)
        at_rest = {f"plus{n}": pair[n] for n in (0, 1)} | {f"root{n}": jnp.sqrt(pair[n]) for n in (0, 1)}
        at_rest |= {f"ratio{n}": jnp.sign(values.pair[n]) for n in (0, 1)}
        of_pair = _evaluated(self._pair_monomials, at_rest, jnp.ones(()))

        transfers = jnp.concatenate([sqrt_s[None] ** 2, pair[0] ** 2 + finals**2 - 2 * pair[0] * energies])
        propagators = _propagators(own.kinds, transfers, values, total)
        propagators, of_pair, of_legs = computed_once((propagators, of_pair, of_legs))
        real, imaginary = (looked_up(part, own.propagator) for part in propagators)
        size = values.couplings[0] * values.couplings[1]
        for part, places in zip((of_pair, *of_legs), own.monomials, strict=True):
            size *= looked_up(part.ravel(), places)
        real, imaginary, size = computed_once((real, imaginary, size))
        return own.number * lax.complex(real * size, imaginary * size)

    def _chosen(self, sheet: Array) -> _Sheet:
        return jax.tree.map(lambda leaf: looked_up(leaf, sheet), self._sheets)

    def _terms(self, state: PairState) -> Iterable[tuple[Process, Term]]:
        model = self._model
        for process in annihilations(state.first, state.second, model.particles, model.finder):
            for term in threshold_terms.terms(model.finder, state, process[2:], model.vertices.unitary_gauge):
                yield process, term

    def _sheet(self, state: int, terms: list[tuple[Process, Term]]) -> _Sheet:
        position, count = self._model.position, len(self._model.particles)
        processes = _numbered(process for process, _ in terms)
        keys = [(process, term.propagator) for process, term in terms]
        propagators = _numbered(keys)
        masses = np.array([_FIRST_MASS_ROW + position.get(own.exchanged, 0) for _, own in propagators])
        couplings = np.array([term.couplings for _, term in terms]).T
        reads = Reads(
            np.arange(3),
            np.array([_FIRST_MASS_ROW + position[p] for p in self.states[state][:2]]),
            np.array([[_FIRST_MASS_ROW + position[p] for p in process[2:]] for process in processes]).T,
            np.array([masses, masses + count]),
            np.where(couplings == threshold_terms.ONE, _ONE_ROW, _FIRST_MASS_ROW + 2 * count + couplings),
        )
        outcomes = [self._outcome_numbers[state][process[2:], term.outcome] for process, term in terms]
        monomials = [
            (
                self._pair_monomials[term.monomials[0]],
                *(
                    len(self._leg_monomials) * processes[p] + self._leg_monomials[m]
                    for m in term.monomials[1:]
                ),
            )
            for p, term in terms
        ]
        kinds = [
            (processes[process], _CHANNELS.index(channel), power, runs)
            for process, (channel, _, power, runs) in propagators
        ]
        return _Sheet(
            np.array(state),
            reads,
            self.amplitude_rows[state, outcomes],
            np.array([term.number / math.sqrt(_symmetry(process)) for process, term in terms], complex),
            np.array([propagators[key] for key in keys]),
            np.array(monomials).T,
            np.array([[p.spin is Spin.FERMION for p in process[2:]] for process in processes]).T,
            np.array(kinds).T,
        )


def _propagators(kinds: Array, transfers: Array, values: Reads, total: Array) -> tuple[Array, Array]:
    """Real and imaginary parts. Near its pole, each is as wide as the spread of energies."""
    final, channel, power, runs = kinds
    (mass, width), (spread, scale, running) = values.exchanged, values.scales
    off_shell = transfers[jnp.minimum(channel, _U), final] - mass**2
    smeared = spread * smooth_step(1 - jnp.abs(off_shell) / (4 * total * spread))
    damping = jnp.abs(mass) * (jnp.where(channel == _S, width, 0.0) + smeared)
    off_shell, damping = (
        jnp.where(channel == _CONTACT, 1.0, off_shell),
        jnp.where(channel == _CONTACT, 0.0, damping),
    )
    factor = jnp.where(power == 0, 1.0, jnp.where(power == 1, mass, inverse_mass(mass) ** 2))
    factor *= jnp.where(runs, computed_once((total / scale) ** running), 1.0) / (off_shell**2 + damping**2)
    return factor * off_shell, -factor * damping


def _symmetry(process: Process) -> int:
    return (1 + (process.first == process.second)) * (1 + (process.third == process.fourth))


def _evaluated(monomials: Iterable[Monomial], symbols: dict[str, Array], factor: Array) -> Array:
    return jnp.stack([math.prod(map(symbols.__getitem__, own), start=factor) for own in monomials], axis=-1)


def _numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _stacked(*arrays: np.ndarray) -> np.ndarray:
    """Padded on the last axis: numbers with zeros, and positions with copies of the last."""
    if arrays[0].ndim:
        length, is_number = max(array.shape[-1] for array in arrays), arrays[0].dtype == complex
        arrays = tuple(
            array[..., np.minimum(np.arange(length), array.shape[-1] - 1)]
            * (np.arange(length) < array.shape[-1] if is_number else True)
            for array in arrays
        )
    stacked = np.stack(arrays)
    return stacked.astype(np.int32) if stacked.dtype.kind == "i" else stacked
