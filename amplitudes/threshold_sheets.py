"""The terms of pairs at rest, laid out on the host as *sheets* of one shape, so that one program evaluates them all.

A sheet reads rows of a table: three scales, the number 1, the masses, the widths, and then the distinct couplings.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from amplitudes import threshold_terms
from amplitudes.model import Model
from amplitudes.pairs import PairState
from amplitudes.particles import Spin
from amplitudes.processes import Process, annihilations
from amplitudes.threshold_terms import Term

_ONE_ROW, _FIRST_MASS_ROW = 3, 4
CHANNELS = "s", "t", "u", "contact"
_MOST_TERMS, _MOST_PROPAGATORS, _MOST_FINAL_STATES = 96, 24, 5
"""On a sheet. All are padded to the fullest."""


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


class Sheet(NamedTuple):
    """A fixed number of one state's terms. Each points at its final state, its propagator and its monomials."""

    state: Any
    reads: Reads
    amplitude: Any
    number: Any
    """[2, real or imaginary part, term]: its complex number, and that times i."""
    propagator: Any
    monomials: Any
    """[pair or leg, term]. Those of a leg count through the legs and final states too."""
    is_fermion: Any
    """[leg, final state]"""
    kinds: Any
    """[final state, channel, power of the mass, whether its coupling runs; propagator]"""


class Sheets:
    """States of one *group* have their outcomes in the same order, so that they can interfere."""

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
        offsets, self.size = np.arange(max(map(len, self.outcomes), default=0))[None], 2 * int(starts[-1])
        places = np.where(offsets < np.diff(starts)[:, None], starts[:-1, None] + offsets, 0)
        self.amplitude_rows = np.stack([2 * places, 2 * places + 1], axis=-1)
        """[state, outcome, real or imaginary part]. The first two rows stay zero."""

        monomials = [term.monomials for listed in terms for _, term in listed]
        self.pair_monomials = _numbered(own[0] for own in monomials)
        self.leg_monomials = _numbered(leg for own in monomials for leg in own[1:])
        pieces = [(state, own) for state, listed in enumerate(terms) for own in _in_sheets(listed)]
        self._final_count = max((len({process for process, _ in own}) for _, own in pieces), default=0)
        sheets = [self._sheet(*piece) for piece in pieces]
        self.stacked: Any = jax.tree.map(_stacked, *sheets) if sheets else None
        self.state_of_sheet = np.array([sheet.state for sheet in sheets], np.int32)

    def _terms(self, state: PairState) -> Iterable[tuple[Process, Term]]:
        model = self._model
        for process in annihilations(state.first, state.second, model.particles, model.finder):
            terms = threshold_terms.terms(model.finder, state, process[2:], model.vertices.unitary_gauge)
            yield from ((process, term) for term in threshold_terms.merged(terms, process))

    def _leg_place(self, term: Term, leg: int, final_state: int) -> int:
        """In the flat array [monomial, leg, final state]."""
        return (2 * self.leg_monomials[term.monomials[1 + leg]] + leg) * self._final_count + final_state

    def _sheet(self, state: int, terms: list[tuple[Process, Term]]) -> Sheet:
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
                self.pair_monomials[term.monomials[0]],
                *(self._leg_place(term, leg, processes[p]) for leg in (0, 1)),
            )
            for p, term in terms
        ]
        kinds = [
            (processes[process], CHANNELS.index(channel), power, runs)
            for process, (channel, _, power, runs) in propagators
        ]
        numbers = np.array([term.number / math.sqrt(_symmetry(process)) for process, term in terms], complex)
        return Sheet(
            np.array(state),
            reads,
            self.amplitude_rows[state, outcomes].T,
            np.array([[own.real, own.imag] for own in (numbers, 1j * numbers)]),
            np.array([propagators[key] for key in keys]),
            np.array(monomials).T,
            np.array([[p.spin is Spin.FERMION for p in process[2:]] for process in processes]).T,
            np.array(kinds).T,
        )


def _in_sheets(terms: Iterable[tuple[Process, Term]]) -> list[list[tuple[Process, Term]]]:
    sheets: list[list[tuple[Process, Term]]] = []
    processes, propagators = set[Process](), set[Hashable]()
    for process, term in terms:
        processes.add(process)
        propagators.add(key := (process, term.propagator))
        is_full = len(processes) > _MOST_FINAL_STATES or len(propagators) > _MOST_PROPAGATORS
        if not sheets or is_full or len(sheets[-1]) == _MOST_TERMS:
            sheets.append([])
            processes, propagators = {process}, {key}
        sheets[-1].append((process, term))
    return sheets


def _symmetry(process: Process) -> int:
    return (1 + (process.first == process.second)) * (1 + (process.third == process.fourth))


def _numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _stacked(*arrays: np.ndarray) -> np.ndarray:
    """Padded on the last axis: numbers with zeros, and positions with copies of the last."""
    if arrays[0].ndim:
        length, is_number = max(array.shape[-1] for array in arrays), arrays[0].dtype == float
        arrays = tuple(
            array[..., np.minimum(np.arange(length), array.shape[-1] - 1)]
            * (np.arange(length) < array.shape[-1] if is_number else True)
            for array in arrays
        )
    stacked = np.stack(arrays)
    return stacked.astype(np.int32) if stacked.dtype.kind == "i" else stacked
