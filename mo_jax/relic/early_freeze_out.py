"""Lays the temperatures of the thermal average around freeze-out, which is not known until it has been taken.

Most points need one pass. One that freezes out before the reference temperature is averaged again on a hotter grid.
"""

from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from amplitudes import Model, Point
from mo_jax.relic import grid
from mo_jax.relic.freeze_out import EARLIEST, freeze_out_level
from mo_jax.relic.plasma import history
from mo_jax.relic.quadrature import plan, shares
from mo_jax.relic.quadrature.reactions import RowInputs, reactions_of
from mo_jax.relic.quadrature.tally import STEPS, ByChannel, Tally, tallied
from mo_jax.relic.thermal_average import Equilibrium, Settings, ThermalAverage, thermal_average
from thermo_tables import Thermodynamics

USUAL_X = 22.0
_MOST_MOVES, _EARLIEST_REFERENCE, _NUDGE = 3, 1.25 * EARLIEST, 1e-7
_TOO_HOT, _LONGEST_RETURN = 1.15, 1.6
Tree = TypeVar("Tree")


class AroundFreezeOut(NamedTuple):
    average: ThermalAverage
    shares: Array
    """[point, process], of 1 / Omega."""
    delicate_shares: Array
    """[point, 2], roughly: see `singularities.delicacy`."""
    relative_error: Array
    plan: Array
    """For a derivative: see `quadrature.plan`."""
    reference_slope: ThermalAverage
    """For a derivative: the slope in ln(x_reference) where that has followed freeze-out, and else zero."""


class _Estimate(NamedTuple):
    average: ThermalAverage
    errors: Array
    weights: Array
    freeze_out_level: Array


class _Search(NamedTuple):
    passes: Array
    x_reference: Array
    unsettled: Array
    needs_slope: Array
    """The point has its result, and the next pass is a nudge away from it."""
    best: _Estimate
    reference_slope: ThermalAverage
    by_round: Array
    by_channel: ByChannel


def average_around_freeze_out(
    model: Model,
    points: Point,
    settings: Settings,
    wanted: Array,
    thermodynamics: Thermodynamics,
    mode: str,
) -> AroundFreezeOut:
    """Points that are not `wanted` cost nothing."""
    reactions, step = reactions_of(model), STEPS[mode]
    table = reactions.table(points, settings.off_shell)
    ratios = grid.ratio(grid.levels(step))
    may_merge = ~(settings.for_derivative | settings.by_channel) & jnp.all(settings.partners, axis=1)

    def one_pass(search: _Search) -> _Search:
        def integrate(inputs: RowInputs, rows: Array, dark: Equilibrium) -> tuple[Array, tuple[Tally, Array]]:
            weights = shares.plasma_weights(*dark, thermodynamics, step)
            start = search.by_channel.cleared(search.unsettled & (search.passes > 0))
            rows *= (search.unsettled | search.needs_slope)[None, None]
            tally = tallied(reactions, inputs, rows, weights, start, search.unsettled, may_merge, mode)
            return tally.integrals, (tally, weights)

        moved = settings._replace(x_reference=search.x_reference)
        average, (tally, weights) = thermal_average(reactions, table, moved, ratios, integrate)
        level = jax.vmap(lambda one: freeze_out_level(history(one, thermodynamics, step)))(average)
        estimate = _Estimate(average, tally.errors, weights, level)
        by_round = jnp.where(search.unsettled[None, None], tally.by_round, search.by_round)
        return _next(
            search._replace(by_round=by_round, by_channel=tally.by_channel),
            estimate,
            settings,
            reactions.may_be_feeble,
        )

    count, zeros = len(wanted), jnp.zeros((len(wanted), len(ratios)))
    lsp_mass = jnp.min(reactions.masses(table)[reactions.dark], axis=0)
    nothing = ThermalAverage(lsp_mass, settings.x_reference, zeros + 1, zeros)
    first = _Search(
        passes=jnp.int32(0),
        x_reference=settings.x_reference,
        unsettled=wanted,
        needs_slope=jnp.zeros_like(wanted),
        best=_Estimate(nothing, zeros, zeros, jnp.zeros(count)),
        reference_slope=jax.tree.map(jnp.zeros_like, nothing),
        by_round=jnp.zeros((3, len(reactions.groups), count), jnp.uint32),
        by_channel=ByChannel.empty(reactions, count),
    )
    last = lax.while_loop(lambda search: jnp.any(search.unsettled | search.needs_slope), one_pass, first)

    average, errors, weights, level = last.best
    weighted, rule = weights * average.integrals, grid.tail_weights(step, grid.REFERENCE_LEVEL)
    flags = lax.cond(
        jnp.any(settings.for_derivative),
        lambda: plan.of(reactions, last.by_round, last.by_channel.tails[:, 0] / (weighted @ rule)[:, None]),
        lambda: jnp.zeros_like(last.by_round.transpose(2, 0, 1)),
    )
    return AroundFreezeOut(
        average,
        shares.at_freeze_out(last.by_channel.tails, weighted, level),
        last.by_channel.delicate / (weighted @ grid.tail_weights(step, shares.EARLY))[:, None],
        (weights * errors) @ rule / (weighted @ rule),
        flags,
        last.reference_slope,
    )


def _next(search: _Search, estimate: _Estimate, settings: Settings, may_return: bool) -> _Search:
    best = _where(search.unsettled, estimate, search.best)
    slope = jax.tree.map(lambda new, old: (new - old) / _NUDGE, estimate.average, best.average)

    # The second pass aims just below freeze-out. Later ones only mend a bad guess, and so soon stop.
    margin = jnp.where(search.passes == 0, 1.1, 1.25)
    aim = margin * search.x_reference * grid.ratio(estimate.freeze_out_level, jnp)
    aim = jnp.maximum(aim, _EARLIEST_REFERENCE)
    may_move = (
        search.unsettled & settings.follows_freeze_out & (search.passes < _MOST_MOVES * (1 + may_return))
    )
    moves = may_move & (aim < search.x_reference)
    if may_return:
        # With every channel closed, the first pass aims far too hot. So steep a rate is known only nearby.
        x_f = search.x_reference * grid.ratio(estimate.freeze_out_level, jnp)
        returns = may_move & (jnp.minimum(x_f, USUAL_X) > _TOO_HOT * search.x_reference)
        nearer = jnp.minimum(jnp.minimum(1.1 * x_f, USUAL_X), _LONGEST_RETURN * search.x_reference)
        aim, moves = jnp.where(returns, nearer, aim), moves | returns
    has_followed = (search.passes > 0) & (search.x_reference > _EARLIEST_REFERENCE)
    return search._replace(
        passes=search.passes + 1,
        x_reference=jnp.where(moves, aim, search.x_reference * (1 + _NUDGE)),
        unsettled=moves,
        needs_slope=search.unsettled & ~moves & has_followed & settings.for_derivative,
        best=best,
        reference_slope=_where(search.needs_slope, slope, search.reference_slope),
    )


def _where(holds: Array, first: Tree, second: Tree) -> Tree:
    return jax.tree.map(lambda a, b: jax.vmap(jnp.where)(holds, a, b), first, second)
