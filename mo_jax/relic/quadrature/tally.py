"""Adds up the integrals of a chunk's rows: in all, and by channel."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from amplitudes.fusion import looked_up
from mo_jax.relic.quadrature import accurate, fast, shares, steps
from mo_jax.relic.quadrature.queue import Lanes
from mo_jax.relic.quadrature.reactions import Reactions, RowInputs

STEPS = {"fast": steps.STEP, "accurate": accurate.STEP}
"""Of the levels of temperature, in each mode."""


class ByChannel(NamedTuple):
    tails: Array
    """See `quadrature.shares`."""
    delicate: Array
    """[point, 2]: what the rows of each kind of `singularities.delicacy` add, from just before freeze-out on."""

    @classmethod
    def empty(cls, reactions: Reactions, points: int) -> "ByChannel":
        return cls(shares.no_tails(points, reactions.channel_count), jnp.zeros((points, 2)))

    def cleared(self, points: Array) -> "ByChannel":
        """One point at a time, as they are few and the tails large."""
        order = jnp.argsort(~points)
        tails = lax.fori_loop(0, points.sum(), lambda n, tails: tails.at[order[n]].set(0), self.tails)
        return ByChannel(tails, jnp.where(points[:, None], 0.0, self.delicate))


class Tally(NamedTuple):
    integrals: Array
    """[point, temperature]"""
    errors: Array
    by_round: Array
    """See `fast.sweep`."""
    by_channel: ByChannel


def tallied(
    reactions: Reactions,
    inputs: RowInputs,
    rows: Array,
    weights: Array,
    by_channel: ByChannel,
    is_recorded: Array,
    may_merge: Array,
    mode: str,
) -> Tally:
    """`weights` are the `shares.plasma_weights`. Only points that are recorded add to `by_channel`."""

    def add(
        by_channel: ByChannel, lanes: Lanes, integrals: Array, delicacy: Array
    ) -> tuple[ByChannel, Array]:
        tails = shares.tails_of(integrals * lanes.of_points(weights))
        lanes = lanes._replace(busy=lanes.busy & looked_up(is_recorded, lanes.point))
        added = shares.add_tails(
            by_channel.tails, lanes, looked_up(reactions.channel_of, lanes.term), tails[1:]
        )
        return ByChannel(added, lanes.add_to_points(by_channel.delicate, delicacy * tails[:1])), tails[0]

    if mode == "fast":
        integrals, by_round, by_channel = fast.sweep(reactions, inputs, rows, may_merge, add, by_channel)
        return Tally(integrals, jnp.zeros_like(integrals), by_round, by_channel)
    integrals, errors, by_channel = accurate.sweep(reactions, inputs, rows, add, by_channel)
    return Tally(integrals, errors, jnp.zeros_like(rows), by_channel)
