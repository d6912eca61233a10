"""Puts arrays into the polynomials of `amplitudes.algebra`, computing each shared product once."""

from __future__ import annotations

import collections
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from jax import Array, lax

from amplitudes.algebra import Abbreviation, Monomial, Real, symbol


def form_factor(number: int) -> Real:
    """Its name sorts before the kinematic symbols, which are in lower case."""
    return symbol(f"F{number}")


class Amplitude(NamedTuple):
    polynomials: dict[int, Real]
    """What multiplies each form factor."""
    norm: float
    """What multiplies its square."""

    @classmethod
    def of(cls, linear: Real, norm: float) -> Amplitude:
        terms = collections.defaultdict(list)
        for (name, *kinematics), number in linear.terms.items():
            terms[int(name[1:])].append((tuple(kinematics), number))
        return cls({n: Real(polynomial) for n, polynomial in terms.items()}, norm)


def amplitude_values(
    amplitudes: Sequence[Amplitude],
    form_factors: Sequence[Array] | Mapping[int, Array],
    kinematics: Mapping[str, Array],
) -> list[Array]:
    """All arrays have one rank."""
    known: dict[Any, Any] = {}

    def terms(amplitude: Amplitude) -> Iterable[tuple[Any, float]]:
        for n, polynomial in amplitude.polynomials.items():
            # Most polynomials recur with another factor.
            factor = polynomial.terms[min(polynomial.terms)]
            key = frozenset((monomial, number / factor) for monomial, number in polynomial.terms.items())
            if key not in known:
                known[key] = evaluated(polynomial * (1 / factor), kinematics, known)
            yield product(form_factors[n], known[key]), factor

    return [_combination(terms(amplitude)) for amplitude in amplitudes]


def sum_of_squares(amplitudes: Sequence[Amplitude], values: Sequence[Array]) -> Array:
    return _combination(
        (lax.mul(value, value), own.norm) for own, value in zip(amplitudes, values, strict=True)
    )


def evaluated(polynomial: Real, values: Mapping[str, Array], known: dict[Any, Any] | None = None) -> Any:
    known = {} if known is None else known

    def value(name: str) -> Any:
        if name not in known:
            known[name] = (
                evaluated(name.meaning, values, known) if isinstance(name, Abbreviation) else values[name]
            )
        return known[name]

    def power(monomial: Monomial) -> Any:
        if monomial and monomial not in known:
            known[monomial] = product(power(monomial[:-1]), value(monomial[-1]))
        return known.get(monomial, 1.0)

    return _combination((power(monomial), number) for monomial, number in polynomial.terms.items())


def product(a: Any, b: Any) -> Any:
    """Either may be the number 1. The operators of `lax` are much quicker to trace than those of arrays."""
    return b if isinstance(a, float) and a == 1 else a if isinstance(b, float) and b == 1 else lax.mul(a, b)


def _combination(terms: Iterable[tuple[Any, float]]) -> Any:
    """The sum of value * number, with one multiplication for all numbers of a size."""
    sums: dict[float, tuple[Any, float]] = {}
    for value, number in terms:
        if abs(number) in sums:
            so_far, factor = sums[abs(number)]
            value, number = (lax.add if number == factor else lax.sub)(so_far, value), factor
        sums[abs(number)] = value, number
    products = [product(value, float(number)) for value, number in sums.values()]
    return functools.reduce(lax.add, products or [0.0])
