"""Annihilation of the dark matter today."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from mo_jax.batch import Outcome
from mo_jax.detection.lsp_pairs import FinalState, Pairs, candidates, channels, lsp_pairs
from mo_jax.detection.sommerfeld import lsp_forces
from mo_jax.errors import InputError
from mo_jax.frames import Columns, labelled
from mo_jax.keywords import checks_keywords
from mo_jax.models.points import as_spectrum, with_arguments
from mo_jax.models.seam import AbstractModel, AbstractSpectrum, Source
from mo_jax.relic.cross_sections import CM3_PER_SECOND
from mo_jax.relic.effects import Effects
from mo_jax.runtime.batching import broadcast_batch, has_tracers, map_chunks, map_points, may_hold
from mo_jax.status import Status, first_failure, unless_failed

_LOOP_INDUCED = ((22, 22), (22, 23), (21, 21))


class AnnihilationToday(Outcome):
    """Cross sections times the relative velocity, in cm^3 / s. A point whose `status` is not ok has NaN.

    Each is an average over all pairs, so that in every model n particles a unit volume annihilate at the rate
    n^2 sigma_v / 2, and published limits apply as they are. Of Dirac or complex dark matter, half is antiparticles:
    its `sigma_v` already has the factor 1/2, and is half the cross section of a particle with an antiparticle.
    """

    sigma_v: Array
    """Into all two-body states, with any Sommerfeld factors and virtual states. The next three stand apart."""
    sigma_v_gamma_gamma: Array
    sigma_v_gamma_z: Array
    sigma_v_gluon_gluon: Array
    by_final_state: Array
    """The parts of `sigma_v`, on a last axis over `final_states`."""
    self_conjugate: Array
    """False for Dirac or complex dark matter."""
    velocity: Array
    lsp: Array
    """Its PDG code; 0 for a point without a spectrum."""
    lsp_mass: Array
    status: Array
    model: AbstractModel = eqx.field(static=True)

    @property
    def final_states(self) -> tuple[FinalState, ...]:
        """Pairs of PDG codes, such as (5, -5) and (23, 25). Each includes its charge conjugate."""
        return _tree_level_states(self.model)

    def sigma_v_into(self, first: int | str, second: int | str) -> Array:
        """Into two particles, given by name or PDG code, and into their antiparticles."""
        a, b = self.model.particle(first), self.model.particle(second)
        if a.odd or b.odd:
            raise InputError(f"a final state has no dark particle, unlike {first!r} {second!r}")
        spellings = {(x.pdg, y.pdg) for x, y in ((a, b), (b, a), (a.anti, b.anti), (b.anti, a.anti))}
        loops = self.sigma_v_gamma_gamma, self.sigma_v_gamma_z, self.sigma_v_gluon_gluon
        for state, value in zip(_LOOP_INDUCED, loops, strict=True):
            if state in spellings:
                return value
        positions = [n for n, state in enumerate(self.final_states) if state in spellings]
        return self.by_final_state[..., positions[0]] if positions else 0 * self.sigma_v

    def main_channels(self, at_least: float = 0.01) -> dict[str, float]:
        """One point's channels with at least this share of `sigma_v`, the largest first."""
        if self.shape:
            raise InputError(
                "main_channels() is for one point: index the batch first, or read by_final_state"
            )
        parts, names = np.asarray(self.by_final_state), channels(self.model).names
        return {
            names[int(self.lsp), self.final_states[n]]: float(parts[n] / parts.sum())
            for n in np.argsort(-parts, kind="stable")
            if parts[n] > 0 and parts[n] >= at_least * parts.sum()
        }

    def columns(self) -> Columns:
        """With the LSP by name."""
        names = {p.pdg: p.name for p in self.model.particles if p.odd}
        return super().columns() | {"lsp": labelled(self.lsp, names)}


@checks_keywords
def annihilation_today(
    source: Source,
    velocity: ArrayLike = 1e-3,
    *,
    corrections: str | None = None,
    off_shell: bool | None = None,
    sommerfeld: bool | None = None,
) -> AnnihilationToday:
    """sigma v of the LSP, for a spectrum, a point, or a batch of either.

    Args:
        velocity: of one particle relative to the other, in units of c; 0 is allowed. It broadcasts against the
            batch, and another value compiles nothing.
        corrections: for a point, as in `spectrum`. A spectrum carries its own.
        off_shell, sommerfeld: as in `relic_density`.
    """
    given = as_spectrum(source, corrections)
    spectrum, velocity = with_arguments(given, velocity=velocity)
    if not has_tracers(velocity) and not np.all(allowed := ((v := np.asarray(velocity)) >= 0) & (v < 1)):
        raise InputError(f"velocity is in units of c, from 0 to below 1, not {v[~allowed].flat[0]:g}")
    at_rest = broadcast_batch(given.model.annihilation_at_rest(given), given.shape, spectrum.shape)
    effects = Effects.of(given.model, given.corrections, off_shell=off_shell, sommerfeld=sommerfeld)
    spectrum, shape = spectrum.without_level(), spectrum.shape
    rates = map_chunks(
        _without_forces, shape, spectrum, velocity, at_rest, np.broadcast_to(effects.off_shell, shape)
    )
    if not effects.sommerfeld:
        rates = rates._replace(feels_force=np.zeros(shape, bool))  # type: ignore[arg-type]
    elif may_hold(rates.feels_force):
        rates = map_chunks(_with_forces, shape, spectrum, velocity, rates)
    return map_points(_point_result, shape, spectrum, velocity, rates)


class _Rates(NamedTuple):
    """In 1 / GeV^2, on a last axis over `_all_states`."""

    from_vertices: Array
    at_rest: Array
    """What the model adds."""
    status: Array
    feels_force: Array


def _tree_level_states(model: AbstractModel) -> tuple[FinalState, ...]:
    return tuple(state for state in channels(model).final_states if state not in _LOOP_INDUCED)


def _all_states(model: AbstractModel) -> tuple[FinalState, ...]:
    return *_LOOP_INDUCED, *_tree_level_states(model)


def _lsp_position(spectra: AbstractSpectrum) -> Array:
    codes = np.array([p.pdg for p in spectra.model.particles])
    return jnp.argmax(spectra.lsp[..., None] == codes.reshape(*[1] * spectra.ndim, -1), axis=-1)


def _without_forces(
    present: Array,
    spectra: AbstractSpectrum,
    velocity: Array,
    at_rest: dict[FinalState, Array],
    off_shell: Array,
    reverse: int = 0,
) -> _Rates:
    model, position = spectra.model, _lsp_position(spectra)
    is_candidate = spectra.lsp[:, None] == np.array([p.pdg for p in candidates(model)], np.int32)[None]
    status = first_failure(
        spectra.status,
        (~((velocity >= 0) & (velocity < 1)), Status.BAD_INPUT),
        (~(spectra.lsp_mass > 0), Status.MASSLESS_LSP),
        (~is_candidate.any(axis=1), Status.CHARGED_LSP),
    )
    is_ok, screened = status == Status.OK.value, spectra.with_status(status)
    points, velocity = jax.vmap(model.couplings_today)(screened), jnp.where(is_ok, velocity, 0.0)

    rates, feels_force = {}, jnp.zeros_like(is_ok)
    if states := channels(model).final_states:
        table = model.amplitudes.table(points, lsp_pairs(model).catalogue, off_shell)
        masses = jnp.abs(jax.vmap(model.couplings)(screened).masses).T
        found = lsp_pairs(model).sigma_v(Pairs(table, masses, position, velocity, off_shell), present & is_ok)
        rates = dict(zip(states, found.T, strict=True))
    if (forces := lsp_forces(model)).sectors.channels:
        couplings = model.amplitudes.vertices.values(points.parameters)
        feels_force = is_ok & forces.weights(points, couplings, position, velocity)[2].any(axis=0)

    def stacked(rates: dict[FinalState, Array]) -> Array:
        return jnp.stack([rates.get(state, jnp.zeros(len(status))) for state in _all_states(model)], axis=1)

    return _Rates(stacked(rates), stacked(at_rest), status, feels_force)


def _with_forces(
    present: Array, spectra: AbstractSpectrum, velocity: Array, rates: _Rates, reverse: int = 0
) -> _Rates:
    model, wanted = spectra.model, present & rates.feels_force
    if not (forces := lsp_forces(model)).sectors.channels:
        return rates
    screened = spectra.with_status(rates.status)
    points = jax.vmap(model.couplings_today)(screened)
    hard = jax.vmap(model.at_short_distance)(screened, points)
    velocity, states = jnp.where(wanted, velocity, 0.0), _all_states(model)
    enhanced = forces.enhanced(points, hard, _lsp_position(spectra), velocity, wanted, states, reverse)
    tree, loop = (jnp.where(wanted[None], values.T, 0.0) for values in rates[:2])
    whole = jnp.where(
        np.array([[22 in state] for state in states]),
        enhanced.line(tree, loop),
        enhanced.applied_to(tree, loop),
    )
    return rates._replace(from_vertices=jnp.where(wanted[:, None], (whole - loop).T, rates.from_vertices))


def _point_result(spectrum: AbstractSpectrum, velocity: Array, rates: _Rates) -> AnnihilationToday:
    values = CM3_PER_SECOND * (rates.from_vertices + rates.at_rest)
    is_finite = jnp.all(jnp.isfinite(values))
    status = first_failure(
        rates.status, (~is_finite & rates.feels_force, Status.NOT_CONVERGED), (~is_finite, Status.NOT_FINITE)
    )
    loops, parts = jnp.split(unless_failed(status, values), [len(_LOOP_INDUCED)])
    return AnnihilationToday(
        unless_failed(status, parts.sum()),
        sigma_v_gamma_gamma=loops[0],
        sigma_v_gamma_z=loops[1],
        sigma_v_gluon_gluon=loops[2],
        by_final_state=parts,
        self_conjugate=jnp.asarray([p.self_conjugate for p in spectrum.model.particles])[
            _lsp_position(spectrum)
        ],
        velocity=velocity,
        lsp=spectrum.lsp,
        lsp_mass=spectrum.lsp_mass,
        status=status,
        input_at_fault=spectrum.input_at_fault,
        model=spectrum.model,
    )
