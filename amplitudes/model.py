"""A model: its particles and vertices, and all that follows from them."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import structures
from amplitudes.angular_sum import Tile, weighted_sum
from amplitudes.catalogue import Catalogue, Outline
from amplitudes.couplings import Coupling, combined
from amplitudes.decays import Decay, Decays
from amplitudes.diagrams import Diagram, DiagramFinder, Structure
from amplitudes.kinematics import Collision
from amplitudes.lagrangian import LagrangianVertices
from amplitudes.particles import Particle, Spin
from amplitudes.processes import Process, list_processes
from amplitudes.rules import ListedVertices, Rule
from amplitudes.symbolic import Expression
from amplitudes.vector_pairs import off_shell_widths
from amplitudes.vertices import Vertices


class Point(NamedTuple):
    """The numbers of one point of a model."""

    masses: Array
    """In the order of the model's particles. Fermion masses may be negative."""
    widths: Array
    parameters: Mapping[str, Array]
    """A value for each parameter of the Lagrangian; for rules, `rules.COUPLINGS`."""
    running_scale: Array
    running_power: Array
    """Yukawa couplings of even coloured fermions are multiplied by ((m1 + m2) / scale) ** power."""
    lacks_off_shell: Array | None = None
    """1 for each particle whose width is to gain its decays into virtual W and Z, where final states have these."""
    unlisted_widths: Array | None = None
    """The partial widths of the model's `unlisted_decays`."""


class Located(NamedTuple):
    """One process as data: its kernel, and its terms."""

    kernel: np.int32
    rows: np.ndarray
    weights: np.ndarray
    cos_sign: np.float64


AngularRule = Callable[[Outline, Collision], tuple[Array, Array]]
"""Gives values of cos(theta) and their weights, both [angle, term]."""


class Model:
    """`interactions` are a Lagrangian in Feynman gauge, or Feynman rules in unitary gauge.

    For a Lagrangian, `samples` gives each parameter at three or more generic points, which obey the relations that
    hold at all points and no others. `goldstones` names the scalar that each massive vector eats. `unlisted_decays` are
    those of neutral scalars into light particles for which there is no vertex, such as h -> g g.
    """

    def __init__(
        self,
        particles: Sequence[Particle],
        interactions: Expression | Iterable[Rule],
        samples: Mapping[str, np.ndarray] | None = None,
        *,
        goldstones: Mapping[Particle, Particle] | None = None,
        unlisted_decays: Iterable[Decay] = (),
    ) -> None:
        self.particles, self.unlisted_decays = tuple(particles), tuple(unlisted_decays)
        self.vertices: Vertices = (
            LagrangianVertices(particles, interactions, samples or {}, goldstones or {})
            if isinstance(interactions, Expression)
            else ListedVertices(interactions)
        )
        self.finder = DiagramFinder(self.vertices)
        self.position = {p: n for n, base in enumerate(self.particles) for p in (base, base.anti)}
        """In a point's masses and widths. A Goldstone boson has those of its vector."""
        self.position |= {goldstone: self.position[v] for v, goldstone in self.vertices.goldstones.items()}

    @functools.cached_property
    def processes(self) -> tuple[Process, ...]:
        """Every annihilation that has a diagram, but only one of each charge-conjugate pair."""
        return list_processes(self.particles, self.finder)

    @functools.cached_property
    def catalogue(self) -> Catalogue:
        return self.catalogue_of(self.processes)

    def annihilations_of(self, particle: Particle) -> tuple[Process, ...]:
        """The processes of one odd particle with itself or its antiparticle."""
        return list_processes([p for p in self.particles if p == particle or not p.odd], self.finder)

    def catalogue_of(self, processes: Sequence[Process]) -> Catalogue:
        return Catalogue(self, processes)

    def through_unlisted_decays(self, processes: Sequence[Process]) -> list[tuple[Process, Diagram]]:
        """For the colourless pairs among these. Two massless fermions stand in for each final state."""
        yukawas = [Structure((Spin.FERMION, Spin.FERMION), number) for number in (0, 1)]
        return [
            (
                Process(*pair, *final),
                Diagram("s", parent, vertex.couplings, dict.fromkeys(yukawas, Coupling(((position, 1.0),)))),
            )
            for pair in dict.fromkeys((p.first, p.second) for p in processes if p.first.colour == 1)
            for position, (parent, *final) in enumerate(self.unlisted_decays, -len(self.unlisted_decays))
            if parent in self.vertices.partners(*pair)
            for vertex in self.finder.vertex(*pair, parent, True)
        ]

    def channels_of(self, processes: Sequence[Process]) -> tuple[Process, ...]:
        """These, and then the new ones through unlisted decays."""
        return tuple(dict.fromkeys([*processes, *(p for p, _ in self.through_unlisted_decays(processes))]))

    @functools.cached_property
    def _process_numbers(self) -> dict[Process, int]:
        return {process: number for number, process in enumerate(self.processes)}

    def table(
        self, points: Point, catalogue: Catalogue | None = None, off_shell: Array | None = None
    ) -> Array:
        """A catalogue's table [row, point], for a batch with its points on the first axis."""
        masses, widths, couplings = points.masses.T, points.widths.T, self.vertices.values(points.parameters)
        if off_shell is not None and points.lacks_off_shell is not None:
            added = off_shell_widths(self.particles, self.vertices, masses, couplings)
            widths += jnp.where(off_shell[None], points.lacks_off_shell.T * added, 0.0)
        if self.unlisted_decays:
            couplings = jnp.concatenate([couplings, self._unlisted_couplings(points)])
        return (catalogue or self.catalogue).table(
            masses, widths, couplings, points.running_scale, points.running_power
        )

    def _unlisted_couplings(self, points: Point) -> Array:
        """The Yukawa couplings that give these widths, Gamma = g^2 M / 8 pi."""
        parents = points.masses.T[np.array([self.position[decay.parent] for decay in self.unlisted_decays])]
        symmetry = np.array([[1 + (decay.first == decay.second)] for decay in self.unlisted_decays])
        widths = 0 * parents if points.unlisted_widths is None else points.unlisted_widths.T
        return jnp.sqrt(8 * np.pi * symmetry * widths / (parents + 1e-30) + 1e-200)

    def vertices_at(self, point: Point) -> Callable[..., Array]:
        """A function from incoming particles to their vertex's complex couplings at one point.

        These go with `amplitudes.structures` in turn, as in `g_left, g_right = vertex(chi, chi, higgs)`, and are 0
        where there is no vertex. Two fermions come first. The keyword `tensor` picks from `amplitudes.colour.basis`.
        """
        values = self.couplings_at(point)

        def vertex(*legs: Particle, tensor: int = 0) -> Array:
            spins = tuple(leg.spin for leg in legs)
            if not structures.count(spins) or Spin.FERMION in spins[2:]:
                raise ValueError(f"no renormalisable vertex has the spins {spins} in this order")
            rule = self.vertices.rule(*legs)
            couplings = [rule.get((tensor, n), Coupling()) for n in range(structures.count(spins))]
            return combined(couplings, values)[:, 0].astype(complex)

        return vertex

    def vertex_tables_at(self, point: Point) -> Callable[[Sequence[Sequence[Particle]]], Array]:
        """As `vertices_at`, for many vertices at once: [vertex, 2], with the first two structures of each."""
        values = self.couplings_at(point)

        def table(vertices: Sequence[Sequence[Particle]]) -> Array:
            couplings = [
                self.vertices.rule(*legs).get((0, n), Coupling()) for legs in vertices for n in (0, 1)
            ]
            if not any(couplings):
                return jnp.zeros((len(vertices), 2), complex)
            return combined(couplings, values).reshape(-1, 2).astype(complex)

        return table

    def decays(self, parents: Iterable[Particle] | None = None) -> Decays:
        """Of these among the model's particles, or of all."""
        return Decays(self.particles if parents is None else parents, self.particles, self.vertices)

    def widths(self, point: Point, parents: Iterable[Particle] | None = None) -> Array:
        """Two-body widths at one point, for all particles; 0 for those that are not among `parents`."""
        return self.decays(parents).widths(point.masses[:, None], self.couplings_at(point))[:, 0]

    def couplings_at(self, point: Point) -> Array:
        """The distinct couplings [coupling, 1]."""
        return self.vertices.values(
            {name: jnp.asarray(value)[None] for name, value in point.parameters.items()}
        )

    def locate(self, process: Process) -> Located:
        """Where the catalogue has this process or its conjugate. One without a diagram gets no weight."""
        listed, cos_sign = process.canonical()
        catalogue = self.catalogue
        terms = np.flatnonzero(catalogue.process_of == self._process_numbers.get(listed, 0))
        weight = 1 / (listed.first.states * listed.second.states * (1 + (listed.third == listed.fourth)))
        # Every process gets as many terms as the most colourful one, so that it needs no program of its own.
        padded = np.arange(np.bincount(catalogue.process_of).max())
        weights = np.where((padded < len(terms)) & (listed in self._process_numbers), weight, 0.0)
        rows = catalogue.rows[terms[padded % len(terms)]].T
        return Located(catalogue.kernel_of[terms[0]], rows, weights, np.float64(cos_sign))

    def squared_amplitude(self, point: Point, process: Located, sqrt_s: Array, cos_theta: Array) -> Array:
        """|M|^2 at one point, energy and angle; 0 below threshold.

        It is averaged over initial spins and colours, summed over final ones, and halved for identical final
        particles.
        """
        cos = jnp.full((1, len(process.weights)), process.cos_sign * cos_theta)
        return self.over_angles(point, process, sqrt_s, lambda *_: (cos, jnp.ones_like(cos)))

    def over_angles(self, point: Point, process: Located, sqrt_s: Array, rule: AngularRule) -> Array:
        """The weighted sum of `squared_amplitude` over the angles of `rule`."""
        values = self.table(jax.tree.map(lambda leaf: leaf[None], point))[process.rows, 0]
        head, entries = jnp.split(values, [self.catalogue.outline_size])
        outline = self.catalogue.outline(head)
        m1, m2, m3, m4 = outline.masses
        threshold = jnp.maximum(m1 + m2, m3 + m4)
        is_open = (sqrt_s >= threshold) & (process.weights > 0)
        collision = Collision.at(jnp.where(is_open, sqrt_s, 2 * threshold)[None], outline.masses[:, None])
        cos, weights = rule(outline, collision)
        # The angles take the tile's axis of energies, which costs a derivative nothing extra.
        repeated = jax.tree.map(lambda leaf: jnp.broadcast_to(leaf, cos.shape), collision)
        tile = Tile(entries, outline.signed_masses, outline.yukawa_scale, repeated, cos[None], weights[None])
        squared = weighted_sum(self.catalogue.kernels, jnp.asarray(process.kernel), tile)
        return jnp.where(is_open, process.weights * squared, 0.0).sum()
