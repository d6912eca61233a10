"""Adds two LSPs into two gluons, which a model gives at one loop, to the thermal average of its tree-level channels.

The loops are taken at rest. Only their s-channel pole follows the energy, in a non-relativistic average.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from amplitudes.fusion import total
from mo_jax.models.seam import AbstractSpectrum, ResonantRate
from mo_jax.relic.bessel import scaled_k
from mo_jax.relic.quadrature import shares
from mo_jax.relic.thermal_average import ThermalAverage
from mo_jax.runtime.batching import has_tracers, may_hold
from thermo_tables import Thermodynamics

_STEP = 0.5
_NODES = _STEP * (np.arange(12) + 0.5)
"""In sqrt(E / T)."""
_LEAST_WIDTH = 1e-7
"""Of the pole's mass."""


def may_make_gluons(spectrum: AbstractSpectrum) -> bool:
    """Whether any LSP of the batch can be its own antiparticle, and colourless. Rounding may decide a tie."""
    model, xp = spectrum.model, jnp if has_tracers(spectrum.signed_masses) else np
    masses = xp.abs(xp.asarray(spectrum.signed_masses))
    own = np.flatnonzero([p.odd and p.self_conjugate and p.colour == 1 for p in model.particles])
    return may_hold(
        0.999 * masses[..., own].min(axis=-1) < masses[..., np.flatnonzero(model.is_dark)].min(axis=-1)
    )


def with_gluon_pairs(
    spectrum: AbstractSpectrum, average: ThermalAverage, status: Array
) -> tuple[Array, Array]:
    """One point's `integrals` with the gluons, and their part of them."""
    x = average.x_reference * average.ratios
    rate = spectrum.model.gluon_pairs(spectrum.with_status(status))
    # As `ThermalAverage.sigma_v` is normalised, for the two states of a Majorana fermion.
    norm = np.sqrt(2 * np.pi) * average.mass**3 * (2 * scaled_k(2, x)) ** 2
    gluons = norm * averaged(rate, average.mass, average.mass / x)
    return average.integrals + gluons, gluons


def averaged(rate: ResonantRate, mass: Array, temperature: Array) -> Array:
    """Of sigma v, over the weight sqrt(u) exp(-u) of the kinetic energy u T."""
    pole = jnp.sqrt(rate.mass * (rate.mass - 1j * (rate.width + _LEAST_WIDTH * rate.mass)))
    distance = (pole - 2 * mass) / temperature
    residue, mean = rate.residue / ((pole + 2 * mass) * temperature), _mean_propagator(distance)
    squares = [value.real**2 + value.imag**2 for value in (rate.smooth, residue)]
    return (
        squares[0] + 2 * (rate.smooth.conj() * residue * mean).real + squares[1] * mean.imag / distance.imag
    )


def _mean_propagator(w: Array) -> Array:
    """Of 1 / (u - w). The midpoint rule misses only the pole's residue (Matta and Reichel, Math. Comp. 25, 339)."""
    weights = 4 * _STEP / np.sqrt(np.pi) * _NODES**2 * np.exp(-(_NODES**2))
    root = 1j * jnp.sqrt(-w)
    is_near, phase = root.imag < np.pi / _STEP, 2j * np.pi / _STEP * root
    residue = (
        4j * np.sqrt(np.pi) * root * jnp.exp(jnp.where(is_near, phase - w, -100.0)) / (1 + jnp.exp(phase))
    )
    offsets = _NODES[:, None] ** 2 - w.real[None]
    terms = weights[:, None] / (offsets**2 + w.imag[None] ** 2)
    return lax.complex(total(terms * offsets), total(terms) * w.imag) + jnp.where(is_near, residue, 0.0)


def gluon_share(
    thermodynamics: Thermodynamics, average: ThermalAverage, gluons: Array, level: Array
) -> Array:
    """Of 1 / Omega, at one point with this level of freeze-out."""
    average, gluons, level = jax.tree.map(
        lambda leaf: lax.stop_gradient(leaf)[None], (average, gluons, level)
    )
    weights = shares.plasma_weights(
        average.mass, average.x_reference, average.effective_states, thermodynamics, average.step
    )
    return shares.of_one(weights * gluons, weights * average.integrals, level)[0]


def with_added_share(
    share: Array, leading: Array, leading_share: Array, shares: Array | None, channel: int
) -> Any:
    """The other three arrays, once a channel takes `share` from all. Concrete ones go through NumPy."""
    xp: Any = jnp if has_tracers((share, leading_share)) else np
    share, leading = xp.asarray(share), xp.asarray(leading)
    rest = xp.asarray(leading_share) * (1 - share) + share * (leading == channel)
    if shares is not None:
        is_own = (np.arange(shares.shape[-1]) == channel).reshape(*[1] * share.ndim, -1)
        shares = xp.asarray(shares) * (1 - share[..., None]) + share[..., None] * is_own
    return xp.where(share > rest, np.int32(channel), leading), xp.where(share > rest, share, rest), shares
