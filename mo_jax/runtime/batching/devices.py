"""The devices and the cores that a batch is spread over."""

import concurrent.futures
import functools
import os
from collections.abc import Callable, Sequence
from typing import Any

import jax
from jax.sharding import Mesh, PartitionSpec

from mo_jax.errors import InputError


def devices() -> tuple[Any, ...]:
    return tuple(jax.local_devices())


def thread_count() -> int:
    """How many chunks run at once: MO_JAX_THREADS, or else one for each core that this process may use."""
    if given := os.environ.get("MO_JAX_THREADS"):
        if not given.isdecimal() or int(given) < 1:
            raise InputError(f"MO_JAX_THREADS must be a positive whole number, not {given!r}")
        return int(given)
    if jax.default_backend() != "cpu":
        return 2  # One prepares a chunk while the other's runs.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sharded(function: Callable[..., Any], over: Sequence[Any]) -> Callable[..., Any]:
    """`function(shared, inputs)` with a chunk on each device. The devices exchange nothing."""
    if len(over) == 1:
        return function
    split, whole = PartitionSpec("points"), PartitionSpec()
    mesh = Mesh(over, ("points",))
    return jax.shard_map(function, mesh=mesh, in_specs=(whole, split), out_specs=split, check_vma=False)


def for_each(function: Callable[[int], None], items: Sequence[int]) -> None:
    """XLA releases the interpreter's lock, so threads are enough to use every core."""
    if len(items) < 2 or thread_count() == 1:
        for item in items:
            function(item)
    else:
        list(_pool(thread_count(), os.getpid()).map(function, items))


@functools.cache
def _pool(threads: int, process: int) -> concurrent.futures.ThreadPoolExecutor:
    return concurrent.futures.ThreadPoolExecutor(threads, "mo-jax")
