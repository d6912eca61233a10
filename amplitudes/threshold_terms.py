"""The amplitudes of a pair at rest as sums of products, worked out on the host.

The final particles leave along z. As the pair is in an s wave, any other direction gives the same rate. Phases
are kept, so that pairs which turn into each other can interfere.
"""

import collections
import functools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from amplitudes import algebra, colour
from amplitudes.algebra import Abbreviation, Monomial, Real
from amplitudes.couplings import Coupling
from amplitudes.diagrams import Diagram, DiagramFinder, Structure
from amplitudes.kernel import ends_in_yukawa
from amplitudes.lorentz import contact, joined, needs_mass
from amplitudes.pairs import Multiplet, PairState, colour_projectors, spin_projectors
from amplitudes.particles import Particle, Spin
from amplitudes.polynomials import form_factor
from amplitudes.processes import Process
from amplitudes.wavefunctions import LegKind, legs_at_rest

ONE = -1
"""Stands for the second coupling of a contact term."""


class Propagator(NamedTuple):
    channel: str
    exchanged: Particle | None
    mass_power: int
    runs: bool
    """Whether it ends in the Yukawa coupling of a quark."""


class Term(NamedTuple):
    """number x two couplings x M^mass_power / (q^2 - M^2) x a monomial in each of the pair, leg 3 and leg 4."""

    outcome: tuple[int, int, int]
    """The colour state and the two helicities, which do not interfere."""
    number: complex
    couplings: tuple[int, int]
    propagator: Propagator
    monomials: tuple[Monomial, Monomial, Monomial]


class _Piece(NamedTuple):
    helicities: tuple[int, int]
    number: float
    mass_power: int
    monomials: tuple[Monomial, Monomial, Monomial]


def terms(
    finder: DiagramFinder, state: PairState, final: tuple[Particle, Particle], unitary_gauge: bool
) -> Iterator[Term]:
    """Without the norms of the final fermions, which are sqrt(E + p) each."""
    legs = state.first, state.second, final[0].anti, final[1].anti
    kinds, colours = tuple(LegKind(p.spin, p.massless) for p in legs), tuple(p.colour for p in legs)
    for diagram, tensor in zip(*_diagrams(finder, legs), strict=True):
        exchanged = diagram.exchanged
        spin = exchanged.spin if exchanged else None
        longitudinal = bool(unitary_gauge and exchanged and spin is Spin.VECTOR and not exchanged.massless)
        factors = _colour_factors(colours, state.colour, _Identified(tensor))
        for structures, positions, number in _coupling_products(diagram) if factors else ():
            pieces = _pieces(kinds, unitary_gauge, diagram.channel, spin, longitudinal, structures)
            runs = Process(*state[:2], *final).ends_in_quarks and ends_in_yukawa(
                diagram.channel, spin, structures[-1]
            )
            for helicities, own, power, monomials in pieces[state.spin]:
                propagator = Propagator(diagram.channel, exchanged, power, runs)
                for n, factor in factors:
                    yield Term((n, *helicities), number * own * factor, positions, propagator, monomials)


def merged(terms: Iterable[Term], process: Process) -> list[Term]:
    """With like terms added up. For two equal masses at rest, u is t, and the symbols of both are the same."""
    is_equal = process.second in (process.first, process.first.anti)
    sums: dict[Term, complex] = collections.defaultdict(complex)
    for outcome, number, couplings, propagator, (pair, third, fourth) in terms:
        if is_equal:
            pair, propagator = _of_one_mass(pair), _as_t(propagator)
        sums[Term(outcome, 1, (min(couplings), max(couplings)), propagator, (pair, third, fourth))] += number
    return [term._replace(number=number) for term, number in sums.items() if abs(number) > 1e-12]


@functools.cache
def _as_t(propagator: Propagator) -> Propagator:
    return propagator._replace(channel="t") if propagator.channel == "u" else propagator


@functools.cache
def _of_one_mass(monomial: Monomial) -> Monomial:
    counts = collections.Counter(name[:-1] for name in monomial)
    plus, root = divmod(2 * counts["plus"] + counts["root"], 2)
    return ("plus0",) * plus + ("root0",) * root + ("ratio0",) * (counts["ratio"] % 2)


_diagrams = functools.lru_cache(256)(DiagramFinder.coloured_diagrams)


class _Identified:
    """A cached array as a key."""

    def __init__(self, tensor: np.ndarray) -> None:
        self.tensor = tensor

    def __hash__(self) -> int:
        return id(self.tensor)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identified) and other.tensor is self.tensor


@functools.cache
def _colour_factors(colours: colour.Colours, part: Multiplet, key: _Identified) -> list[tuple[int, complex]]:
    factors = (complex(np.vdot(element, key.tensor)) for element in _colour_basis(colours, part))
    return [(n, factor) for n, factor in enumerate(factors) if abs(factor) > 1e-9]


@functools.cache
def _colour_basis(colours: colour.Colours, part: Multiplet) -> list[np.ndarray]:
    projector = colour_projectors(*colours[:2])[part]
    return colour.orthonormal(
        (projector @ tensor.reshape(len(projector), -1)).reshape(tensor.shape)
        for tensor in colour.basis(colours)
    )


def _coupling_products(diagram: Diagram) -> Iterator[tuple[tuple[Structure, ...], tuple[int, int], complex]]:
    lefts: dict[tuple[Structure, ...], Coupling] = {(key,): value for key, value in diagram.left.items()}
    for left, first in (lefts or {(): Coupling(((ONE, 1),))}).items():
        for right, second in diagram.right.items():
            for i, x in first.terms:
                for j, y in second.terms:
                    yield (*left, right), (i, j), x * y


@functools.cache
def _pieces(
    kinds: tuple[LegKind, ...],
    unitary_gauge: bool,
    channel: str,
    spin: Spin | None,
    longitudinal: bool,
    structures: tuple[Structure, ...],
) -> dict[Multiplet, list[_Piece]]:
    """What one Lorentz structure at each vertex adds, for each total spin."""
    legs, power = legs_at_rest(kinds, unitary_gauge), 0
    if spin is None:
        parts = contact({structures[0]: form_factor(0)}, legs)
    else:
        pair, sign = (structures[0], structures[1]), 1.0 if spin is Spin.VECTOR else -1.0
        over_mass_squared = {pair: form_factor(1)} if longitudinal else {}
        parts = joined(channel, spin, {pair: sign * form_factor(0)}, over_mass_squared, legs)
        power = int(spin is Spin.FERMION and needs_mass(*pair))
    written_out = [(states, _written_out(amplitude)) for states, amplitude in parts if amplitude.terms]

    found, norms = {}, [f"root{n}" for n in (0, 1) if kinds[n].spin is Spin.FERMION]
    for total, coefficients in _clebsch_gordan(kinds[0].spin, kinds[1].spin).items():
        sums: dict[tuple[tuple[int, int], int, tuple[Monomial, ...]], float] = collections.defaultdict(float)
        for (i, j, k, n), amplitude in written_out:
            weight = coefficients[i, j] * math.sqrt(legs[2].states[k].norm * legs[3].states[n].norm)
            for (factor, *symbols), number in amplitude.terms.items():
                sums[(k, n), power if factor == "F0" else -2, _by_leg([*symbols, *norms])] += weight * number
        found[total] = [
            _Piece(helicities, number, own_power, monomials)  # type: ignore[arg-type]
            for (helicities, own_power, monomials), number in sums.items()
            if abs(number) > 1e-9
        ]
    return found


@functools.cache
def _clebsch_gordan(first: Spin, second: Spin) -> dict[Multiplet, np.ndarray]:
    """[m1, m2] for each total spin. The final helicities fix m1 + m2, so each value of it may have its own sign."""
    lowering = np.add.outer(np.arange(first + 1), np.arange(second + 1)).ravel()
    found = {}
    for total, projector in spin_projectors(first, second).items():
        coefficients = np.zeros(len(lowering))
        for steps in np.unique(lowering):
            largest = np.argmax(np.diag(projector) * (lowering == steps))
            if lowering[largest] == steps and projector[largest, largest] > 1e-9:
                coefficients += projector[largest] / np.sqrt(projector[largest, largest])
        found[total] = coefficients.reshape(first + 1, second + 1)
    return found


def _written_out(polynomial: Real) -> Real:
    def factor(name: str) -> Real:
        return _written_out(name.meaning) if isinstance(name, Abbreviation) else algebra.symbol(name)

    if not any(isinstance(name, Abbreviation) for term in polynomial.terms for name in term):
        return polynomial
    return algebra.total(
        math.prod(map(factor, term), start=algebra.ONE) * number for term, number in polynomial.terms.items()
    )


def _by_leg(symbols: list[str]) -> tuple[Monomial, ...]:
    """The ratio of a particle at rest is the sign of its mass, whose square is 1."""
    signs = [name for name in ("ratio0", "ratio1") if symbols.count(name) % 2]
    pair = (*(name for name in symbols if name in ("plus0", "plus1", "root0", "root1")), *signs)
    on_shell = [name for name in symbols if not name.startswith("goldstone")]
    return pair, *(tuple(name[:-1] for name in on_shell if name[-1] == leg) for leg in "23")
