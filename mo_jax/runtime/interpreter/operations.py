"""JAX's operations in NumPy, by their names there. Keywords are their parameters, without those that are None."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mo_jax.runtime.interpreter import indexing

IDENTITIES = {"computed_once", "stop_gradient", "copy", "optimization_barrier"}
Axes = Sequence[int]


def div(x: Any, y: Any) -> Any:
    """Integers are rounded toward zero."""
    return x / y if x.dtype.kind in "fc" else (x - np.fmod(x, y)) // y


def integer_pow(x: Any, *, y: int) -> Any:
    return np.power(x, y) if y != 2 else x * x


def power(x: Any, y: Any) -> Any:
    return np.power(x, y.astype(x.dtype))


def rsqrt(x: Any) -> Any:
    return 1 / np.sqrt(x)


def one_minus_square(x: Any) -> Any:
    return (1 - x) * (1 + x)


def erf(x: Any) -> Any:
    return np.vectorize(math.erf, [x.dtype])(x)


def rounded(x: Any, *, rounding_method: int) -> Any:
    """Halves go to the even neighbour, or else away from zero."""
    return np.rint(x) if rounding_method else np.where(np.abs(x) % 1 == 0.5, x + np.sign(x) / 2, np.rint(x))


def clamp(low: Any, x: Any, high: Any) -> Any:
    return np.minimum(np.maximum(x, low), high)


def make_complex(real: Any, imaginary: Any) -> Any:
    """A product with i would spread a NaN to the real part."""
    result = np.empty(np.broadcast_shapes(real.shape, imaginary.shape), np.result_type(real, np.complex64))
    result.real, result.imag = real, imaginary
    return result


def select_n(which: Any, *cases: Any) -> Any:
    return np.where(which, *cases[::-1]) if which.dtype == bool else np.choose(which, cases, mode="clip")


def convert_element_type(x: Any, *, new_dtype: np.dtype) -> Any:
    x = x if new_dtype.kind == "c" else x.real
    if x.dtype.kind != "f" or new_dtype.kind not in "iu":
        return x.astype(new_dtype, copy=False)
    bounds = np.iinfo(new_dtype)  # Here NumPy's result is undefined, and XLA's saturates.
    fitting = np.where(np.isnan(x), 0, np.maximum(x, bounds.min)).astype(new_dtype)
    return np.where(x >= bounds.max, bounds.max, fitting)


def bitcast_convert_type(x: Any, *, new_dtype: np.dtype) -> Any:
    return x.view(new_dtype).reshape(x.shape)


def population_count(x: Any) -> Any:
    return np.bitwise_count(x.view(f"u{x.itemsize}")).astype(x.dtype)


def shift_right(kind: str, x: Any, bits: Any) -> Any:
    """As integers of this `kind`: with a sign, or without."""
    return np.right_shift(*(value.view(f"{kind}{x.itemsize}") for value in (x, bits))).view(x.dtype)


def broadcast_in_dim(x: Any, *, shape: tuple[int, ...], broadcast_dimensions: Axes) -> Any:
    lengths = [1] * len(shape)
    for axis, length in zip(broadcast_dimensions, x.shape, strict=True):
        lengths[axis] = length
    if tuple(lengths) == shape:
        return x.reshape(shape)
    result = np.empty(shape, x.dtype)
    result[...] = x.reshape(lengths)
    return result


def iota(*, dtype: np.dtype, shape: tuple[int, ...], dimension: int) -> Any:
    return broadcast_in_dim(
        np.arange(shape[dimension], dtype=dtype), shape=shape, broadcast_dimensions=[dimension]
    )


def empty(*, dtype: np.dtype) -> Any:
    return np.zeros((), dtype)


def reshape(x: Any, *, new_sizes: Axes, dimensions: Axes | None = None) -> Any:
    return (x if dimensions is None else x.transpose(dimensions)).reshape(new_sizes)


def squeeze(x: Any, *, dimensions: Axes) -> Any:
    return x.squeeze(dimensions)


def transpose(x: Any, *, permutation: Axes) -> Any:
    return x.transpose(permutation)


def rev(x: Any, *, dimensions: Axes) -> Any:
    return np.flip(x, tuple(dimensions))


def tile(x: Any, *, reps: Axes) -> Any:
    return np.tile(x, reps)


def sliced(x: Any, *, start_indices: Axes, limit_indices: Axes, strides: Axes | None = None) -> Any:
    return x[tuple(map(slice, start_indices, limit_indices, strides or [1] * x.ndim))]


def split(x: Any, *, sizes: Axes, axis: int) -> Any:
    return np.split(x, np.cumsum(sizes[:-1], dtype=int), axis)


def concatenate(*arrays: Any, dimension: int) -> Any:
    return np.concatenate(arrays, dimension)


def stack(*arrays: Any, axis: int) -> Any:
    return np.stack(arrays, axis)


def unstack(x: Any, *, axis: int) -> Any:
    return np.moveaxis(x, axis, 0) if axis else x


def pad(x: Any, value: Any, *, padding_config: Sequence[Axes]) -> Any:
    """Before, after and between the entries of each axis. What is negative is cut off."""
    shape, filled, kept = [], [], []
    for length, (before, after, between) in zip(x.shape, padding_config, strict=True):
        end = max(before, 0) + length + between * max(length - 1, 0)
        shape.append(end + max(after, 0))
        filled.append(slice(max(before, 0), end, between + 1))
        kept.append(slice(max(-before, 0), end + after))
    result = np.full(shape, value)
    result[tuple(filled)] = x
    return result[tuple(kept)]


def reduced(combine: np.ufunc, x: Any, *, axes: Axes) -> Any:
    return combine.reduce(x, tuple(axes), x.dtype)


def position_of(find: Callable[..., Any], x: Any, *, axes: Axes, index_dtype: np.dtype) -> Any:
    return find(x, *axes).astype(index_dtype)


def cumsum(x: Any, *, axis: int, reverse: bool) -> Any:
    flipped = (axis,) if reverse else ()
    return np.flip(np.cumsum(np.flip(x, flipped), axis, x.dtype), flipped)


def sort(*arrays: Any, dimension: int, num_keys: int) -> Any:
    order = np.lexsort(arrays[:num_keys][::-1], dimension)
    return [np.take_along_axis(array, order, dimension) for array in arrays]


def dot_general(x: Any, y: Any, *, dimension_numbers: Any, preferred_element_type: Any = None) -> Any:
    (summed, summed_in_y), (batch, batch_in_y) = dimension_numbers
    paired = dict(zip((*summed_in_y, *batch_in_y), (*summed, *batch), strict=True))
    of_x, of_y = [*range(x.ndim)], [paired.get(axis, x.ndim + axis) for axis in range(y.ndim)]
    free = [axis for axis in of_x + of_y if axis not in paired.values()]
    return np.einsum(x, of_x, y, of_y, [*batch, *free], dtype=preferred_element_type)


def eigh(matrices: Any, *, lower: bool, sort_eigenvalues: bool) -> Any:
    """By the routine that JAX calls, which decides the signs of the vectors, and always sorts."""
    from scipy import linalg

    vectors, values = np.full_like(matrices, np.nan), np.full(matrices.shape[:-1], np.nan)
    for n in np.ndindex(matrices.shape[:-2]):
        if np.isfinite(matrices[n]).all():
            values[n], vectors[n] = linalg.eigh(matrices[n], lower=lower, driver="evd")
    return vectors, values


def sparse_product(values: Any, *, matrix: Any) -> Any:
    counts = matrix.factors != 0
    factors = np.expand_dims(matrix.factors[counts].astype(values.dtype), [*range(1, values.ndim)])
    result = np.zeros((matrix.shape[0], *values.shape[1:]), values.dtype)
    np.add.at(result, matrix.targets[counts], factors * values[matrix.sources[counts]])
    return result


def platform_index(*, platforms: Sequence[Any]) -> Any:
    return np.int32(next(n for n, names in enumerate(platforms) if names is None or "cpu" in names))


_AS_IN_NUMPY = (
    "abs add asin asinh atan atan2 conj cos exp expm1 floor imag log log1p real sign sin sqrt square"
)
_REDUCTIONS = {"sum": np.add, "prod": np.multiply, "max": np.maximum, "min": np.minimum}
_REDUCTIONS |= {"and": np.bitwise_and, "or": np.bitwise_or}
_SCATTERS = {"": None, "-add": np.add, "-mul": np.multiply, "-max": np.maximum}
_BY_NAME = (
    *(div, integer_pow, rsqrt, one_minus_square, erf, clamp, select_n, convert_element_type),
    *(bitcast_convert_type, population_count, broadcast_in_dim, iota, reshape, squeeze, transpose, rev, tile),
    *(
        split,
        concatenate,
        stack,
        unstack,
        pad,
        cumsum,
        sort,
        dot_general,
        eigh,
        sparse_product,
        platform_index,
    ),
    *(indexing.gather, indexing.dynamic_slice, indexing.dynamic_update_slice),
)
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _AS_IN_NUMPY.split()},
    **{function.__name__: function for function in _BY_NAME},
    **{f"reduce_{name}": functools.partial(reduced, own) for name, own in _REDUCTIONS.items()},
    **{f"scatter{name}": functools.partial(indexing.scatter, own) for name, own in _SCATTERS.items()},
    **{"add_any": np.add, "sub": np.subtract, "mul": np.multiply, "neg": np.negative, "pow": power},
    **{"max": np.maximum, "min": np.minimum, "quick_exp": np.exp, "quick_log": np.log, "round": rounded},
    **{"eq": np.equal, "ne": np.not_equal, "lt": np.less, "le": np.less_equal, "is_finite": np.isfinite},
    **{
        "gt": np.greater,
        "ge": np.greater_equal,
        "and": np.bitwise_and,
        "or": np.bitwise_or,
        "not": np.invert,
    },
    **{"rem": np.fmod, "complex": make_complex, "slice": sliced, "empty2": empty},
    "argmin": functools.partial(position_of, np.argmin),
    "argmax": functools.partial(position_of, np.argmax),
    "shift_right_arithmetic": functools.partial(shift_right, "i"),
    "shift_right_logical": functools.partial(shift_right, "u"),
}
