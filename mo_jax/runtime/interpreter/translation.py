"""From JAX's trace of a program to a `Script`."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mo_jax.runtime.interpreter.operations import IDENTITIES, OPERATIONS
from mo_jax.runtime.interpreter.script import Scan, Script, Step, Switch, While

_CALLS = {"jit": "jaxpr", "remat2": "jaxpr"}
_CALLS |= dict.fromkeys(("closed_call", "custom_jvp_call", "custom_vjp_call"), "call_jaxpr")
"""With the parameter that holds what they call."""
_HINTS = {
    *("sharding", "out_sharding", "weak_type", "memory_space", "precision", "input_dtype"),
    *("unique_indices", "indices_are_sorted", "is_stable", "update_jaxpr", "update_consts"),
}
"""Parameters that change no value."""


class _Unknown(Exception):
    pass


def translated(traced: Any) -> Script | None:
    """None if it has an operation or a parameter that we do not know, as a newer JAX may bring."""
    try:
        return _script(traced)
    except _Unknown:
        return None


class _Writer:
    def __init__(self, argument_count: int) -> None:
        self.slots: list[Any] = [None] * argument_count
        self.steps: list[Step] = []

    def slot(self, constant: Any = None) -> int:
        self.slots.append(constant)
        return len(self.slots) - 1

    def add(self, traced: Any, arguments: Sequence[int]) -> list[int]:
        """Writes a call out, and gives the slots of its results."""
        jaxpr = getattr(traced, "jaxpr", traced)
        slot_of = dict(zip(jaxpr.invars, arguments, strict=True))
        for name, value in zip(jaxpr.constvars, getattr(traced, "consts", ()), strict=True):
            slot_of[name] = self.slot(np.asarray(value, name.aval.dtype))

        def read(atom: Any) -> int:
            return self.slot(np.asarray(atom.val, atom.aval.dtype)) if hasattr(atom, "val") else slot_of[atom]

        for equation in jaxpr.eqns:
            name, reads = equation.primitive.name, [*map(read, equation.invars)]
            if name in IDENTITIES:
                writes = reads
            elif name in _CALLS:
                writes = self.add(equation.params[_CALLS[name]], reads)
            else:
                writes = [self.slot() for _ in equation.outvars]
                several = equation.primitive.multiple_results
                self.steps.append(
                    Step(_function(equation), tuple(reads), tuple(writes) if several else writes[0])
                )
            slot_of.update(zip(equation.outvars, writes, strict=True))
        return [*map(read, jaxpr.outvars)]


def _script(traced: Any) -> Script:
    """Without the steps that nothing needs. Each value is freed by the last step that reads it."""
    writer = _Writer(count := len(getattr(traced, "jaxpr", traced).invars))
    results = writer.add(traced, range(count))
    needed, steps = set(results), []
    for step in reversed(writer.steps):
        if not needed.isdisjoint([step.writes] if isinstance(step.writes, int) else step.writes):
            steps.append(Step(step.function, step.reads, step.writes, tuple(set(step.reads) - needed)))
            needed.update(step.reads)
    slots = [value if slot in needed else None for slot, value in enumerate(writer.slots)]
    return Script(slots, steps[::-1], tuple(results))


def _function(equation: Any) -> Callable[..., Any]:
    name, given = equation.primitive.name, equation.params
    if name == "cond":
        return Switch([*map(_script, given["branches"])])
    if name == "while":
        scripts = [_script(given[part]) for part in ("cond_jaxpr", "body_jaxpr")]
        return While(scripts, (given["cond_nconsts"], given["body_nconsts"]))
    if name == "scan":
        return _scan(equation)
    options = {key: value for key, value in given.items() if value is not None and key not in _HINTS}
    if name not in OPERATIONS or not options.keys() <= _keywords(OPERATIONS[name]):
        raise _Unknown(name)
    return functools.partial(OPERATIONS[name], **options) if options else OPERATIONS[name]


def _scan(equation: Any) -> Scan:
    """What it runs over, and what it stacks, has one more axis outside than inside."""
    body, trips = equation.params["jaxpr"], range(equation.params["length"])
    sliced, stacks = (
        [
            (atom.aval.shape, atom.aval.dtype)
            for atom, own in zip(*pair, strict=True)
            if atom.aval.ndim > own.ndim
        ]
        for pair in ((equation.invars, body.in_avals), (equation.outvars, body.out_avals))
    )
    carried = len(equation.outvars) - len(stacks)
    counts = len(equation.invars) - len(sliced) - carried, carried
    return Scan([_script(body)], counts, trips[::-1] if equation.params["reverse"] else trips, stacks)


@functools.cache
def _keywords(function: Callable[..., Any]) -> set[str]:
    if not inspect.isfunction(function := getattr(function, "func", function)):
        return set()
    return set(inspect.getfullargspec(function).kwonlyargs)
