"""Where the first two generations are degenerate, as in most scans, their rows are computed once."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Model
from amplitudes.catalogue import FIRST_MASS_ROW
from amplitudes.fusion import looked_up
from amplitudes.sparse import rows_at, summed
from mo_jax.relic.quadrature.queue import Groups, Lanes

_SECOND_GENERATION = 3, 4, 13, 14
"""The ends of PDG codes. Those of the first are less by 2."""
_ROUNDING = 1e-13


class Twins:
    """A *family* is the terms that read the same, but for the generation of masses and widths."""

    def __init__(self, model: Model, groups: Groups, traits: np.ndarray) -> None:
        """`traits` [term, n] are all else that a term's integral depends on."""
        catalogue, position = model.catalogue, {p.pdg: n for n, p in enumerate(model.particles)}
        pairs = [
            (position[code], position[code - 2])
            for code in position
            if code % 1_000_000 in _SECOND_GENERATION and code - 2 in position
        ]
        pairs += [(second + len(position), first + len(position)) for second, first in pairs]
        self._second, self._first = FIRST_MASS_ROW + np.array(pairs, int).reshape(-1, 2).T
        as_first = np.arange(max(catalogue.rows.max(), self._second.max(initial=0)) + 1)
        as_first[self._second] = self._first

        reads = np.column_stack([as_first[catalogue.rows], catalogue.kernel_of, traits])
        _, eldest, family, size = np.unique(
            reads, return_index=True, return_inverse=True, return_counts=True, axis=0
        )
        needs = np.stack(
            [np.any(reads[eldest, : catalogue.rows.shape[1]] == row, axis=1) for row in self._first]
            or [0 * size],
            axis=1,
        )
        copies = np.where(eldest[family] == np.arange(len(reads)), size[family], 0)
        kinds, kind_of = np.unique(
            np.column_stack([copies, needs[family] * (copies != 1)[:, None]]), axis=0, return_inverse=True
        )
        self._copies, self._needs, self._kind_of = (
            kinds[:, :1],
            np.nonzero(kinds[:, 1:]),
            kind_of.astype(np.int32),
        )
        self._groups = groups

    def copies(self, table: Array, may_merge: Array) -> Array:
        """[kind, point]: how often a row counts. The first of a degenerate family stands for all."""
        second, first = rows_at(table, np.stack([self._second, self._first]))
        differences = summed(
            1.0 * ~(jnp.abs(second - first) <= _ROUNDING * jnp.abs(first)),
            *self._needs[::-1],
            len(self._copies),
        )
        return jnp.where((differences == 0) & may_merge[None], 1.0 * self._copies, 1.0)

    def needed(self, copies: Array) -> Array:
        """The words of the rows that count."""
        return self._groups.words(copies > 0, self._kind_of)

    def of_lanes(self, copies: Array, lanes: Lanes) -> Array:
        return looked_up(copies.ravel(), looked_up(self._kind_of, lanes.term) * copies.shape[1] + lanes.point)
