"""Adds the long-range forces to the thermal average of a batch."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from mo_jax.cautions import Caution, flags
from mo_jax.models.seam import AbstractSpectrum
from mo_jax.relic.annihilation import Channels, by_partners
from mo_jax.relic.sommerfeld import coloured, colourless
from mo_jax.relic.sommerfeld.crowd import Crowd
from mo_jax.relic.sommerfeld.sectors import sectors_of
from mo_jax.relic.sommerfeld.survey import Force
from mo_jax.relic.thermal_average import ThermalAverage
from mo_jax.runtime.batching import has_tracers, map_chunks, may_hold
from mo_jax.status import Status

_NEAR = 1.15
"""A partner's mass over the LSP's, up to which it is about at freeze-out."""


def with_forces(spectrum: AbstractSpectrum, tree: Channels, partners: Array, mode: str) -> tuple[Array, Any]:
    """The integrals of the thermal average, and the cautions."""
    xp: Any = jnp if has_tracers(tree.forces) else np
    found: Any = tree.average.integrals, tree.cautions
    for force in (Force.COLOURLESS, Force.COLOURED):
        if may_hold(feels := xp.asarray(tree.forces) & force.value > 0):
            arguments = (spectrum, feels), tree.average, tree.status, partners, *found
            options: Any = {"mode": mode} if force is Force.COLOURLESS else {}
            found = map_chunks(
                _with_force, spectrum.shape, *arguments, kind_of=_by_crowd, force=force.name, **options
            )
    return found


def _by_crowd(points: tuple[AbstractSpectrum, Any]) -> Any:
    """Those that feel the force: by their partners, and then by how many plain particles two LSPs can make."""
    spectra, feels = points
    masses, is_dark = abs(spectra.signed_masses), spectra.model.is_dark
    lsp_mass, plain = masses[:, is_dark].min(axis=1, keepdims=True), masses[:, ~is_dark]
    within_reach = sum((plain / n < lsp_mass).sum(axis=1) for n in (1, 2))
    return feels * (2 * plain.shape[1] * by_partners(spectra, _NEAR) + within_reach)


def _with_force(
    present: Array,
    points: tuple[AbstractSpectrum, Array],
    tree: ThermalAverage,
    status: Array,
    partners: Array,
    integrals: Array,
    cautions: Array,
    force: str,
    mode: str = "fast",
    reverse: int = 0,
) -> tuple[Array, Array]:
    spectra, wanted = points[0], present & points[1] & (status == Status.OK.value)

    def with_excess() -> tuple[Array, Array]:
        added, raised = _excess(
            spectra.with_status(status), tree, partners, wanted, Force[force], mode, reverse
        )
        return integrals + added, cautions | jnp.where(wanted, raised, 0)

    return lax.cond(jnp.any(wanted), jax.checkpoint(with_excess), lambda: (integrals, cautions))


def _excess(
    spectra: AbstractSpectrum,
    tree: ThermalAverage,
    partners: Array,
    wanted: Array,
    force: Force,
    mode: str,
    reverse: int,
) -> tuple[Any, Any]:
    """Over the integrals at `tree` level, and its cautions."""
    model, tree = spectra.model.amplitudes, jax.vmap(ThermalAverage.unless)(tree, ~wanted)
    points = jax.vmap(spectra.model.couplings_at_freeze_out)(spectra)
    crowd = Crowd.around(model, points, tree, partners, wanted)
    if force is Force.COLOURED and coloured.states_of(model):
        alpha_at_z = jax.vmap(spectra.model.strong_coupling)(spectra)
        return coloured.excess(model, points, crowd, tree, wanted, alpha_at_z, reverse), np.int32(0)
    if force is Force.COLOURLESS and sectors_of(model).channels:
        hard = jax.vmap(spectra.model.at_short_distance)(spectra, points)
        return colourless.excess(model, points, hard, crowd, tree, wanted, mode, reverse)
    return 0.0, np.int32(0)


def left_out(forces: Array, is_on: Array) -> Array:
    """The caution of one point."""
    missing = jnp.where(is_on, Force.CAPTURES.value, Force.MATTERS.value)
    return flags((forces & missing > 0, Caution.SOMMERFELD_LEFT_OUT))
