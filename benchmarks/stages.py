"""Where the time goes, and how far the kernels are from the core's peak: python -m benchmarks.stages [TABLE]"""

import functools
import sys

import jax
import jax.numpy as jnp
import numpy as np

import mo_jax as mo
import thermo_tables
from amplitudes.angular_sum import Tile, angular_sum, squared_parts
from amplitudes.kernel import Kernel, helicities
from amplitudes.kinematics import Collision
from benchmarks.timing import seconds, side_by_side, use_cores
from mo_jax.io.named_points import take
from mo_jax.models.mssm.vertices import model, model_point
from mo_jax.relic import grid, thermal_average
from mo_jax.relic.annihilation import annihilate, settings_for
from mo_jax.relic.quadrature import fast, plain_rule
from mo_jax.relic.quadrature.reactions import reactions_of
from mo_jax.relic.quadrature.steps import RATIOS
from validation.references import reference_folder

COUNT, CHUNK, LANES, REPEATS = 448, 64, 64, 200
NODES = (plain_rule.ANGLES, plain_rule.ENERGIES, LANES)
ARITHMETIC = {"add", "sub", "mul", "div", "integer_pow", "sqrt"}


@jax.jit
def tiles_by_kernel(spectra: mo.Spectrum) -> jax.Array:
    """[kernel, steps or busy lanes] of one chunk."""
    reactions, settings = (
        reactions_of(model()),
        jax.tree.map(jnp.asarray, settings_for(spectra.model, spectra.shape, 1e-6, None)),
    )
    table = model().table(jax.vmap(model_point)(spectra))

    def count(
        counts: jax.Array, lanes: fast.Lanes, integrals: jax.Array, _: jax.Array
    ) -> tuple[jax.Array, ...]:
        kernel = jnp.asarray(reactions.catalogue.kernel_of)[lanes.term[0]]
        return counts.at[kernel].add(jnp.array([1, lanes.busy.sum()])), integrals[grid.REFERENCE_LEVEL]

    nothing = jnp.zeros((len(reactions.catalogue.kernels), 2))

    def integrate(inputs: fast.RowInputs, rows: jax.Array, _: object) -> tuple[None, jax.Array]:
        return None, fast.sweep(reactions, inputs, rows, jnp.ones(CHUNK, bool), count, nothing)[2]

    return thermal_average.thermal_average(reactions, table, settings, RATIOS, integrate)[1]


def operations(kernel: Kernel) -> int:
    """In one tile."""
    program = jax.make_jaxpr(functools.partial(squared_parts, helicities(kernel)))(random_tile(kernel))
    results = (equation.outvars[0].aval for equation in program.eqns if equation.primitive.name in ARITHMETIC)
    return sum(result.size for result in results)


def random_tile(kernel: Kernel) -> Tile:
    numbers = functools.partial(np.random.default_rng(0).uniform, 0.1, 0.9)
    masses = numbers((4, LANES))
    collision = Collision.at(2 + numbers(NODES[1:]), masses[:, None])
    return Tile(
        numbers((kernel.size, LANES)), masses, numbers(LANES), collision, numbers(NODES), numbers(NODES)
    )


def tile_seconds(kernel: Kernel) -> float:
    tile = random_tile(kernel)

    @jax.jit
    def repeated(tile: Tile, number: jax.Array) -> jax.Array:
        def once(_: int, tile: Tile) -> Tile:
            return tile._replace(cos=tile.cos + 1e-300 * angular_sum((kernel, kernel), number, tile)[None])

        return jax.lax.fori_loop(0, REPEATS, once, tile).cos

    return min(seconds(lambda: repeated(tile, jnp.int32(0))) for _ in range(4)) / REPEATS


def main() -> None:
    use_cores(1)
    points = mo.read(sys.argv[1] if sys.argv[1:] else reference_folder("scan") / "points.csv")
    points = take(points, np.resize(np.flatnonzero(np.asarray(mo.spectrum(points).status) == 0), COUNT))
    spectra, failed = mo.spectrum(points), mo.spectrum(points.replace(tb=np.full(COUNT, -1.0)))
    average = functools.partial(
        annihilate,
        settings=settings_for(spectra.model, (COUNT,), 1e-6, None),
        thermodynamics=thermo_tables.standard(),
        mode="fast",
        keep_shares=False,
    )
    jobs = {
        "all": lambda: mo.relic_density(points, off_shell=False, sommerfeld=False),
        "spectrum": lambda: mo.spectrum(points),
        "average": lambda: average(spectra),
        "no rows": lambda: average(failed),
    }
    took = {name: value / COUNT for name, value in side_by_side(jobs, repeats=6).items()}
    chunks = [take(spectra, slice(start, start + CHUNK)) for start in range(0, COUNT, CHUNK)]
    steps, busy = np.sum([tiles_by_kernel(chunk) for chunk in chunks], axis=0).T / COUNT
    kernels = model().catalogue.kernels
    each, counted = (
        np.array(list(map(tile_seconds, kernels))),
        np.array(list(map(operations, kernels))),
    )
    stages = {
        "spectrum": took["spectrum"],
        "couplings, and moving a chunk": took["no rows"],
        "kernels": steps @ each,
        "queue, gathers, nodes, thermal weights, shares": took["average"] - took["no rows"] - steps @ each,
        "Boltzmann equation": took["all"] - took["average"] - took["spectrum"],
        "all": took["all"],
    }
    for name, value in stages.items():
        print(f"{name:48}{1e6 * value:6.0f} us a point {value / took['all']:5.0%}")
    matrix = np.ones((2000, 2000))
    peak = 2 * len(matrix) ** 3 / min(seconds(lambda: matrix @ matrix) for _ in range(3))
    print(f"a point has {steps.sum():.2f} tiles, {busy.sum() / steps.sum() / LANES:.0%} full")
    print(f"and {steps @ counted:.2e} operations in kernels")
    print(
        f"kernels reach {steps @ counted / (steps @ each) / 1e9:.1f} GFLOP/s, and a matrix product {peak / 1e9:.0f}"
    )


main()
