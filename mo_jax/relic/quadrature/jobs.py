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


_THRESHOLD, _PEAK, _ON_SHELL = _KINDS = range(3)
_NODES = {
    Rule.ROUGH: [(20, ANGLES), (10, ANGLES), (10, ANGLES)],
    Rule.FINE: [(20, ANGLES), (40, ANGLES), (40, 12)],
}
"""Energies and angles for each kind of job. A threshold needs so few that it gets them all at once.
With 30 in place of 40, the narrowest peaks would be off by over 1%."""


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
    def is_rough(self) -> Array:
        """In the rough round: whether the fine one would do better."""
        return (self.exchange != SMOOTH) | (self.part > 0)

    @property
    def panel(self) -> Panel:
        columns = computed_once(looked_up(_panels()[0], self.panel_number).T)
        return Panel(*jnp.split(columns, np.cumsum([ENERGIES, ENERGIES, ANGLES])))


class JobList(NamedTuple):
    """Those of a tile's rows."""

    panels_through_slot: Array
    """[slot, row]: a running count within each row. The slots are its threshold, its peaks, and each exchange."""
    panels_through_row: Array

    @classmethod
    def of(cls, counts: Array, rule: Array) -> JobList:
        """From `careful_rule.job_counts`."""
        lengths = looked_up(_panels()[2][:, np.minimum(np.arange(len(counts)), _ON_SHELL)], rule)
        through = jnp.stack([*itertools.accumulate(jnp.unstack(computed_once(counts * lengths[:, None])))])
        return cls(through, jnp.cumsum(through[-1], dtype=jnp.int32))

    @classmethod
    def empty(cls, exchanges: int, rows: int) -> JobList:
        return cls(jnp.zeros((_ON_SHELL + exchanges, rows), jnp.int32), jnp.zeros(rows, jnp.int32))

    @property
    def step_count(self) -> Array:
        width = np.int32(len(self.panels_through_row))
        return lax.div(self.panels_through_row[-1] + width - 1, width)

    def step(self, number: Array, rows: Lanes, rule: Array) -> tuple[Lanes, Jobs]:
        place = number * len(rows.term) + np.arange(len(rows.term), dtype=np.int32)
        busy = place < self.panels_through_row[-1]
        place = jnp.where(busy, place, 0)
        row = count_up_to(self.panels_through_row, place)

        through = computed_once(self.panels_through_slot.at[:, row].get(**IN_BOUNDS))
        place = computed_once(place + through[-1] - looked_up(self.panels_through_row, row))
        is_before = through <= place[None]
        slot = computed_once(total(is_before.astype(jnp.int32)))
        place = computed_once(place + smallest(jnp.where(is_before, -through, 0)))
        kind = len(_KINDS) * rule + jnp.minimum(slot, _ON_SHELL)
        first, length = (looked_up(table.ravel(), kind) for table in _panels()[1:])
        lanes = jax.tree.map(lambda own: looked_up(own, row), rows)._replace(busy=busy)
        exchange, part = jnp.maximum(slot - _ON_SHELL, SMOOTH), lax.div(place, length) + (slot == _PEAK)
        return lanes, Jobs(exchange, part, first + lax.rem(place, length))


@functools.cache
def _panels() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[panel, the fields of `Panel`]; and a job's first panel and their number, [rule, kind]."""

    def pieces(count: int, length: int) -> np.ndarray:
        return np.reshape(np.polynomial.legendre.leggauss(count), (2, -1, length)).swapaxes(0, 1)

    def signs(rule: Rule, kind: int) -> dict[tuple[int, int], int]:
        if rule is not Rule.FINE_FOR_ROUGH:
            return {_NODES[rule][kind]: 1} if rule in _NODES else {}
        fine, rough = _NODES[Rule.FINE][kind], _NODES[Rule.ROUGH][kind]
        return {} if fine == rough else {fine: 1, rough: -1}

    jobs = [
        [
            np.concatenate([energies[0], sign * energies[1], *angles])
            for (energy_count, angle_count), sign in signs(rule, kind).items()
            for energies in pieces(energy_count, ENERGIES)
            for angles in pieces(angle_count, ANGLES)
        ]
        for rule in Rule
        for kind in _KINDS
    ]
    lengths = np.array([len(job) for job in jobs], np.int32)
    first = np.cumsum(lengths, dtype=np.int32) - lengths
    return np.array([*itertools.chain(*jobs)]), first.reshape(len(Rule), -1), lengths.reshape(len(Rule), -1)
