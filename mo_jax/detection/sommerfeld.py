"""What long-range forces do to two LSPs today, in the s wave.

Each amplitude at rest becomes sum_b A_b psi_b(0), over the channels b of the LSPs' sector (Hisano, Matsumoto, Nojiri
and Saito, hep-ph/0412403). Through the charged channels, that also feeds the photon lines.
"""

import functools
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import Point
from amplitudes.pairs import PairState
from amplitudes.threshold import Threshold
from mo_jax.detection.lsp_pairs import FinalState, candidates, final_state
from mo_jax.models.seam import AbstractModel
from mo_jax.relic.early_freeze_out import USUAL_X
from mo_jax.relic.sommerfeld.at_rest import amplitudes_at_rest, soft_and_hard
from mo_jax.relic.sommerfeld.crowd import Crowd, weights_for
from mo_jax.relic.sommerfeld.schroedinger import Potential, Precision, solve
from mo_jax.relic.sommerfeld.sectors import Channels, Sectors
from mo_jax.runtime.batching.jobs import Work, added_jobs

PRECISION = Precision(0.2, 40, 7, 200, 8192)
_SLOWEST = 1e-8
"""The least velocity, which is about that at recombination. A massless mediator has no limit at rest."""
_SPREAD = 1e-6


class Enhanced(NamedTuple):
    """sigma v of the s wave [final state, point], in 1 / GeV^2."""

    free: Array
    full: Array
    one_exchange: Array
    """From the other channels, in first order. A result at one loop has that part already."""

    def applied_to(self, tree: Array, loop: Array) -> Array:
        """The whole rate. Where `tree` is below `free`, the velocity has taken the pair off a pole."""
        has_less = (self.free > tree) & (self.free > 0)
        share = jnp.where(has_less, tree / jnp.where(has_less, self.free, 1.0), 1.0)
        return jnp.maximum(tree + share * (self.full - self.free), 0.0) + loop

    def line(self, tree: Array, loop: Array) -> Array:
        """The amplitude at one loop, with all further exchanges in place of its first."""
        full, first, at_one_loop = (jnp.sqrt(rate + 1e-100) for rate in (self.full, self.one_exchange, loop))
        return jnp.where(loop > 0, tree + (at_one_loop + full - first) ** 2, self.applied_to(tree, loop))


class _Equation(NamedTuple):
    """Of a job. All but the potential are by channel."""

    potential: Potential
    k_squared: Array
    is_incoming: Array
    gaps: Array
    """To the incoming channel's threshold."""
    reduced_masses: Array


class LSPForces:
    def __init__(self, model: AbstractModel) -> None:
        own = candidates(model)

        def is_incoming(state: PairState) -> bool:
            return any({state.first, state.second} <= {lsp, lsp.anti} for lsp in own)

        self.model, self.sectors = model.amplitudes, Sectors(model.amplitudes, is_incoming)
        self._incoming = np.flatnonzero(list(map(is_incoming, self.sectors.channels))).astype(np.int32)
        self._sector = self.sectors.sector_of[self._incoming]
        self._lsps = [self.sectors.channels[n].first for n in self._incoming]

    @functools.cached_property
    def _threshold(self) -> Threshold:
        return Threshold(self.model, self.sectors.groups)

    def weights(self, points: Point, soft: Array, lsp: Array, velocity: Array) -> tuple[Array, Array, Array]:
        """The charges, the weights [channel, point], and the incoming channels [job, point] that feel a force."""
        ones, everyone = jnp.ones_like(velocity), jnp.ones(points.masses.shape, bool)
        crowd = Crowd.of(self.model, points, x=USUAL_X * ones, rate=ones, partners=everyone)
        charges = self.sectors.charges.values(points.masses.T, soft)
        energy = crowd.lsp_mass * jnp.maximum(velocity, _SLOWEST) ** 2 / 4
        weights = weights_for(
            self.sectors.effect(crowd.masses, self.sectors.couplings(charges, crowd.presence), energy)
        )
        is_lsp = np.array([[self.model.position[p]] for p in self._lsps]) == lsp[None]
        return charges, weights, is_lsp & (weights[self._incoming] > 0)

    def enhanced(
        self,
        points: Point,
        hard: Point,
        lsp: Array,
        velocity: Array,
        wanted: Array,
        states: tuple[FinalState, ...],
        reverse: int,
    ) -> Enhanced:
        """`hard` has the couplings of the annihilation, and `lsp` is a position among the particles."""
        sectors, threshold, masses = self.sectors, self._threshold, jnp.abs(points.masses.T)
        soft, at_annihilation = soft_and_hard(self.model, points, hard)
        charges, weights, jobs = self.weights(points, soft, lsp, velocity)
        jobs &= wanted[None]
        in_sector = sectors.sector_of[:, None] == self._sector[None]
        weights *= jnp.any(in_sector[:, :, None] & jobs[None], axis=1)
        spread = _SPREAD * jnp.take_along_axis(masses, lsp[None], 0)[0]
        amplitudes = amplitudes_at_rest(
            threshold, threshold.table(hard, at_annihilation, spread), weights > 0, reverse
        )

        tables = (
            jnp.concatenate([masses, weights]),
            charges,
            amplitudes,
            jnp.maximum(velocity, _SLOWEST)[None],
        )
        members, sums = sectors.members(weights)[self._sector], jnp.zeros((3 * (len(states) + 1), len(lsp)))
        by_size = [
            (self._work(size, states), jobs & fitting) for size, fitting in sectors.by_size(members, (4,))
        ]
        sums = added_jobs(by_size, tables, sums, reverse, members)
        return Enhanced(*sums.reshape(3, -1, len(lsp))[:, :-1])

    def _work(self, size: int, states: tuple[FinalState, ...]) -> Work:
        """A job is an incoming channel. It adds to each field of `Enhanced`, where a last row takes other states."""
        sectors, threshold = self.sectors, self._threshold
        state_of = np.full(threshold.amplitude_rows.shape[:2], len(states), np.int32)
        for n in self._incoming:
            found = map(final_state, threshold.outcomes[n])
            state_of[n, : len(threshold.outcomes[n])] = [(*states, state).index(state) for state in found]
        counts = np.array([p.states * (2 - p.self_conjugate) for p in self._lsps])
        spins = np.array([sectors.channels[n].spin.dimension for n in self._incoming])

        def chosen(job: Array, members: Array) -> tuple[Array, Array]:
            return sectors.chosen(jnp.asarray(self._sector)[job], members, size)

        def rows(job: Array, members: Array) -> tuple[tuple[Any, ...], Array]:
            numbers = chosen(job, members)[0]
            reads = *sectors.rows(numbers), jnp.asarray(threshold.amplitude_rows)[numbers], jnp.int32(0)
            writes = jnp.asarray(state_of[self._incoming])[job]
            return reads, writes[None] + (len(states) + 1) * np.arange(len(Enhanced._fields))[:, None]

        def equation(
            job: Array, members: Array, channels: Channels, charges: Array, velocity: Array
        ) -> _Equation:
            numbers, is_real = chosen(job, members)
            channels = channels._replace(weights=jnp.where(is_real, channels.weights, 0.0))
            is_incoming = is_real & (numbers == jnp.asarray(self._incoming)[job])
            gaps, reduced = (
                channels.thresholds - jnp.sum(is_incoming * channels.thresholds),
                channels.reduced_masses,
            )
            k_squared = 2 * reduced * (jnp.sum(is_incoming * reduced) * velocity**2 * (0.5 + 1e-12j) - gaps)
            return _Equation(
                sectors.potential(numbers, channels, charges), k_squared, is_incoming, gaps, reduced
            )

        def rates_of(
            job: Array, equation: _Equation, waves: Array, amplitudes: Array, velocity: Array
        ) -> Array:
            (strengths, bosons), _, is_incoming, gaps, reduced = equation
            own = jnp.sum(is_incoming * reduced)
            ranges = bosons[:, None] + jnp.sqrt(2 * reduced * jnp.maximum(gaps, 0.0) + 1e-100)[None]
            to_others = jnp.sum(strengths * is_incoming[None, None], axis=2) * ~is_incoming[None]
            first = -jnp.sum(to_others / ranges, axis=0)
            waves = jnp.stack([is_incoming + 0j, waves, first]) * jnp.sqrt(reduced / own)[None]
            summed = jnp.sum(waves[:, :, None] * lax.complex(*jnp.unstack(amplitudes, axis=-1))[None], axis=1)
            rates = summed.real**2 + summed.imag**2
            # On a resonance, annihilation itself drains the wave (Blum, Sato and Slatyer, arXiv:1603.01383).
            bound = 2 * jnp.asarray(spins)[job] * np.pi / (own**2 * velocity)
            drained = 1 / (1 + jnp.maximum(rates[1].sum() - rates[0].sum(), 0.0) / (4 * bound)) ** 2
            average = jnp.asarray(sectors.multiplicity[self._sector] / counts**2)[job]
            return average * rates * jnp.stack([1.0, drained, 1.0])[:, None]

        def compute(
            job: Array, members: Array, channels: Channels, charges: Array, amplitudes: Array, velocity: Array
        ) -> Array:
            own = jax.vmap(equation)(job, members, channels, charges, velocity)
            # An incoming wave is the time reverse of an outgoing one.
            potential = own.potential._replace(strengths=own.potential.strengths.conj())
            waves = solve(potential, own.k_squared[..., None], PRECISION, own.is_incoming).amplitudes[..., 0]
            return jax.vmap(rates_of)(job, own, waves, amplitudes, velocity)

        return Work(rows, compute, lanes=32 if size <= 4 else 16)


lsp_forces = functools.cache(LSPForces)
