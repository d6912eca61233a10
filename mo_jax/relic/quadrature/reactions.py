"""A model's reactions as the quadrature needs them: the numbers of each row, and its spectral density."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import Model, Point, Process
from amplitudes.angular_sum import Tile, angular_sum, pulled_back
from amplitudes.catalogue import FIRST_MASS_ROW
from amplitudes.decays import LEAST_DARK_WIDTH
from amplitudes.fusion import IN_BOUNDS, computed_once, looked_up, smallest
from amplitudes.rules import ListedVertices
from mo_jax.relic.off_shell import Node
from mo_jax.relic.quadrature.queue import Groups, Lanes
from mo_jax.relic.quadrature.rows import Nodes, Rows, Scales, Traits
from mo_jax.relic.quadrature.singularities import on_shell_nearness
from mo_jax.relic.quadrature.twins import Twins

_USUAL_CUTS, _DEEP_CUTS = (1.0, 18.4), (1.5, 40.0)
"""The least power of B_eps at which a pair is cut, and the Boltzmann exponent at which a final state is."""


class RowInputs(NamedTuple):
    """The numbers of a chunk, whose points are on the last axis."""

    table: Array
    """The catalogue's."""
    scales: Array
    """The fields of `Scales`."""

    @property
    def points(self) -> int:
        return self.table.shape[-1]


class LaneInputs(NamedTuple):
    """The numbers of a tile, whose lanes are on the last axis."""

    outline: Array
    scales: Array


State = TypeVar("State")
Add = Callable[[State, Lanes, Array, Array], tuple[State, Array]]
"""A sweep shows it the integrals [temperature, lane] and their delicacy, and is told what each lane counts for."""


class Reactions:
    def __init__(self, model: Model) -> None:
        self.model, self.catalogue = model, model.catalogue
        self.groups = Groups(self.catalogue.kernel_of)
        self._outline, self._entries = np.split(self.catalogue.rows, [self.catalogue.outline_size], axis=1)
        """The table's rows [term, entry] for the outline, and for the kernel."""
        self.may_be_feeble = isinstance(model.vertices, ListedVertices)
        """In a user's model, the LSP's own annihilation can be far weaker than a neutralino's, or closed at rest."""
        self.dark = np.flatnonzero([particle.odd for particle in model.particles])
        dark = [model.particles[n] for n in self.dark]
        self.dark_states = np.array([p.states * (1 if p.self_conjugate else 2) for p in dark])
        processes = [self.catalogue.processes[n] for n in self.catalogue.process_of]
        channels = {process: n for n, process in enumerate(model.channels_of(model.processes))}
        self.channel_count, self.channel_of = (
            len(channels),
            np.array([channels[p] for p in processes], np.int32),
        )
        traits = jax.tree.map(
            lambda *values: np.array(values), *map(_traits_of, processes, self.catalogue.is_unlisted)
        )
        self.twins = Twins(model, self.groups, np.column_stack(traits))
        least_depth, self.final_reach = _DEEP_CUTS if self.may_be_feeble else _USUAL_CUTS
        depth = np.maximum(traits.depth, least_depth)
        self.traits = traits._replace(depth=depth, d_wave=traits.d_wave if traits.d_wave.any() else None)

    def table(self, points: Point, off_shell: Array) -> Array:
        """[row, point], for a chunk."""
        return self.model.table(points, off_shell=off_shell)

    def masses(self, table: Array) -> Array:
        """[particle, point]"""
        return jnp.abs(table[FIRST_MASS_ROW : FIRST_MASS_ROW + len(self.model.particles)])

    def gather(self, chunk: RowInputs, lanes: Lanes) -> LaneInputs:
        outline = _read(chunk.table, lanes, self._outline)
        return LaneInputs(outline, computed_once(lanes.of_points(chunk.scales.T)))

    def scatter(self, sums: RowInputs, lanes: Lanes, layer: Array, values: LaneInputs) -> RowInputs:
        """Adds the values of the busy lanes where `gather` reads, in a `layer` of the table [layer, row, point]."""
        outline = jnp.where(lanes.busy[None], values.outline, 0.0)
        table = _added(sums.table, lanes, layer, self._outline, outline)
        return RowInputs(table, lanes.add_to_points(sums.scales.T, values.scales).T)

    def rows(self, values: LaneInputs, term: Array, node: Node) -> Rows:
        outline = self.catalogue.outline(values.outline)
        traits = jax.tree.map(lambda leaf: looked_up(leaf, term), self.traits)
        rows = Rows.of(outline, Scales(*values.scales), traits, self.final_reach, node)
        least = (node.turn > 0) * LEAST_DARK_WIDTH * jnp.abs(outline.exchange_masses)
        # With an exchange on shell, a virtual W is part of a partner's decay, and not of an annihilation.
        weight = lax.cond(
            node.turn == 0,
            lambda: rows.weight,
            jax.checkpoint(lambda: rows.weight * smallest(1 - on_shell_nearness(rows))),
        )
        widths = jnp.maximum(outline.exchange_widths, least)
        return rows._replace(outline=rows.outline._replace(exchange_widths=widths), weight=weight)

    def spectral_density(self, chunk: RowInputs, lanes: Lanes, rows: Rows, nodes: Nodes) -> Array:
        """[energy, row], with the integral over cos(theta) taken by these nodes and weights."""
        runs, read = self.groups.runs(lanes, chunk.points), functools.partial(self._read_entries, chunk)
        return angular_sum(self.catalogue.kernels, runs, rows.tile(lanes, nodes), read)

    def pulled_back(
        self, chunk: RowInputs, lanes: Lanes, layer: Array, tile: Tile, sums: Array
    ) -> tuple[Tile, Array]:
        """The gradient of a tile's total `spectral_density`. That in the entries goes to the table's `sums`."""

        def read(key: tuple[Lanes, Array], size: int) -> Array:
            return self._read_entries(chunk, key[0], size)

        def add(sums: Array, key: tuple[Lanes, Array], slopes: Array) -> Array:
            return _added(sums, *key, self._entries[:, : len(slopes)], slopes)

        runs, tile = self.groups.runs(lanes, chunk.points), tile._replace(entries=(lanes, layer))
        return pulled_back(self.catalogue.kernels, runs, tile, read, add, sums)

    def _read_entries(self, chunk: RowInputs, lanes: Lanes, size: int) -> Array:
        return _read(chunk.table, lanes, self._entries[:, :size])


def _positions(table: Array, lanes: Lanes, rows: np.ndarray) -> Array:
    """[lane, entry] in the flat table, from its `rows` [term, entry]."""
    return computed_once(looked_up(rows * np.int32(table.shape[-1]), lanes.term) + lanes.point[:, None])


def _read(table: Array, lanes: Lanes, rows: np.ndarray) -> Array:
    return computed_once(looked_up(table.ravel(), _positions(table, lanes, rows).T))


def _added(tables: Array, lanes: Lanes, layer: Array, rows: np.ndarray, values: Array) -> Array:
    positions = computed_once(_positions(tables, lanes, rows) + layer[:, None] * tables[0].size)
    values = computed_once(computed_once(values).T)
    return tables.ravel().at[positions.ravel()].add(values.ravel(), **IN_BOUNDS).reshape(tables.shape)


def _traits_of(process: Process, is_unlisted: bool) -> Traits:
    values: tuple[Any, ...] = (
        process.multiplicity / (1 + (process.third == process.fourth)),
        process.is_radiative,
        is_unlisted,
        2.0 if process.first.colour == process.second.colour == 8 else 1.0,
        process.first == process.second == process.first.anti and process.first.states == 1,
    )
    return Traits(*values)


reactions_of = functools.cache(Reactions)
