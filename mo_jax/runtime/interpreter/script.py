"""A program as a list of NumPy calls, and its branches and loops. Unlike JAX's trace, it can be pickled."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class TooLong(Exception):
    """The `Allowance` has run out."""


@dataclasses.dataclass
class Allowance:
    steps: int


class Step(NamedTuple):
    """Values are named by their slots."""

    function: Any
    """Of NumPy arrays, or a `Control`."""
    reads: tuple[int, ...]
    writes: int | tuple[int, ...]
    frees: tuple[int, ...] = ()


class Script(NamedTuple):
    slots: list[Any]
    """As they start. The first are for the arguments, and those of constants are filled."""
    steps: list[Step]
    results: tuple[int, ...]

    def __call__(self, allowance: Allowance, *arguments: Any) -> list[Any]:
        allowance.steps -= len(self.steps) + 1
        if allowance.steps < 0:
            raise TooLong
        values = [*arguments, *self.slots[len(arguments) :]]
        for function, reads, writes, frees in self.steps:
            given = map(values.__getitem__, reads)
            found = function(allowance, *given) if isinstance(function, Control) else function(*given)
            if isinstance(writes, int):
                values[writes] = found
            else:
                for slot, value in zip(writes, found, strict=True):
                    values[slot] = value
            for slot in frees:
                values[slot] = None
        return [values[slot] for slot in self.results]

    @property
    def length(self) -> int:
        """In steps, with those of each branch and loop once."""
        inner = (step.function.scripts for step in self.steps if isinstance(step.function, Control))
        return len(self.steps) + sum(script.length for scripts in inner for script in scripts)


@dataclasses.dataclass
class Control:
    """A step that runs other scripts."""

    scripts: Sequence[Script]

    def __call__(self, allowance: Allowance, *operands: Any) -> Sequence[Any]:
        raise NotImplementedError


class Switch(Control):
    def __call__(self, allowance: Allowance, *operands: Any) -> list[Any]:
        return self.scripts[int(operands[0])](allowance, *operands[1:])


@dataclasses.dataclass
class While(Control):
    constant_counts: tuple[int, int]
    """Of its test, and of its body."""

    def __call__(self, allowance: Allowance, *operands: Any) -> Sequence[Any]:
        (test, body), (first, second) = self.scripts, np.cumsum(self.constant_counts)
        state: Sequence[Any] = operands[second:]
        # Under `vmap`, each point has a test of its own.
        while np.any(goes_on := test(allowance, *operands[:first], *state)[0]):
            state = [
                np.where(goes_on.T, new.T, old.T).T if goes_on.ndim else new
                for new, old in zip(body(allowance, *operands[first:second], *state), state, strict=True)
            ]
        return state


@dataclasses.dataclass
class Scan(Control):
    counts: tuple[int, int]
    """Of the constants, and of the arrays in its state."""
    trips: range
    stacks: Sequence[tuple[tuple[int, ...], np.dtype]]
    """The shapes and types of the results beyond the state."""

    def __call__(self, allowance: Allowance, *operands: Any) -> list[Any]:
        (body,), (first, second) = self.scripts, np.cumsum(self.counts)
        state, stacks = operands[first:second], [np.empty(*stack) for stack in self.stacks]
        for trip in self.trips:
            found = body(allowance, *operands[:first], *state, *(array[trip] for array in operands[second:]))
            state = tuple(found[: len(state)])
            for stack, value in zip(stacks, found[len(state) :], strict=True):
                stack[trip] = value
        return [*state, *stacks]
