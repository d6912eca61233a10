"""Points per second, compile time and peak memory: python -m benchmarks"""

import argparse
import functools
import os
import tempfile

from benchmarks.timing import peak_gib, seconds, side_by_side, use_cores

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("--points", metavar="TABLE", help="a table of points (default: the 500 reference draws)")
parser.add_argument("--count", type=int, default=5000, help="the size of the batch, filled by repeating them")
parser.add_argument("--cores", type=int, default=1, help="how many cores to use (default: 1)")
parser.add_argument("--jit", action="store_true", help="also time value and gradient under jax.jit")
parser.add_argument(
    "--peer",
    metavar="COMMAND",
    help="only compare with a program that takes a file for each point, and prints 'FILE OMEGA CPU_SECONDS' for each",
)
parser.add_argument("--peer-count", type=int, default=100, help="how many points it gets (default: 100)")
parser.add_argument(
    "--whole-job",
    action="store_true",
    help="the peer also computes nucleon cross sections, annihilation today with its lines, and flavour",
)
parser.add_argument(
    "--model", metavar="UFO", help="the points are of this model, and the peer gets 'name value' lines"
)
arguments = parser.parse_args()
if arguments.model and not (arguments.points and arguments.peer):
    parser.error("--model needs --points and --peer; python -m benchmarks.models times a model alone")
use_cores(arguments.cores)


def main() -> None:
    import jax
    import numpy as np

    import mo_jax as mo
    from benchmarks import peer
    from mo_jax.io.named_points import take
    from validation.references import reference_folder, without_widths

    model = mo.load_model(arguments.model) if arguments.model else None
    named = mo.read_named(arguments.points or reference_folder("scan") / "points.csv", model=model)
    points, names = named.point, np.array(named.names)
    if not model:  # Both programs are to compute their own widths.
        points = without_widths(points)
    # A point without a spectrum costs nothing, and would flatter the rate.
    valid = np.flatnonzero(np.asarray(mo.spectrum(points).status) == mo.Status.OK)
    print(f"{jax.devices()[0].device_kind}, {arguments.cores} core(s)")
    print(f"{len(valid)} of {len(names)} points have a spectrum")
    if arguments.peer:
        chosen = valid[: arguments.peer_count]
        return peer.compare(arguments.peer, take(points, chosen), names[chosen], arguments.whole_job)

    batch, lone = take(points, np.resize(valid, arguments.count)), [points[n] for n in valid[:50]]
    few = take(batch, slice(64))
    gradient = jax.value_and_grad(lambda points: mo.relic_density(points).omega_h2.sum())
    jobs = {
        "value": lambda points: mo.relic_density(points),
        "value, both switches off": lambda points: mo.relic_density(
            points, off_shell=False, sommerfeld=False
        ),
        "value and gradient, both switches off": jax.value_and_grad(
            lambda points: mo.relic_density(points, off_shell=False, sommerfeld=False).omega_h2.sum()
        ),
        "value, tree": lambda points: mo.relic_density(points, corrections="tree"),
        "value and gradient": gradient,
        "value and every constraint": lambda points: mo.constraints(points),
    }
    if arguments.jit:
        jobs |= {f"{name}, under jit": jax.jit(jobs[name]) for name in ("value", "value and gradient")}
    for name, job in jobs.items():
        print(f"first call, {name}: {seconds(functools.partial(job, batch if 'jit' in name else few)):.1f} s")
    times = side_by_side({name: lambda job=job: job(batch) for name, job in jobs.items()})
    for name, took in times.items():
        each = took / arguments.count
        print(
            f"{name}: {1e3 * each:.3f} ms a point, {1 / each:.0f} points/s, {took / times['value']:.2f} x value"
        )
    added = (times["value and every constraint"] - times["value"]) / arguments.count
    print(f"detection, observables and limits add {1e3 * added:.3f} ms a point")
    print(f"peak memory for {arguments.count} points, with compilation: {peak_gib():.2f} GiB")
    print(f"first call, one point: {seconds(lambda: mo.relic_density(lone[0])):.1f} s")
    calls = {str(n): lambda point=point: mo.relic_density(point) for n, point in enumerate(lone)}
    alone = list(side_by_side(calls).values())
    print(
        f"one point: {1e3 * np.median(alone):.1f} ms in the median, {1e3 * np.mean(alone):.1f} ms on average"
    )


with tempfile.TemporaryDirectory() as empty:
    if not arguments.peer:
        os.environ |= {"MO_JAX_CACHE_DIR": empty, "MO_JAX_INTERPRET": "0"}
    main()
