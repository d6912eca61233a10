"""Pairs of colourless dark particles, and the potentials that turn them into each other.

A *channel* is a pair with a total spin. A *sector* is a set of channels that the potentials connect. At a point, each
channel has a *weight* on its potential: 1 where the force matters, and fading to 0 where it does not.
"""

import collections
import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Model, Particle, Spin
from amplitudes.charges import Charges
from amplitudes.fusion import computed_once, total
from amplitudes.kinematics import smooth_step
from amplitudes.pairs import PairState, pair_states
from amplitudes.processes import annihilations
from amplitudes.sparse import added_by, rows_at
from amplitudes.wavefunctions import inverse_mass
from mo_jax.relic.sommerfeld.schroedinger import Potential


class Channels(NamedTuple):
    """Of one sector at one point: rows of the table, or their values."""

    masses: Any
    """[first or second, channel]"""
    weights: Any
    boson_masses: Any

    @property
    def thresholds(self) -> Array:
        return self.masses[0] + self.masses[1]

    @property
    def reduced_masses(self) -> Array:
        return self.masses[0] * self.masses[1] / self.thresholds


class Sectors:
    """One of each conjugate pair of sectors that can annihilate, among those with a channel that is `wanted`."""

    def __init__(self, model: Model, wanted: Callable[[PairState], bool] = lambda _: True) -> None:
        self.model, self.charges = model, Charges(model)
        self.groups = [
            group
            for group in _connected(self.charges)
            if any(map(wanted, group))
            and any(annihilations(*state[:2], model.particles, model.finder) for state in group)
        ]
        self.channels = [state for group in self.groups for state in group]
        self.multiplicity = np.array([1 + (group[0].conjugate not in group) for group in self.groups])
        lengths = np.array([len(group) for group in self.groups], np.int32)
        largest = int(lengths.max(initial=0))
        self.sector_of = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self._first = np.cumsum(lengths, dtype=np.int32) - lengths
        self._is_member = np.arange(largest)[None] < lengths[:, None]

        fields, bosons = self.charges.fields, self.charges.bosons
        self._legs = np.array([[fields.index(p) for p in state[:2]] for state in self.channels], np.int32).T
        self._field_rows = np.array([model.position[p] for p in fields], np.int32)
        self._boson_rows = np.array([model.position[p] for p in bosons], np.int32)

    def couplings(self, charges: Array, presence: Array) -> Array:
        """[boson, channel, point]: the size of each alpha, with the `presence` [particle, point] of the pairs in it."""
        bosons, fields = self.charges.bosons, self.charges.fields
        boson, new, old = np.array(
            [(bosons.index(b), *map(fields.index, ps)) for b, *ps in self.charges.transitions]
        ).T
        after, before = rows_at(presence, self._field_rows[np.stack([new, old])])
        both = 2 * after * before / (after + before + 1e-30)
        squares = (charges[1:].real ** 2 + charges[1:].imag ** 2) * both**2
        sizes = jnp.sqrt(added_by(squares, boson * len(fields) + old, len(bosons) * len(fields)) + 1e-100)
        conjugates = np.array([bosons.index(p.anti) for p in bosons])
        first = rows_at(sizes, np.arange(len(bosons))[:, None] * len(fields) + self._legs[:1])
        return first * rows_at(sizes, conjugates[:, None] * len(fields) + self._legs[1:]) / (4 * np.pi)

    def at(self, masses: Array) -> Channels:
        """All channels [..., point], without weights, from the positive masses [particle, point]."""
        return Channels(
            rows_at(masses, self._field_rows[self._legs]), None, rows_at(masses, self._boson_rows)
        )

    def effect(self, masses: Array, couplings: Array, energy: Array) -> Array:
        """[channel, point]: about what the force adds to the rate in first order, at this kinetic energy."""
        channels = self.at(masses)
        reduced, bosons = channels.reduced_masses[None], channels.boson_masses[:, None]
        reach = 4 * reduced / (bosons + 2 / np.pi * jnp.sqrt(2 * reduced * energy[None, None]))
        return computed_once(total(couplings * reach * _is_long_ranged(bosons, reduced)))

    def members(self, weights: Array) -> Array:
        """[sector, point, place]: which channels take part."""
        places = np.where(
            self._is_member, self._first[:, None] + np.arange(self._is_member.shape[1])[None], 0
        )
        return ((weights > 0)[places] & self._is_member[:, :, None]).swapaxes(1, 2)

    def by_size(self, members: Array, sizes: tuple[int, ...]) -> Iterable[tuple[int, Array]]:
        """Each size and its jobs. A sector is solved with the first size that has room for its channels, or whole."""
        count, largest = members.sum(axis=-1), members.shape[-1]
        for less, size in itertools.pairwise((0, *(size for size in sizes if size < largest), largest)):
            yield size, (count > less) & (count <= size)

    def chosen(self, sector: Array, members: Array, size: int) -> tuple[Array, Array]:
        """`size` channels for one job, and which of them are no padding."""
        through, wanted = jnp.cumsum(members, dtype=jnp.int32), jnp.arange(size, dtype=jnp.int32)
        is_real = wanted < through[-1]
        places = jnp.sum(through[None] <= jnp.where(is_real, wanted, 0)[:, None], axis=1, dtype=jnp.int32)
        return jnp.asarray(self._first)[sector] + places, is_real

    def rows(self, channels: Array) -> tuple[Channels, Array]:
        """In a table of the masses and then the weights; and among the charges."""
        legs, charges = jnp.asarray(self._legs)[:, channels], jnp.asarray(self.charges.rows)
        (c, d), (a, b) = legs[:, :, None], legs[:, None, :]
        vertices = [[charges[:, c, a], charges[:, b, d]], [charges[:, c, b], charges[:, a, d]]]
        weights = len(self.model.particles) + channels
        return Channels(jnp.asarray(self._field_rows)[legs], weights, self._boson_rows), jnp.array(vertices)

    def potential(self, numbers: Array, channels: Channels, charges: Array) -> Potential:
        """Between the channels with these `numbers`, for wave functions that are divided by sqrt(2 mu)."""
        signs = jnp.asarray([state.exchange_sign for state in self.channels])[numbers[0]]
        is_identical = jnp.asarray([state.first == state.second for state in self.channels])[numbers]
        is_vector = np.array([p.spin is Spin.VECTOR for p in self.charges.bosons])[:, None, None]
        bosons, reduced = channels.boson_masses, channels.reduced_masses

        def exchange(vertices: Array, incoming: Array) -> Array:
            first, second = channels.masses[:, :, None] - incoming[:, None, :]
            # A current that changes a mass is not conserved, and so couples to the longitudinal boson.
            of_vector = 1 + (first * second)[None] * inverse_mass(bosons)[:, None, None] ** 2
            return jnp.where(is_vector, of_vector, -1.0) * vertices[0] * vertices[1].conj()

        strengths = exchange(charges[0], channels.masses) + signs * exchange(
            charges[1], channels.masses[::-1]
        )
        norms = channels.weights * jnp.sqrt(reduced / (2 * np.pi * (1 + is_identical)))
        norms = norms[None] * _is_long_ranged(bosons[:, None], reduced[None])
        # A boson and its antiparticle have one range.
        _, first, same = np.unique(self._boson_rows, return_index=True, return_inverse=True)
        strengths *= norms[:, :, None] * norms[:, None, :]
        return Potential(jnp.zeros_like(strengths[first]).at[same].add(strengths), bosons[first])


def _is_long_ranged(boson_mass: Array, reduced_mass: Array) -> Array:
    """A boson as heavy as the dark particles makes no potential, but an ordinary loop correction."""
    return smooth_step(2 - boson_mass / reduced_mass)


def _connected(charges: Charges) -> Iterable[list[PairState]]:
    """One of each conjugate pair of sectors."""
    states = [
        s for pair in itertools.combinations_with_replacement(charges.fields, 2) for s in pair_states(*pair)
    ]
    known = {(frozenset(state[:2]), state.spin): state for state in states}
    becomes: dict[tuple[Particle, Particle], list[Particle]] = collections.defaultdict(list)
    for boson, new, old in charges.transitions:
        becomes[boson, old].append(new)

    def neighbours(state: PairState) -> set[PairState]:
        pairs = (
            (frozenset(pair), state.spin)
            for boson in charges.bosons
            for pair in itertools.product(becomes[boson, state.first], becomes[boson.anti, state.second])
        )
        return {known[pair] for pair in pairs if pair in known}

    seen: set[PairState] = set()
    for state in sorted(states, key=lambda state: state.first.pdg < 0):
        group: set[PairState] = set()
        new_ones = set() if state in seen else neighbours(state)
        while new_ones:
            group |= new_ones
            new_ones = set().union(*map(neighbours, new_ones)) - group
        seen |= group | {member.conjugate for member in group}
        if group:
            yield [member for member in states if member in group]


sectors_of = functools.cache(Sectors)
