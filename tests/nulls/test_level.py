"""Under independence, `auto` rejects as often as it says: no more, and not much less."""

import numpy as np
import plain
import pytest
from scipy import stats
from support import by_ratio

import ranknull as rn


def assert_level(pvalues, alphas, least_share=0.85):
    for alpha in alphas:
        low, high = stats.binom.interval(0.9999, len(pvalues), [least_share * alpha, alpha])
        assert low[0] <= np.count_nonzero(pvalues <= alpha) <= high[1], alpha


@pytest.mark.parametrize("name", [*plain.RANK_COEFFICIENTS, "pearson"])
@pytest.mark.parametrize("n", [20, 50, 200])
def test_without_ties(name, n):
    x, y = np.random.default_rng(n).normal(size=(2, 2_000_000 // n, n))
    assert_level(rn.corr_test(x, y, name, axis=1).pvalue, (0.05, 0.005), 0.7 if n == 20 else 0.9)


@pytest.mark.parametrize(("name", "fit"), [("r4", "vggfr"), ("borroni_zenga", "pearson_curve")])
@pytest.mark.parametrize("n", [20, 50, 200])
def test_moment_fits_and_tabled_tails_against_long_simulation(name, fit, n):
    values = rn.permutation_test(
        range(n), range(n), name, n_resamples=400_000, rng=n, keep_values=True
    ).values
    for method in (fit, "simulated"):
        pvalues = rn.pvalue(values, n, name, method=method)
        for alpha, tolerance in ((0.05, 0.04), (0.002, 0.15)):
            assert np.mean(pvalues <= alpha) == by_ratio(alpha, rel=tolerance), method


@pytest.mark.parametrize("name", [*plain.RANK_COEFFICIENTS, "robust_gamma"])
@pytest.mark.parametrize("decimals", [0, 1])
def test_with_ties(name, decimals):
    rng = np.random.default_rng(decimals)
    x, y = rng.normal(size=(2, 45)).round(decimals)
    is_shuffled = name in ("r4", "borroni_zenga", "robust_gamma")
    pairings = rng.permuted(np.tile(y, (600 if is_shuffled else 10_000, 1)), axis=1)
    result = rn.corr_test(x, pairings, name, axis=1, n_resamples=199, rng=rng)
    assert_level(result.pvalue, (0.2, 0.05), 0.7)
