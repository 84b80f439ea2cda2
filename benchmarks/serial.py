"""Trends and pairs of series that remember their past: level, power, limits and speed."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
import pymannkendall as mk
from scipy import signal, stats

import ranknull as rn
from benchmarks.harness import Row, new_process, ratio, seconds

RNG = np.random.default_rng(0)
#: Values simulated for each case, and the columns on each side of a table of pairs.
VALUES, COLUMNS = 600_000, 120
SIZES, PHIS, LEVELS = (20, 60, 240, 2000), (-0.3, 0.4, 0.8), (0.05, 1e-3, 1e-4)
KINDS: dict[str, Callable] = {
    "normal": lambda y: y,
    "rounded": lambda y: np.round(2 * y),
    "skewed": np.exp,
    "half zeros": lambda y: np.maximum(y, 0),
    "20% gaps": lambda y: np.where(RNG.random(y.shape) < 0.2, np.nan, y),
}
PEERS = {
    "Mann–Kendall": mk.original_test,
    "Hamed–Rao": mk.hamed_rao_modification_test,
    "Yue–Wang": mk.yue_wang_modification_test,
    "prewhitened": mk.pre_whitening_modification_test,
}
# The power of a plain table of Kendall's score, in bins of the autocorrelation, at φ = 0 and 0.6.
BINNED_POWER = {20: (0.39, 0.62), 50: (0.75, 0.50), 100: (0.81, 0.70)}


def series(phi: float, n: int, count: int | None = None) -> np.ndarray:
    noise = RNG.normal(size=(n, count or VALUES // n))
    noise[0] /= np.sqrt(1 - phi**2)
    return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise, axis=0)


def ramp(n: int) -> np.ndarray:
    """A slope of one standard error, for independent rows."""
    return np.linspace(0, np.sqrt(12 / n), n)[:, None]


def percent(p: np.ndarray) -> float:
    return 100 * float(np.mean(p <= 0.05))


def level(work: str, cases: dict[str, np.ndarray], most: float = 6) -> Iterator[Row]:
    """Of many noisy rates, the highest overstates the worst; so it is taken less its error."""

    def least(p: np.ndarray, alpha: float) -> float:
        hits = np.count_nonzero(p <= alpha)
        return stats.beta.ppf(0.025, hits, len(p) - hits + 1) if hits else 0.0

    for alpha in LEVELS:
        worst = max(cases, key=lambda case: least(cases[case], alpha))
        p, every = cases[worst], np.concatenate(list(cases.values()))
        scale, unit, target = (100, "%", most) if alpha == 0.05 else (1 / alpha, "×", 2)
        note = (
            f"{worst}: {np.count_nonzero(p <= alpha)} of {len(p):,}; over all {len(cases)} cases, "
            f"{scale * np.mean(every <= alpha):.2f}{unit} of {len(every):,}"
        )
        title = f"{work}: worst level at {alpha:g}, less two errors"
        yield Row(title, scale * least(p, alpha), unit, target, at_most=True, note=note)


def trend_levels() -> Iterator[Row]:
    cases = {
        f"{kind}, n = {n}, φ = {phi}": rn.trend_test(KINDS[kind](series(phi, n))).pvalue
        for kind, n, phi in product(KINDS, SIZES, PHIS)
    }
    yield from level("a trend", cases)
    yield from level(
        "a trend of 10", {f"φ = {f}": rn.trend_test(series(f, 10)).pvalue for f in PHIS}, 7
    )


def seasonal_levels() -> Iterator[Row]:
    yield from level(
        "a seasonal trend",
        {
            f"{count} seasons, n = {n}, φ = {phi}": seasonal(
                series(phi, n, VALUES // 4 // n), count
            )
            for (count, n), phi in product([(4, 20), (12, 24), (12, 36), (12, 60), (12, 240)], PHIS)
        },
    )


def seasonal(y: np.ndarray, count: int) -> np.ndarray:
    return rn.trend_test(y, seasons=np.arange(len(y)) % count).pvalue


def pair_levels() -> Iterator[Row]:
    for name in ("spearman", "kendall"):
        cases = {}
        for kind, n, phi in [*product(KINDS, SIZES, (-0.3, 0.8)), ("normal", 10, 0.8)]:
            x, y = (KINDS[kind](series(phi, n, COLUMNS // (1 + n // 2000))) for _ in "xy")
            p = rn.pairwise(x, name, other=y, serial="ar1")["pvalue"]
            cases[f"{kind}, n = {n}, φ = {phi}"] = p.dropna().to_numpy()
        yield from level(f"two series, {name}", cases)


def prewhitened(y: np.ndarray, a: np.ndarray | None = None) -> np.ndarray:
    if a is None:
        centred = y - y.mean(0)
        a = (centred[1:] * centred[:-1]).sum(0) / (centred**2).sum(0)
    return y[1:] - a * y[:-1]


def powers() -> Iterator[Row]:
    for n, both in BINNED_POWER.items():
        for (phi, size), binned in zip(((0, 3), (0.6, 6)), both, strict=True):
            y = series(phi, n) + size * ramp(n)
            result = rn.trend_test(y)
            note = f"the classical test has {percent(result.pvalue_independent):.0f}%" * (phi == 0)
            work = f"power of a trend, n = {n}, φ = {phi}"
            yield Row(work, percent(result.pvalue), "%", 100 * binned - 3, note=note)
    for n, (phi, size) in product((60, 120), ((0, 3), (0.6, 6))):
        y, months = series(phi, n, 1500) + size * ramp(n), np.arange(1, n) % 12
        peer = percent(rn.trend_test(prewhitened(y), seasons=months, serial=None).pvalue)
        work = f"power of 12 seasons, n = {n}, φ = {phi}"
        yield Row(work, percent(seasonal(y, 12)), "%", peer - 7, note=f"prewhitened: {peer:.0f}%")
    for n, phi in product((50, 200), (0, 0.3, 0.6)):
        x, rho = series(phi, n, 3000), 3 / np.sqrt(n)
        y = rho * x + np.sqrt(1 - rho**2) * series(phi, n, 3000)
        peer = percent(rn.corr_test(prewhitened(x), prewhitened(y)).pvalue)
        ours = percent(rn.corr_test(x, y, serial="ar1").pvalue)
        work = f"power of two series, n = {n}, φ = {phi}"
        yield Row(work, ours, "%", peer - 7, note=f"prewhitened: {peer:.0f}%")


def peers() -> Iterator[Row]:
    for phi in (0, 0.6, 0.8):
        y = series(phi, 50, 4000)
        with np.errstate(invalid="ignore"):
            rates = {
                k: percent(np.array([f(one).p for one in y.T[:500]])) for k, f in PEERS.items()
            }
        note = "pyMannKendall: " + ", ".join(f"{name} {rate:.0f}%" for name, rate in rates.items())
        yield Row(f"level, n = 50, φ = {phi}", percent(rn.trend_test(y).pvalue), "%", note=note)


def limits() -> Iterator[Row]:
    def bursts(n: int) -> np.ndarray:
        time = np.flatnonzero(np.arange(6 * n) % 30 < 5)
        return rn.trend_test(series(0.8, 6 * n, 3000)[time], time).pvalue

    for work, test in {
        "φ = 0.9": lambda n: rn.trend_test(series(0.9, n, 3000)).pvalue,
        "a random walk": lambda n: rn.trend_test(series(0, n, 3000).cumsum(0)).pvalue,
        "φ = 0.8 under equal white noise": lambda n: (
            rn.trend_test(series(0.8, n, 3000) + series(0, n, 3000)).pvalue
        ),
        "φ = 0.8, in bursts of 5 times in 30": bursts,
    }.items():
        rates = [percent(test(n)) for n in (20, 50, 200)]
        note = ", ".join(f"{rate:.1f}%" for rate in rates) + " at n = 20, 50, 200"
        yield Row(f"limit: level of a trend for {work}", max(rates), "%", note=note)


def speeds() -> Iterator[Row]:
    y = series(0.3, 40, 10_000)
    peer = 50 * seconds(lambda: [mk.original_test(one) for one in y.T[:200]], repeats=3)
    ours = seconds(partial(rn.trend_test, y), repeats=3)
    yield ratio("10,000 series of 40", ours, "a loop over `original_test`", peer, 20)
    long = series(0.5, 100_000, 1)[:, 0]
    ours = seconds(partial(rn.trend_test, long), repeats=3)
    peer = seconds(partial(stats.kendalltau, np.arange(len(long)), long))
    yield Row("one series of 100,000: time over `kendalltau`'s", ours / peer, "×", 100, True)
    code = "import numpy, ranknull; ranknull.trend_test(numpy.random.normal(size=100_000))"
    yield Row("its peak memory", new_process(code).megabytes, "MB", 1000, at_most=True)


def run() -> Iterator[Row]:
    for part in (speeds, trend_levels, seasonal_levels, pair_levels, powers, peers, limits):
        yield from part()
