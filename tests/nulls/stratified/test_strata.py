import math

import budgets
import numpy as np
import pandas as pd
import polars as pl
import pytest
import stratified
from budgets import WIDE
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from stratified import sample
from support import by_ratio

import ranknull as rn

NAMES = ["spearman", "kendall", "gaussian"]
ROWS = st.lists(
    st.tuples(st.integers(0, 3), st.integers(0, 6), st.integers(0, 3)), min_size=4, max_size=11
)


def greater(x, y, strata, name="spearman", **options):
    return rn.corr_test(x, y, name, strata=strata, alternative="greater", **options)


@pytest.mark.parametrize("name", NAMES)
@given(ROWS)
def test_small_strata_against_enumeration(name, rows):
    x, y, strata = np.transpose(rows)
    assume(np.bincount(strata).max() < 7)
    assume(not np.isnan(r := stratified.statistic(name, x, y, strata)))
    assert rn.corr(x, y, name, strata=strata) == pytest.approx(r, abs=1e-12)
    tails = stratified.enumerated(name, x, y, strata)
    for alternative, p in zip(("greater", "less"), tails, strict=True):
        found = rn.corr_test(y[::-1], x[::-1], name, strata=-strata[::-1], alternative=alternative)
        assert (found.pvalue, found.method) == (by_ratio(p, 1e-9), "exact")


@pytest.mark.parametrize("name", ["spearman", "kendall"])
@pytest.mark.parametrize("slope", [0.1, 1, 4])
@pytest.mark.parametrize(
    ("sizes", "levels"), [([4] * 30, None), ([5] * 20, 3), ([2, 3] * 25, None), ([2] * 80 + [3], 2)]
)
def test_every_method_against_rationals(name, slope, sizes, levels):
    x, y, strata = sample(sizes, slope, 1, levels, levels)
    p, found = stratified.convolved(name, x, y, strata), greater(x, y, strata, name)
    assert (found.pvalue, found.method) == (by_ratio(p, 1e-8), "exact")
    assert greater(x, y, strata, name, method="simulated").pvalue == by_ratio(p, 0.03)
    wide = budgets.pairwise(WIDE, {"x": x, "y": y}, name, strata=strata, alternative="greater")
    assert wide.pvalue[0] == by_ratio(p, 0.03)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("agreeing", [2500, 2600, 2900, 4900, 5000])
def test_strata_of_two_are_the_sign_test(name, agreeing):
    x, strata = np.tile([0, 1], 5000), np.arange(5000).repeat(2)
    found = greater(x, np.where(strata < agreeing, x, -x), strata, name)
    tail = sum(math.comb(5000, k) for k in range(agreeing, 5001))
    assert found.log_pvalue == pytest.approx(math.log(tail) - 5000 * math.log(2), abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("sizes", "slope", "levels"),
    [([150, 120], 0.1, None), ([150, 120], 0.4, 8), ([14, 17, 20, 23] * 3, 0.3, 12)],
)
def test_the_saddlepoint_agrees_with_simulation(name, sizes, slope, levels):
    data = sample(sizes, slope, 2, levels, levels)
    curve, drawn = (greater(*data, name, method=method) for method in ("saddlepoint", "simulated"))
    assert curve.pvalue == by_ratio(drawn.pvalue, 0.035)


@pytest.mark.parametrize("name", NAMES)
def test_large_strata_against_plain_shuffles(name):
    x, y, strata = sample([40, 33, 25], 0.15, 3, None, 7)
    rng, blocks = np.random.default_rng(0), [y[strata == s] for s in range(3)]
    shuffled = np.hstack([rng.permuted(np.tile(own, (20_000, 1)), axis=1) for own in blocks])
    found = greater(x, y, strata, name)
    p = np.mean(rn.corr(x, shuffled, name, axis=1, strata=strata) >= found.statistic - 1e-12)
    error = 4 * (1 / p / 20_000) ** 0.5
    assert found.pvalue == by_ratio(p, 0.01 + error)
    own = rn.permutation_test(
        x, y, name, strata=strata, alternative="greater", n_resamples=20_000, rng=1
    )
    assert (own.statistic, own.pvalue) == (pytest.approx(found.statistic), by_ratio(p, 1.5 * error))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("levels", [None, 4])
def test_one_stratum_is_the_plain_test(name, levels):
    x, y, _ = sample([25], 0.5, 4, levels)
    plain, found = rn.corr_test(x, y, name), rn.corr_test(x, y, name, strata=["a"] * 25)
    assert (*found, found.method) == (
        by_ratio(plain.statistic),
        by_ratio(plain.pvalue),
        plain.method,
    )
    assert found.confidence_interval() == pytest.approx(plain.confidence_interval())


def test_the_level_holds_where_the_pooled_test_fails():
    strata = np.arange(6).repeat([5, 8, 8, 10, 12, 15])
    x, y = np.random.default_rng(5).poisson(1 + strata, (2, 40, len(strata)))
    table = pd.DataFrame(np.vstack([x, y]).T)
    within, pooled = (
        rn.pairwise(table[range(40)], other=table[range(40, 80)], strata=s) for s in (strata, None)
    )
    assert 0.03 < np.mean(within.pvalue <= 0.05) < 0.065 < 0.5 < np.mean(pooled.pvalue <= 0.05)


@pytest.mark.parametrize(
    "labels",
    [
        ["a", "b", None],
        [1.5, -1, np.nan],
        [("a", 1), ("a", 2), ("a", None)],
        pd.Categorical(["a", "b", None]),
        pd.array([7, 8, None]),
        pd.to_datetime(["2001", "2002", None]),
        pl.Series(["a", "b", None]),
        np.ma.array([1, 2, 1], mask=[0, 0, 1]),
    ],
    ids=range(8),
)
def test_any_labels_and_missing_ones(labels):
    x, y, strata = sample([5, 6, 2], 1)
    labels = [labels[k] for k in strata] if isinstance(labels, list) else labels[strata]
    x[0] = np.nan
    found = rn.corr_test(x, y, strata=labels, nan_policy="omit")
    expected = rn.corr_test(x[1:11], y[1:11], strata=strata[1:11])
    assert (found.n, *found) == by_ratio((10, *expected))
    assert np.isnan(rn.corr(x[1:], y[1:], strata=labels[1:]))


def test_columns_that_never_vary_within_a_stratum():
    with pytest.warns(rn.ConstantInputWarning, match="within every stratum"):
        assert np.isnan(rn.corr([1, 1, 2, 2], [1, 2, 3, 4], strata=[0, 0, 1, 1]))
    apart = rn.corr_test([1, 2, 3, 3], [1, 1, 3, 4], strata=[0, 0, 1, 1])
    assert (*apart, *apart.confidence_interval()) == (0, 1, -1, 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"coefficient": "gini"}, "gini is not defined within strata"),
        ({"coefficient": "pearson"}, "use spearman"),
        ({"ties": "woodbury"}, "midrank"),
        ({"method": "student"}, "does not allow for strata. These can: auto"),
        ({"strata": [1, 2]}, "each of the 12 rows; got 2"),
        ({"strata": "site"}, "a label for each row"),
        ({"strata": np.zeros((12, 2))}, "one column"),
    ],
)
def test_refusals_name_their_cause(options, cause):
    x, y, strata = sample([6, 6], 1)
    with pytest.raises((TypeError, ValueError), match=cause):
        rn.corr_test(x, y, **{"strata": strata, **options})


@pytest.mark.parametrize(
    ("shape", "axis"), [((9,), 0), ((9, 3), 0), ((2, 9, 3), -2), ((2, 9), None)]
)
def test_keepdims_is_scipys(shape, axis):
    x, y = np.random.default_rng(8).normal(size=(2, *shape))
    ours = rn.corr_test(x, y, "kendall", axis=axis, keepdims=True)
    theirs = stats.kendalltau(x, y, axis=axis, keepdims=True, method="exact")
    assert ours.statistic.shape == ours.confidence_interval().low.shape == theirs.statistic.shape
    assert ours.pvalue == by_ratio(theirs.pvalue)


@pytest.mark.parametrize("rows", [100, 500, 3000])
def test_a_rare_large_jump_among_small_strata(rows):
    x = np.r_[np.arange(rows) < 2, [0, 1] * 30]
    y = np.r_[np.arange(rows) >= rows - 20, [0, 1] * 14, [1, 0] * 16]
    strata = np.r_[[-1] * rows, np.arange(60) // 2]
    found = budgets.pairwise(WIDE, {"x": x, "y": y}, "kendall", strata=strata, alternative="less")
    expected = stats.hypergeom.pmf(0, rows, 2, 20) * stats.binom.cdf(14, 30, 0.5)
    assert found.pvalue[0] == by_ratio(expected, 0.02)
