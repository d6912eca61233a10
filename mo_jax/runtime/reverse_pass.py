"""Keeps what a reverse pass sums out of its sums. JAX writes that pass, so nobody can do it by hand.

Every broadcast becomes a sum there. On a CPU, what XLA fuses into a sum is not vectorised, and can be a hundred times
slower for it.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.extend import core

from amplitudes.fusion import computed_once, total

_FEW_TERMS = 300
"""In all sums of one operation. With fewer, a formula of their own takes longer to compile than it ever saves."""
_SHORT = 16
"""A sum of up to so many terms is written out."""


def with_terms_stored(function: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(*arguments: Any) -> Any:
        closed, shapes = jax.make_jaxpr(jax.jit(function), return_shape=True)(*arguments)
        results = core.jaxpr_as_fun(_rewritten(closed, {}))(*jax.tree.leaves(arguments))
        return jax.tree.unflatten(jax.tree.structure(shapes), results)

    return wrapped


def _rewritten(value: Any, known: dict[int, Any]) -> Any:
    """Any parameter of an equation. What several share stays shared."""
    if type(value) is tuple:
        return tuple(_rewritten(item, known) for item in value)
    if isinstance(value, core.Jaxpr | core.ClosedJaxpr) and id(value) not in known:
        if isinstance(value, core.Jaxpr):
            known[id(value)] = value.replace(
                eqns=[new for old in value.eqns for new in _equations(old, known)]
            )
        else:
            known[id(value)] = value.replace(jaxpr=_rewritten(value.jaxpr, known))
    return known.get(id(value), value)


def _equations(equation: Any, known: dict[int, Any]) -> list[Any]:
    if equation.primitive is core.primitives.reduce_sum_p:
        terms, sums = equation.invars[0].aval, equation.outvars[0].aval
        if terms.size > max(_FEW_TERMS, sums.size):
            return [
                _stored_sum(terms, equation.params["axes"]).replace(
                    invars=equation.invars, outvars=equation.outvars
                )
            ]
    return [
        equation.replace(params={name: _rewritten(value, known) for name, value in equation.params.items()})
    ]


@functools.cache
def _stored_sum(like: Any, axes: tuple[int, ...]) -> Any:
    """The equation that takes the place of a sum."""

    def summed(terms: Array) -> Array:
        if math.prod(terms.shape[axis] for axis in axes) > _SHORT:
            return computed_once(terms).sum(axes, terms.dtype)
        for axis in sorted(axes, reverse=True):
            terms = total(jnp.moveaxis(terms, axis, 0))
        return computed_once(terms)

    return jax.make_jaxpr(jax.jit(summed))(like).eqns[-1]
