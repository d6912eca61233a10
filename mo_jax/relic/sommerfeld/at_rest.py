"""The amplitudes of pairs at rest, for the states that the points of a chunk need."""

import math

import jax
import jax.numpy as jnp
from jax import Array

from amplitudes import Model, Point
from amplitudes.threshold import Threshold
from mo_jax.runtime.batching.jobs import Work, added_jobs

_BLOCK = 8


def soft_and_hard(model: Model, points: Point, hard: Point) -> list[Array]:
    """The distinct couplings of both, from one evaluation, which compiles in half the time of two."""
    both = jax.tree.map(lambda *pair: jnp.concatenate(pair), points.parameters, hard.parameters)
    # Kept for a reverse pass, its products would take that pass past the scratch memory of `runtime.xla`.
    return jnp.split(jax.checkpoint(model.vertices.values)(both), 2, axis=1)


def amplitudes_at_rest(threshold: Threshold, table: Array, wanted: Array, reverse: int) -> Array:
    """[`threshold.amplitude_rows`, point], from the threshold's table. `wanted` is [state, point].

    Neighbouring points mostly want the same states, and get them together: then no number is looked up alone.
    """

    def rows(sheet: Array, _: Array) -> tuple[tuple[object], Array]:
        reads, writes = threshold.rows(sheet)
        return (reads,), writes

    def in_blocks(values: Array) -> Array:
        return values.reshape(len(values), -1, math.gcd(table.shape[1], _BLOCK))

    parts = in_blocks(jnp.zeros((threshold.size, table.shape[1])))
    if len(threshold.state_of_sheet):
        work = Work(rows, lambda sheet, _, values: jax.vmap(threshold.terms)(sheet, values), lanes=96)
        jobs = in_blocks(wanted[threshold.state_of_sheet] & threshold.is_open(table)).any(axis=-1)
        parts = added_jobs([(work, jobs)], (in_blocks(table),), parts, reverse)
    return parts.reshape(len(parts), -1)
