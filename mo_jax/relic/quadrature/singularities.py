"""Where a row's integrand is singular, in the complex plane of the energy above threshold.

Energies here are in units of the reference temperature. The integral runs over their root, w.
"""

from __future__ import annotations

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from amplitudes.complex_functions import reciprocal, square_root
from amplitudes.elementary import log
from amplitudes.fusion import anywhere, computed_once
from amplitudes.kinematics import smooth_step
from mo_jax.relic.quadrature.rows import Rows

_LEAST_DAMPING = 1e-9
_ROUNDING = 5e-15
"""A width below this part of the mass is lost in the rounding of s - M^2."""
_LEAST_BRANCH_DISTANCE, _HARMLESS_BRANCH = 1e-4, 1.5
_OFF_ZERO = 1e-30
"""Keeps the derivative of a root finite for an empty slot, where its argument can cancel exactly."""


class Singularities(NamedTuple):
    """[singularity, row]"""

    energy: Array
    damping: Array
    """The size of the imaginary part."""

    def roots(self) -> tuple[Array, Array]:
        """The real and the imaginary part of w."""
        root = square_root(lax.complex(self.energy, self.damping))
        return root.real, root.imag

    def harmless_below(self) -> Array:
        """The temperature up to which a polynomial of degree 4 integrates past each one within 1e-3.

        Above threshold, a pole must be Boltzmann-suppressed by more than its narrowness enhances it. Below,
        it must lie 6 T away; the first singularity, which is only a branch point, 1.5 T.
        """
        above, below = (self.modulus + self.energy) / 2, (self.modulus - self.energy) / 2
        is_branch_point = jnp.arange(len(self.energy))[:, None] == 0
        return above / (16 + 2 * log(1 + 1 / self.damping)) + below / jnp.where(
            is_branch_point, _HARMLESS_BRANCH, 6.0
        )

    def joined(self, other: Singularities) -> Singularities:
        return Singularities(*map(jnp.concatenate, zip(self, other, strict=True)))

    @property
    def modulus(self) -> Array:
        return computed_once(jnp.sqrt(self.energy**2 + self.damping**2))


def in_energy(rows: Rows, is_smeared: Array | bool = False) -> Singularities:
    """The nearest branch point of the momenta, then the s-channel poles.

    In a row that `is_smeared` over a virtual mass, the branch point is as good as out of reach.
    """
    m1, m2, m3, m4 = jnp.unstack(rows.outline.masses)
    unit = 1 / rows.scales.temperature
    distance = jnp.minimum(jnp.abs(m1 + m2 - m3 - m4), rows.threshold - jnp.abs(m3 - m4))
    # Exchanged particles bring singularities of their own, about an LSP mass away.
    nearest = jnp.where(is_smeared, 1.01 * _HARMLESS_BRANCH, _LEAST_BRANCH_DISTANCE)
    branch = -jnp.maximum(jnp.minimum(distance, rows.scales.lsp_mass) * unit, nearest)[None]
    poles = (rows.outline.pole_masses - rows.threshold[None]) * unit[None]
    damping = jnp.concatenate([jnp.zeros_like(branch), rows.outline.pole_widths * unit[None] / 2])
    least = jnp.where(damping > 0, jnp.minimum(1e-3 * damping, _LEAST_DAMPING), _LEAST_DAMPING)
    return computed_once(Singularities(jnp.concatenate([branch, poles]), damping + least))


def on_shell_nearness(rows: Rows, reach: float = 2.0) -> Array:
    """[exchange, row]: 1 if a t- or u-channel particle can go on shell, 0 if it is `reach` temperatures off."""
    unit = (2 / (reach * rows.scales.temperature))[None]
    decays, absorbs = (smooth_step(margin * unit + 2) for margin in _on_shell_margins(rows))
    return computed_once(decays * absorbs)


def window_edges(rows: Rows, mass: Array, width: Array, in_u: Array) -> Singularities:
    """The two energies between which an exchanged particle is on shell at some angle. Arguments are [..., row].

    In its rest frame, the two incoming particles then move along one line.
    """
    m1, m2, m3, m4, threshold, temperature = (
        jnp.broadcast_to(value, mass.shape)
        for value in (*rows.outline.masses, rows.threshold, rows.scales.temperature)
    )
    beside_1, beside_2 = jnp.where(in_u, m4, m3), jnp.where(in_u, m3, m4)
    pole = lax.complex(mass, -(width + _LEAST_DAMPING * mass) / 2)
    half = reciprocal(2 * pole)
    e1, e2 = pole / 2 + (m1**2 - beside_1**2) * half, (beside_2**2 - m2**2) * half - pole / 2

    def root(z: Array) -> Array:
        return square_root(lax.complex(*computed_once((z.real, z.imag + _OFF_ZERO))))

    momenta = root((e1**2 - m1**2) * (e2**2 - m2**2))
    sqrt_s = root((m1**2 + m2**2 + 2 * e1 * e2)[None] + 2 * jnp.stack([momenta, -momenta]))
    energy, damping = (
        (sqrt_s.real - threshold[None]) / temperature[None],
        jnp.abs(sqrt_s.imag) / temperature[None],
    )
    return Singularities(*(part.reshape(-1, mass.shape[-1]) for part in (energy, damping + _LEAST_DAMPING)))


def diverges(rows: Rows, poles: Singularities) -> Array:
    """Whether a particle without a width is on shell within reach of the Boltzmann factor."""
    is_unresolved = rows.outline.pole_widths <= _ROUNDING * rows.outline.pole_masses
    in_s = is_unresolved & (poles.energy[1:] > 0) & (poles.energy[1:] < 50)
    return anywhere(in_s) | anywhere((rows.outline.exchange_widths == 0) & _can_be_on_shell(rows))


def delicacy(rows: Rows, poles: Singularities) -> Array:
    """[2, row]: whether an exchange is on shell, and whether a pole is near that is narrow beside the temperature."""
    is_narrow = (poles.damping[1:] < 0.05) & (poles.energy[1:] > -1) & (poles.energy[1:] < 10)
    return computed_once(jnp.stack([1.0 * anywhere(_can_be_on_shell(rows)), 1.0 * anywhere(is_narrow)]))


def is_u_channel(exchanges: Array) -> Array:
    """[exchange, 1]"""
    return jnp.arange(len(exchanges))[:, None] >= len(exchanges) // 2


def _can_be_on_shell(rows: Rows) -> Array:
    """[exchange, row]"""
    return computed_once(jnp.minimum(*_on_shell_margins(rows))) > 0


def _on_shell_margins(rows: Rows) -> tuple[Array, Array]:
    """[exchange, row]: the energy to spare where one particle decays into it, and where the other absorbs it."""
    m1, m2, m3, m4 = jnp.unstack(rows.outline.masses[:, None])
    mass = computed_once(jnp.abs(rows.outline.exchange_masses))
    first = m1 - jnp.where(is_u_channel(mass), m4, m3)
    second = m2 - jnp.where(is_u_channel(mass), m3, m4)
    return jnp.maximum(first, second) - mass, -jnp.minimum(first, second) - mass
