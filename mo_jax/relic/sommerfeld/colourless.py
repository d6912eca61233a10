"""What the forces between colourless dark particles add to the thermal average, in the s wave.

A sector annihilates at the rate Tr[Gamma rho(E)], with its annihilation matrix Gamma and its spectral density rho at
the origin (Hisano et al., hep-ph/0610249; Beneke, Hellmann and Ruiz-Femenia, arXiv:1411.6924). The quadrature has the
free pairs' part of that, so we add the rest.
"""

import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import Model, Point
from amplitudes.elementary import exp
from amplitudes.threshold import Threshold
from mo_jax.cautions import Caution, flags
from mo_jax.relic import plasma
from mo_jax.relic.sommerfeld.at_rest import amplitudes_at_rest, soft_and_hard
from mo_jax.relic.sommerfeld.contour import contour
from mo_jax.relic.sommerfeld.crowd import Crowd, as_integrals, weights_for
from mo_jax.relic.sommerfeld.schroedinger import Precision, solve
from mo_jax.relic.sommerfeld.sectors import Channels, Sectors, sectors_of
from mo_jax.relic.thermal_average import ThermalAverage
from mo_jax.runtime.batching.jobs import Work, added_jobs

PRECISION = {
    "fast": (Precision(0.5, 5.5, 3.5, 8, 1024), 16),
    "accurate": (Precision(0.15, 12, 6, 16, 4096), 32),
}
"""With the number of complex energies."""
_LANES = {2: 32, 4: 8, 7: 1}
"""For sectors of up to so many channels. The larger ones are rare."""
_RESONANT = 30
"""The factor at late times, over the largest that the same force gives off a resonance."""


def effect_of(model: Model, points: Point, soft: Array, crowd: Crowd) -> tuple[Array, Array, Array]:
    """The charges, the `Sectors.couplings`, and the estimate [channel, point] of the effect at freeze-out."""
    sectors = sectors_of(model)
    charges = sectors.charges.values(points.masses.T, soft)
    couplings = sectors.couplings(charges, crowd.presence)
    return charges, couplings, sectors.effect(crowd.masses, couplings, crowd.temperature)


def excess(
    model: Model,
    points: Point,
    hard: Point,
    crowd: Crowd,
    tree: ThermalAverage,
    wanted: Array,
    mode: str,
    reverse: int,
) -> tuple[Array, Array]:
    """What is added to the integrals [point, temperature] of the average at `tree` level, and the cautions.

    The potentials have the couplings of the `points`, and the annihilation those that are `hard`.
    """
    sectors, threshold, ratios = sectors_of(model), _threshold_of(model), tree.ratios
    soft, at_annihilation = soft_and_hard(model, points, hard)
    charges, couplings, effect = effect_of(model, points, soft, crowd)
    weights = jnp.where(wanted[None], weights_for(effect), 0.0)
    table = threshold.table(hard, at_annihilation, 2 * crowd.temperature)
    amplitudes = amplitudes_at_rest(threshold, table, weights > 0, reverse)

    tables = jnp.concatenate([crowd.masses, weights]), charges, amplitudes, jnp.stack(crowd[1:3])
    members, sums = sectors.members(weights), jnp.zeros((len(ratios) + 1, len(wanted)))
    jobs = [
        (_work(sectors, threshold, size, ratios, mode), fitting)
        for size, fitting in sectors.by_size(members, tuple(_LANES))
    ]
    sums = added_jobs(jobs, tables, sums, reverse, members)
    added, s_wave = sums[:-1].T, sums[-1]

    is_lsp = jnp.all(sectors.at(crowd.masses).masses == crowd.lsp_mass[None, None], axis=0)
    now, late = (
        jnp.max(is_lsp * sectors.effect(crowd.masses, couplings, crowd.temperature / ratio), axis=0)
        for ratio in (1.0, ratios[-1])
    )
    plain = jnp.maximum(tree.sigma_v[:, -1], plasma.at_reference(tree.sigma_v))
    return added, flags(
        (
            tree._replace(integrals=added).sigma_v[:, -1] > _RESONANT * (1 + np.pi * late) * plain,
            Caution.SOMMERFELD_RESONANCE,
        ),
        ((now > 0.1) & (s_wave < plasma.at_reference(tree.integrals) / 2), Caution.SOMMERFELD_LEFT_OUT),
    )


def _work(sectors: Sectors, threshold: Threshold, size: int, ratios: np.ndarray, mode: str) -> Work:
    """A job is a sector. It adds to each temperature, and last to the free s wave at the reference."""
    precision, nodes = PRECISION[mode]
    path = contour(len(ratios), nodes)

    def rows(sector: Array, members: Array) -> tuple[tuple[Any, ...], Array]:
        numbers = sectors.chosen(sector, members, size)[0]
        reads = *sectors.rows(numbers), jnp.asarray(threshold.amplitude_rows)[numbers], jnp.arange(2)
        return reads, jnp.arange(len(ratios) + 1)

    def equation(
        sector: Array, members: Array, channels: Channels, charges: Array, scales: Array
    ) -> tuple[Any, ...]:
        """The potential, k^2, and the lowest threshold, to which a channel that is fading in slides down."""
        (numbers, is_real), (lsp_mass, temperature) = sectors.chosen(sector, members, size), scales
        channels = channels._replace(weights=jnp.where(is_real, channels.weights, 0.0))
        lowest = jnp.min(channels.thresholds + lsp_mass * (1 - channels.weights / channels.weights.max()))
        kinetic = (lowest - channels.thresholds)[:, None] + temperature * path.energies[None]
        return (
            sectors.potential(numbers, channels, charges),
            2 * channels.reduced_masses[:, None] * kinetic,
            lowest,
        )

    def averaged(
        sector: Array,
        members: Array,
        channels: Channels,
        amplitudes: Array,
        scales: Array,
        lowest: Array,
        green: Array,
    ) -> Array:
        is_real, (lsp_mass, temperature) = sectors.chosen(sector, members, size)[1], scales
        thresholds, reduced = channels.thresholds, channels.reduced_masses
        amplitudes = lax.complex(*jnp.unstack(amplitudes, axis=-1))
        amplitudes *= (is_real * thresholds**0.75 * jnp.sqrt(2 * reduced))[:, None]
        matrix = jnp.sum(amplitudes[:, None] * amplitudes.conj()[None], axis=-1)
        trace = jnp.sum(matrix[:, :, None] * green, axis=(0, 1))
        integrals = temperature * jnp.sum(path.weights * (trace - trace[0].real)[None], axis=1).imag
        integrals *= ratios**1.5 / temperature**1.5 * exp((2 * lsp_mass - lowest) * ratios / temperature)
        free = (
            jnp.diagonal(matrix).real
            * jnp.sqrt(2 * reduced)
            * jnp.exp((2 * lsp_mass - thresholds) / temperature)
        )
        sums = jnp.asarray(sectors.multiplicity)[sector] * jnp.append(
            integrals, free.sum() / (8 * np.pi**1.5)
        )
        return as_integrals(sums, lsp_mass / temperature * np.append(ratios, 1.0))

    def compute(
        sector: Array, members: Array, channels: Channels, charges: Array, amplitudes: Array, scales: Array
    ) -> Array:
        potential, k_squared, lowest = jax.vmap(equation)(sector, members, channels, charges, scales)
        green = solve(potential, k_squared, precision).excess / (4 * np.pi)
        return jax.vmap(averaged)(sector, members, channels, amplitudes, scales, lowest, green)

    return Work(rows, compute, lanes=_LANES.get(size, 1))


@functools.cache
def _threshold_of(model: Model) -> Threshold:
    return Threshold(model, sectors_of(model).groups)
