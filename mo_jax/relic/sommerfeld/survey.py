"""Tells cheaply which points feel a long-range force. A batch without any then compiles nothing for it."""

import enum

import jax.numpy as jnp
from jax import Array

from amplitudes import Model, Point
from amplitudes.fusion import anywhere, computed_once
from mo_jax.cautions import flags
from mo_jax.relic.sommerfeld import coloured, colourless
from mo_jax.relic.sommerfeld.crowd import Crowd, weights_for
from mo_jax.relic.sommerfeld.sectors import sectors_of
from mo_jax.relic.thermal_average import ThermalAverage

_MUCH, _MUCH_OF_COLOURED = 0.15, 0.5
"""Of the estimates, which are generous. The effect on Omega is then some per cent."""
_BOUND = 0.01
"""A binding energy over the temperature of freeze-out, from which on capture is worth some per cent."""


class Force(enum.IntFlag):
    COLOURLESS = 1
    COLOURED = 2
    MATTERS = 4
    CAPTURES = 8
    """A pair of LSPs can radiate a light mediator, and so become bound."""


def forces_at(model: Model, points: Point, crowd: Crowd, tree: ThermalAverage) -> Array:
    """The flags of `Force` for a chunk."""
    found = jnp.zeros(len(crowd.lsp_mass), jnp.int32)
    if (sectors := sectors_of(model)).channels:
        _, alpha, effect = colourless.effect_of(
            model, points, model.vertices.values(points.parameters), crowd
        )
        channels = sectors.at(crowd.masses)
        binding = channels.reduced_masses[None] * alpha**2 / 2
        least = jnp.maximum(channels.boson_masses, _BOUND * crowd.temperature[None])
        found |= flags(
            (weights_for(effect.max(axis=0)) > 0, Force.COLOURLESS),
            (effect.max(axis=0) > _MUCH, Force.MATTERS),
            (computed_once(anywhere(binding > least[:, None])).any(axis=0), Force.CAPTURES),
        )
    if coloured.states_of(model):
        share = computed_once(coloured.shares_of(model, crowd, tree)).max(axis=0)
        found |= flags((weights_for(share) > 0, Force.COLOURED), (share > _MUCH_OF_COLOURED, Force.MATTERS))
    return found
