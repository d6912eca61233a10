"""W, Z and top off their shells in final states.

Near and below its threshold, a process is averaged over the mass q of such a particle, with the weight

    rho(q) = (2 q / pi) q Gamma(q) / ((q^2 - M^2)^2 + M^2 (Gamma_3 + Gamma_4)^2).

That is the rate of the three-body process through the resonance. Where both final particles can be off shell, each
takes its turn. With the sum of their widths in the denominator, the two turns have the right tails and together count
the peak once. Well above the threshold, the average hands over to the process on shell.
"""

import functools
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.catalogue import Outline
from amplitudes.fusion import computed_once, looked_up, total
from amplitudes.kinematics import smooth_step
from mo_jax.relic.quadrature.peaks import arcsinh, sinh_cosh

_NARROWEST = 1e-3
"""Width over mass. A narrower particle, in a model that lacks its decays, stays on shell."""
_HANDOVER = 2.0, 6.0
"""In widths above the threshold."""
_LIGHTEST = 0.02
_NODES = 5, 3, 3, 3
"""Below both the peak and the kinematic edge, from each of them to halfway, and above both."""


class Node(NamedTuple):
    """One value of q in each row. All rows have one turn, and turn 0 is on shell."""

    turn: Array
    piece: Array
    position: Array
    weight: Array


class FinalState(NamedTuple):
    """[third or fourth particle, ...]"""

    masses: Array
    widths: Array
    """0 for a particle that stays on shell."""
    least_masses: Array
    """Of what it decays to."""

    @classmethod
    def of(cls, masses: Array, widths: Array, least_masses: Array) -> "FinalState":
        is_broad = (widths > _NARROWEST * masses) & (masses > 1.2 * least_masses)
        return cls(masses, jnp.where(is_broad, widths, 0.0), least_masses)

    @property
    def turns(self) -> Array:
        """Two like particles need only one."""
        is_broad = self.widths > 0
        return (is_broad[0] | is_broad[1]).astype(jnp.int32) + (
            is_broad[0] & is_broad[1] & (self.masses[0] != self.masses[1])
        )

    def share(self, energy: Array) -> Array:
        """Of the average, beside the process on shell, for a pair with this least energy."""
        has_any, excess = self.turns > 0, energy - total(self.masses)
        width = jnp.where(has_any, total(self.widths), 1.0)
        span = jnp.maximum(*jnp.where(self.widths > 0, self.masses - self.least_masses, 1e-9))
        on_shell = smooth_step((excess / width - _HANDOVER[0]) / (_HANDOVER[1] - _HANDOVER[0]))
        return has_any * (1 - on_shell) * smooth_step(10 * (excess / span + 1))


class Virtual(NamedTuple):
    outline: Outline
    """With the virtual mass."""
    weight: Array
    scales: Array
    """[third or fourth particle, row]: q / M."""


@functools.cache
def _nodes(refinement: int) -> list[np.ndarray]:
    listed = [
        (piece, (position + 1) / 2, weight / 2)
        for piece, count in enumerate(_NODES)
        for position, weight in zip(*np.polynomial.legendre.leggauss(refinement * count), strict=True)
    ]
    return [*map(np.array, zip(*listed, strict=True))]


def node_count(turn: Any, refinement: int = 1) -> Any:
    return np.int32(1) + (turn > 0) * np.int32(refinement * sum(_NODES) - 1)


def node(turn: Any, number: Any, refinement: int = 1) -> Node:
    return Node(jnp.asarray(turn), *(looked_up(values, number) for values in _nodes(refinement)))


def virtual(
    outline: Outline, final: FinalState, node: Node, share: Array, energy: Array, spread: Array
) -> Virtual:
    """Rows at one node, for pairs whose sqrt(s) is near `energy`, within `spread`."""
    weight, scales = lax.cond(
        node.turn == 0,
        lambda: (1 - share, jnp.ones_like(final.masses)),
        jax.checkpoint(lambda: _weight_and_scales(final, node, share, energy, spread)),
    )
    masses = computed_once(outline.signed_masses * jnp.pad(scales, ((2, 0), (0, 0)), constant_values=1.0))
    return Virtual(outline._replace(signed_masses=masses), weight, scales)


def _weight_and_scales(
    final: FinalState, node: Node, share: Array, energy: Array, spread: Array
) -> tuple[Array, Array]:
    is_third = (final.widths[0] > 0) & (node.turn < 2)
    is_off_shell = node.turn <= final.turns
    mass, width, least = (
        jnp.where(is_off_shell, jnp.where(is_third, own[0], own[1]), harmless)
        for own, harmless in zip(final, (1.0, 1.0, 0.0), strict=True)
    )
    both = jnp.where(is_off_shell, total(final.widths), 1.0)
    lightest = least + _LIGHTEST * mass
    edge = jnp.maximum(energy - total(final.masses) + mass, lightest)
    q, step = _placed(node, lightest, mass, both / 2, edge, spread)

    def into_w(q: Array) -> Array:
        return (1 - (least / q) ** 2) ** 2 * (1 + 2 * (least / q) ** 2)

    # A vector's width grows as q. That of the top has the phase space of b W, and the mean of its two spinors' norms.
    shape = jnp.where(least > 0, (q**2 + mass**2) / (2 * mass**2) * into_w(q) / into_w(mass), 1.0)
    density = 2 / np.pi * q**3 * width / mass * shape / ((q**2 - mass**2) ** 2 + (mass * both) ** 2)
    twice = 1 + ((final.masses[0] == final.masses[1]) & (final.widths[0] > 0) & (final.widths[1] > 0))
    scales = jnp.where(is_off_shell[None] & jnp.stack([is_third, ~is_third]), (q / mass)[None], 1.0)
    return is_off_shell * share * twice * density * step, scales


def _placed(
    node: Node, lightest: Array, peak: Array, half_width: Array, edge: Array, spread: Array
) -> tuple[Array, Array]:
    """q and dq. Nodes crowd around the peak and around the edge of phase space."""
    low, high, distance = jnp.minimum(edge, peak), jnp.maximum(edge, peak), jnp.abs(edge - peak)
    start = jnp.where(node.piece < 2, low, high)
    end = jnp.where(
        node.piece == 0, lightest, jnp.where(node.piece == 3, high + 6 * spread, (low + high) / 2)
    )
    rounding = distance * spread / (distance + spread) + jnp.where(node.piece == 0, distance / 4, 0.0)
    scale = half_width + jnp.where((node.piece < 2) == (edge < peak), rounding, 0.0)
    length = computed_once(arcsinh((end - start) / scale))
    sinh, cosh = sinh_cosh(length * node.position)
    return computed_once((start + scale * sinh, scale * cosh * jnp.abs(length) * node.weight))
