"""A `Program` over a batch as one JAX primitive.

Called eagerly, it loops over chunks on the host with a program from the cache. Under `jit` it becomes a loop on
the device. `vmap` only lengthens its batch, and its derivatives are the same primitive with another program.
"""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from amplitudes.fusion import looked_up
from mo_jax.runtime.batching.host import run_on_host
from mo_jax.runtime.batching.program import Cotangent, Program, Tangent, real, traced_once

_chunked = Primitive("chunked")
_chunked.multiple_results = True


def run(program: Program, arrays: Sequence[Any], wanted: Sequence[int] | None = None) -> list[Any]:
    """The `wanted` outputs, by position. `arrays` are the shared ones, then the inputs."""
    wanted = tuple(range(len(program.outputs)) if wanted is None else wanted)
    return _chunked.bind(*arrays, program=program, wanted=wanted)


def _run_on_device(*arrays: Array, program: Program, wanted: Sequence[int], platform: str) -> list[Array]:
    shared, inputs = program.split(arrays)
    size = len(inputs[0])
    if size == 0:
        return [jnp.zeros((0, *program.outputs[n].shape), program.outputs[n].dtype) for n in wanted]
    chunk = min(size, program.base.chunk(platform))
    padded = -(-size // chunk) * chunk
    if (order := program.base.order(shared, inputs, chunk)) is not None:
        inputs = [looked_up(array, order) for array in inputs]

    def in_chunks(array: Array) -> Array:
        padding = jnp.broadcast_to(array[-1:], (padded - size, *array.shape[1:]))
        return jnp.concatenate([array, padding]).reshape(padded // chunk, chunk, *array.shape[1:])

    def one_chunk(arguments: tuple[Array, list[Array]]) -> list[Array]:
        outputs = traced_once(program)(arguments[0], shared, arguments[1])
        return [outputs[n] for n in wanted]

    present = (jnp.arange(padded) < size).reshape(-1, chunk)
    results = lax.map(one_chunk, (present, [in_chunks(array) for array in inputs]))
    results = [result.reshape(padded, *result.shape[2:])[:size] for result in results]
    return results if order is None else [looked_up(result, order.argsort()) for result in results]


def _shapes(*arrays: Any, program: Program, wanted: Sequence[int]) -> list[Any]:
    leaves = [program.outputs[n] for n in wanted]
    return [jax.core.ShapedArray((arrays[-1].shape[0], *leaf.shape), np.dtype(leaf.dtype)) for leaf in leaves]


def _batch(
    arrays: Sequence[Array], axes: Sequence[int | None], *, program: Program, wanted: Sequence[int]
) -> tuple[list[Array], list[int]]:
    (shared, inputs), (shared_axes, axes) = program.split(arrays), program.split(axes)
    if any(axis is not None for axis in shared_axes):
        raise NotImplementedError("one thermodynamic table serves the whole batch: vmap cannot map over it")
    outer = next(array.shape[axis] for array, axis in zip(inputs, axes, strict=True) if axis is not None)
    inputs = [batching.bdim_at_front(array, axis, outer) for array, axis in zip(inputs, axes, strict=True)]
    inner = inputs[0].shape[1]
    flat = [array.reshape(outer * inner, *array.shape[2:]) for array in inputs]
    results = run(program, [*shared, *flat], wanted)
    return [result.reshape(outer, inner, *result.shape[1:]) for result in results], [0] * len(results)


def _jvp(
    arrays: Sequence[Array], tangents: Sequence[Any], *, program: Program, wanted: Sequence[int]
) -> tuple[list[Array], list[Any]]:
    shared_tangents, tangents = program.split(tangents)
    if not all(isinstance(tangent, ad.Zero) for tangent in shared_tangents):
        raise NotImplementedError("there are no derivatives in a thermodynamic table")
    results = run(program, arrays, wanted)
    positions = real(program.outputs, range(len(program.outputs)))
    changes = run(
        Tangent(program),
        [*arrays, *map(ad.instantiate_zeros, real(program.inputs, tangents))],
        [positions.index(n) for n in wanted if n in positions],
    )
    return results, [
        changes.pop(0) if n in positions else ad.Zero(jax.typeof(result).to_tangent_aval())
        for n, result in zip(wanted, results, strict=True)
    ]


def _transpose(cotangents: Sequence[Any], *arrays: Any, program: Tangent, wanted: Sequence[int]) -> list[Any]:
    count = len(program.base.shared) + len(program.parent.inputs)
    if all(isinstance(cotangent, ad.Zero) for cotangent in cotangents):
        return [None] * len(arrays)
    given = {n: value for n, value in zip(wanted, cotangents, strict=True) if not isinstance(value, ad.Zero)}
    size = arrays[count - 1].shape[0]
    full = [given.get(n, np.zeros((size, *leaf.shape))) for n, leaf in enumerate(program.outputs)]
    results = run(Cotangent(program.parent), [*arrays[:count], *full])
    pairs = zip(arrays[count:], results, strict=True)
    return [None] * count + [result if ad.is_undefined_primal(array) else None for array, result in pairs]


_chunked.def_impl(lambda *arrays, **options: jax.device_put(run_on_host(*arrays, **options)))
_chunked.def_abstract_eval(_shapes)
mlir.register_lowering(_chunked, mlir.lower_fun(functools.partial(_run_on_device, platform="accelerator")))
mlir.register_lowering(_chunked, mlir.lower_fun(functools.partial(_run_on_device, platform="cpu")), "cpu")
batching.primitive_batchers[_chunked] = _batch
ad.primitive_jvps[_chunked] = _jvp
ad.primitive_transposes[_chunked] = _transpose
