"""What gluons add to the thermal average of coloured pairs: Coulomb factors, and bound states.

In the colour representation R, a pair feels the potential -alpha / r with alpha = alpha_s (C_1 + C_2 - C_R) / 2. Its
s wave takes the factor S(alpha / v) (de Simone, Giudice and Strumia, arXiv:1402.6287). An octet can also radiate a
gluon and fall into the singlet's ground state, which then decays or is ionised again (Harz and Petraki,
arXiv:1805.01200).
"""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Model, Point
from amplitudes.pairs import PairState, pair_states
from amplitudes.processes import annihilations, with_antiparticles
from amplitudes.sparse import rows_at
from amplitudes.threshold import Threshold
from mo_jax.models.strong_coupling import alpha_strong
from mo_jax.relic import plasma
from mo_jax.relic.sommerfeld.at_rest import amplitudes_at_rest
from mo_jax.relic.sommerfeld.crowd import Crowd, as_integrals, weights_for
from mo_jax.relic.thermal_average import ThermalAverage
from mo_jax.runtime.batching.jobs import Work, added_jobs

_CASIMIR = {3: 4 / 3, -3: 4 / 3, 8: 3.0}
_STRONG_RATE = 0.05
"""sigma v m^2 of a coloured pair, generously."""


def coulomb_factor(zeta: Array) -> Array:
    """For zeta = alpha / v, which is positive for attraction."""
    x = jnp.where(zeta == 0, 1e-30, jnp.maximum(2 * np.pi * zeta, -300.0))
    return x / -jnp.expm1(-x)


def mean_coulomb_factor(zeta: Array) -> Array:
    """Over a thermal distribution, with zeta taken at the kinetic energy T."""
    root, weights = _gauss(12, zeta.ndim)
    root, weights = 3.8 * root, 3.8 * weights
    return jnp.sum(
        4 / np.sqrt(np.pi) * weights * root**2 * np.exp(-(root**2)) * coulomb_factor(zeta[None] / root), 0
    )


def capture(casimir: Array, free: Array, bound: Array) -> Array:
    """sigma v mu^2 / (pi alpha_gluon alpha_bound) from the octet into the ground state, summed over colours.

    `free` and `bound` are alpha / v of the two states. The last factor has the emission from the exchanged gluon.
    """
    overlap = coulomb_factor(free) * (1 + free**2) * bound**4 / (1 + bound**2) ** 3
    return (
        2**7 / 3 * casimir * overlap * jnp.exp(-4 * free * jnp.arctan(1 / bound)) * (1 + 1.5 / casimir) ** 2
    )


@functools.cache
def states_of(model: Model) -> list[PairState]:
    """One of each conjugate pair."""
    fields = [p for p in with_antiparticles(model.particles) if p.odd and p.colour != 1]
    return [
        state
        for first, second in itertools.combinations_with_replacement(fields, 2)
        if next((p.pdg > 0 for p in (first, second) if not p.self_conjugate), True)
        if annihilations(first, second, model.particles, model.finder)
        for state in pair_states(first, second)
    ]


def shares_of(model: Model, crowd: Crowd, tree: ThermalAverage) -> Array:
    """[state, point]: a generous estimate of its pair's share of the rate."""
    legs, states = _legs(model), np.array([[s.first.states * s.second.states] for s in states_of(model)])
    in_all = crowd.rate * plasma.at_reference(tree.effective_states) ** 2
    return _STRONG_RATE * states * jnp.multiply(*rows_at(crowd.boltzmann, legs)) / in_all[None]


def excess(
    model: Model,
    points: Point,
    crowd: Crowd,
    tree: ThermalAverage,
    wanted: Array,
    alpha_at_z: Array,
    reverse: int,
) -> Array:
    """What is added to the integrals [point, temperature] of the average at `tree` level."""
    states, threshold, ratios = states_of(model), _threshold_of(model), tree.ratios
    weights = jnp.where(wanted[None], weights_for(shares_of(model, crowd, tree)), 0.0)
    table = threshold.table(points, model.vertices.values(points.parameters), 2 * crowd.temperature)
    amplitudes = amplitudes_at_rest(threshold, table, weights > 0, reverse)
    tables = crowd.masses, weights, amplitudes, jnp.stack([crowd.lsp_mass, crowd.temperature, alpha_at_z])
    attraction = np.array(
        [(_CASIMIR[s.first.colour] + _CASIMIR[s.second.colour] - s.colour.casimir) / 2 for s in states]
    )
    spins = np.array([state.spin.dimension for state in states])
    multiplicity = np.array([1 + (state.conjugate != state) for state in states])

    def rows(state: Array, _: Array) -> tuple[tuple[Any, ...], Array]:
        legs, amplitudes = jnp.asarray(_legs(model))[:, state], jnp.asarray(threshold.amplitude_rows)[state]
        return (legs, state, amplitudes, jnp.arange(3)), jnp.arange(len(ratios))

    def compute(
        part: Callable[..., Array],
        state: Array,
        _: Array,
        masses: Array,
        weight: Array,
        amplitudes: Array,
        scales: Array,
    ) -> Array:
        total, temperature = masses[0] + masses[1], scales[1] / ratios
        rate = jnp.sum(amplitudes**2)
        own = (jnp.asarray(values)[state] for values in (attraction, spins))
        added = part(rate, masses[0] * masses[1] / total, temperature, scales[2], *own)
        boltzmann = jnp.exp((2 * scales[0] - total) / temperature)
        added *= jnp.asarray(multiplicity)[state] * weight * total**1.5 * boltzmann
        return as_integrals(added, scales[0] / temperature)

    sums = jnp.zeros((len(ratios), len(wanted)))
    is_singlet = np.array([[state.colour.dimension == 1] for state in states])
    jobs = [
        (Work(rows, jax.vmap(functools.partial(compute, part)), lanes=8), flags)
        for part, flags in ((_coulomb_excess, weights > 0), (bound_state, (weights > 0) & is_singlet))
    ]
    sums = added_jobs(jobs, tables, sums, reverse)
    return sums.T


def _coulomb_excess(
    rate: Array, reduced: Array, temperature: Array, alpha_at_z: Array, attraction: Array, _: Array
) -> Array:
    momentum = jnp.sqrt(2 * reduced * temperature)
    factor = mean_coulomb_factor(attraction * alpha_strong(alpha_at_z, momentum) * reduced / momentum)
    return rate * (reduced / (2 * np.pi)) ** 1.5 * (factor - 1)


def bound_state(
    rate: Array, reduced: Array, temperature: Array, alpha_at_z: Array, casimir: Array, spins: Array
) -> Array:
    """Capture and decay in series, each as a rate in equilibrium; ionisation follows from detailed balance."""
    alpha = casimir * alpha_at_z
    for _ in range(3):  # The Bohr momentum sets the scale of its own coupling.
        alpha = casimir * alpha_strong(alpha_at_z, reduced * alpha)
    binding = reduced * alpha**2 / 2
    typical = temperature * binding / (temperature + binding)
    of_gluon, of_octet = alpha_strong(
        alpha_at_z, jnp.stack([binding + typical, jnp.sqrt(2 * reduced * typical)])
    )

    position, weights = _gauss(16, 1)
    energy = typical[None] * (1.5 * position / (1 - position)) ** 2
    velocity, thermal = jnp.sqrt(2 * energy / reduced), energy / temperature[None]
    sigma_v = capture(casimir, (casimir - 1.5) * of_octet[None] / velocity, alpha / velocity)
    stimulated = -1 / jnp.expm1(-(binding + energy) / temperature[None])
    density = velocity * energy * weights / (np.pi * position * (1 - position))
    captures = (
        2 * spins * alpha * of_gluon * jnp.sum(density * jnp.exp(-thermal) * sigma_v * stimulated, axis=0)
    )
    decays = rate * (reduced * alpha) ** 3 / np.pi
    survival = decays / (decays + captures * jnp.exp(-binding / temperature) + 1e-100)
    return captures * survival / temperature**1.5


def _gauss(count: int, ndim: int) -> tuple[np.ndarray, np.ndarray]:
    """On [0, 1], with `ndim` more axes."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.expand_dims((nodes + 1) / 2, [*range(1, ndim + 1)]), np.expand_dims(
        weights / 2, [*range(1, ndim + 1)]
    )


def _legs(model: Model) -> np.ndarray:
    return np.array([[model.position[p] for p in state[:2]] for state in states_of(model)], np.int32).T


@functools.cache
def _threshold_of(model: Model) -> Threshold:
    return Threshold(model, [[state] for state in states_of(model)])
