"""Where the first two generations are degenerate, as in most scans, their rows are computed once."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes import Model
from amplitudes.catalogue import FIRST_MASS_ROW
from amplitudes.fusion import computed_once, looked_up
from amplitudes.sparse import rows_at, summed
from mo_jax.relic.quadrature.queue import Groups, Lanes

_SECOND_GENERATION = 3, 4, 13, 14
"""The ends of PDG codes. Those of the first are less by 2."""
_ROUNDING = 1e-13


class Twins:
    """A *family* is the terms that read the same, but for the generation of masses and widths."""

    def __init__(self, model: Model, groups: Groups, traits: np.ndarray) -> None:
        """`traits` [term, n] are all else that a term's integral depends on."""
        self._groups, self._pairs, catalogue = groups, _paired_rows(model), model.catalogue
        is_read = np.zeros((len(catalogue.rows), len(self._pairs)), bool)
        rows = catalogue.rows
        for n, (second, first) in enumerate(self._pairs):
            rows = np.where(rows == second, first, rows)
            is_read[:, n] = np.any(rows == first, axis=1)

        reads = np.column_stack([rows, catalogue.kernel_of, traits])
        _, eldest, family, size = np.unique(
            reads, return_index=True, return_inverse=True, return_counts=True, axis=0
        )
        copies = np.where(eldest[family] == np.arange(len(reads)), size[family], 0)[:, None]
        excess = np.zeros((len(size), rows.shape[1]), int)
        np.add.at(excess, family, np.where(rows != catalogue.rows, 1, -1 * np.isin(rows, self._pairs)))
        is_even = np.count_nonzero(excess, axis=1)[family, None] == 0
        kinds, kind_of = np.unique(
            np.hstack([copies, is_even, is_read & (copies != 1)]), axis=0, return_inverse=True
        )
        self._copies, self._must_agree, self._kind_of = kinds[:, :1], kinds[:, 2:], kind_of.astype(np.int32)
        self.is_even = kinds[:, 1:2] > 0
        """[kind, 1]: whether each mass and width is read by as many members in one generation as in the other."""

    def copies(self, table: Array, may_merge: Array) -> Array:
        """[kind, point]: how often a row counts. Where it `may_merge`, a degenerate family's eldest stands for all."""
        (second, first), (kind, pair) = rows_at(table, self._pairs.T), np.nonzero(self._must_agree)
        differs = ~(jnp.abs(second - first) <= _ROUNDING * jnp.abs(first))
        is_degenerate = summed(1.0 * differs, pair, kind, len(self._copies)) == 0
        return computed_once(jnp.where(is_degenerate & may_merge, 1.0 * self._copies, 1.0))

    def shared_out(self, slopes: Array) -> Array:
        """The slopes [row, point] of whole families that are even, from those of their eldest times their copies."""
        rows = np.arange(len(slopes))
        twins = rows.copy()
        twins[self._pairs] = self._pairs[:, ::-1]
        return summed(slopes, [rows, twins], rows, len(rows), 0.5)

    def needed(self, copies: Array) -> Array:
        """The words of the rows that count."""
        return self._groups.words(copies > 0, self._kind_of)

    def of_lanes(self, copies: Array, lanes: Lanes) -> Array:
        return looked_up(copies.ravel(), looked_up(self._kind_of, lanes.term) * copies.shape[1] + lanes.point)


def _paired_rows(model: Model) -> np.ndarray:
    """[pair, second or first generation]: where the table has their masses, and their widths."""
    row = {particle.pdg: FIRST_MASS_ROW + n for n, particle in enumerate(model.particles)}
    codes = [code for code in row if code % 1_000_000 in _SECOND_GENERATION and code - 2 in row]
    masses = np.array([(row[code], row[code - 2]) for code in codes], int).reshape(-1, 2)
    return np.concatenate([masses, masses + len(model.particles)])
