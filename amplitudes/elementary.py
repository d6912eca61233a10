"""exp and log for the innermost loops. On a CPU, XLA's own take several times as long in float64.

These are polynomials there, good to the last digits. XLA takes them for cheap, and copies them into every formula that
reads them, unless they are `computed_once`.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

_MANTISSA_BITS, _BIAS = 52, 1023
_LN_2 = 0.693145751953125, 1.4286068203094173e-06
"""In two parts, of which the first times an exponent is exact (Cody and Waite, 1980)."""


def exp(x: Array) -> Array:
    return _exp.bind(x)


def log(x: Array) -> Array:
    return _log.bind(x)


def inverse_root(x: Array) -> Array:
    """XLA makes 1 / sqrt(x) into one operation, which it does not vectorise."""
    return jnp.sqrt(1 / x)


def _polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """The lowest power comes first. Even and odd ones are two chains, which a core runs side by side."""

    def horner(terms: Sequence[Any]) -> Array:
        return functools.reduce(lambda value, term: value * (x * x) + term, terms[::-1])

    return horner(coefficients[::2]) + x * horner(coefficients[1::2])


@functools.cache
def _log_series() -> list[float]:
    """Of ln(1 + x) / x, at Chebyshev's nodes."""
    fit = np.polynomial.Chebyshev.interpolate(lambda x: np.log1p(x) / x, 18, (0.5**0.5 - 1, 2**0.5 - 1))
    return [*map(float, fit.convert(kind=np.polynomial.Polynomial).coef)]


def _exp_by_series(x: Array) -> Array:
    x = jnp.clip(x, -709.0, 710.0)
    power = lax.round(x / math.log(2), lax.RoundingMethod.TO_NEAREST_EVEN)
    rest = x - power * _LN_2[0] - power * _LN_2[1]
    bits = lax.bitcast_convert_type(power + (2.0**_MANTISSA_BITS + _BIAS), jnp.int64) << _MANTISSA_BITS
    return _polynomial([1 / math.factorial(n) for n in range(13)], rest) * lax.bitcast_convert_type(
        bits, jnp.float64
    )


def _log_by_series(x: Array) -> Array:
    """Of 2^power m, with m around 1."""
    bits, least = lax.bitcast_convert_type(x, jnp.int64), np.float64(0.5**0.5).view(np.int64)
    shifted = bits + (np.float64(1).view(np.int64) - least)
    m = lax.bitcast_convert_type((shifted & (2**_MANTISSA_BITS - 1)) + least, jnp.float64)
    whole = lax.shift_right_logical(shifted, np.int64(_MANTISSA_BITS)) | np.float64(2**_MANTISSA_BITS).view(
        np.int64
    )
    power = lax.bitcast_convert_type(whole, jnp.float64) - (2.0**_MANTISSA_BITS + _BIAS)
    value = power * math.log(2) + (m - 1) * _polynomial(_log_series(), m - 1)
    return jnp.where(
        x < np.finfo(float).tiny, jnp.where(x < 0, np.nan, -np.inf), jnp.where(x < np.inf, value, x)
    )


def _primitive(usual: Callable[[Array], Array], on_cpu: Callable[[Array], Array]) -> Primitive:
    primitive = Primitive(f"quick_{usual.__name__}")
    primitive.def_impl(usual)
    primitive.def_abstract_eval(lambda x: x)
    mlir.register_lowering(primitive, mlir.lower_fun(usual, multiple_results=False))
    mlir.register_lowering(primitive, mlir.lower_fun(on_cpu, multiple_results=False), "cpu")
    batching.defvectorized(primitive)
    return primitive


_exp, _log = _primitive(lax.exp, _exp_by_series), _primitive(lax.log, _log_by_series)
ad.defjvp2(_exp, lambda change, value, _: change * value)
ad.defjvp(_log, lambda change, x: change / x)
