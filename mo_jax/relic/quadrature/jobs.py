"""Deals the careful rule's jobs out to lanes.

A job has a Gauss rule in energy, times one in angle. It is cut into *panels* of five energies and three angles, and
each panel fills a lane.
"""

from __future__ import annotations

import enum
import functools
import itertools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, count_up_to, looked_up, smallest, total
from mo_jax.relic.quadrature.plain_rule import ANGLES, ENERGIES
from mo_jax.relic.quadrature.queue import Lanes

SMOOTH = -1


class Rule(enum.IntEnum):
    """Of a round: the plain one, or the careful one with few or with all nodes."""

    PLAIN, ROUGH, FINE = range(3)
    FINE_FOR_ROUGH = 3
    """It also takes back what the rough rule has added."""


_ROUGH, _FINE = (10, 3), (40, 12)
"""Energies, and angles around an exchange that is on shell."""
_SIGNS = {
    Rule.PLAIN: {},
    Rule.ROUGH: {_ROUGH: 1},
    Rule.FINE: {_FINE: 1},
    Rule.FINE_FOR_ROUGH: {_FINE: 1, _ROUGH: -1},
}


class Panel(NamedTuple):
    """[node, lane], of rules on [-1, 1]."""

    energies: Array
    energy_weights: Array
    angles: Array
    angle_weights: Array


class Jobs(NamedTuple):
    """One for each lane."""

    exchange: Array
    """The exchanged particle that it belongs to, or `SMOOTH`."""
    part: Array
    """Among that particle's jobs."""
    panel_number: Array

    @classmethod
    def none(cls, lanes: int) -> Jobs:
        return cls(*[jnp.zeros(lanes, jnp.int32)] * 3)

    @property
    def panel(self) -> Panel:
        columns = computed_once(looked_up(_panels()[0], self.panel_number).T)
        return Panel(*jnp.split(columns, np.cumsum([ENERGIES, ENERGIES, ANGLES])))


class JobList(NamedTuple):
    """Those of a tile's rows."""

    rule: Array
    panels_through_exchange: Array
    """[1 + exchange, row]: a running count within each row."""
    panels_through_row: Array

    @classmethod
    def of(cls, counts: Array, rule: Array) -> JobList:
        """From `careful_rule.job_counts`."""
        smooth, on_shell = looked_up(_panels()[2], rule)
        panels = computed_once(counts * jnp.where(np.arange(len(counts))[:, None] == 0, smooth, on_shell))
        through = jnp.cumsum(panels, axis=0, dtype=jnp.int32)
        return cls(rule.astype(jnp.int32), through, jnp.cumsum(through[-1], dtype=jnp.int32))

    @classmethod
    def empty(cls, exchanges: int, rows: int) -> JobList:
        return cls(*(jnp.zeros(shape, jnp.int32) for shape in ((), (exchanges, rows), rows)))

    @property
    def step_count(self) -> Array:
        width = np.int32(len(self.panels_through_row))
        return lax.div(self.panels_through_row[-1] + width - 1, width)

    def step(self, number: Array, rows: Lanes) -> tuple[Lanes, Jobs]:
        place = number * len(rows.term) + np.arange(len(rows.term), dtype=np.int32)
        busy = place < self.panels_through_row[-1]
        place = jnp.where(busy, place, 0)
        row = count_up_to(self.panels_through_row, place)

        through = computed_once(self.panels_through_exchange.at[:, row].get(**IN_BOUNDS))
        place = computed_once(place + through[-1] - looked_up(self.panels_through_row, row))
        is_before = through <= place[None]
        slot = computed_once(total(is_before.astype(jnp.int32)))
        place = computed_once(place + smallest(jnp.where(is_before, -through, 0)))
        kind = 2 * self.rule + (slot > 0)
        first, length = (looked_up(table.ravel(), kind) for table in _panels()[1:])
        lanes = jax.tree.map(lambda own: looked_up(own, row), rows)._replace(busy=busy)
        return lanes, Jobs(SMOOTH + slot, lax.div(place, length), first + lax.rem(place, length))


@functools.cache
def _panels() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[panel, the fields of `Panel`]; and a job's first panel and their number, [rule, smooth or on shell]."""

    def pieces(count: int, length: int) -> np.ndarray:
        return np.reshape(np.polynomial.legendre.leggauss(count), (2, -1, length)).swapaxes(0, 1)

    jobs = [
        [
            np.concatenate([energies[0], sign * energies[1], *angles])
            for (energy_count, angle_count), sign in _SIGNS[rule].items()
            for energies in pieces(energy_count, ENERGIES)
            for angles in pieces(angle_count if is_on_shell else ANGLES, ANGLES)
        ]
        for rule in Rule
        for is_on_shell in (False, True)
    ]
    lengths = np.array([len(job) for job in jobs], np.int32)
    first = np.cumsum(lengths, dtype=np.int32) - lengths
    return np.array([*itertools.chain(*jobs)]), first.reshape(-1, 2), lengths.reshape(-1, 2)
