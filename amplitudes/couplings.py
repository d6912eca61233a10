"""The distinct couplings of a model, and their values for a batch of points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.sparse import rows_at, summed
from amplitudes.symbolic import Polynomial

Monomial = tuple[str, ...]
_NOISE = 1e-9


class Coupling(NamedTuple):
    """A sum of constants times distinct couplings, which are real. It is false if it vanishes."""

    terms: tuple[tuple[int, complex], ...] = ()
    """Positions and constants."""

    def __bool__(self) -> bool:
        return bool(self.terms)

    def times(self, number: complex) -> Coupling:
        return Coupling(tuple([(position, factor * number) for position, factor in self.terms]))

    @property
    def conjugate(self) -> Coupling:
        return Coupling(tuple([(position, factor.conjugate()) for position, factor in self.terms]))

    @property
    def real(self) -> Coupling:
        return Coupling(tuple([(n, f.real) for n, f in self.terms if abs(f.real) > _NOISE * abs(f)]))

    @property
    def imag(self) -> Coupling:
        return Coupling(tuple([(n, f.imag) for n, f in self.terms if abs(f.imag) > _NOISE * abs(f)]))


def total(couplings: Iterable[Coupling]) -> Coupling:
    factors: dict[int, list[complex]] = {}
    for coupling in couplings:
        for position, factor in coupling.terms:
            factors.setdefault(position, []).append(factor)
    return Coupling(
        tuple((n, sum(f)) for n, f in sorted(factors.items()) if abs(sum(f)) > _NOISE * max(map(abs, f)))
    )


def combined(couplings: Sequence[Coupling], values: Array) -> Array:
    """These couplings [coupling, point], from the values of the distinct ones."""
    terms = [
        (position, n, factor) for n, coupling in enumerate(couplings) for position, factor in coupling.terms
    ]
    positions, rows, factors = map(np.array, zip(*terms, strict=True)) if terms else np.zeros((3, 0))
    real = summed(values, positions, rows, len(couplings), factors.real)
    return (
        real + 1j * summed(values, positions, rows, len(couplings), factors.imag)
        if factors.imag.any()
        else real
    )


class Couplings:
    """Collects polynomials, and keeps one of each set that differ by a constant factor.

    They are compared by value at generic sample points. That also sees the identities which the algebra does
    not know, such as the orthogonality that keeps a photon from changing one mass eigenstate into another.
    """

    def __init__(self, samples: Mapping[str, np.ndarray]) -> None:
        self.symbols = tuple(samples)
        self.polynomials: list[dict[Monomial, float]] = []
        self._samples = samples
        self._monomial_values: dict[Monomial, np.ndarray] = {}
        self._known: dict[tuple[str, ...], tuple[int, float]] = {}

    def add(self, polynomial: Polynomial) -> Coupling:
        """Where to find this coupling."""
        polynomial = {symbols: number for symbols, number in polynomial.items() if abs(number) > 1e-14}
        if not polynomial:
            return Coupling()
        terms = np.array([number * self._value(symbols) for symbols, number in polynomial.items()])
        values = terms.sum(axis=0)
        if np.all(np.abs(values) <= 1e-11 * np.abs(terms).sum(axis=0)):
            return Coupling()
        phase = 1 if abs(values[0].real) > abs(values[0].imag) else 1j
        values = values / phase
        if np.any(np.abs(values.imag) > 1e-9 * np.abs(values.real)):
            raise ValueError(f"the coupling {polynomial} is neither real nor imaginary: CP must be conserved")
        fingerprint = tuple(f"{ratio:.9e}" for ratio in values.real[1:] / values.real[0])
        if fingerprint not in self._known:
            self._known[fingerprint] = len(self.polynomials), values.real[0]
            real = {symbols: (number / phase).real for symbols, number in polynomial.items()}
            self.polynomials.append({symbols: number for symbols, number in real.items() if number})
        position, value = self._known[fingerprint]
        return Coupling(((position, complex(phase * values.real[0] / value)),))

    def evaluate(self, values: Mapping[str, Array]) -> Array:
        """[coupling, point], from each parameter's values at the points."""
        parameters = jnp.stack([values[symbol] for symbol in self.symbols])
        rows: dict[Monomial, int] = {}
        terms = [
            (rows.setdefault(monomial, len(rows)), n, number)
            for n, polynomial in enumerate(self.polynomials)
            for monomial, number in polynomial.items()
        ]
        products, polynomials, numbers = zip(*terms, strict=True)
        return summed(
            self._products(list(rows), parameters), products, polynomials, len(self.polynomials), numbers
        )

    def _products(self, monomials: Sequence[Monomial], parameters: Array) -> Array:
        """Each monomial as the product of its halves, which many monomials share."""
        if all(len(monomial) <= 1 for monomial in monomials):
            with_one = jnp.concatenate([parameters, jnp.ones_like(parameters[:1])])
            return rows_at(
                with_one, [self.symbols.index(m[0]) if m else len(self.symbols) for m in monomials]
            )
        halves: dict[Monomial, int] = {}
        first = np.array([halves.setdefault(m[: len(m) // 2], len(halves)) for m in monomials])
        second = np.array([halves.setdefault(m[len(m) // 2 :], len(halves)) for m in monomials])
        values = self._products(list(halves), parameters)
        return rows_at(values, first) * rows_at(values, second)

    def _value(self, monomial: Monomial) -> np.ndarray:
        if monomial not in self._monomial_values:
            one = np.ones_like(self._samples[self.symbols[0]])
            self._monomial_values[monomial] = np.prod([one, *(self._samples[s] for s in monomial)], axis=0)
        return self._monomial_values[monomial]
