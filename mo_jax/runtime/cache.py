"""Keeps compiled programs on disk, so that a later process neither traces nor compiles them.

A program's name leads to the key of its text, and that to the compiled form. So after a change of source, libraries or
settings, a program is traced again, but compiled only if it came out different. Entries may be deleted at any time.
"""

import concurrent.futures
import contextlib
import functools
import gc
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import jax
import numpy as np
from jax.experimental import serialize_executable

from mo_jax.runtime import entries, keys, locks, xla

Value = TypeVar("Value")

_PATIENCE = 600.0
"""In seconds: for how long another process is given to compile a program for us."""

_listeners: list[Callable[[], None]] = []


def enable(on_compile: Callable[[], None]) -> None:
    """For commands: also keep JAX's own compilation cache, and call `on_compile` before any slow compilation."""
    _listeners[:] = [on_compile]
    is_unset = jax.config.jax_compilation_cache_dir is None  # type: ignore[attr-defined]
    if is_unset and (folder := entries.directory()) and entries.suits_jax(folder / "jax"):
        jax.config.update("jax_compilation_cache_dir", str(folder / "jax"))


def remembered(name: str, compute: Callable[[], Value]) -> Value:
    """The value that this source code gave for `name`, computed if there is none."""
    key = keys.of_name(name)
    value = entries.read(key) if key else None
    if value is None:
        with _without_garbage_collection():
            value = compute()
        # The source may have changed meanwhile, and some of it is imported only on use.
        if key and key == keys.of_name(name):
            entries.write(key, value)
            entries.prune()
    return value


def compiled(
    name: str, lower: Callable[[], jax.stages.Lowered], devices: Sequence[Any], is_hot: bool = True
) -> Any:
    """The compiled form of `lower()`, which `name` must describe in full."""
    lowered = functools.cache(lower)
    options = functools.partial(xla.options_for, devices[0].platform, is_hot)
    key = remembered(_on(devices, name), lambda: keys.of_text(lowered(), options()))
    if program := _loaded(key, devices):
        return program
    with _exclusive(key):
        if program := _loaded(key, devices):
            return program
        _announce()
        with _outside_jax_cache():
            program = lowered().compile(xla.known(options()))
        entries.write(key, serialize_executable.serialize(program))
        entries.prune()
    return program


def stored(name: str, devices: Sequence[Any]) -> Any:
    """As `compiled`, if that needs neither tracing nor compiling, and else None."""
    of_name = keys.of_name(_on(devices, name))
    of_text = entries.read(of_name) if of_name else None
    return _loaded(of_text, devices) if of_text else None


def side_by_side(compilations: Sequence[Callable[[], object]], threads: int) -> None:
    """XLA releases the interpreter's lock. What each compilation sets for the whole process is set once around all."""
    with (
        _outside_jax_cache(),
        _without_garbage_collection(),
        concurrent.futures.ThreadPoolExecutor(threads) as pool,
    ):
        list(pool.map(lambda compilation: compilation(), compilations))


def _on(devices: Sequence[Any], name: str) -> str:
    return f"{name} on {len(devices)} {devices[0].platform}"


def _loaded(key: str, devices: Sequence[Any]) -> Any:
    if (entry := entries.read(key)) is not None:
        with contextlib.suppress(jax.errors.JaxRuntimeError):
            _load_linear_algebra()
            return serialize_executable.deserialize_and_load(
                entry[0], entry[1], entry[2], execution_devices=devices
            )
    return None


@functools.cache
def _load_linear_algebra() -> None:
    """JAX links LAPACK when it first lowers a call to it, which a stored program skips."""
    jax.jit(jax.numpy.linalg.eigh).lower(np.eye(2))


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Tracing makes millions of objects that stay alive, and the collector would walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextlib.contextmanager
def _outside_jax_cache() -> Iterator[None]:
    """JAX stores nothing of what is compiled here: a program loaded from its cache cannot be stored again."""
    option = "jax_persistent_cache_min_compile_time_secs"
    before = getattr(jax.config, option)
    jax.config.update(option, float("inf"))
    try:
        yield
    finally:
        jax.config.update(option, before)


@contextlib.contextmanager
def _exclusive(key: str) -> Iterator[None]:
    """Lets one process compile while the others wait. In doubt, both compile."""
    end = time.monotonic() + _PATIENCE
    with contextlib.ExitStack() as stack:
        while (folder := entries.directory()) and time.monotonic() < end:
            try:
                stack.enter_context(locks.claimed(folder, key))
            except locks.Held as holder:
                if not holder.is_stopped:
                    time.sleep(locks.BEAT / 2)
                    continue
            except OSError:
                pass
            break
        yield


def _announce() -> None:
    for listener in _listeners:
        listener()
