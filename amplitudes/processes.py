"""The list of a model's annihilation processes."""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from amplitudes.diagrams import DiagramFinder
from amplitudes.particles import Particle, Spin


class Process(NamedTuple):
    """Two odd particles in, two even ones out."""

    first: Particle
    second: Particle
    third: Particle
    fourth: Particle

    @property
    def incoming_legs(self) -> tuple[Particle, ...]:
        return self.first, self.second, self.third.anti, self.fourth.anti

    @property
    def conjugate(self) -> Process:
        return Process(*(particle.anti for particle in self))

    @property
    def self_conjugate(self) -> bool:
        return self.conjugate._ordered()[0] == self._ordered()[0]

    @property
    def multiplicity(self) -> int:
        """How many terms of a sum over ordered initial pairs have this cross section, by symmetry."""
        return (1 + (self.first != self.second)) * (1 if self.self_conjugate else 2)

    @property
    def is_radiative(self) -> bool:
        """Whether it ends in a photon or a gluon, beside a massive particle."""
        massless = [leg for leg in self[2:] if leg.massless]
        return len(massless) == 1 and massless[0].spin is Spin.VECTOR

    @property
    def ends_in_quarks(self) -> bool:
        return any(p.spin is Spin.FERMION and p.colour != 1 for p in self[2:])

    def canonical(self) -> tuple[Process, int]:
        """The form that `list_processes` has, and the sign that cos(theta) takes on the way there."""
        forms = self._ordered(), self.conjugate._ordered()
        return min(forms, key=lambda form: [particle.pdg < 0 for particle in form[0]])

    def _ordered(self) -> tuple[Process, int]:
        initial, final = sorted(self[:2], key=rank), sorted(self[2:], key=rank)
        sign = (1 if initial[0] == self.first else -1) * (1 if final[0] == self.third else -1)
        return Process(*initial, *final), sign


def rank(particle: Particle) -> tuple[int, int, bool]:
    """Fermions, then vectors, then scalars: the kernels need no other order of spins."""
    return (Spin.FERMION, Spin.VECTOR, Spin.SCALAR).index(particle.spin), abs(particle.pdg), particle.pdg < 0


def with_antiparticles(particles: Iterable[Particle]) -> list[Particle]:
    return sorted({p for base in particles for p in (base, base.anti)}, key=rank)


def list_processes(particles: Sequence[Particle], diagrams: DiagramFinder) -> tuple[Process, ...]:
    """Every process that has a diagram, but only one of each charge-conjugate pair."""
    odd = [p for p in with_antiparticles(particles) if p.odd]
    return tuple(
        process
        for first, second in itertools.combinations_with_replacement(odd, 2)
        if first.pdg > 0
        for process in annihilations(first, second, particles, diagrams)
        if process.canonical()[0] == process
    )


def annihilations(
    first: Particle, second: Particle, particles: Sequence[Particle], diagrams: DiagramFinder
) -> list[Process]:
    """Every process of these two that has a diagram."""
    finals = _even_pairs(tuple(particles))[_conserved(first, second)]
    return [p for final in finals if diagrams.exist((p := Process(first, second, *final)).incoming_legs)]


@functools.cache
def _even_pairs(particles: tuple[Particle, ...]) -> dict[tuple[int, int], list[tuple[Particle, Particle]]]:
    pairs = collections.defaultdict(list)
    even = [p for p in with_antiparticles(particles) if not p.odd]
    for pair in itertools.combinations_with_replacement(even, 2):
        pairs[_conserved(*pair)].append(pair)
    return pairs


def _conserved(first: Particle, second: Particle) -> tuple[int, int]:
    return first.charge + second.charge, (first.spin + second.spin) % 2
