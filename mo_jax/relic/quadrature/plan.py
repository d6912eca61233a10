"""What the value's sweep tells a derivative about each row: the words [point, set, group] of three sets."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from mo_jax.relic.quadrature.reactions import Reactions

_NEGLIGIBLE = 1e-7
"""A channel with a smaller share of 1 / Omega is left out of a gradient."""


def of(reactions: Reactions, by_round: Array, shares: Array) -> Array:
    """From the rows of each round of `fast.sweep`, and the `shares` [point, channel]."""
    matters = reactions.groups.words((shares > _NEGLIGIBLE).T, reactions.channel_of)
    return jnp.stack([matters, by_round[1] & ~by_round[2], by_round[2]]).transpose(2, 0, 1)


def rounds(plan: Array, rows: Array, is_gradient: bool) -> Array:
    """For `fast.totals`. Only a gradient leaves rows out: one that vanishes can still have a curvature."""
    matters, rough, fine = plan.transpose(1, 2, 0)
    chosen = jnp.stack([rows[0], rough, fine]) & (matters[None] if is_gradient else ~np.uint32(0))
    return chosen[:, None] & rows[None]
