"""Runs numerical programs over batches of any shape, in chunks of a fixed size.

So no size of batch compiles anew, memory stays flat, and nested `vmap`s still fill one queue of work.
"""

from mo_jax.runtime.batching.host import warming
from mo_jax.runtime.batching.mapping import chunk_tangents, map_chunks, map_points, without_derivative
from mo_jax.runtime.batching.skipping import may_hold
from mo_jax.runtime.batching.trees import broadcast_batch, has_tracers

__all__ = [
    "broadcast_batch",
    "chunk_tangents",
    "has_tracers",
    "map_chunks",
    "map_points",
    "may_hold",
    "warming",
    "without_derivative",
]
