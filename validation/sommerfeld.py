"""Winos, higgsinos and coloured partners against published values, and the solver against closed forms."""

import functools
from pathlib import Path

import jax
import numpy as np
from scipy import integrate

import mo_jax as mo
from mo_jax.detection.sommerfeld import PRECISION
from mo_jax.models.mssm.names import PARAMETERS
from mo_jax.models.strong_coupling import alpha_strong
from mo_jax.relic import grid
from mo_jax.relic.cross_sections import CM3_PER_SECOND
from mo_jax.relic.sommerfeld import coloured, colourless
from mo_jax.relic.sommerfeld.contour import contour
from mo_jax.relic.sommerfeld.schroedinger import Potential, solve
from validation import schroedinger
from validation.markdown import table

_TRILINEAR = dict.fromkeys(("Atop", "Ab", "Atau", "Am"), 0.0)
DECOUPLED = mo.MSSM.from_dict(dict.fromkeys(PARAMETERS, 1e5) | _TRILINEAR | {"tb": 3.0})
SQUARKS = [name for name in PARAMETERS if name[:2] in ("Mq", "Mu", "Md")]
BSFFAST = {
    10: 6.873e-11,
    19.95: 2.014e-10,
    39.81: 6.133e-10,
    79.43: 2.015e-9,
    158.5: 7.592e-9,
    316.2: 3.259e-8,
    631: 8.416e-8,
    1259: 1.310e-7,
}
"""What bound states add to sigma v of a scalar triplet of 3 TeV and its antiparticle, in 1 / GeV^2, by m / T.
From the table "QCD-S" of BSFfast, arXiv:2512.23812."""


def wino(mass) -> mo.MSSM:
    return DECOUPLED.replace(MG2=mass)


def higgsino(mass) -> mo.MSSM:
    return DECOUPLED.replace(mu=mass, MG1=1e8, MG2=1e8)


def splitting(point: mo.MSSM) -> float:
    spectrum = mo.spectrum(point)
    return float(spectrum.mass("~1+") - spectrum.mass("~o1"))


def thermal_wino(**options) -> float:
    return float(mo.solve_for(DECOUPLED, "MG2", bracket=(4000, 2000), **options).value)


def thermal_higgsino() -> float:
    return float(mo.solve_for(higgsino(1000.0), "mu", bracket=(800, 1400)).value)


def resonance(points) -> float:
    """The first peak of sigma v today, for a function of the wino's mass."""
    masses = np.linspace(2000, 3200, 61)
    peak = masses[np.argmax(mo.annihilation_today(points(masses)).sigma_v)]
    masses = peak + np.linspace(-20, 20, 41)
    return float(masses[np.argmax(mo.annihilation_today(points(masses)).sigma_v)])


def _solved(strengths, masses, k_squared, precision, chosen=None):
    potential = Potential(strengths[..., None, None] + 0j, masses)
    return jax.jit(solve, static_argnums=2)(potential, k_squared[:, None], precision, chosen)


def _factors(strengths: np.ndarray, masses: np.ndarray, k: np.ndarray) -> np.ndarray:
    waves = _solved(
        strengths, masses, k[:, None] ** 2 * (1 + 1e-12j), PRECISION, np.ones((len(k), 1), bool)
    ).amplitudes
    return np.abs(waves[:, 0, 0]) ** 2


def coulomb_errors() -> np.ndarray:
    zeta = np.array([500, 30, 3, 0.3, 0.01, -0.01, -0.3, -1, -2.0])
    exact = 2 * np.pi * zeta / -np.expm1(-2 * np.pi * zeta)
    return _factors(-2 * zeta[:, None], 0 * zeta[:, None], 1 + 0 * zeta) / exact - 1


def hulthen_errors() -> np.ndarray:
    """For U = -y / (exp(r) - 1), with its resonances at square y (Cassel, arXiv:0903.5307)."""
    y, k = np.array([(y, k) for y in (-2, 0.5, 0.9, 1.0, 3.9, 6, 30) for k in (0.03, 0.3, 3)]).T
    exact = (
        np.pi
        * y
        / k
        * np.sinh(2 * np.pi * k)
        / (np.cosh(2 * np.pi * k) - np.cos(2 * np.pi * np.sqrt(y - k**2 + 0j)).real)
    )
    # The solver takes sums of Yukawa potentials, so we write it as one.
    masses, r = np.geomspace(0.7, 3.5, 10), np.linspace(1e-6, 30, 3000)
    shapes = np.concatenate([np.exp(-np.outer(r, masses)), 1e-7 * np.eye(len(masses))])
    weights = np.linalg.lstsq(shapes, np.concatenate([r / np.expm1(r), 0 * masses]))[0]
    return _factors(-np.outer(y, weights), np.tile(masses, (len(y), 1)), k) / exact - 1


def thermal_coulomb_errors(mode: str) -> np.ndarray:
    """[alpha, temperature] up to x = 15,000, over the larger of the factor and 1."""
    (precision, nodes), alpha = colourless.PRECISION[mode], np.array([0.1, 0.008, -0.008, -0.1])
    path, temperatures = contour(grid.LAST_LEVEL + 1, nodes), 1 / (22 * grid.ratio(grid.levels(1.0))[:20])
    energies = np.tile(path.energies / 22, (len(alpha), 1))
    green = np.asarray(_solved(-alpha[:, None], 0 * alpha[:, None], energies, precision).excess)[:, 0, 0]
    found = 1 + (green @ path.weights[:20].T).imag / 22 * 2 * np.sqrt(np.pi) / temperatures**1.5
    exact = np.array([[mean_coulomb_factor(a / (2 * np.sqrt(t))) for t in temperatures] for a in alpha])
    return (found - exact) / np.maximum(exact, 1)


def mean_coulomb_factor(zeta: float) -> float:
    def integrand(u: float) -> float:
        x = max(2 * np.pi * zeta / np.sqrt(u), -700)
        return 2 * np.sqrt(u / np.pi) * np.exp(-u) * x / -np.expm1(-x)

    return integrate.quad(integrand, 0, 40)[0]


def mixed_points() -> dict[str, mo.MSSM]:
    """With mu 150 GeV from MG2, on either side and with either sign."""

    def above(mass):
        return DECOUPLED.replace(MG2=mass, mu=mass + 150.0, tb=10.0)

    peak = resonance(above)
    return {
        "wino-like, 1 TeV": above(1000.0),
        "wino-like, on the flank": above(peak - 15),
        "wino-like, on the resonance": above(peak),
        "wino-like, negative mu": DECOUPLED.replace(MG2=2500.0, mu=-2650.0),
        "higgsino-like": DECOUPLED.replace(MG2=3150.0, mu=3000.0),
        "negative MG2, with a bino": DECOUPLED.replace(MG2=-2200.0, mu=2300.0, MG1=2280.0),
    }


def against_slow_solver(point: mo.MSSM, velocity: float = 1e-3) -> tuple[float, float]:
    """The Sommerfeld factor of sigma v, and our photon line over that with the slow solver, less 1."""
    spectrum = mo.spectrum(point)
    ours, plain = (mo.annihilation_today(spectrum, velocity, sommerfeld=on) for on in (True, False))
    alpha = spectrum.standard_model.electroweak_at(2 * spectrum.lsp_mass)[0] ** 2 / (4 * np.pi)
    full, first = alpha**2 * CM3_PER_SECOND * np.array(schroedinger.into_photons(spectrum, velocity))
    of_bound = ours.sigma_v / CM3_PER_SECOND * spectrum.lsp_mass**2 * velocity / (2 * np.pi)
    drained = (1 + np.sqrt(1 - of_bound)) ** 2 / 4
    expected = (np.sqrt(plain.sigma_v_gamma_gamma) + np.sqrt(drained * full) - np.sqrt(first)) ** 2
    return float(ours.sigma_v / plain.sigma_v), float(ours.sigma_v_gamma_gamma / expected - 1)


def stop_point(mass, gap) -> mo.MSSM:
    """A bino, and a right stop that is heavier by `gap`."""
    point = DECOUPLED.replace(Mu3=mass, Mq3=2e4, mu=1e4, MG3=3e4)
    return point.replace(MG1=mo.spectrum(point).mass("~t1") - gap)


def gluino_point(mass, gap) -> mo.MSSM:
    return DECOUPLED.replace(MG3=mass, MG1=mass - gap, mu=2e4, **dict.fromkeys(SQUARKS, 10 * mass))


def end_of_strip(point, **options) -> float:
    """The mass at which a degenerate partner still gives Omega h^2 = 0.120."""
    masses = np.geomspace(1200, 12000, 40)
    omega = np.asarray(mo.relic_density(point(masses, 1.0), **options).omega_h2)
    return float(np.interp(0.12, omega, masses))


def bound_triplets(x: np.ndarray, mass: float = 3000.0) -> np.ndarray:
    """As `BSFFAST`. The singlet annihilates into gluons at 4 pi alpha_s^2 / 3 m^2, with alpha_s at 2 m / 3."""
    rate = 2 * 4 * np.pi * alpha_strong(0.118, 2 * mass / 3) ** 2 / (3 * mass**2)
    added = coloured.bound_state(rate, mass / 2, mass / x, 0.118, 4 / 3, 1)
    return np.asarray(added) / (mass / (4 * np.pi)) ** 1.5 / (2 * 9)


def report(figures: Path) -> str:
    def row(name: str, ours: float, published: float, source: str) -> tuple[str, ...]:
        return name, f"{ours:.0f}", f"{published:.0f}", f"{ours / published - 1:+.1%}", source

    electroweak = [
        row("wino with Omega h^2 = 0.120, GeV", thermal_wino(), 2890, "arXiv:2009.00640"),
        row("the same without Sommerfeld factors", thermal_wino(sommerfeld=False), 2210, "the same"),
        row("its first resonance today, GeV", resonance(wino), 2280, "the same"),
        row("splitting of a 20 TeV wino, MeV", 1e3 * splitting(wino(2e4)), 164, "arXiv:1212.5989"),
        row("splitting of a 20 TeV higgsino, MeV", 1e3 * splitting(higgsino(2e4)), 355, "hep-ph/9804359"),
    ]
    mixed = [
        (name, *map(format, against_slow_solver(p), (".3g", "+.2%"))) for name, p in mixed_points().items()
    ]
    strips = [
        (name, *(f"{end_of_strip(point, sommerfeld=on) / 1e3:.1f}" for on in (False, True)), published)
        for name, point, published in (
            (
                "right stop",
                stop_point,
                "3.3 (Harz and Petraki, arXiv:1805.01200), 2.5 (Liew and Luo, arXiv:1611.08133)",
            ),
            (
                "gluino, squarks ten times heavier",
                gluino_point,
                "about 8 (Ellis, Luo and Olive, arXiv:1503.07142)",
            ),
        )
    ]
    ratios = bound_triplets(np.array([*BSFFAST], float)) / [*BSFFAST.values()]
    _plot(figures / "sommerfeld.png")
    return f"""## Sommerfeld factors

All other sparticles are at 100 TeV or above. The published potential is the leading one, like ours.

{table(("quantity", "ours", "published", "difference", "source"), electroweak)}

The thermal higgsino has {thermal_higgsino():.0f} GeV. The wino's differences are those of the weak coupling. Our tree
level has it at the Z mass; run up to 2 m it is 6% less, and so would the second mass be. Our potential has
its MS-bar value; the on-shell one is 3% larger, and would move the resonance down by as much.

The solver gives the Coulomb factor within {np.abs(coulomb_errors()).max():.0e}, and Hulthen's within
{np.abs(hulthen_errors()).max():.0e}, on resonances too. The thermal average of the Coulomb factor is within
{np.abs(thermal_coulomb_errors("fast")).max():.0e} up to m / T = 15,000. For mixed states, `validation/schroedinger.py`
has its own couplings, basis and integration, and gives the photon line at v = 0.001:

{table(("point", "Sommerfeld factor", "difference in the line"), mixed)}

A bino's strip with a coloured partner ends where the two are degenerate, at these masses in TeV:

{table(("partner", "tree level", "with Coulomb factors and bound states", "published"), strips)}

We capture as Harz and Petraki do, whose stop annihilates through QCD alone. They found that the emission from the
exchanged gluon adds to the rest, where earlier work, such as the other two papers, has a smaller rate.

The last panel below is the published curve of BSFfast (arXiv:2512.23812) for a stop of 3 TeV. It has excited states,
and we have not: up to m / T = 630 we get {ratios[:-1].min():.0%} to {ratios[:-1].max():.0%} of it, and
{ratios[-1]:.0%} at 1,260. For the gluino we have found no tabulated curve, so only its end is compared.

![Winos and coloured partners](figures/sommerfeld.png)
"""


def _plot(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6.4), layout="constrained")
    (relic, today), (strips, bound) = figure.subplots(2, 2)
    masses = np.linspace(500, 3500, 301)
    for on, style, label in ((True, "-", "with Sommerfeld factors"), (False, "--", "tree level")):
        relic.plot(masses, mo.relic_density(wino(masses), sommerfeld=on).omega_h2, f"C0{style}", label=label)
        today.semilogy(masses, mo.annihilation_today(wino(masses), sommerfeld=on).sigma_v, f"C0{style}")
        for point, colour, name in ((stop_point, "C1", "stop"), (gluino_point, "C2", "gluino")):
            heavy, gaps = np.geomspace(600, 11000, 50)[:, None], np.linspace(0.5, 350, 50)[None]
            omega = mo.relic_density(point(heavy + 0 * gaps, gaps), sommerfeld=on).omega_h2
            found = [np.interp(0.12, row, gaps[0], left=0) for row in np.asarray(omega)]
            strips.semilogx(heavy[:, 0], found, f"{colour}{style}", label=name if on else None)
    published = functools.partial(dict, color="k", marker="o", linestyle="", label="published")
    relic.plot([2210, 2890], [0.12, 0.12], **published())
    today.axvline(2280, color="k", linewidth=0.6)
    strips.plot([3300, 8000], [0, 0], **published(clip_on=False))
    x = np.geomspace(10, 1300, 60)
    bound.loglog(x, bound_triplets(x), "C1", label="ground state")
    bound.plot([*BSFFAST], [*BSFFAST.values()], **published())
    relic.set(xlabel="wino mass, GeV", ylabel=r"$\Omega h^2$")
    today.set(xlabel="wino mass, GeV", ylabel=r"$\sigma v$ today, cm$^3$/s")
    strips.set(xlabel="partner's mass, GeV", ylabel=r"gap for $\Omega h^2 = 0.12$, GeV", ylim=(0, None))
    bound.set(xlabel="$m / T$", ylabel=r"$\sigma v$ through bound states, GeV$^{-2}$")
    for axes in (relic, strips, bound):
        axes.legend()
    figure.savefig(path, dpi=100)
