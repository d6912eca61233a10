"""Stages that no point of a batch needs are neither run nor compiled."""

from typing import Any

import jax
import numpy as np

from mo_jax.runtime.flag import Flag

is_warming = Flag("is_warming")
"""Then every stage is compiled, whatever the points need."""


def may_hold(flags: Any) -> bool:
    """Whether any is true, or they are not known yet. Concrete ones go through NumPy, which compiles nothing."""
    try:
        return bool(is_warming) or bool(
            (flags if isinstance(flags, jax.core.Tracer) else np.asarray(flags)).any()
        )
    except jax.errors.ConcretizationTypeError:
        return True
