"""The fast mode, in three rounds.

Every row gets the plain rule. Where that may leave something out, the careful rule adds it with a few nodes. Where
this turns out to matter, it is taken again with all. Rows with a particle off shell go through each round again, at
each of its masses.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import IN_BOUNDS, computed_once, looked_up
from mo_jax.relic import grid, off_shell
from mo_jax.relic.quadrature import careful_rule, steps
from mo_jax.relic.quadrature.cuts import turns_taken
from mo_jax.relic.quadrature.jobs import JobList, Jobs, Rule
from mo_jax.relic.quadrature.queue import Lanes, tile_width
from mo_jax.relic.quadrature.reactions import Add, Reactions, RowInputs
from mo_jax.relic.quadrature.steps import RATIOS, Step

State = TypeVar("State")
_NEGLIGIBLE = 2e-5
"""The careful rule is skipped if it can add at most this share."""
_SMALL = 3e-4
"""It stays rough if none of its panels adds more than this share."""


def sweep(
    reactions: Reactions, chunk: RowInputs, rows: Array, may_merge: Array, add: Add[State], state: State
) -> tuple[Array, Array, State]:
    """The sum of the integrals [point, temperature] of the open `rows`; and the words of those in each round.

    At points that `may_merge`, `add` is shown only one row of degenerate generations.
    """
    copies = reactions.twins.copies(chunk.table, may_merge[None])
    rows &= reactions.twins.needed(copies)[None]

    def visit(carry: tuple[Array, Array, State], step: Step) -> tuple[Array, Array, State]:
        (sums, stakes, state), lanes = carry, step.lanes
        integrals, left_out, delicacy = steps.integrals(reactions, step, chunk)
        count = reactions.twins.of_lanes(copies, lanes)[None]
        state, size = add(state, lanes, integrals, count * delicacy)
        stake = jnp.where(lanes.busy, jnp.where(step.is_plain, left_out, size * step.jobs.is_rough), 0.0)
        sums = lanes.add_to_points(sums, count * computed_once(jnp.concatenate([integrals, size[None]])))
        return sums, stakes.at[lanes.term * points + lanes.point].max(_size_class(stake), **IN_BOUNDS), state

    def one_round(carry: tuple[Array, Array, State], rule: Array) -> tuple[tuple[Array, Array, State], Array]:
        chosen, sums, state = carry
        start = sums, jnp.zeros(len(reactions.channel_of) * points, jnp.int16), state
        sums, stakes, state = _round(reactions, chunk, rule, rows & chosen[None], visit, start)
        least = jnp.where(
            rule == Rule.PLAIN.value, _NEGLIGIBLE * sums[:, grid.REFERENCE_LEVEL], _SMALL * sums[:, -1]
        )
        promoted = reactions.groups.words(
            stakes.reshape(-1, points) > computed_once(_size_class(least))[None]
        )
        return (promoted, sums, state), chosen

    # The last of the sums is that of the sizes.
    points, sums = rows.shape[-1], jnp.zeros((rows.shape[-1], len(RATIOS) + 1))
    rules = jnp.array([Rule.PLAIN, Rule.ROUGH, Rule.FINE_FOR_ROUGH], np.int32)
    (_, sums, state), chosen = lax.scan(one_round, (rows[0], sums, state), rules)
    return sums[:, :-1], chosen, state


def _size_class(values: Array) -> Array:
    """The leading bits, which order sizes to 6% in a quarter of the memory."""
    return (lax.bitcast_convert_type(jnp.abs(values), jnp.int64) >> 48).astype(jnp.int16)


def totals(reactions: Reactions, chunk: RowInputs, rows: Array) -> Array:
    """As `sweep`, for `rows` [plain, rough or fine; turn; group; point] whose rules are known."""

    def visit(sums: Array, step: Step) -> Array:
        return step.lanes.add_to_points(sums, steps.integrals(reactions, step, chunk).values)

    return _known_rounds(reactions, chunk, rows, visit, jnp.zeros((rows.shape[-1], len(RATIOS))))


@functools.partial(jax.custom_vjp, nondiff_argnums=(0,))
def reversible_totals(reactions: Reactions, chunk: RowInputs, rows: Array, may_merge: Array) -> Array:
    """Degenerate generations `may_merge` for a gradient, but would get wrong second derivatives."""
    return totals(reactions, chunk, rows)


def _pull_back(
    reactions: Reactions, saved: tuple[RowInputs, Array, Array], cotangent: Array
) -> tuple[Any, ...]:
    """Rows do not depend on each other, so the reverse pass is another sweep, and nothing is stored for it."""
    (chunk, rows, may_merge), twins = saved, reactions.twins
    copies = twins.copies(lax.stop_gradient(chunk.table), may_merge[None] & twins.is_even)

    def visit(sums: RowInputs, step: Step) -> RowInputs:
        lanes, count = step.lanes, twins.of_lanes(copies, step.lanes)
        weights, layer = count[None] * lanes.of_points(cotangent), (count > 1).astype(jnp.int32)
        tile, back = jax.vjp(
            functools.partial(steps.weighted_tile, reactions, step, weights), reactions.gather(chunk, lanes)
        )
        by_tile, table = reactions.pulled_back(chunk, lanes, layer, tile, sums.table)
        return reactions.scatter(sums._replace(table=table), lanes, layer, *computed_once(back(by_tile)))

    zeros = RowInputs(jnp.zeros((2, *chunk.table.shape)), jnp.zeros_like(chunk.scales))
    (single, merged), by_scales = _known_rounds(
        reactions, chunk, computed_once(rows) & computed_once(twins.needed(copies))[None, None], visit, zeros
    )
    return RowInputs(single + twins.shared_out(merged), by_scales), None, None


reversible_totals.defvjp(
    lambda reactions, *arguments: (totals(reactions, *arguments[:2]), arguments), _pull_back
)


def _known_rounds(
    reactions: Reactions, chunk: RowInputs, rows: Array, visit: Callable[[State, Step], State], state: State
) -> State:
    def one_round(rule: Array, state: State) -> State:
        return _round(reactions, chunk, rule, looked_up(rows, rule), visit, state)

    return lax.fori_loop(np.int32(Rule.PLAIN), np.int32(Rule.FINE + 1), one_round, state)


def _round(
    reactions: Reactions,
    chunk: RowInputs,
    rule: Array,
    rows: Array,
    visit: Callable[[State, Step], State],
    state: State,
) -> State:
    """All rounds are trips of one loop around this, so that each kernel compiles once."""
    width, is_plain = tile_width(rows.shape[-1]), rule == Rule.PLAIN.value

    def careful_jobs(lanes: Lanes, turn: Array) -> JobList:
        values = reactions.gather(lax.stop_gradient(chunk), lanes)
        counts = careful_rule.job_counts(*steps.surveyed(reactions, values, lanes, turn))
        return JobList.of(lanes.busy[None] * counts, rule)

    def one_turn(turn: Array, state: State) -> State:
        queue = reactions.groups.queue(looked_up(rows, turn), off_shell.node_count(turn), width)

        def one_tile(number: Array, state: State) -> State:
            lanes = queue.tile(number)
            empty = functools.partial(JobList.empty, reactions.catalogue.exchange_slots, width)
            listed = lax.cond(is_plain, empty, lambda: careful_jobs(lanes, turn))

            def one_step(number: Array, state: State) -> State:
                own, jobs = lax.cond(
                    is_plain, lambda: (lanes, Jobs.none(width)), lambda: listed.step(number, lanes, rule)
                )
                return visit(state, Step(own, is_plain, jobs, turn))

            return lax.fori_loop(jnp.int32(0), jnp.where(is_plain, 1, listed.step_count), one_step, state)

        return lax.fori_loop(jnp.int32(0), queue.tile_count, one_tile, state)

    return lax.fori_loop(jnp.int32(0), turns_taken(rows), one_turn, state)
