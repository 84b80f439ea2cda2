"""Permutation tests, beside SciPy's with a vectorised NumPy statistic."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, duration, new_process, ratio, seconds

IRIS = Path(__file__).parent.parent / "config" / "examples" / "iris.csv"


def _spearman_with(x: np.ndarray) -> Callable[..., np.ndarray]:
    a = stats.zscore(stats.rankdata(x))
    return lambda y, axis: stats.zscore(stats.rankdata(y, axis=axis), axis=axis) @ a / len(a)


def _gamma_with(x: np.ndarray, y: np.ndarray) -> Callable[..., np.ndarray]:
    i, j = np.nonzero(x[:, None] < x)
    across, radius = np.minimum((x[j] - x[i]) / (stats.iqr(x) / 10), 1), stats.iqr(y) / 10

    def gamma(y: np.ndarray, axis: int) -> np.ndarray:
        signed = np.clip((y[..., j] - y[..., i]) / radius, -across, across)
        return signed.sum(-1) / np.abs(signed).sum(-1)

    return gamma


def _scipy(
    y: np.ndarray, statistic: Callable[..., np.ndarray], repeats: int, **options: float
) -> float:
    settings = {"permutation_type": "pairings", "vectorized": True, "rng": 0, **options}
    return seconds(
        lambda: stats.permutation_test((y,), statistic, **settings), repeats=repeats, warm=False
    )


def run() -> Iterator[Row]:
    peer_name = "`permutation_test`"
    x, y = np.random.default_rng(0).normal(size=(2, 30))
    ours = seconds(lambda: rn.corr_test(x, y, method="permutation", rng=0), repeats=40)
    yield ratio(
        "9999 shuffles, Spearman, n = 30", ours, peer_name, _scipy(y, _spearman_with(x), 40), 20
    )

    a, b = x[:10], y[:10]
    ours = seconds(lambda: rn.corr_test(a, b, "robust_gamma", method="exact"))
    peer = _scipy(b, _gamma_with(a, b), 1, n_resamples=np.inf, batch=5000)
    yield ratio("robust gamma, exact, n = 10", ours, peer_name, peer, 30)

    iris = pd.read_csv(IRIS)
    a, b = iris["Sepal.Length"].to_numpy(), iris["Petal.Length"].to_numpy()
    ours = seconds(lambda: rn.corr_test(a, b, "robust_gamma", n_resamples=10_000, rng=0))
    peer = _scipy(b, _gamma_with(a, b), 2, n_resamples=10_000, batch=500)
    yield ratio("robust gamma, 10,000 shuffles of iris", ours, peer_name, peer, 30)

    large = new_process(
        "import numpy, ranknull\n"
        "ranknull.corr(*numpy.random.default_rng(0).normal(size=(2, 20_000)), 'robust_gamma')"
    )
    note = f"an n-by-n matrix would take 3200 MB; {duration(large.seconds)}"
    yield Row("robust gamma, n = 20,000, peak memory", large.megabytes, "MB", note=note)
