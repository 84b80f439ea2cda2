"""Permutation tests, confidence intervals and power."""

import tracemalloc

import numpy as np
import plain
import pytest
from scipy import stats
from support import by_ratio

import ranknull as rn
from ranknull import copulas
from ranknull.inputs.names import TIE_RULES

EVERY = [*plain.RANK_COEFFICIENTS, "robust_gamma", "pearson"]


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@pytest.mark.parametrize("ties", TIE_RULES)
def test_shuffles_bracket_the_exact_pvalue(name, ties):
    x, y = [1, 2, 2, 3, 4, 4, 5, 6], [2, 1, 3, 3, 7, 2, 6, 5]
    exact = rn.corr_test(x, y, name, ties=ties).pvalue
    result = rn.corr_test(x, y, name, ties=ties, method="permutation", n_resamples=4999, rng=1)
    assert (result.method, result.source) == ("permutation", "live")
    assert (
        result.pvalue_bounds[0]
        < min(exact, result.pvalue)
        <= max(exact, result.pvalue)
        < result.pvalue_bounds[1]
    )


def test_every_permutation_is_equally_likely():
    x = [1, 10, 100, 1000, 10_000]
    values = rn.permutation_test(
        x, range(5), "pearson", n_resamples=240_000, rng=0, keep_values=True
    ).values
    counts = np.unique_counts(values.round(12)).counts
    assert len(counts) == 120
    assert stats.chisquare(counts).pvalue > 0.001
    assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 0.01


@pytest.mark.parametrize("n", [30, 6000])
def test_long_shuffles_have_the_exact_moments(n):
    draws = 6_000_000 // n
    found = rn.permutation_test(range(n), range(n), n_resamples=draws, rng=0)
    assert abs(found.null_mean / found.null_std) < 4 / draws**0.5
    assert found.null_std == pytest.approx((n - 1) ** -0.5, rel=3 / draws**0.5)


@pytest.mark.parametrize("name", EVERY)
def test_details_follow_from_the_values_and_the_seed(name):
    x, y = np.random.default_rng(2).normal(size=(2, 15))
    options = {"alternative": "greater", "n_resamples": 999, "rng": 7}
    result = rn.permutation_test(x, y, name, keep_values=True, **options)
    values = result.values
    assert result.count == np.count_nonzero(values >= result.statistic - 1e-12)
    assert result.pvalue == (result.count + 1) / 1000
    assert (result.null_mean, result.null_std) == pytest.approx((values.mean(), values.std(ddof=1)))
    assert result.normal_pvalue == by_ratio(
        stats.norm.sf(result.statistic, values.mean(), values.std(ddof=1))
    )
    assert rn.corr_test(x, y, name, method="permutation", **options).pvalue == result.pvalue


def test_memory_does_not_grow_with_the_shuffles():
    rn.permutation_test(range(9), range(9))
    tracemalloc.start()
    result = rn.permutation_test(range(9), range(9), n_resamples=2_000_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.values, peak < 2e6) == (None, True)


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
def test_a_perfect_sample_gets_a_real_interval(name):
    low, high = rn.corr_test(range(12), range(12), name).confidence_interval()
    assert 0 < low < 0.9 < high == 1


def test_intervals_of_sparse_columns_cover_independence():
    x, y = np.random.default_rng(5).random((2, 400, 30)) < 0.12
    varies = x.any(1) & y.any(1)
    low, high = rn.corr_test(x[varies], y[varies], axis=1).confidence_interval()
    assert np.mean((low <= 0) & (high >= 0)) > 0.93


def test_a_large_sample_gets_the_asymptotic_interval():
    x, y = np.random.default_rng(4).normal(size=(2, 5000))
    low, high = rn.corr_test(x, y).confidence_interval()
    assert high - low == pytest.approx(2 * 1.96 / 5000**0.5, rel=0.15)


def test_power_against_fishers_approximation_and_the_level():
    found = rn.power(50, "pearson", copulas.Gaussian(0.35), rng=0, n_simulations=8000)
    assert found.power == pytest.approx(
        stats.norm.cdf((np.arctanh(0.35) + 0.35 / 98) * 47**0.5 - 1.96), abs=0.02
    )
    assert found.standard_error == pytest.approx((found.power * (1 - found.power) / 8000) ** 0.5)
    for name in ("gini", "robust_gamma"):
        level = rn.power(25, name, copulas.Independence(), 0.1, rng=1, n_simulations=500)
        assert level.power == pytest.approx(0.1, abs=4 * level.standard_error)
    with pytest.raises(TypeError, match="sample"):
        rn.power(20, "gini", lambda u, v: u * v)
