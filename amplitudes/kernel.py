"""The helicity amplitudes of every process whose external particles have given spins.

All exchanges of one spin in one channel are summed into form factors. An amplitude is a sum of form factors, each
times a real polynomial in the kinematics. This is worked out once, on the host; `amplitudes.tiles` puts numbers in.
"""

import collections
import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from amplitudes.algebra import ONE, ZERO, Real, symbols
from amplitudes.diagrams import Structure
from amplitudes.lorentz import contact, joined, needs_mass
from amplitudes.particles import Spin
from amplitudes.polynomials import Amplitude, form_factor
from amplitudes.wavefunctions import LegKind, external_legs

Pair = tuple[Structure, Structure]


class Exchanges(NamedTuple):
    """The diagrams with one spin in one channel. Each has a slot: mass, width, left and right couplings."""

    channel: str
    spin: Spin
    slots: int
    left: tuple[Structure, ...]
    right: tuple[Structure, ...]
    longitudinal: bool
    """Whether the propagator has the term q q / M^2 of unitary gauge."""


class Kernel(NamedTuple):
    legs: tuple[LegKind, ...]
    exchanges: tuple[Exchanges, ...]
    contact: tuple[Structure, ...]
    unitary_gauge: bool
    is_complex: bool
    """Each coupling then has two entries: its real and its imaginary part."""

    @property
    def size(self) -> int:
        """How many entries describe a row: the slots of all exchanges, then the contact couplings."""
        couplings = sum(group.slots * (len(group.left) + len(group.right)) for group in self.exchanges)
        slots = sum(group.slots for group in self.exchanges)
        return 2 * slots + (1 + self.is_complex) * (couplings + len(self.contact))


class Factor(NamedTuple):
    """A row's `entry`, its `modulus` or its `inverse`; the `number` given; or the `yukawa_scale`."""

    kind: str
    value: int = 0


Product = tuple[Factor, ...]
Coefficient = tuple[Product, ...]
"""A sum of products, which is the same at all energies and angles."""


class Propagator(NamedTuple):
    """1 / (q^2 - m^2 - i m Gamma): amplitudes are conjugated. In the channel "contact", q^2 is 1."""

    channel: str
    mass_squared: Coefficient
    damping: Coefficient


class Residue(NamedTuple):
    """A form factor is the sum of its residues times their propagators."""

    form_factor: int
    propagator: int
    is_imaginary: bool
    """It then counts -i times."""
    coefficient: Coefficient


class Family(NamedTuple):
    """The propagators that depend on the angle, or those that do not; and the residues at them."""

    propagators: list[Propagator]
    residues: list[Residue]

    @property
    def coefficients(self) -> list[list[Coefficient]]:
        """All that it needs of the entries: each m^2, each m Gamma, and the residues."""
        poles = ([propagator[part] for propagator in self.propagators] for part in (1, 2))
        return [*poles, [residue.coefficient for residue in self.residues]]  # type: ignore[list-item]

    @property
    def form_factors(self) -> list[int]:
        return sorted({residue.form_factor for residue in self.residues})


class Helicities(NamedTuple):
    """|M|^2, summed over spins, is `norm` times the sum of each amplitude's own norm and squared modulus."""

    families: list[Family]
    amplitudes: list[Amplitude]
    norm: Real

    @property
    def symbols(self) -> list[str]:
        """The kinematic ones in the amplitudes."""
        return sorted(symbols(p for amplitude in self.amplitudes for p in amplitude.polynomials.values()))

    @property
    def kinematic_names(self) -> set[str]:
        """All that it reads."""
        channels = (p.channel for family in self.families for p in family.propagators)
        return {"t", *self.symbols, *channels}.union(*self.norm.terms)


@functools.cache
def helicities(kernel: Kernel) -> Helicities:
    legs, numbers = external_legs(kernel.legs, kernel.unitary_gauge), itertools.count()
    entries = (Factor("entry", position) for position in itertools.count())
    isotropic, crossed = Family([], []), Family([], [])
    parts: list[tuple[tuple[int, ...], Real]] = []

    def couplings(structures: Iterable[Structure]) -> dict[Structure, list[Factor]]:
        return {structure: list(itertools.islice(entries, 1 + kernel.is_complex)) for structure in structures}

    def add_residue(family: Family, number: int, factors: list[list[Factor]]) -> None:
        for is_imaginary, coefficient in enumerate(_complex_product(factors)):
            if coefficient:
                family.residues.append(
                    Residue(number, len(family.propagators), bool(is_imaginary), coefficient)
                )

    for group in kernel.exchanges:
        family = isotropic if group.channel == "s" else crossed
        pairs = list(itertools.product(group.left, group.right))
        plain = {pair: next(numbers) for pair in pairs}
        over_mass_squared = {pair: next(numbers) for pair in pairs if group.longitudinal}
        for _ in range(group.slots):
            mass, width, lefts, rights = (
                next(entries),
                next(entries),
                couplings(group.left),
                couplings(group.right),
            )
            for pair in pairs:
                factors = [lefts[pair[0]], rights[pair[1]], *_further_factors(group, pair, mass)]
                add_residue(family, plain[pair], factors)
                if group.longitudinal:
                    add_residue(
                        family, over_mass_squared[pair], [*factors, *[[mass._replace(kind="inverse")]] * 2]
                    )
            positive = mass._replace(kind="modulus") if kernel.unitary_gauge else mass
            family.propagators.append(Propagator(group.channel, ((mass, mass),), ((positive, width),)))
        sign = 1.0 if group.spin is Spin.VECTOR else -1.0
        named = (
            {pair: sign * form_factor(n) for pair, n in own.items()} for own in (plain, over_mass_squared)
        )
        parts += joined(group.channel, group.spin, next(named), next(named), legs)
    if kernel.contact:
        numbered = {structure: next(numbers) for structure in kernel.contact}
        for structure, coupling in couplings(kernel.contact).items():
            add_residue(isotropic, numbered[structure], [coupling])
        isotropic.propagators.append(Propagator("contact", (), ()))
        parts += contact({structure: form_factor(n) for structure, n in numbered.items()}, legs)

    sums: dict[tuple[int, ...], Real] = collections.defaultdict(lambda: ZERO)
    for states, part in parts:
        sums[states] += part
    amplitudes = [
        Amplitude.of(amplitude, math.prod(legs[n].states[state].norm for n, state in enumerate(states)))
        for states, amplitude in sums.items()
        if amplitude.terms
    ]
    families = [family for family in (isotropic, crossed) if family.propagators]
    return Helicities(families, amplitudes, math.prod((leg.norm for leg in legs), start=ONE))


def _further_factors(group: Exchanges, pair: Pair, mass: Factor) -> Iterator[list[Factor]]:
    if group.spin is Spin.FERMION and needs_mass(*pair):
        yield [mass]
    if ends_in_yukawa(group.channel, group.spin, pair[1]):
        yield [Factor("yukawa_scale")]


def ends_in_yukawa(channel: str, exchanged: Spin | None, right: Structure) -> bool:
    """Whether the final particles come from a Yukawa coupling, which runs if they are quarks."""
    return channel == "s" and sorted((exchanged or 0, *right.spins)) == [Spin.SCALAR, *[Spin.FERMION] * 2]


def _complex_product(factors: list[list[Factor]]) -> tuple[Coefficient, Coefficient]:
    """The real and the imaginary part, from those of the factors. A real factor has only the first."""
    parts: tuple[list[Product], list[Product]] = [], []
    for choice in itertools.product(*map(enumerate, factors)):
        power = sum(is_imaginary for is_imaginary, _ in choice)
        parts[power % 2].append((*(factor for _, factor in choice), *[Factor("number", -1)] * (power // 2)))
    return tuple(parts[0]), tuple(parts[1])
