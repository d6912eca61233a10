"""Runs a traced program with NumPy. That is ten to fifty times slower than compiled code, and starts at once."""

from mo_jax.runtime.interpreter.script import Allowance, Script, TooLong
from mo_jax.runtime.interpreter.translation import translated

__all__ = ["Allowance", "Script", "TooLong", "translated"]
