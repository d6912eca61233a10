"""How we ask XLA to compile. An option only saves time: every program is right, and small, without any.

Do not add xla_cpu_prefer_vector_width=512: with it, jaxlib 0.10.2 has miscompiled the thermal average.
"""

import functools
from typing import Any

import jax

Options = tuple[tuple[str, Any], ...]

_OLDER_GENERATOR = "xla_cpu_use_fusion_emitters", False
"""Where jaxlib still has it, it compiles a third faster, and its code is as fast."""
_LESS_OPTIMISED = "xla_backend_optimization_level", 1
"""Saves a quarter of the compile time. It costs the older generator's code 5% of its speed, and the newer's nothing."""
_SMALL_IN_MEMORY = "xla_cpu_scheduler_type", "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED"
"""Beyond 32 MB, the C library gives a call's scratch memory back to the system, and the next call must fault it in."""


def options_for(platform: str, is_hot: bool) -> Options:
    """A program `is_hot` if the loops of a value spend their time in it."""
    if platform != "cpu":
        return ()
    if not is_hot or not _is_known(_OLDER_GENERATOR):
        return _OLDER_GENERATOR, _SMALL_IN_MEMORY, _LESS_OPTIMISED
    return _OLDER_GENERATOR, _SMALL_IN_MEMORY


def known(options: Options) -> dict[str, Any]:
    return dict(filter(_is_known, options))


@functools.cache
def _is_known(option: tuple[str, Any]) -> bool:
    """XLA renames and drops its options between versions."""
    try:
        jax.jit(lambda x: x).lower(0.0).compile(dict([option]))
    except jax.errors.JaxRuntimeError:
        return False
    return True
