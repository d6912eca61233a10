"""A loop of unknown length for a tile of jobs, with a reverse pass of just that length."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from mo_jax.runtime.flag import Flag

_is_reversible = Flag("is_reversible")
reversible_loops = _is_reversible.raised
"""For just the trace that is pulled back. A loop with its own reverse pass has no forward mode."""


class Loop(NamedTuple):
    """It goes on while any job is busy, so `step` must leave a finished one alone."""

    step: Callable[[Any, Any], Any]
    """From what is given and a state to the next. It must close over no arrays."""
    reversible_step: Callable[[Any, Any], Any]
    """The same, with any reverse passes of its own."""
    is_busy: Callable[[Any], Array]
    most: int

    @property
    def kept(self) -> int:
        """How many states the reverse pass has room for. For earlier ones, which is rare, it runs the loop again."""
        return -(-self.most // 8)

    def run(self, given: Any, state: Any) -> Any:
        return (_reversible if _is_reversible else _last_state)(self, given, state)


def _trips(loop: Loop, given: Any, state: Any, most: Array | int, past: Any) -> tuple[Array, Any, Any]:
    """Their number, the last state, and the ring `past` with those just before it, unless that is None."""

    def goes_on(carry: tuple[Array, Any, Any]) -> Array:
        return (carry[0] < most) & loop.is_busy(carry[1])

    def trip(carry: tuple[Array, Any, Any]) -> tuple[Array, Any, Any]:
        count, state, past = carry
        if past is not None:
            past = jax.tree.map(
                functools.partial(lax.dynamic_update_index_in_dim, index=count % loop.kept, axis=0),
                past,
                state,
            )
        return count + 1, loop.step(given, state), past

    return lax.while_loop(goes_on, trip, (jnp.int32(0), state, past))


def _last_state(loop: Loop, given: Any, state: Any) -> Any:
    return _trips(loop, given, state, loop.most, None)[1]


def _forward(loop: Loop, given: Any, state: Any) -> tuple[Any, Any]:
    room = jax.tree.map(lambda leaf: jnp.zeros((loop.kept, *leaf.shape), leaf.dtype), state)
    count, last, past = _trips(loop, given, state, loop.most, room)
    return last, (given, state, count, past)


def _backward(loop: Loop, saved: tuple[Any, Any, Array, Any], by_state: Any) -> tuple[Any, Any]:
    given, first, count, past = saved

    def trip(number: Array, carry: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
        (so_far, by_state, past), left = carry, count - number
        is_used_up = (number > 0) & (number % loop.kept == 0)
        past = _trips(loop, given, first, is_used_up * left, past)[2]
        take = functools.partial(lax.dynamic_index_in_dim, index=(left - 1) % loop.kept, keepdims=False)
        by_given, by_state = jax.vjp(loop.reversible_step, given, jax.tree.map(take, past))[1](by_state)
        return jax.tree.map(jnp.add, so_far, by_given), by_state, past

    return lax.fori_loop(jnp.int32(0), count, trip, (jax.tree.map(jnp.zeros_like, given), by_state, past))[:2]


_reversible = jax.custom_vjp(_last_state, nondiff_argnums=(0,))
_reversible.defvjp(_forward, _backward)
