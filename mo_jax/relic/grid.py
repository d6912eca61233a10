"""The temperatures at which <sigma v> is computed, as multiples of a reference x = m / T near freeze-out.

Nodes are evenly spaced in a *level*. In ln x they lie close around freeze-out and far apart in the long tail.
"""

from types import ModuleType
from typing import Any

import numpy as np

LAST_LEVEL, REFERENCE_LEVEL = 23, 4
FINE_STEP = 1 / 8
"""Of the levels on which the abundance is solved for."""
_STRETCH, _GROWTH = 1.3, 0.1


def levels(step: float) -> np.ndarray:
    return step * np.arange(round(LAST_LEVEL / step) + 1)


def step_of(count: int) -> float:
    return LAST_LEVEL / (count - 1)


def ratio(level: Any, xp: ModuleType = np) -> Any:
    """x / x_reference, which runs from 0.53 to 6e4."""
    return xp.exp(_STRETCH * (xp.exp(_GROWTH * level) - np.exp(_GROWTH * REFERENCE_LEVEL)))


def level_of(ratio: Any, xp: ModuleType = np) -> Any:
    return xp.log(xp.log(ratio) / _STRETCH + np.exp(_GROWTH * REFERENCE_LEVEL)) / _GROWTH


def log_slope(level: np.ndarray) -> np.ndarray:
    """d ln x / d level."""
    return _STRETCH * _GROWTH * np.exp(_GROWTH * level)


def lagrange_weights(position: Any, count: int) -> list[Any]:
    """What interpolates values at 0, 1, ... count - 1 to `position`."""
    weights = [1.0] * count
    for node, other in np.ndindex(count, count):
        if node != other:
            weights[node] = weights[node] * (position - other) / (node - other)
    return weights


def refinement(count: int, step: float) -> np.ndarray:
    """[level, node]: interpolation through the six nearest of `count` nodes."""
    positions = levels(step) * (count - 1) / LAST_LEVEL
    matrix = np.zeros((len(positions), count))
    for row, position in zip(matrix, positions, strict=True):
        first = int(np.clip(np.floor(position) - 2, 0, count - 6))
        row[first : first + 6] = lagrange_weights(position - first, 6)
    return matrix


def tail_weights(step: float, first_level: int) -> np.ndarray:
    """Gregory's rule for an integral over ln x from `first_level` on."""
    weights = np.where(levels(step) >= first_level, step, 0.0)
    weights[round(first_level / step) :][:3] *= [3 / 8, 7 / 6, 23 / 24]
    return weights * log_slope(levels(step))
