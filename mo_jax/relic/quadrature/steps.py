"""The thermal integrals of one step of the fast mode: a lane for each row, or for each panel of a careful job."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from amplitudes.angular_sum import Tile
from amplitudes.fusion import computed_once
from mo_jax.relic import grid, off_shell
from mo_jax.relic.quadrature import careful_rule, plain_rule, singularities
from mo_jax.relic.quadrature.jobs import Jobs
from mo_jax.relic.quadrature.plain_rule import Validity
from mo_jax.relic.quadrature.queue import Lanes
from mo_jax.relic.quadrature.reactions import LaneInputs, Reactions, RowInputs
from mo_jax.relic.quadrature.rows import Nodes, Rows
from mo_jax.relic.quadrature.singularities import Singularities

STEP = 1.0
"""Between the levels of temperature."""
RATIOS = grid.ratio(grid.levels(STEP))


class Step(NamedTuple):
    lanes: Lanes
    is_plain: Array
    jobs: Jobs
    turn: Array


class Integrals(NamedTuple):
    values: Array
    """[temperature, lane]"""
    left_out: Array
    """The most that the careful rule could add to a plain step, at the reference temperature."""
    delicacy: Array
    """See `singularities.delicacy`."""


def surveyed(
    reactions: Reactions, values: LaneInputs, lanes: Lanes, turn: Array
) -> tuple[Rows, Validity, Singularities]:
    rows = reactions.rows(values, lanes.term, off_shell.node(turn, lanes.node))
    found = singularities.in_energy(rows, turn > 0)
    return rows, Validity.of(rows, found), found


def integrals(reactions: Reactions, step: Step, chunk: RowInputs) -> Integrals:
    rows, validity, found = surveyed(reactions, reactions.gather(chunk, step.lanes), step.lanes, step.turn)
    nodes = lax.cond(
        step.is_plain,
        lambda: plain_rule.nodes(rows, validity),
        lambda: careful_rule.nodes(rows, validity, found, step.jobs),
    )
    density = reactions.spectral_density(chunk, step.lanes, rows, nodes)
    thermal, left_out = lax.cond(
        step.is_plain,
        lambda: (
            plain_rule.thermal(rows, validity, density, RATIOS),
            plain_rule.left_out(rows, validity, found, nodes, density),
        ),
        lambda: (
            careful_rule.thermal(rows, validity, step.jobs, nodes.energy, density, RATIOS),
            jnp.zeros_like(density[0]),
        ),
    )
    factor, is_infinite = rows.threshold_factor(RATIOS), computed_once(singularities.diverges(rows, found))
    return Integrals(
        computed_once(jnp.where(is_infinite[None], jnp.nan, thermal * factor)),
        jnp.where(rows.weight > 0, left_out * factor[grid.REFERENCE_LEVEL], 0.0),
        singularities.delicacy(rows, found),
    )


def weighted_tile(reactions: Reactions, step: Step, weights: Array, values: LaneInputs) -> Tile:
    """Its sum is that of the `integrals` times `weights`. For reverse mode, these are moved in front of the kernel."""
    rows, validity, found = surveyed(reactions, values, step.lanes, step.turn)
    weights = computed_once(weights * rows.threshold_factor(RATIOS))

    def weighted(nodes: Nodes, thermal: Callable[[Array], Array]) -> Nodes:
        (by_energy,) = jax.linear_transpose(thermal, nodes.energy)(weights)
        return nodes._replace(weights=nodes.weights * computed_once(by_energy)[None])

    def plain() -> Nodes:
        nodes = computed_once(plain_rule.nodes(rows, validity))
        return weighted(nodes, lambda density: plain_rule.thermal(rows, validity, density, RATIOS))

    def careful() -> Nodes:
        nodes = computed_once(careful_rule.nodes(rows, validity, found, step.jobs))
        return weighted(
            nodes,
            lambda density: careful_rule.thermal(rows, validity, step.jobs, nodes.energy, density, RATIOS),
        )

    # Without the checkpoints, the reverse pass would fill the other branch's intermediate values with zeros.
    nodes = lax.cond(step.is_plain, jax.checkpoint(plain), jax.checkpoint(careful))
    return rows.tile(None, nodes)
