"""What is added to the thermal average of two-body channels at tree level, and the switches for it."""

from typing import Any, NamedTuple

import numpy as np
from jax import Array

from mo_jax.errors import InputError
from mo_jax.models.seam import AbstractModel, AbstractSpectrum
from mo_jax.relic.annihilation import Channels, annihilate
from mo_jax.relic.gluon_pairs import may_make_gluons, with_gluon_pairs
from mo_jax.relic.sommerfeld.stages import with_forces
from mo_jax.relic.thermal_average import Settings, ThermalAverage
from mo_jax.runtime.batching import map_points
from thermo_tables import Thermodynamics


class Effects(NamedTuple):
    gluon_pairs: bool
    off_shell: bool
    sommerfeld: bool

    @classmethod
    def of(
        cls,
        model: AbstractModel,
        corrections: str,
        gluon_pairs: bool | None = None,
        off_shell: bool | None = None,
        sommerfeld: bool | None = None,
    ) -> "Effects":
        """A switch that is None is on in "full" alone."""
        switches = dict(gluon_pairs=gluon_pairs, off_shell=off_shell, sommerfeld=sommerfeld)
        for name, wanted in switches.items():
            if not (wanted is None or (isinstance(wanted, int | np.bool_) and wanted in (0, 1))):
                raise InputError(f"{name} must be True, False or None, not {wanted!r}")
        effects = cls(*(corrections == "full" if on is None else bool(on) for on in switches.values()))
        return effects if model.gluon_channel else effects._replace(gluon_pairs=False)


class Annihilation(NamedTuple):
    average: ThermalAverage
    """With every effect that is switched on."""
    channels: Channels
    """Those of the quadrature alone."""
    gluons: Any
    """Their part of the average's integrals."""
    cautions: Any

    @property
    def status(self) -> Array:
        return self.channels.status


def annihilation_with(
    effects: Effects,
    spectrum: AbstractSpectrum,
    settings: Settings,
    thermodynamics: Thermodynamics,
    mode: str,
    keep_shares: bool = False,
) -> Annihilation:
    spectrum, shape = spectrum.without_level(), spectrum.shape
    settings = settings._replace(off_shell=np.broadcast_to(effects.off_shell, shape))  # type: ignore[arg-type]
    channels = annihilate(spectrum, settings, thermodynamics, mode, keep_shares)
    average, cautions = channels.average, channels.cautions
    gluons: Any = np.zeros(average.integrals.shape)
    if effects.sommerfeld:
        integrals, cautions = with_forces(spectrum, channels, settings.partners, mode)
        average = average._replace(integrals=integrals)
    if effects.gluon_pairs and may_make_gluons(spectrum):
        integrals, gluons = map_points(with_gluon_pairs, shape, spectrum, average, channels.status)
        average = average._replace(integrals=integrals)
    return Annihilation(average, channels, gluons, cautions)
