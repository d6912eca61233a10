"""<sigma v>(T) of spectra: the costly stage of the relic density, and its derivative."""

import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Point, Spin
from mo_jax.errors import InputError
from mo_jax.models.seam import AbstractModel, AbstractSpectrum
from mo_jax.relic import cautions, grid
from mo_jax.relic.early_freeze_out import USUAL_X, average_around_freeze_out
from mo_jax.relic.plasma import at_reference
from mo_jax.relic.quadrature import fast, plan, shares, steps
from mo_jax.relic.quadrature.reactions import RowInputs, reactions_of
from mo_jax.relic.screening import screened_history
from mo_jax.relic.sommerfeld.crowd import Crowd
from mo_jax.relic.sommerfeld.survey import forces_at
from mo_jax.relic.thermal_average import Settings, ThermalAverage, thermal_average
from mo_jax.runtime.batching import (
    broadcast_batch,
    chunk_tangents,
    has_tracers,
    map_chunks,
    map_points,
    may_hold,
    without_derivative,
)
from mo_jax.status import Status, first_failure
from thermo_tables import Thermodynamics

LEAST_LSP_MASS = 0.01
"""In GeV. A lighter LSP would freeze out after the neutrinos have left the plasma."""
_NEAR = 1.6
"""A partner's mass over the LSP's, up to which it passes the usual B_eps."""


class Channels(NamedTuple):
    average: ThermalAverage
    status: Array
    relative_error: Array
    leading: Array
    leading_share: Array
    shares: Array | None
    cautions: Array
    forces: Array
    """Flags of `sommerfeld.survey.Force`."""
    plan: Array | None
    reference_slope: ThermalAverage | None


def settings_for(
    model: AbstractModel,
    shape: tuple[int, ...],
    b_eps: Any,
    partners: Iterable[int | str] | None,
    x_reference: Any = None,
) -> Settings:
    """Without an `x_reference`, the temperatures follow each point's freeze-out."""
    if not isinstance(b_eps, jax.core.Tracer):
        given = np.asarray(b_eps)
        if given.dtype.kind not in "iuf" or given.shape or not 0 < given <= 1:
            raise InputError(f"b_eps must be a number above 0 and at most 1, not {b_eps!r}")
        b_eps = np.float64(given)
    takes_part = np.full(len(model.particles), partners is None)
    for key in [partners] if isinstance(partners, str) else partners or ():
        if not model.particle(key).odd:
            raise InputError(f"partners must be dark particles, and {key!r} is not one")
        takes_part[model.index_of(key)] = True
    common = Settings(np.float64(USUAL_X), np.bool_(x_reference is None), b_eps, takes_part, np.False_)  # type: ignore[arg-type]
    settings = broadcast_batch(common, (), shape)
    return settings if x_reference is None else settings._replace(x_reference=x_reference)


def annihilate(
    spectrum: AbstractSpectrum,
    settings: Settings,
    thermodynamics: Thermodynamics,
    mode: str,
    keep_shares: bool,
) -> Channels:
    arguments = spectrum, settings, thermodynamics
    # A call of a `custom_jvp` takes a millisecond, which a lone point would notice.
    return (_annihilate if has_tracers(arguments) else _annihilate.fun)(mode, keep_shares, False, *arguments)


@functools.partial(jax.custom_jvp, nondiff_argnums=(0, 1, 2))
def _annihilate(
    mode: str,
    keep_shares: bool,
    for_derivative: bool,
    spectrum: AbstractSpectrum,
    settings: Settings,
    thermodynamics: Thermodynamics,
) -> Channels:
    def keep(channels: Channels) -> Channels:
        channels = channels if keep_shares else channels._replace(shares=None)
        return channels if for_derivative else channels._replace(plan=None, reference_slope=None)

    by_channel, has_slopes = (np.broadcast_to(flag, spectrum.shape) for flag in (keep_shares, for_derivative))
    settings = settings._replace(by_channel=by_channel, for_derivative=has_slopes)
    return map_chunks(
        _channels,
        spectrum.shape,
        spectrum,
        settings,
        shared=(thermodynamics,),
        keep=keep,
        kind_of=by_partners,
        mode=mode,
    )


@_annihilate.defjvp
def _derivative(
    mode: str, keep_shares: bool, for_derivative: bool, primals: Any, tangents: Any
) -> tuple[Channels, Channels]:
    """At the temperatures that the value has settled on, so that the search for them is not repeated."""
    if mode != "fast":
        raise NotImplementedError('the accurate mode has no derivatives: use mode="fast"')
    (spectrum, settings, thermodynamics), channels = primals, _annihilate(mode, keep_shares, True, *primals)
    settled = settings._replace(x_reference=channels.average.x_reference)
    change = chunk_tangents(
        _sigma_v,
        spectrum.shape,
        (spectrum, settled, channels.plan),
        (*tangents[:2], channels.plan),
        by_partners,
    )
    if channels.reference_slope and may_hold(channels.reference_slope.x_reference > 0):
        change = _with_moving_reference(channels, change, thermodynamics)
    if not for_derivative:
        channels = channels._replace(plan=None, reference_slope=None)

    def none(leaf: Array) -> Any:
        if leaf.dtype.kind != "f":
            return np.zeros(leaf.shape, jax.dtypes.float0)
        return without_derivative("a channel's share", leaf, change.mass)

    return channels, jax.tree.map(none, channels)._replace(
        average=change, reference_slope=jax.tree.map(jnp.zeros_like, channels.reference_slope)
    )


def _with_moving_reference(
    channels: Channels, change: ThermalAverage, thermodynamics: Thermodynamics
) -> ThermalAverage:
    """Adds what comes of the quadrature's temperatures moving with an early freeze-out."""

    def log_x_f(average: ThermalAverage) -> Array:
        return map_points(_log_x_f, channels.status.shape, average, channels.status, shared=(thermodynamics,))

    shift = jax.jvp(log_x_f, (channels.average,), (change,))[1]
    reference_slope = jax.tree.map(
        lambda leaf: jnp.nan_to_num(jax.lax.stop_gradient(leaf)), channels.reference_slope
    )
    return jax.tree.map(
        lambda own, slope: own + slope * jnp.expand_dims(shift, range(shift.ndim, slope.ndim)),
        change,
        reference_slope,
    )


def _log_x_f(thermodynamics: Thermodynamics, average: ThermalAverage, status: Array) -> Array:
    past, level, _ = screened_history(thermodynamics, average, status)
    return jnp.log(at_reference(past.x) * grid.ratio(level, jnp))


def _channels(
    present: Array,
    thermodynamics: Thermodynamics,
    spectra: AbstractSpectrum,
    settings: Settings,
    mode: str,
) -> Channels:
    points, status = jax.vmap(_screened)(spectra)
    wanted = present & (status == Status.OK.value)
    model = spectra.model.amplitudes
    average, by_channel, delicate, error, flags, slope = average_around_freeze_out(
        model, points, settings, wanted, thermodynamics, mode
    )
    crowd = Crowd.around(model, points, average, settings.partners, wanted)
    raised = cautions.around_freeze_out(model, points, crowd, settings.off_shell, delicate)
    raised |= jax.vmap(spectra.model.cautions)(spectra)
    forces = jnp.where(wanted, forces_at(model, points, crowd, average), 0)
    return Channels(
        average, status, error, *shares.leading(by_channel), by_channel, raised, forces, flags, slope
    )


def _sigma_v(
    present: Array, spectra: AbstractSpectrum, settings: Settings, flags: Array, reverse: int = 0
) -> ThermalAverage:
    """In fast mode at settled temperatures, with derivatives. `flags` are the value's plan.

    `reverse` is the order of the derivative if it is in reverse mode, and else 0.
    """
    (points, status), model = jax.vmap(_screened)(spectra), spectra.model.amplitudes
    reactions, wanted = reactions_of(model), present & (status == Status.OK.value)

    def integrate(inputs: RowInputs, rows: Array, _: Any) -> tuple[Array, None]:
        rounds = plan.rounds(flags, rows * wanted[None, None], reverse == 1)
        if not reverse:
            return fast.totals(reactions, inputs, rounds), None
        may_merge = jnp.all(settings.partners, axis=1) & (reverse == 1)
        return fast.reversible_totals(reactions, inputs, rounds, may_merge), None

    return thermal_average(
        reactions, reactions.table(points, settings.off_shell), settings, steps.RATIOS, integrate
    )[0]


def by_partners(spectra: AbstractSpectrum, near: float = _NEAR) -> Any:
    """Counts the scalars and the other partners `near` the LSP. Points that agree in that fill the same tiles."""
    masses = abs(spectra.signed_masses[:, spectra.model.is_dark])
    is_near = masses / near < masses.min(axis=1, keepdims=True)
    return is_near @ np.array(
        [masses.shape[1] if p.spin is Spin.SCALAR else 1 for p in spectra.model.particles if p.odd]
    )


def _screened(spectrum: AbstractSpectrum) -> tuple[Point, Array]:
    numbers = jnp.concatenate([jnp.ravel(leaf).astype(jnp.float64) for leaf in jax.tree.leaves(spectrum)])
    status = first_failure(
        spectrum.status,
        (~jnp.all(jnp.isfinite(numbers)), Status.NOT_FINITE),
        (spectrum.lsp_mass < LEAST_LSP_MASS, Status.MASSLESS_LSP),
    )
    return spectrum.model.couplings_at_freeze_out(spectrum.with_status(status)), status
