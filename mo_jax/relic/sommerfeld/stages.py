"""Adds the long-range forces to the thermal average of a batch."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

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
            arguments = spectrum, tree.average, tree.status, partners, feels, *found
            options: Any = {"mode": mode} if force is Force.COLOURLESS else {}
            found = map_chunks(
                _with_force, spectrum.shape, *arguments, kind_of=_by_crowd, force=force.name, **options
            )
    return found


def _by_crowd(spectra: AbstractSpectrum) -> Any:
    """By their partners, and then by how many plain particles two LSPs can make."""
    masses, is_dark = abs(spectra.signed_masses), spectra.model.is_dark
    lsp_mass, plain = masses[:, is_dark].min(axis=1, keepdims=True), masses[:, ~is_dark]
    return 2 * plain.shape[1] * by_partners(spectra, _NEAR) + sum(
        (plain / n < lsp_mass).sum(axis=1) for n in (1, 2)
    )


def _with_force(
    present: Array,
    spectra: AbstractSpectrum,
    tree: ThermalAverage,
    status: Array,
    partners: Array,
    feels: Array,
    integrals: Array,
    cautions: Array,
    force: str,
    mode: str = "fast",
    reverse: int = 0,
) -> tuple[Array, Array]:
    model, spectra = spectra.model.amplitudes, spectra.with_status(status)
    wanted = present & feels & (status == Status.OK.value)
    tree = jax.vmap(ThermalAverage.unless)(tree, ~wanted)
    points = jax.vmap(spectra.model.couplings_at_freeze_out)(spectra)
    crowd = Crowd.around(model, points, tree, partners, wanted)
    if Force[force] is Force.COLOURED and coloured.states_of(model):
        alpha_at_z = jax.vmap(spectra.model.strong_coupling)(spectra)
        integrals += coloured.excess(model, points, crowd, tree, wanted, alpha_at_z, reverse)
    elif Force[force] is Force.COLOURLESS and sectors_of(model).channels:
        hard = jax.vmap(spectra.model.at_short_distance)(spectra, points)
        added, raised = colourless.excess(model, points, hard, crowd, tree, wanted, mode, reverse)
        integrals, cautions = integrals + added, cautions | jnp.where(wanted, raised, 0)
    return integrals, cautions


def left_out(forces: Array, is_on: Array) -> Array:
    """The caution of one point."""
    missing = jnp.where(is_on, Force.CAPTURES.value, Force.MATTERS.value)
    return flags((forces & missing > 0, Caution.SOMMERFELD_LEFT_OUT))
