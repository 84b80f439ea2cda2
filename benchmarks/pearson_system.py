"""The Pearson system and VGGFR, beside what a SciPy user would otherwise write."""

import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy import integrate, optimize, special, stats

from benchmarks.harness import Row, ratio, seconds
from ranknull.distributions import pearson, vggfr

M, NU = 4.3, -7.0


def run() -> Iterator[Row]:
    yield from _type_iv()
    yield from _selection()
    yield from _upper_points()
    alphas = np.geomspace(1e-4, 0.25, 12)
    for numeral, shape in (("I", (0.6, 2.6)), ("IV", (1, 5))):
        time = seconds(lambda shape=shape: pearson.from_moments(0, 1, *shape).isf(alphas))
        yield Row(f"12 critical values from moments, type {numeral}", time * 1e3, "ms")
    for solver, options in (("root", {}), ("crs", {"rng": 0})):
        time = seconds(lambda s=solver, o=options: vggfr.fit(0.04, 0.0044, solver=s, **o))
        yield Row(f"VGGFR fit, {solver}", time * 1e3, "ms")


def _new_curve() -> pearson.PearsonCurve:
    """Made inside each timing, so that laying out its panels is paid for."""
    return pearson.distribution(4, m=M, nu=NU, location=0, scale=1)


def _cdf_by_quad() -> Callable[[float], float]:
    """The quickest plain form: scalar arithmetic, over the finite range of θ = atan z."""
    log_constant = 2 * (special.loggamma(complex(M, NU / 2)).real - math.lgamma(M))
    constant = math.exp(log_constant - special.betaln(M - 0.5, 0.5))
    power = 2 * M - 2

    def kernel(theta: float) -> float:
        return math.cos(theta) ** power * math.exp(-NU * theta)

    return lambda z: constant * integrate.quad(kernel, -math.pi / 2, math.atan(z))[0]


def _type_iv() -> Iterator[Row]:
    cdf = _cdf_by_quad()
    z, p = _new_curve().rvs(10_000, rng=0), np.linspace(0.0025, 0.9975, 200)
    points, probabilities = z.tolist(), p.tolist()

    def ppf(q: float) -> float:
        return optimize.brentq(lambda x: cdf(x) - q, -10, 20)

    np.testing.assert_allclose(_new_curve().ppf(p[::20]), [ppf(q) for q in p[::20]], atol=1e-7)
    yield ratio(
        "type IV cdf, 10^4 points",
        seconds(lambda: _new_curve().cdf(z)),
        "a loop over quad",
        seconds(lambda: [cdf(x) for x in points], repeats=3, warm=False),
        50,
    )
    yield ratio(
        "type IV ppf, 200 points",
        seconds(lambda: _new_curve().ppf(p)),
        "a loop over brentq and quad",
        seconds(lambda: [ppf(q) for q in probabilities], repeats=3, warm=False),
        50,
    )


def _selection() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    samples = {
        "normal": rng.normal(size=1000),
        "gamma": rng.gamma(3, size=1000),
        "Student": rng.standard_t(4, size=1000),
        "uniform": rng.random(1000),
        "chi-squared(1)": rng.chisquare(1, size=1000),
    }
    for name, x in samples.items():
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            theirs = seconds(lambda x=x: (stats.beta.fit(x), stats.t.fit(x)), repeats=3)
        ours = seconds(lambda x=x: pearson.select(x), repeats=3)
        # Three types are fitted twice to a chi-squared(1) sample, the second time by spacings.
        target = None if name == "chi-squared(1)" else 1
        yield ratio(f"select, 1000 {name} points", ours, "beta.fit + t.fit", theirs, target)


def _upper_points() -> Iterator[Row]:
    """Samples whose likelihood is unbounded, every other one mirrored."""
    truths = {
        "chi-squared(1)": stats.chi2(1),
        "uniform": stats.uniform(),
        "U": stats.beta(0.5, 0.5),
    }
    for name, truth in truths.items():
        samples = truth.rvs((100, 1000), random_state=np.random.default_rng(0))
        points = [pearson.fit(x).isf(0.01) for x in samples[::2]]
        points += [-pearson.fit(-x).ppf(0.01) for x in samples[1::2]]
        errors = np.abs(np.array(points) / truth.isf(0.01) - 1)
        yield Row(
            f"fits to 1000 {name} points with the 99% point within 20%",
            100 * float((errors <= 0.2).mean()),
            "%",
            95,
            note=f"100 samples; worst error {errors.max():.1%}",
        )
