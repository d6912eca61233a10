"""What a spectrum of the MSSM leaves out, where that matters. Nothing here asks for the level of corrections."""

import jax.numpy as jnp
from jax import Array

from mo_jax.cautions import Caution
from mo_jax.models.mssm.diagonalise import compressed, expanded
from mo_jax.models.mssm.qcd import QCD
from mo_jax.models.mssm.sparticles import charginos, neutralino_matrix
from mo_jax.models.mssm.spectrum import Spectrum
from mo_jax.models.mssm.yukawas import yukawas

LARGE_DELTA_B = 0.3
"""Its second order, which is left out at every level, then moves the bottom Yukawa coupling by some per cent."""
_COANNIHILATING = 1.1
"""A chargino's mass over the LSP's."""
_COARSE = 0.1
"""In GeV. Masses that are rounded to this cannot hold a radiative splitting."""


def cautions(spectrum: Spectrum) -> Array:
    point, sm = spectrum.parameters, spectrum.standard_model
    large = jnp.abs(yukawas(point, sm, QCD.of(sm, "full"), "full").delta_b) > LARGE_DELTA_B
    flags = large * Caution.LARGE_DELTA_B.value + lacks_splitting(spectrum) * Caution.MASS_SPLITTING.value
    return flags.astype(jnp.int32)


def lacks_splitting(spectrum: Spectrum) -> Array:
    """Whether the loops would make much of the gap between ~1+ and ~o1, and the masses plainly do not have them."""
    charged, neutral = spectrum.mass("~1+"), spectrum.mass("~o1")
    tree, loops = expected_splitting(spectrum)
    steps = jnp.stack([charged, neutral]) / _COARSE
    is_rounded = jnp.all(jnp.abs(steps - jnp.round(steps)) < 1e-7)
    matters = (charged < _COANNIHILATING * spectrum.lsp_mass) & (jnp.abs(tree) < 2 * loops)
    return matters & (is_rounded | (charged - neutral < tree + loops / 2))


def expected_splitting(spectrum: Spectrum) -> tuple[Array, Array]:
    """What the parameters give for ~1+ less ~o1 at tree level, and what the loops add, in GeV."""
    point, sm = spectrum.parameters, spectrum.standard_model
    plain, split = (charginos(point, sm, split=split)[0][0] for split in (False, True))
    neutral = jnp.linalg.eigvalsh(compressed(neutralino_matrix(point, sm)))
    return plain - expanded(jnp.abs(neutral).min()), split - plain
