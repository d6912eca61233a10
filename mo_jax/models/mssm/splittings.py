"""The radiative mass splitting between charged and neutral winos and higgsinos, at one loop.

If all gauge bosons had one mass, their loops would move a multiplet as a whole, which only redefines M_2 and mu.
What splits it is finite (Cirelli, Fornengo and Strumia, hep-ph/0512090). M_2 and mu are taken to be the entries of the
neutralinos' matrix, so the splittings go into the charginos' matrix, and mixed states share them by their content.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.elementary import log
from mo_jax.models.mssm.loop_integral import LOOP_FACTOR
from mo_jax.models.mssm.standard_model import StandardModel

_STEP = 0.75
_X = 1 / (1 + np.exp(-_STEP * np.arange(-40, 12)))
"""The Feynman parameter. The trapezoidal rule in its logit is good to 1e-5 for fermions up to 1e8 GeV."""
_WEIGHTS = 2 * (1 + _X) * _STEP * _X * (1 - _X)
_MASSLESS = 1e-6
"""In GeV^2, for a fermion without mass."""


def radiative_splittings(masses: Array, sm: StandardModel) -> Array:
    """What the charged wino and higgsino have beyond the neutral ones. Both arrays are signed, and in GeV."""
    ratios = jnp.stack([sm.m_w, sm.m_z])[:, None] ** 2 / (masses[None] ** 2 + _MASSLESS)
    # Each loop less that of a massless boson. For a heavy fermion it tends to 2 pi m_boson / m.
    w, z = log(1 + ratios[..., None] * ((1 - _X) / _X**2)[None, None]) @ _WEIGHTS
    wino = sm.g_weak**2 * (w[0] - sm.cos_theta_w**2 * z[0])
    return LOOP_FACTOR * masses * jnp.stack([wino, sm.e**2 * z[1]])
