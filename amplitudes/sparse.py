"""Fixed sparse matrices, applied to the first axis of an array.

XLA adds rows up by a scatter, which on a CPU can be a slow loop, and the reverse pass of a gather is one. Here both
directions are gathers.
"""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir
from numpy.typing import ArrayLike

from amplitudes.fusion import computed_once, looked_up, total

_MOST_TERMS = 4
"""Of a sum in one formula. Longer ones are taken in stages."""


def summed(
    values: Array, sources: ArrayLike, targets: ArrayLike, count: int, factors: ArrayLike = 1.0
) -> Array:
    """`count` rows. Each of the `sources` among the rows of `values`, times its real factor, adds to its target."""
    sources, targets, factors = map(np.ravel, np.broadcast_arrays(sources, targets, factors))
    sources = sources.astype(np.int32) % max(len(values), 1)
    return _product.bind(
        values, matrix=_Matrix(sources, targets.astype(np.int32), factors, (count, len(values)))
    )


def rows_at(values: Array, positions: ArrayLike) -> Array:
    """values[positions]"""
    size = np.size(positions)
    return summed(values, np.ravel(positions), np.arange(size), size).reshape(
        np.shape(positions) + values.shape[1:]
    )


def added_by(values: Array, targets: ArrayLike, count: int) -> Array:
    """`count` rows, each the sum of the rows of `values` that have it as their target."""
    return summed(values, np.arange(len(values)), targets, count)


def places_among_equals(ascending: np.ndarray) -> np.ndarray:
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)


@dataclasses.dataclass(frozen=True, eq=False)
class _Matrix:
    sources: np.ndarray
    targets: np.ndarray
    factors: np.ndarray
    shape: tuple[int, int]

    @property
    def is_slice(self) -> bool:
        """Whether it only keeps the first rows."""
        first = np.arange(min(self.shape))
        return (
            np.array_equal(self.sources, first)
            and np.array_equal(self.targets, first)
            and all(self.factors == 1)
        )

    @functools.cached_property
    def transposed(self) -> _Matrix:
        return _Matrix(self.targets, self.sources, self.factors, self.shape[::-1])


def _applied(values: Array, matrix: _Matrix) -> Array:
    if not len(matrix.sources):
        return jnp.zeros((matrix.shape[0], *values.shape[1:]), values.dtype)
    if matrix.is_slice:
        kept = values[: len(matrix.sources)]
        return jnp.pad(kept, [(0, matrix.shape[0] - len(kept))] + [(0, 0)] * (values.ndim - 1))
    order = np.argsort(matrix.targets, kind="stable")
    sources, targets, factors = matrix.sources[order], matrix.targets[order], matrix.factors[order]
    while True:
        place = places_among_equals(targets)
        if place.max() < _MOST_TERMS:
            return _short_sums(values, sources, factors, place, targets, matrix.shape[0])
        starts = place % _MOST_TERMS == 0
        values = _short_sums(
            values, sources, factors, place % _MOST_TERMS, np.cumsum(starts) - 1, starts.sum()
        )
        sources, targets, factors = np.arange(starts.sum()), targets[starts], np.ones(starts.sum())


def _short_sums(
    values: Array,
    sources: np.ndarray,
    factors: np.ndarray,
    place: np.ndarray,
    targets: np.ndarray,
    count: int,
) -> Array:
    positions, numbers = np.zeros((place.max() + 1, count), np.int32), np.zeros((place.max() + 1, count))
    positions[place, targets], numbers[place, targets] = sources, factors
    terms = looked_up(computed_once(values), positions)
    if np.all(numbers == 1):
        return total(terms)
    # A product with zero would keep a NaN of the row that pads.
    weights = jnp.expand_dims(numbers.astype(terms.real.dtype), range(2, terms.ndim))
    return total(jnp.where(weights == 0, 0, weights * terms))


def _batch(arrays: Any, axes: Any, *, matrix: _Matrix) -> tuple[Array, int]:
    """The batch goes last, where XLA vectorises."""
    return _product.bind(jnp.moveaxis(arrays[0], axes[0], -1), matrix=matrix), arrays[0].ndim - 1


_product = Primitive("sparse_product")
_product.def_impl(_applied)
_product.def_abstract_eval(lambda values, matrix: values.update(shape=(matrix.shape[0], *values.shape[1:])))
mlir.register_lowering(_product, mlir.lower_fun(_applied, multiple_results=False))
batching.primitive_batchers[_product] = _batch
ad.deflinear2(_product, lambda cotangent, _, matrix: [_product.bind(cotangent, matrix=matrix.transposed)])
