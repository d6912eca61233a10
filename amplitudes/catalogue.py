"""Every process as rows of numbers: which kernel it needs, and where each of its inputs is found.

A *term* is a process with one element of its colour basis. A point's masses, widths and couplings fill one
column of a *table*, and a term is a list of that table's rows.
"""

from __future__ import annotations

import collections
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.couplings import Coupling, combined
from amplitudes.diagrams import CHANNELS, Diagram
from amplitudes.elementary import exp, log
from amplitudes.fusion import computed_once
from amplitudes.kernel import Exchanges, Kernel
from amplitudes.kinematics import smooth_step
from amplitudes.particles import Particle, Spin
from amplitudes.processes import Process
from amplitudes.sparse import rows_at
from amplitudes.wavefunctions import LegKind

if TYPE_CHECKING:
    from amplitudes.model import Model

ZERO_ROW, ABSENT_MASS_ROW, RUNNING_SCALE_ROW, RUNNING_POWER_ROW, FIRST_MASS_ROW = range(5)
ABSENT_MASS = 1e12
"""An empty slot holds a particle that is too heavy to matter, and has no couplings."""
_W, _MAY_BE_VIRTUAL = 24, {(6, Spin.FERMION), (23, Spin.VECTOR), (24, Spin.VECTOR)}
_WIDTH_ONSET = 0.05
"""Of an exchanged particle's mass: how far from going on shell it starts to have a width."""


class Outline(NamedTuple):
    """What decides where a term's integrand is singular. The last axis of each field runs over rows."""

    signed_masses: Array
    running_scale: Array
    running_power: Array
    pole_masses: Array
    pole_widths: Array
    exchange_masses: Array
    """The first half is exchanged in the t channel, the second in the u channel."""
    exchange_widths: Array
    final_widths: Array
    """Of a W, Z or top that may be off shell; else 0."""
    least_final_masses: Array
    """Of what these decay to."""

    @property
    def masses(self) -> Array:
        return computed_once(jnp.abs(self.signed_masses))

    @property
    def yukawa_scale(self) -> Array:
        """Takes Higgs-quark couplings from the point's reference scale to Q = m1 + m2."""
        ratio = (self.masses[0] + self.masses[1]) / self.running_scale[0]
        return computed_once(exp(self.running_power[0] * log(ratio)))


class _Term(NamedTuple):
    process: int
    diagrams: list[Diagram]


class Catalogue:
    def __init__(self, model: Model, processes: Sequence[Process]) -> None:
        self._count, self._unitary_gauge = len(model.particles), model.vertices.unitary_gauge
        self._position, self._w = model.position, next((p for p in model.particles if abs(p.pdg) == _W), None)
        self._eaten = {goldstone: vector for vector, goldstone in model.vertices.goldstones.items()}
        self._coupling_rows: dict[Coupling, int] = {}

        by_legs: dict[tuple[LegKind, ...], list[_Term]] = collections.defaultdict(list)
        for number, process in enumerate(processes):
            terms = _with_conjugates(process, model.finder.colourless_terms(process.incoming_legs))
            by_legs[_leg_kinds(process)] += [_Term(number, diagrams) for diagrams in terms]
        unlisted = model.through_unlisted_decays(processes)
        for number, (process, diagram) in enumerate(unlisted, len(processes)):
            legs = (*_leg_kinds(process)[:2], *[LegKind(Spin.FERMION, False)] * 2)
            by_legs[legs].append(_Term(number, [diagram]))
        self.processes = processes = (*processes, *(process for process, _ in unlisted))
        """Those through unlisted decays come last, and may repeat an earlier one."""
        self.kernels = tuple(
            _fitting_kernel(legs, terms, self._unitary_gauge) for legs, terms in by_legs.items()
        )
        ordered = [(n, term) for n, terms in enumerate(by_legs.values()) for term in terms]
        self.kernel_of = np.array([n for n, _ in ordered], np.int32)
        """Of each term. It never decreases."""
        self.process_of = np.array([term.process for _, term in ordered], np.int32)
        self.is_unlisted = self.process_of >= len(processes) - len(unlisted)
        self.particles_of = np.array(
            [[self._position[p] for p in processes[n]] for n in self.process_of], np.int32
        )
        virtual = [_virtual_legs(processes[n]) for n in self.process_of]
        self.can_be_virtual = np.array([[leg is not None for leg in legs] for legs in virtual])
        """[term, third or fourth particle]"""

        crossings = (
            self._crossing(processes[t.process], d.channel, d.exchanged)
            for _, t in ordered
            for d in t.diagrams
        )
        self._crossings = {key: n for n, key in enumerate(dict.fromkeys(filter(None, crossings)))}

        singular = [self._singular_particles(term) for _, term in ordered]
        poles = max(1, *(len(s) for s, _, _ in singular))
        exchanges = max(1, *(max(len(t), len(u)) for _, t, u in singular))
        self._outline_sizes = (4, 1, 1, poles, poles, 2 * exchanges, 2 * exchanges, 2, 2)
        self.exchange_slots = 2 * exchanges
        self.outline_size = sum(self._outline_sizes)
        self.rows = np.full(
            (len(ordered), self.outline_size + max(k.size for k in self.kernels)), ZERO_ROW, np.int32
        )
        """[term, entry]: the outline, then what the kernel reads."""
        for rows, (n, term), (s, t, u), finals in zip(self.rows, ordered, singular, virtual, strict=True):
            process = processes[term.process]
            in_s = [("s", p) for p in _padded(s, poles)]
            in_t_or_u = [("t", p) for p in _padded(t, exchanges)] + [("u", p) for p in _padded(u, exchanges)]
            entries = [
                *map(self._mass_row, process),
                *(RUNNING_SCALE_ROW, RUNNING_POWER_ROW if process.ends_in_quarks else ZERO_ROW),
                *(self._mass_row(p) for _, p in in_s),
                *(self._width_row(process, *pole) for pole in in_s),
                *(self._mass_row(p) for _, p in in_t_or_u),
                *(self._width_row(process, *exchange) for exchange in in_t_or_u),
                *(self._width_row(process, "s", leg) for leg in finals),
                *(
                    self._mass_row(self._w) if leg and leg.colour != 1 and self._w else ZERO_ROW
                    for leg in finals
                ),
                *self._kernel_rows(self.kernels[n], process, term.diagrams),
            ]
            rows[: len(entries)] = entries

    def table(self, masses: Array, widths: Array, couplings: Array, scale: Array, power: Array) -> Array:
        """[row, point]."""
        head = jnp.stack([jnp.zeros_like(scale), jnp.full_like(scale, ABSENT_MASS), scale, power])
        crossed = [self._widths_near_shell(masses, widths)] if self._crossings else []
        return jnp.concatenate(
            [head, masses, widths, *crossed, combined(list(self._coupling_rows), couplings)]
        )

    @property
    def outline_rows(self) -> Outline:
        """Where the table has each term's outline."""
        return Outline(*np.split(self.rows[:, : self.outline_size].T, np.cumsum(self._outline_sizes[:-1])))  # type: ignore[arg-type]

    def outline(self, entries: Array) -> Outline:
        """From the first `outline_size` entries [entry, row]."""
        outline = Outline(*jnp.split(entries, np.cumsum(self._outline_sizes[:-1])))
        # A list of rules may give an even fermion a negative mass.
        return outline._replace(pole_masses=jnp.abs(outline.pole_masses)) if self._unitary_gauge else outline

    def _crossing(self, process: Process, channel: str, exchanged: Particle | None) -> tuple[int, ...] | None:
        """In unitary gauge, the five particles of a t- or u-channel diagram whose exchange might go on shell."""
        if not (self._unitary_gauge and exchanged) or channel == "s" or all(p.massless for p in process[2:]):
            return None
        legs = (process[leg] for vertex in CHANNELS[channel] for leg in vertex)
        return tuple(self._position[particle] for particle in (*legs, exchanged))

    def _widths_near_shell(self, masses: Array, widths: Array) -> Array:
        """[crossing, point]. Elsewhere a width would only spoil the cancellations of (E / M)^2 between diagrams."""
        positions = np.array(list(self._crossings)).T
        m1, beside_1, m2, beside_2, mass = rows_at(jnp.abs(masses), positions)
        first, second = m1 - beside_1, m2 - beside_2
        to_spare = jnp.minimum(jnp.maximum(first, second), -jnp.minimum(first, second)) - mass
        return rows_at(widths, positions[-1]) * smooth_step(1 + to_spare / (_WIDTH_ONSET * mass))

    def _singular_particles(self, term: _Term) -> list[list[Particle]]:
        found: dict[str, dict[Particle, None]] = {channel: {} for channel in "stu"}
        for diagram in term.diagrams:
            if diagram.exchanged and not diagram.exchanged.massless:
                found[diagram.channel][self._eaten.get(diagram.exchanged, diagram.exchanged)] = None
        return [list(particles) for particles in found.values()]

    def _kernel_rows(self, kernel: Kernel, process: Process, diagrams: list[Diagram]) -> list[int]:
        groups, rows = _grouped(diagrams), []
        for group in kernel.exchanges:
            for diagram in _padded(groups[group.channel, group.spin], group.slots):
                exchanged, left, right = diagram[1:] if diagram else (None, {}, {})
                rows += [self._mass_row(exchanged), self._width_row(process, group.channel, exchanged)]
                rows += self._couplings_rows(kernel, map(left.get, group.left))
                rows += self._couplings_rows(kernel, map(right.get, group.right))
        contact = next((diagram.right for diagram in diagrams if diagram.exchanged is None), {})
        return rows + self._couplings_rows(kernel, map(contact.get, kernel.contact))

    def _mass_row(self, particle: Particle | None) -> int:
        return FIRST_MASS_ROW + self._position[particle] if particle else ABSENT_MASS_ROW

    def _width_row(self, process: Process, channel: str, particle: Particle | None) -> int:
        if crossing := self._crossing(process, channel, particle):
            return FIRST_MASS_ROW + 2 * self._count + self._crossings[crossing]
        has_width = particle and (channel == "s" or not self._unitary_gauge)
        return self._mass_row(particle) + self._count if has_width else ZERO_ROW

    def _couplings_rows(self, kernel: Kernel, couplings: Iterable[Coupling | None]) -> list[int]:
        parts = ("real", "imag")[: 1 + kernel.is_complex]
        return [self._coupling_row(getattr(c, part)) if c else ZERO_ROW for c in couplings for part in parts]

    def _coupling_row(self, coupling: Coupling) -> int:
        if not coupling:
            return ZERO_ROW
        key = Coupling(tuple([(position, round(factor.real, 13)) for position, factor in coupling.terms]))
        first = FIRST_MASS_ROW + 2 * self._count + len(self._crossings)
        return first + self._coupling_rows.setdefault(key, len(self._coupling_rows))


Item = TypeVar("Item")


def _padded(items: list[Item], length: int) -> list[Item | None]:
    return [*items, *[None] * (length - len(items))]


def _with_conjugates(process: Process, terms: list[list[Diagram]]) -> list[list[Diagram]]:
    """A process stands for its conjugate too. Phases and widths together tell them apart: then each gets half."""
    result = []
    for diagrams in terms:
        if len(diagrams) > 1 and any(d.is_complex for d in diagrams) and not process.self_conjugate:
            half = [d.mapped(lambda c: c, lambda c: c.times(0.5**0.5)) for d in diagrams]
            result += [half, [d.mapped(lambda c: c.conjugate, lambda c: c.conjugate) for d in half]]
        else:
            result.append(diagrams)
    return result


def _virtual_legs(process: Process) -> list[Particle | None]:
    """Beside a photon or gluon, a virtual particle is a correction to its own resonance."""
    return [
        p if (abs(p.pdg), p.spin) in _MAY_BE_VIRTUAL and not (p.massless or process.is_radiative) else None
        for p in process[2:]
    ]


def _leg_kinds(process: Process) -> tuple[LegKind, ...]:
    """Pairs of massless fermions are the commonest final state, and worth a lighter kernel."""
    light = all(p.spin is Spin.FERMION and p.massless for p in process[2:])
    return tuple(LegKind(p.spin, light and not p.odd) for p in process)


def _grouped(diagrams: list[Diagram]) -> dict[tuple[str, Spin], list[Diagram]]:
    groups = collections.defaultdict(list)
    for diagram in diagrams:
        if diagram.exchanged:
            groups[diagram.channel, diagram.exchanged.spin].append(diagram)
    return groups


def _fitting_kernel(legs: tuple[LegKind, ...], terms: list[_Term], unitary_gauge: bool) -> Kernel:
    """The smallest kernel with room for all these terms."""
    slots: dict[tuple[str, Spin], int] = collections.defaultdict(int)
    for term in terms:
        for key, diagrams in _grouped(term.diagrams).items():
            slots[key] = max(slots[key], len(diagrams))
    everything = [diagram for term in terms for diagram in term.diagrams]
    exchanges = [
        Exchanges(
            *key,
            slots=slots[key],
            left=tuple(sorted({structure for diagram in diagrams for structure in diagram.left})),
            right=tuple(sorted({structure for diagram in diagrams for structure in diagram.right})),
            longitudinal=unitary_gauge and any(_has_longitudinal_part(legs, diagram) for diagram in diagrams),
        )
        for key, diagrams in sorted(_grouped(everything).items())
    ]
    contact = {structure for diagram in everything if not diagram.exchanged for structure in diagram.right}
    is_complex = any(diagram.is_complex for diagram in everything)
    return Kernel(legs, tuple(exchanges), tuple(sorted(contact)), unitary_gauge, is_complex)


def _has_longitudinal_part(legs: tuple[LegKind, ...], diagram: Diagram) -> bool:
    """The current of two massless fermions is conserved."""
    exchanged = diagram.exchanged
    is_massive_vector = exchanged is not None and exchanged.spin is Spin.VECTOR and not exchanged.massless
    return is_massive_vector and not (diagram.channel == "s" and legs[2].massless)
