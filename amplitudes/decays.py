"""Two-body widths at tree level, from a model's vertices. Any gauge would do; we take the unitary one."""

import collections
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import algebra, colour
from amplitudes.algebra import Real
from amplitudes.couplings import Coupling, combined
from amplitudes.diagrams import DiagramFinder, Structure
from amplitudes.fusion import total
from amplitudes.kinematics import momentum
from amplitudes.lorentz import open_vertices
from amplitudes.particles import Particle, Spin
from amplitudes.polynomials import Amplitude, amplitude_values, evaluated, form_factor, sum_of_squares
from amplitudes.processes import rank
from amplitudes.sparse import added_by, rows_at
from amplitudes.vertices import Vertices
from amplitudes.wavefunctions import decay_legs, leg_values

LEAST_DARK_WIDTH = 0.01
"""Of an odd particle's computed width in a propagator, relative to its mass.

It counts only where that particle is exchanged on shell. That is a decay and an inverse decay, whose rate would grow
without bound for a long-lived particle, though the average already has that particle's own annihilation.
"""


class Decay(NamedTuple):
    parent: Particle
    first: Particle
    second: Particle


class _Term(NamedTuple):
    """A decay with one of its colour tensors, which do not interfere."""

    decay: int
    weight: float
    couplings: dict[Structure, Coupling]


class Decays:
    """Every decay of some particles that has a vertex, and can be open."""

    def __init__(
        self, parents: Iterable[Particle], particles: Sequence[Particle], vertices: Vertices
    ) -> None:
        self._position = {p: n for n, base in enumerate(particles) for p in (base, base.anti)}
        massive = {parent for parent in parents if not parent.massless}
        self.channels = tuple(
            Decay(parent, *pair)
            for pair in itertools.combinations_with_replacement(sorted(self._position, key=rank), 2)
            for parent in sorted(vertices.partners(pair[0].anti, pair[1].anti) & massive, key=rank)
            if self._position[parent] not in map(self._position.get, pair)
        )
        self._terms: dict[tuple[Spin, ...], list[_Term]] = collections.defaultdict(list)
        finder = DiagramFinder(vertices)
        for number, (parent, first, second) in enumerate(self.channels):
            spins = parent.spin, first.spin, second.spin
            for vertex in finder.vertex(first.anti, second.anti, parent, False):
                colours = np.sum(np.abs(colour.basis(vertex.colours)[vertex.tensor]) ** 2)
                weight = colours / (parent.states * (1 + (first == second)))
                physical = {key: value for key, value in vertex.couplings.items() if key.spins == spins[1:]}
                self._terms[spins].append(_Term(number, weight, physical))

    def partial_widths(self, masses: Array, couplings: Array) -> Array:
        """[channel, point], from the signed masses [particle, point] and the distinct couplings."""
        parts = [jnp.zeros((0, masses.shape[1]))]
        for spins, terms in self._terms.items():
            legs = np.array([[self._position[p] for p in self.channels[term.decay]] for term in terms])
            used = tuple(sorted({structure for term in terms for structure in term.couplings}))
            values = [_both_parts([term.couplings.get(key) for term in terms], couplings) for key in used]
            weights = np.array([term.weight for term in terms])[:, None]
            parts.append(weights * _width(spins, rows_at(masses, legs.T[:, None]), used, values))
        decays = [term.decay for terms in self._terms.values() for term in terms]
        return added_by(jnp.concatenate(parts), decays, len(self.channels))

    def widths(self, masses: Array, couplings: Array) -> Array:
        """[particle, point]; 0 for those that are no parents."""
        parents = np.array([self._position[channel.parent] for channel in self.channels], np.int32)
        return added_by(self.partial_widths(masses, couplings), parents, len(masses))


def _both_parts(couplings: list[Coupling | None], values: Array) -> Array:
    """[real or imaginary part, term, point]. Amplitudes are real and linear in them."""
    given = [coupling or Coupling() for coupling in couplings]
    rows = combined([c.real for c in given] + [c.imag for c in given], values)
    return rows.reshape(2, len(given), -1)


def _width(
    spins: tuple[Spin, ...], masses: Array, structures: tuple[Structure, ...], couplings: list[Array]
) -> Array:
    """p |M|^2 / (8 pi M^2), summed over all spins (Particle Data Group, Kinematics, two-body decays)."""
    threshold = jnp.abs(masses[1]) + jnp.abs(masses[2])
    is_open = jnp.abs(masses[0]) > threshold
    mass = jnp.where(is_open, masses[0], 2 * threshold + 1)
    p = momentum(jnp.abs(mass), jnp.abs(masses[1]), jnp.abs(masses[2]))
    kinematics = leg_values(0, mass, jnp.abs(mass), 0.0)
    for n in (1, 2):
        kinematics |= leg_values(n, masses[n], jnp.sqrt(masses[n] ** 2 + p**2), p)
    amplitudes, norm = _helicities(spins, structures)
    squared = sum_of_squares(amplitudes, amplitude_values(amplitudes, couplings, kinematics))
    return total(jnp.where(is_open, evaluated(norm, kinematics) * squared * p / (8 * np.pi * mass**2), 0.0))


def _helicities(spins: tuple[Spin, ...], structures: tuple[Structure, ...]) -> tuple[list[Amplitude], Real]:
    """With the couplings as form factors; and the legs' norm."""
    (parent, *daughters), amplitudes = decay_legs(spins), []
    for (i, j), rows in open_vertices(spins[0], daughters, structures, on_left=False).items():
        row = algebra.combination(*((form_factor(structures.index(key)), row) for key, row in rows.items()))
        for state in parent.states:
            if (amplitude := algebra.contract(row, state.parts[spins[0]])).terms:
                norm = state.norm * daughters[0].states[i].norm * daughters[1].states[j].norm
                amplitudes.append(Amplitude.of(amplitude, norm))
    return amplitudes, math.prod((leg.norm for leg in daughters), start=parent.norm)
