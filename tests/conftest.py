import os
from pathlib import Path

import jax

import mo_jax  # noqa: F401  (turns on float64)

jax.config.update("jax_numpy_rank_promotion", "raise")
os.environ.setdefault("MPLBACKEND", "agg")
os.environ.setdefault("MO_JAX_CACHE_DIR", str(Path(__file__).parent.parent / ".pytest_cache" / "programs"))
os.environ["MO_JAX_QUIET"] = "1"
# Which of the two engines a test gets must not hang on the tests before it. test_interpreter.py compares them.
os.environ.setdefault("MO_JAX_INTERPRET", "0")
