"""A *row* is one term of a process at one point. This is what it adds to the thermal average."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.angular_sum import Tile
from amplitudes.catalogue import Outline
from amplitudes.elementary import exp, inverse_root
from amplitudes.fusion import computed_once, smallest, total
from amplitudes.kinematics import Collision, smooth_step
from mo_jax.relic.off_shell import FinalState, Node, virtual

_CUT_TEMPERATURE = 0.88
"""B_eps is meant at freeze-out, and the reference temperature lies a little above it."""
_SOFT_WIDTH = 0.02
_BLURRED = 4.0
"""A temperature over the widths."""
_RARE = 7.0
"""A pair's Boltzmann exponent."""
_POLE_REACH = 12.0
"""In temperatures: how far above threshold a narrow pole can still set the energy of annihilation."""


class Traits(NamedTuple):
    """What a row takes from its process."""

    symmetry: Array
    radiative: Array
    unlisted: Array
    """It stands for a decay that has no vertex."""
    depth: Array
    """The power of B_eps at which it is cut: 2 for two octets, which annihilate up to 1e7 times faster than the LSP."""
    d_wave: Array | None
    """Two like real scalars, whose lower waves may vanish. None in a model without any."""


class Scales(NamedTuple):
    """What all rows of a point share. A row takes part if its margins are positive, and in full above 1."""

    lsp_mass: Array
    temperature: Array
    """The reference temperature, for which the quadrature is laid out."""
    reach: Array
    """-ln B_eps"""
    off_shell: Array
    """1 if W, Z and top may be off their shells, and else 0."""

    def initial_margin(self, initial_mass: Array, depth: Array | float = 1.0) -> Array:
        """Positive for a pair that passes the B_eps cut. The cut closes over one unit, so Omega is smooth."""
        return depth * self.reach + 1 - self._boltzmann_exponent(initial_mass)

    def final_margin(self, final_mass: Array, reach: float) -> Array:
        """Final states that are suppressed by over exp(-`reach`) are left out, unless B_eps is smaller."""
        return jnp.maximum(self.reach + 1, reach) - self._boltzmann_exponent(final_mass)

    def soft_margin(self, initial_mass: Array, final_mass: Array) -> Array:
        """Leaves out a photon or gluon beside a particle heavier than m1 + m2.

        It is soft at threshold: a correction to that resonance, not a new channel.
        """
        return (initial_mass - final_mass) / (_SOFT_WIDTH * self.temperature)

    def virtual_share(self, initial_mass: Array, final: FinalState) -> Array:
        """How much of a row is averaged over virtual masses. That is not worth it for a rare pair, nor where the
        temperature blurs the threshold far more than the widths do.
        """
        is_common = smooth_step((_RARE - self._boltzmann_exponent(initial_mass)) / 2)
        is_cold = smooth_step(2 - self.temperature / (_BLURRED * total(final.widths) + 1e-30))
        return self.off_shell * is_common * is_cold * final.share(initial_mass)

    def _boltzmann_exponent(self, mass: Array) -> Array:
        return (mass - 2 * self.lsp_mass) * (1 / (_CUT_TEMPERATURE * self.temperature))


class Nodes(NamedTuple):
    energy: Array
    """[energy, row], above threshold."""
    cos: Array
    weights: Array
    """[angle, energy, row]"""


class Rows(NamedTuple):
    """The last axis of every array runs over rows."""

    outline: Outline
    scales: Scales
    threshold: Array
    """The least sqrt(s)."""
    weight: Array
    """Symmetry factors, and the cuts."""
    d_wave: Array | None
    virtuality: Array
    """[third or fourth particle, row]: its mass over that on its shell."""

    @classmethod
    def of(cls, outline: Outline, scales: Scales, traits: Traits, final_reach: float, node: Node) -> Rows:
        incoming = outline.masses[0] + outline.masses[1]
        final = FinalState.of(outline.masses[2:], outline.final_widths, outline.least_final_masses)
        energy, share = (
            _leading_energy(outline, incoming, scales.temperature),
            scales.virtual_share(incoming, final),
        )
        outline, weight, virtuality = virtual(outline, final, node, share, energy, scales.temperature)

        outgoing = outline.masses[2] + outline.masses[3]
        weight *= traits.symmetry * smooth_step(scales.initial_margin(incoming, traits.depth))
        weight *= smooth_step(scales.final_margin(outgoing, final_reach))
        weight *= jnp.where(traits.radiative, smooth_step(scales.soft_margin(incoming, outgoing)), 1.0)
        weight *= jnp.where(
            traits.unlisted, smooth_step(unlisted_margin(incoming, outline.pole_masses[0])), 1.0
        )
        return cls(outline, scales, jnp.maximum(incoming, outgoing), weight, traits.d_wave, virtuality)

    def angles(self, count: int) -> list[Array]:
        """Gauss nodes and weights in cos(theta), as [angle, 1, row].

        A d wave needs twice the order. It is even in cos(theta), so half of those nodes do.
        """
        whole = np.array(np.polynomial.legendre.leggauss(count))[:, :, None, None]
        if self.d_wave is None:
            return [*map(jnp.asarray, whole)]
        cos, weights = np.array(np.polynomial.legendre.leggauss(2 * count))[:, count:, None, None]
        return [
            jnp.where(self.d_wave[None, None], *pair) for pair in zip((cos, 2 * weights), whole, strict=True)
        ]

    def collision(self, energy: Array) -> Collision:
        """At `energy` [node, row] above threshold."""
        return Collision.at(self.threshold[None] + energy, self.outline.masses[:, None])

    def tile(self, entries: Any, nodes: Nodes) -> Tile:
        """Its weights make the *spectral density* 2 g1 g2 s^(3/4) p^2 sigma(s) of the summed |M|^2."""
        outline, collision = self.outline, computed_once(self.collision(nodes.energy))
        phase_space = collision.p_in * collision.p_out / (16 * jnp.pi)
        factor = computed_once(self.weight)[None] * phase_space * inverse_root(collision.sqrt_s)
        weights = nodes.weights * computed_once(factor)[None]
        return Tile(
            entries,
            outline.signed_masses,
            outline.yukawa_scale,
            collision,
            nodes.cos,
            weights,
            self.virtuality,
        )

    def threshold_factor(self, ratios: np.ndarray) -> Array:
        """[temperature, row], at the reference temperature over `ratios`."""
        gap = (self.threshold - 2 * self.scales.lsp_mass) / self.scales.temperature
        return computed_once(exp(-ratios[:, None] * gap[None]))


def unlisted_margin(initial_mass: Array, parent_mass: Array) -> Array:
    """A partial width says little far above its pole. At three times its mass, h goes 1e4 times as often to W and Z."""
    return 4 - initial_mass / (parent_mass + 1e-30)


def _leading_energy(outline: Outline, threshold: Array, temperature: Array) -> Array:
    """The sqrt(s) at which most pairs annihilate: their threshold, or a narrow pole above it."""
    gaps, widths = (
        values / temperature[None] for values in (outline.pole_masses - threshold[None], outline.pole_widths)
    )
    pulls = jnp.maximum(gaps, 0.0) * smooth_step((_POLE_REACH - gaps) / 3) * smooth_step(2 - 20 * widths)
    return threshold - temperature * smallest(-pulls)
