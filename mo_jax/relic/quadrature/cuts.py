"""Which rows are open at the points of a chunk. Each cut is asked of just one among the terms that it treats alike."""

import functools
from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import computed_once, looked_up
from mo_jax.relic.off_shell import FinalState
from mo_jax.relic.quadrature.reactions import Reactions, RowInputs
from mo_jax.relic.quadrature.rows import Scales, unlisted_margin


def open_rows(reactions: Reactions, chunk: RowInputs, takes_part: Array) -> Array:
    """The words [turn, group, point] of the rows that pass the cuts, among the particles that take part.

    Turn 0 is on shell, and in each further one a final particle is off it. `takes_part` is [particle, point].
    """
    cuts, traits = _Cuts(reactions, lax.stop_gradient(chunk), takes_part), reactions.traits
    particles = reactions.catalogue.particles_of

    def where(holds: Callable[[np.ndarray], Array], kinds: np.ndarray) -> Array:
        _, first, kind_of = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        return reactions.groups.words(holds(first), kind_of)

    passes = where(cuts.is_about, particles[:, :2]) & where(
        cuts.is_hard, particles * traits.radiative[:, None]
    )
    if traits.unlisted.any():
        passes &= where(cuts.is_near_parent, (np.arange(1, len(particles) + 1) * traits.unlisted)[:, None])
    virtual = lax.cond(
        jnp.any(cuts.scales.off_shell > 0),
        lambda: [where(functools.partial(cuts.takes_turn, turn), cuts.virtual_rows) for turn in (1, 2)],
        lambda: [jnp.zeros_like(passes)] * 2,
    )
    return passes[None] & jnp.stack([where(cuts.is_in_reach, particles[:, 2:]) | virtual[0], *virtual])


def turns_taken(rows: Array) -> Array:
    """By any of these open rows."""
    return jnp.sum(jnp.max(rows.reshape(len(rows), -1), axis=1) > 0, dtype=jnp.int32)


class _Cuts:
    """Each is true [term, point] where the margin of `Scales` or `Rows` is positive."""

    def __init__(self, reactions: Reactions, chunk: RowInputs, takes_part: Array) -> None:
        self.reactions, self.table = reactions, chunk.table
        self.masses = computed_once(reactions.masses(chunk.table))
        self.available = computed_once(jnp.where(takes_part, self.masses, jnp.inf))
        self.scales = Scales(*computed_once(chunk.scales)[:, None])
        self.outline, self.particles = reactions.catalogue.outline_rows, reactions.catalogue.particles_of
        read = self.outline.signed_masses, self.outline.final_widths, self.outline.least_final_masses
        self.virtual_rows = np.concatenate(read).T * reactions.catalogue.can_be_virtual.any(1, keepdims=True)

    def is_about(self, terms: np.ndarray) -> Array:
        mass = _summed(self.available, self.particles[terms, :2])
        return self.scales.initial_margin(mass, self.reactions.traits.depth[terms, None]) > 0

    def is_in_reach(self, terms: np.ndarray) -> Array:
        mass = _summed(self.masses, self.particles[terms, 2:])
        return self.scales.final_margin(mass, self.reactions.final_reach) > 0

    def is_hard(self, terms: np.ndarray) -> Array:
        initial, final = (_summed(self.masses, legs) for legs in np.split(self.particles[terms], 2, axis=1))
        return (self.scales.soft_margin(initial, final) > 0) | ~self.reactions.traits.radiative[terms, None]

    def is_near_parent(self, terms: np.ndarray) -> Array:
        parent = jnp.abs(looked_up(self.table, self.outline.pole_masses[0, terms]))
        margin = unlisted_margin(_summed(self.masses, self.particles[terms, :2]), parent)
        return (margin > 0) | ~self.reactions.traits.unlisted[terms, None]

    def takes_turn(self, turn: int, terms: np.ndarray) -> Array:
        m1, m2, *entries = (jnp.abs(looked_up(self.table, rows[terms])) for rows in self.virtual_rows.T)
        state = FinalState.of(*computed_once(jnp.stack(entries).reshape(3, 2, *m1.shape)))
        return computed_once(jnp.where(self.scales.virtual_share(m1 + m2, state) > 0, state.turns, 0)) >= turn


def _summed(masses: Array, pairs: np.ndarray) -> Array:
    return looked_up(masses, pairs[:, 0]) + looked_up(masses, pairs[:, 1])
