"""From sparticle masses and mixings, whatever their source, to a whole spectrum."""

import dataclasses
from collections.abc import Mapping

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from mo_jax.models.mssm.higgs.sector import HIGGS_BOSONS, higgs_sector, with_given_states
from mo_jax.models.mssm.higgs.widths import on_shell_share, partial_widths
from mo_jax.models.mssm.names import ORDERED_MASSES, WIDTHS
from mo_jax.models.mssm.parameters import MSSM
from mo_jax.models.mssm.particles import PARTICLES, SPARTICLES, index_of
from mo_jax.models.mssm.qcd import QCD
from mo_jax.models.mssm.screening import blanked, screened_spectrum
from mo_jax.models.mssm.sparticles import Sparticles
from mo_jax.models.mssm.spectrum import Interactions, Mixing, Spectrum, particle_table
from mo_jax.models.mssm.standard_model import StandardModel
from mo_jax.models.mssm.vertices import model, model_point
from mo_jax.models.mssm.yukawas import Yukawas, yukawas
from mo_jax.runtime.batching import map_chunks
from mo_jax.status import Status, first_failure

DEFAULT_WIDTH = 1.0
"""In GeV, of sparticles at the levels "tree" and "paper"."""


def complete_spectrum(
    point: MSSM,
    sm: StandardModel,
    sparticles: Sparticles,
    *,
    corrections: str,
    status: ArrayLike = 0,
    input_at_fault: Array,
    higgs: Mapping[str, Array] | None = None,
    on_shell: bool | Array = True,
    effective_quark_masses: bool = True,
) -> Spectrum:
    """The spectrum of one point: adds the Higgs sector, the effective couplings and the widths.

    Args:
        point: Finite parameters (see `screened_point`); `m_A` is the pole mass. Its overrides give widths.
        sm: Quark masses mean what `QCD.of` says for this level of corrections.
        sparticles: Masses and mixings, used as given.
        status: An earlier failure, which is kept, and with it `input_at_fault`.
        higgs: Any of "h", "H", "H3", "H+" (GeV) and "alpha", used as given. What is absent or `UNSET`
            is computed.
        on_shell: False if the stop parameters are DR-bar values near the scale sqrt(Mq3 Mu3).
        effective_quark_masses: False leaves the QCD corrections out of Higgs-quark vertices and widths.
    """
    qcd = QCD.of(sm, corrections)
    couplings = yukawas(point, sm, qcd, corrections)
    effective_quark_masses &= corrections != "tree"
    sector = higgs_sector(point, sm, qcd, couplings, corrections, on_shell)
    if higgs is not None:
        sector = with_given_states(sector, higgs, point.tan_beta, sm.vev)

    standard = {"Z": sm.m_z, "W+": sm.m_w, "m": sm.m_muon, "l": sm.m_tau, "t": sm.m_top, "b": qcd.bottom_pole}
    masses = standard | sector.masses | sparticles.masses
    lsp_mass = jnp.min(jnp.abs(jnp.stack(list(sparticles.masses.values()))))
    spectrum = Spectrum(
        parameters=dataclasses.replace(point, overrides={}),
        standard_model=sm,
        signed_masses=particle_table(masses),
        widths=particle_table({}),
        mixing=Mixing(**sparticles.mixing, alpha=sector.alpha),
        interactions=_interactions(
            sm, qcd, couplings, lsp_mass, sector.quartics, corrections, effective_quark_masses
        ),
        status=first_failure(
            status,
            (couplings.too_large, Status.LANDAU_POLE),
            (sparticles.tachyonic | sector.tachyonic, Status.TACHYON),
        ),
        input_at_fault=input_at_fault,
        corrections=corrections,
    )
    partial = partial_widths(spectrum, qcd, effective_quark_masses)
    computed = dict(zip(HIGGS_BOSONS, jnp.asarray(sum(partial.values())), strict=True))
    widths, is_computed = _widths(point, sm, masses, computed, corrections)
    spectrum = dataclasses.replace(spectrum, widths=widths)
    spectrum = eqx.tree_at(lambda spectrum: spectrum.interactions.computed_widths, spectrum, is_computed)
    return blanked(with_light_higgs_decays(spectrum, partial) if corrections == "full" else spectrum)


def with_light_higgs_decays(spectrum: Spectrum, partial: dict[str, Array] | None = None) -> Spectrum:
    """One spectrum in "full", with what the propagator of h and its final states need of its `partial_widths`."""
    partial = partial or partial_widths(spectrum, spectrum.qcd, True)
    is_computed = spectrum.interactions.computed_widths[index_of("h")] > 0
    interactions = dataclasses.replace(
        spectrum.interactions,
        h_width_share=jnp.where(is_computed, on_shell_share(spectrum, partial), 1.0),
        h_unlisted_widths=jnp.stack([partial["charm"][0], partial["gluons"][0]]),
    )
    return dataclasses.replace(spectrum, interactions=interactions)


def with_sparticle_widths(spectrum: Spectrum) -> Spectrum:
    """The last step for a batch of spectra. It is a program of its own, which every source of spectra shares."""
    if spectrum.corrections != "full":
        return spectrum
    return dataclasses.replace(spectrum, widths=map_chunks(_all_widths, spectrum.shape, spectrum))


def _all_widths(present: Array, spectra: Spectrum, reverse: int = 0) -> Array:
    points = jax.vmap(lambda one: model_point(screened_spectrum(one)))(spectra)
    two_body = (
        model().decays(SPARTICLES).widths(points.masses.T, model().vertices.values(points.parameters)).T
    )
    is_wanted = jax.vmap(lambda one: one.interactions.computed_sparticle_widths)(spectra)
    return jnp.where(is_wanted & (spectra.status == Status.OK.value)[:, None], two_body, spectra.widths)


def _interactions(
    sm: StandardModel,
    qcd: QCD,
    couplings: Yukawas,
    lsp_mass: Array,
    quartics: Array,
    corrections: str,
    effective_quark_masses: bool,
) -> Interactions:
    running = qcd.at(lsp_mass * jnp.array([2.0, 2 / 3]))
    m_top, m_bottom, slope = sm.m_top, sm.m_bottom, jnp.zeros(())
    if effective_quark_masses:
        factor, slope = running.effective_mass_factor[0], running.effective_mass_slope[0]
        m_top, m_bottom = qcd.top_at_z * factor, qcd.bottom_at_z * factor
    return Interactions(
        g_strong=2 * jnp.pi * jnp.sqrt(running.a[1] + 1e-300) if corrections == "full" else sm.g_strong,
        m_top=couplings.m_top,
        m_bottom=couplings.m_bottom,
        higgs_m_top=m_top,
        higgs_m_bottom=m_bottom,
        mass_running=slope,
        delta_b=couplings.delta_b,
        quartics=quartics,
        h_width_share=jnp.ones(()),
        h_unlisted_widths=jnp.zeros(2),
        spinors_run=jnp.asarray(float(corrections == "full")),
        computed_widths=particle_table({}),
    )


def _widths(
    point: MSSM, sm: StandardModel, masses: dict[str, Array], higgs: dict[str, Array], corrections: str
) -> tuple[Array, Array]:
    """And which are computed. In "full", those of sparticles still await `with_sparticle_widths`."""
    ordered: dict[str, Array] = {}
    for stem in ("Se", "Smu"):
        left, right = ORDERED_MASSES[f"M{stem}"]
        lighter, heavier = (point.given(f"w{stem}{n}", -1.0) for n in (1, 2))
        left_is_lighter = masses[left] <= masses[right]
        ordered[left] = jnp.where(left_is_lighter, lighter, heavier)
        ordered[right] = jnp.where(left_is_lighter, heavier, lighter)
    given = {particle: point.given(name, ordered.get(particle, -1.0)) for name, particle in WIDTHS.items()}
    widths = particle_table(given | {"Z": sm.width_z, "W+": sm.width_w, "t": sm.width_top})
    defaults = particle_table(dict.fromkeys(WIDTHS.values(), DEFAULT_WIDTH) | higgs)
    can_compute = np.array([corrections == "full" or not p.odd for p in PARTICLES])
    return jnp.where(widths < 0, defaults, widths), 1.0 * ((widths < 0) & can_compute)
