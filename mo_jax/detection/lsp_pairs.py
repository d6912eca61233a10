"""sigma v of two LSPs into each two-body final state, from a model's vertices.

With |M|^2 averaged over initial spins, and the relative velocity v = 4 p_in / sqrt(s) in the centre-of-mass frame,

    sigma v = p_out / (8 pi s^(3/2)) int d cos(theta) |M|^2.

Nothing is expanded in v, so this holds in any partial wave and on a resonance, and also at rest.
"""

import collections
import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes import Particle, Process
from amplitudes.angular_sum import Tile, weighted_sum
from amplitudes.kinematics import Collision, momentum
from mo_jax.models.seam import AbstractModel
from mo_jax.relic import off_shell
from mo_jax.runtime import cache

FinalState = tuple[int, int]
"""PDG codes, the smaller modulus first. It stands for its charge conjugate too."""

_COS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
"""What two LSPs exchange is no lighter than they are, so its pole is far from every angle."""
_COLD = 1e-9
"""The spread of energies, over the mass."""
_ABOVE_THRESHOLD = np.sqrt(2)
"""Where a closed channel is evaluated, for nothing. Round masses put no pole there."""


class Channels(NamedTuple):
    final_states: tuple[FinalState, ...]
    names: dict[tuple[int, FinalState], str]
    """By the LSP's code and the final state."""


def candidates(model: AbstractModel) -> list[Particle]:
    """The particles that are dark matter if they are the lightest."""
    return [p for p in model.particles if p.odd and p.charge == 0 and p.colour == 1]


def final_state(process: Process) -> FinalState:
    first, second = sorted(process[2:], key=lambda p: (abs(p.pdg), p.pdg < 0))
    return max((first.pdg, second.pdg), (first.anti.pdg, second.anti.pdg))


@functools.cache
def channels(model: AbstractModel) -> Channels:
    def find() -> Channels:
        names = {
            (p.first.pdg, final_state(p)): model.channel_name(p)
            for p in model.amplitudes.channels_of(_processes(model))
        }
        return Channels(tuple(sorted({state for _, state in names})), names)

    return cache.remembered(f"channels today of {model!r}", find)


@functools.cache
def _processes(model: AbstractModel) -> list[Process]:
    return [process for lsp in candidates(model) for process in model.amplitudes.annihilations_of(lsp)]


class Pairs(NamedTuple):
    """The last axis runs over the points of a chunk."""

    table: Array
    """The catalogue's."""
    masses: Array
    """[particle, point], which set the thresholds."""
    lsp: Array
    """Its position among the particles."""
    velocity: Array
    off_shell: Array

    @property
    def sqrt_s(self) -> Array:
        return 2 * jnp.take_along_axis(self.masses, self.lsp[None], 0)[0] / jnp.sqrt(1 - self.velocity**2 / 4)


class LSPPairs:
    """The terms of all candidates, in *slots*: each has one kernel, and at most one term of each candidate."""

    def __init__(self, model: AbstractModel) -> None:
        self.catalogue = catalogue = model.amplitudes.catalogue_of(_processes(model))
        processes, self.final_states = catalogue.processes, channels(model).final_states
        slots: dict[tuple[int, int], dict[int, int]] = collections.defaultdict(dict)
        used: collections.Counter[tuple[int, int]] = collections.Counter()
        for term, (kernel, lsp) in enumerate(
            zip(catalogue.kernel_of, catalogue.particles_of[:, 0], strict=True)
        ):
            slots[kernel, used[kernel, lsp]][lsp] = term
            used[kernel, lsp] += 1
        everyone = range(len(model.particles))
        self._kernels = np.array([kernel for kernel, _ in slots], np.int32)
        self._is_used = np.array([[lsp in terms for lsp in everyone] for terms in slots.values()])
        self._terms = np.array([[t.get(lsp, min(t.values())) for lsp in everyone] for t in slots.values()])
        turns = catalogue.can_be_virtual.sum(axis=1)[self._terms].max(axis=1)
        self._slots, self._turns, self._nodes = np.array(
            [
                (n, turn, m)
                for n, own in enumerate(turns)
                for turn in range(own + 1)
                for m in range(off_shell.node_count(turn))
            ]
        ).T
        """A slot is repeated for each virtual mass."""
        self._state_of = np.array([self.final_states.index(final_state(p)) for p in processes])
        self._weight_of = np.array([_weight(process) for process in processes])

    def sigma_v(self, pairs: Pairs, wanted: Array) -> Array:
        """[point, final state] in 1 / GeV^2. A slot that no `wanted` point uses costs nothing."""
        terms, is_used = (jnp.asarray(own)[:, pairs.lsp] for own in (self._terms, self._is_used))
        (final, share), slots = (
            jax.vmap(functools.partial(self._final, pairs), out_axes=-2)(terms),
            self._slots,
        )
        nodes, terms = off_shell.node(self._turns, self._nodes), terms[slots]
        is_used = (is_used & wanted[None])[slots] & (
            jnp.where(share > 0, final.turns, 0)[slots] >= nodes.turn[:, None]
        )

        def one_slot(slot: tuple[Array, off_shell.Node, Array, Array]) -> Array:
            return lax.cond(
                jnp.any(slot[3]), jax.checkpoint(self._rate), lambda *_: jnp.zeros(len(wanted)), pairs, *slot
            )

        rates = lax.map(one_slot, (self._kernels[slots], nodes, terms, is_used))
        state, weight = (
            jnp.asarray(a[self.catalogue.process_of])[terms] for a in (self._state_of, self._weight_of)
        )
        totals = jnp.zeros((len(wanted), len(self.final_states)))
        return totals.at[np.arange(len(wanted))[None], state].add(weight * rates)

    def _final(self, pairs: Pairs, term: Array) -> tuple[off_shell.FinalState, Array]:
        """Of each point's term, and the share of its virtual masses."""
        outline = self.catalogue.outline_rows
        final = off_shell.FinalState.of(
            _read(pairs.masses, self.catalogue.particles_of[:, 2:], term),
            _read(pairs.table, outline.final_widths.T, term),
            _read(pairs.table, outline.least_final_masses.T, term),
        )
        return final, pairs.off_shell * final.share(pairs.sqrt_s)

    def _rate(self, pairs: Pairs, kernel: Array, node: off_shell.Node, term: Array, is_used: Array) -> Array:
        catalogue, (final, share) = self.catalogue, self._final(pairs, term)
        head, entries = jnp.split(_read(pairs.table, catalogue.rows, term), [catalogue.outline_size])
        outline, weight, virtuality = off_shell.virtual(
            catalogue.outline(head), final, node, share, pairs.sqrt_s, _COLD * pairs.sqrt_s
        )
        m3, m4 = final.masses * virtuality
        threshold = jnp.maximum(m3 + m4, outline.masses[2] + outline.masses[3])
        is_open = is_used & (pairs.sqrt_s > threshold)
        sqrt_s = jnp.where(is_open, pairs.sqrt_s, _ABOVE_THRESHOLD * (threshold + 2 * outline.masses[0]))
        collision = Collision.at(sqrt_s[None], outline.masses[:, None])
        # From s, a slow pair's momentum would be lost to rounding.
        collision = collision._replace(p_in=jnp.where(is_open, sqrt_s * pairs.velocity / 4, 0.0)[None])
        cos, weights = (jnp.broadcast_to(a[:, None, None], (len(a), 1, len(term))) for a in (_COS, _WEIGHTS))
        tile = Tile(entries, outline.signed_masses, outline.yukawa_scale, collision, cos, weights, virtuality)
        squared = weight * weighted_sum(catalogue.kernels, kernel, tile)
        return jnp.where(is_open, squared * momentum(sqrt_s, m3, m4) / (8 * np.pi * sqrt_s**3), 0.0)


def _read(table: Array, rows: np.ndarray | Array, term: Array) -> Array:
    """[entry, point], by the `rows` [term, entry] of each point's term."""
    return jnp.take_along_axis(table, jnp.asarray(rows)[term].T, 0)


def _weight(process: Process) -> float:
    """Averages over the states of both LSPs, antiparticles included, and halves identical final particles."""
    states = process.first.states * (1 if process.first.self_conjugate else 2)
    return process.multiplicity / (states**2 * (1 + (process.third == process.fourth)))


lsp_pairs = functools.cache(LSPPairs)
