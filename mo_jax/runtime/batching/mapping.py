"""From trees of arrays with any batch shape to programs on flat lists, and back."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from mo_jax.runtime.batching.host import run_on_host
from mo_jax.runtime.batching.primitive import run
from mo_jax.runtime.batching.program import Base, Leaf, Tangent, real
from mo_jax.runtime.batching.trees import has_tracers

Result = TypeVar("Result")


def map_points(
    function: Callable[..., Result],
    shape: tuple[int, ...],
    *trees: Any,
    shared: tuple[Any, ...] = (),
    chunk: int | None = None,
    **options: Hashable,
) -> Result:
    """`function(*shared, *trees, **options)` for every point. All leaves of `trees` start with `shape`.

    `function` must be defined at module level: with the options, it is the key of the compiled program.
    """
    return _mapped(_program(function, shape, trees, shared, options, True, chunk), shape, (shared, trees))


def map_chunks(
    function: Callable[..., Result],
    shape: tuple[int, ...],
    *trees: Any,
    shared: tuple[Any, ...] = (),
    keep: Callable[[Result], Result] = lambda result: result,
    kind_of: Callable[[Any], Any] | None = None,
    **options: Hashable,
) -> Result:
    """As `map_points`, for a `function(present, *shared, *trees, **options)` of a whole chunk.

    `keep` drops the parts of a result that are not worth storing. In reverse mode, `function` is also passed
    `reverse`, 1 for a gradient and 2 beyond: a loop of unknown length must bring its own reverse pass. `kind_of` gives
    each point of the first tree a number, with methods that NumPy and JAX share. Points of a kind then share chunks.
    """
    program = _program(function, shape, trees, shared, options, kind_of=kind_of)
    return _mapped(program, shape, (shared, trees), keep)


def chunk_tangents(
    function: Callable[..., Result],
    shape: tuple[int, ...],
    trees: tuple[Any, ...],
    tangents: tuple[Any, ...],
    kind_of: Callable[[Any], Any] | None = None,
    **options: Hashable,
) -> Result:
    """The tangents of `map_chunks`, without the cost of its value. All its results must be real."""
    program = _program(function, shape, trees, (), options, kind_of=kind_of)
    leaves = [*jax.tree.leaves(trees), *real(program.inputs, jax.tree.leaves(tangents))]
    results = run(Tangent(program), _flattened(leaves, shape))
    return jax.tree.unflatten(program.output_structure, _unflattened(results, shape))


def without_derivative(name: str, like: Array, tangent: Array) -> Array:
    """A tangent for the result `like`, which refuses to be used. `tangent` is any that depends on the input.

    Eager forward mode cannot tell whether a result is used, and gets NaN.
    """
    return _refusal.bind(jnp.broadcast_to(jnp.sum(tangent), like.shape), name=name)


def _program(
    function: Callable[..., Any],
    shape: tuple[int, ...],
    trees: tuple[Any, ...],
    shared: tuple[Any, ...],
    options: dict[str, Hashable],
    per_point: bool = False,
    chunk: int | None = None,
    kind_of: Callable[[Any], Any] | None = None,
) -> Base:
    if jax.dtypes.canonicalize_dtype(float) != np.float64:
        raise RuntimeError("mo_jax needs float64: leave jax_enable_x64 on")

    def described(tree: Any, skipped: int) -> tuple[Leaf, ...]:
        return tuple(Leaf(leaf.shape[skipped:], leaf.dtype.str) for leaf in jax.tree.leaves(tree))

    return Base(
        function,
        f"{function.__module__}.{function.__qualname__}",
        tuple(sorted(options.items())),
        per_point,
        chunk,
        jax.tree.structure((shared, trees)),
        described(shared, 0),
        described(trees, len(shape)),
        kind_of,
    )


def _mapped(
    program: Base,
    shape: tuple[int, ...],
    arguments: tuple[Any, Any],
    keep: Callable[[Any], Any] | None = None,
) -> Any:
    shared, inputs = map(jax.tree.leaves, arguments)
    arrays = [*shared, *_flattened(inputs, shape)]
    is_traced = has_tracers(arrays)
    positions = jax.tree.unflatten(program.output_structure, range(len(program.outputs)))
    wanted, structure = jax.tree.flatten(keep(positions) if keep else positions)
    if is_traced:
        return jax.tree.unflatten(structure, _unflattened(run(program, arrays, wanted), shape))
    # Constants inside a traced function are computed at once, and so stay out of its compiled program.
    with jax.core.eval_context():
        results = _unflattened(run_on_host(*arrays, program=program, wanted=wanted), shape)
        return jax.tree.unflatten(structure, (jax.device_put if shape else _on_device)(results))


@jax.jit
def _on_device(arrays: list[Any]) -> list[Array]:
    """Ten times quicker than `device_put` for many small arrays, but compiled for each set of shapes."""
    return [jnp.copy(array) for array in arrays]


def _flattened(arrays: Sequence[Any], shape: tuple[int, ...]) -> list[Any]:
    """Concrete arrays are reshaped by NumPy, which compiles nothing for a new shape."""
    arrays = [array if isinstance(array, jax.core.Tracer) else np.asarray(array) for array in arrays]
    return [array.reshape(math.prod(shape), *array.shape[len(shape) :]) for array in arrays]


def _unflattened(arrays: Sequence[Any], shape: tuple[int, ...]) -> list[Any]:
    return [array.reshape(shape + array.shape[1:]) for array in arrays]


def _refuse(*_: Any, name: str) -> Any:
    raise NotImplementedError(f"{name} has no derivative; wrap it in jax.lax.stop_gradient")


_refusal = Primitive("refusal")
_refusal.def_impl(lambda tangent, name: jnp.full_like(tangent, jnp.nan))
_refusal.def_abstract_eval(lambda tangent, name: tangent)
mlir.register_lowering(_refusal, _refuse)
batching.defvectorized(_refusal)
ad.deflinear2(_refusal, _refuse)
