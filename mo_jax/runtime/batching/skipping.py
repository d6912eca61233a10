"""Stages that no point of a batch needs are neither run nor compiled."""

from typing import Any

import jax
import numpy as np

from mo_jax.runtime.flag import Flag

_runs_all = Flag("runs_all")
nothing_skipped = _runs_all.raised


def may_hold(flags: Any) -> bool:
    """Whether any is true, or they are not known yet. Concrete ones go through NumPy, which compiles nothing."""
    try:
        return bool(_runs_all) or bool(
            (flags if isinstance(flags, jax.core.Tracer) else np.asarray(flags)).any()
        )
    except jax.errors.ConcretizationTypeError:
        return True
