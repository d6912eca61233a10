"""The cautions that follow from masses and couplings around freeze-out. Each is an order-of-magnitude estimate."""

import itertools

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import Model, Point, Spin
from amplitudes.couplings import combined
from amplitudes.fusion import anywhere, computed_once, total
from amplitudes.processes import with_antiparticles
from amplitudes.sparse import added_by, rows_at
from mo_jax.cautions import Caution, flags
from mo_jax.relic import plasma
from mo_jax.relic.quadrature.reactions import reactions_of
from mo_jax.relic.sommerfeld.crowd import Crowd
from mo_jax.relic.thermal_average import ThermalAverage

_QCD_TRANSITION = 0.1, 0.6
"""In GeV, of freeze-out. Much of the annihilation comes at half that temperature."""
_NEAR_UNITARITY = 0.05
_FAR_BELOW = 0.35
"""Of a W's, Z's or top's mass: how far below its threshold it can still matter."""
_CONVERSION = 3e-3
"""Phase space, and the couplings of the plasma."""
_EXPANSION = 350 / plasma.PLANCK_MASS
"""x H / T^2 at freeze-out: how quickly the abundances must adjust."""


def around_freeze_out(model: Model, points: Point, crowd: Crowd, off_shell: Array, shares: Array) -> Array:
    """For a chunk. `shares` [point, 2] of 1 / Omega come from exchanges on shell, and from narrow poles."""
    return flags(
        (_is_near_threshold(model, points, crowd, off_shell), Caution.THRESHOLD),
        (_has_loose_partner(model, points, crowd), Caution.CHEMICAL_DECOUPLING),
        (shares[:, 0] > 0.02, Caution.ON_SHELL_EXCHANGE),
        (shares[:, 1] > 0.5, Caution.KINETIC_DECOUPLING),
    )


def at_freeze_out(average: ThermalAverage, x_f: Array) -> Array:
    """For one point. The bound is that of an s wave (Griest and Kamionkowski, Phys. Rev. Lett. 64, 615)."""
    temperature, bound = average.mass / x_f, 4 * jnp.sqrt(np.pi * average.x_reference) / average.mass**2
    return flags(
        ((temperature > _QCD_TRANSITION[0]) & (temperature < _QCD_TRANSITION[1]), Caution.QCD_TRANSITION),
        (plasma.at_reference(average.sigma_v) > _NEAR_UNITARITY * bound, Caution.UNITARITY),
    )


def _is_near_threshold(model: Model, points: Point, crowd: Crowd, off_shell: Array) -> Array:
    """Of a final state of two LSPs, with a particle whose width matters and is left out."""
    reactions = reactions_of(model)
    particles, can_be_virtual = reactions.catalogue.particles_of, reactions.catalogue.can_be_virtual
    is_like = particles[:, 0] == particles[:, 1]
    finals, first, final_of = np.unique(
        particles[is_like, 2:], axis=0, return_index=True, return_inverse=True
    )
    reaches = np.zeros((len(finals), len(model.particles)))
    reaches[final_of, particles[is_like, 0]] = 1
    masses, widths = (rows_at(values, finals.T) for values in (crowd.masses, points.widths.T))
    excess = 2 * crowd.lsp_mass[None] - total(masses)
    is_below = (excess[None] > -_FAR_BELOW * masses) & (excess[None] < 2 * widths) & ~off_shell[None, None]
    is_blurred = (jnp.abs(excess)[None] < widths) & (widths > crowd.temperature[None, None] / 2)
    is_near = anywhere(jnp.where(can_be_virtual[is_like][first].T[:, :, None], is_below, is_blurred))
    return jnp.any(is_near & (reaches @ (1.0 * (crowd.masses == crowd.lsp_mass[None])) > 0), axis=0)


def _has_loose_partner(model: Model, points: Point, crowd: Crowd) -> Array:
    """One that counts in the average, though no chain of decays and scatterings turns it into the LSP in time."""
    dark = np.flatnonzero([p.odd for p in model.particles])
    is_coloured = np.array([[model.particles[n].colour != 1] for n in dark])
    is_lsp = np.arange(len(dark))[:, None] == jnp.argmin(crowd.masses[dark], axis=0)[None]
    counts = (crowd.presence[dark] * np.where(is_coloured, 3.0, 1.0) > 0.2) & ~is_lsp
    reached = lax.cond(counts.any(), lambda: _reached(model, points, crowd, dark, is_lsp), lambda: is_lsp)
    return jnp.any(counts & ~reached, axis=0)


def _reached(model: Model, points: Point, crowd: Crowd, dark: np.ndarray, is_lsp: Array) -> Array:
    """[dark, point]: those that a short chain of quick reactions links to the LSP."""
    masses, boltzmann, temperature = crowd.masses[dark], crowd.boltzmann[dark], crowd.temperature[None, None]
    links, energy = (
        _links(model, points, crowd, dark),
        3 * temperature + jnp.abs(masses[:, None] - masses[None]),
    )

    # Through a third dark particle, as a gluino becomes a bino through a squark.
    lsp = crowd.lsp_mass[None]
    through = computed_once(links / ((masses**2 - lsp**2) ** 2 + (lsp * temperature[0]) ** 2)[None])
    twice = computed_once(sum(through[:, None, n] * links[None, :, n] for n in range(len(dark))))
    rates = links * energy**2 / lsp[None] + twice * energy**5
    is_linked = (
        _CONVERSION * rates * jnp.minimum(boltzmann[:, None], boltzmann[None]) > _EXPANSION * temperature**2
    )
    return lax.fori_loop(0, 3, lambda _, reached: reached | anywhere(is_linked & reached[:, None]), is_lsp)


def _links(model: Model, points: Point, crowd: Crowd, dark: np.ndarray) -> Array:
    """[dark, dark, point]: the squared couplings between two, less what it costs to make the third particle."""
    shape = len(dark), len(dark), len(crowd.lsp_mass)
    listed = [
        ((first, second, third), coupling)
        for first, second in itertools.combinations(with_antiparticles(model.particles[n] for n in dark), 2)
        if first.pdg > 0 and first.anti != second
        for third in sorted(model.vertices.partners(first, second), key=lambda p: p.pdg)
        for coupling in model.vertices.rule(
            *sorted((first, second, third), key=lambda p: p.spin is not Spin.FERMION)
        ).values()
    ]
    if not listed:
        return jnp.zeros(shape)
    legs = np.array([[model.position[p] for p in particles] for particles, _ in listed]).T
    values = combined([coupling for _, coupling in listed], model.vertices.values(points.parameters))
    first, second, third = rows_at(crowd.masses, legs)
    spins = np.array([sorted(p.spin for p in particles) for particles, _ in listed]).T[:, :, None]
    has_dimension = (spins[0] == Spin.SCALAR) & (spins[1] == spins[2]) & (spins[1] != Spin.FERMION)
    squares = (values.real**2 + values.imag**2) / jnp.where(has_dimension, 4 * first * second, 1.0)
    squares /= 1 + (third / (3 * crowd.temperature[None] + jnp.abs(first - second))) ** 4
    links = added_by(
        squares, np.ravel_multi_index(np.searchsorted(dark, legs[:2]), shape[:2]), len(dark) ** 2
    ).reshape(shape)
    return computed_once(links + links.swapaxes(0, 1))
