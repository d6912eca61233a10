"""Gathers and scatters, which read and write a *window* of an array at each of several starts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from jax.lax import GatherScatterMode as Mode


def dynamic_slice(array: Any, *starts: Any, slice_sizes: Sequence[int]) -> Any:
    return array[_window(array, starts, slice_sizes)]


def dynamic_update_slice(array: Any, update: Any, *starts: Any) -> Any:
    result = np.array(array)
    result[_window(array, starts, update.shape)] = update
    return result


def gather(
    array: Any,
    starts: Any,
    *,
    dimension_numbers: Any,
    slice_sizes: Sequence[int],
    mode: Mode,
    fill_value: Any = None,
) -> Any:
    positions, fits = _positions(array.shape, starts, slice_sizes, *dimension_numbers)
    values = array.ravel().take(positions)
    return np.where(fits, values, array.dtype.type(fill_value)) if mode is Mode.FILL_OR_DROP else values


def scatter(
    combine: np.ufunc | None, array: Any, starts: Any, updates: Any, *, dimension_numbers: Any, mode: Mode
) -> Any:
    """Without a way to `combine` them, the updates replace what is there."""
    window_axes, dropped, _, batch_axes, _ = dimension_numbers
    lengths = (updates.shape[axis] for axis in window_axes)
    sizes = [1 if axis in (*dropped, *batch_axes) else next(lengths) for axis in range(array.ndim)]
    positions, fits = _positions(array.shape, starts, sizes, *dimension_numbers)
    kept = np.broadcast_to(fits | (mode is Mode.CLIP), updates.shape)
    result = array.flatten()
    (combine.at if combine else np.put)(result, positions[kept], updates[kept])
    return result.reshape(array.shape)


def _window(array: Any, starts: Sequence[Any], sizes: Sequence[int]) -> tuple[slice, ...]:
    """It is moved until it fits."""
    firsts = (
        max(0, min(int(start), n - size)) for start, n, size in zip(starts, array.shape, sizes, strict=True)
    )
    return tuple(slice(first, first + size) for first, size in zip(firsts, sizes, strict=True))


def _positions(
    shape: Sequence[int],
    starts: Any,
    sizes: Sequence[int],
    window_axes: Sequence[int],
    dropped: Sequence[int],
    started: Sequence[int],
    batch_axes: Sequence[int],
    batch_axes_of_starts: Sequence[int],
) -> tuple[Any, Any]:
    """In the flat array, of each window once it is moved to fit; and whether it did fit.

    The last five arguments are JAX's dimension numbers, of a gather or of a scatter.
    """
    strides = np.array([math.prod(shape[axis + 1 :]) for axis in range(len(shape))], int)
    moved = np.maximum(0, np.minimum(starts, [shape[axis] - sizes[axis] for axis in started])).astype(int)
    corners, fits = moved @ strides[[*started]], np.all(moved == starts, axis=-1)
    for axis, own in zip(batch_axes, batch_axes_of_starts, strict=True):
        corners = corners + strides[axis] * np.indices(corners.shape, sparse=True)[own]

    offsets = np.zeros((), int)
    for axis in range(len(shape)):
        if axis not in (*dropped, *batch_axes):
            offsets = np.add.outer(offsets, strides[axis] * np.arange(sizes[axis]))
    others = [axis for axis in range(corners.ndim + offsets.ndim) if axis not in window_axes]
    corners, fits = (np.expand_dims(values, [*window_axes]) for values in (corners, fits))
    return corners + np.expand_dims(offsets, others), fits
