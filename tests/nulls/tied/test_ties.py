import math
from functools import partial

import budgets
import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import by_ratio, reference
from tied import column_of, from_sorted_to_reversed, least_p

import ranknull as rn
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inputs.names import TIE_RULES
from ranknull.nulls.step import Step
from ranknull.nulls.tied.count import lattice
from ranknull.nulls.tied.count.costs import Allowance
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.outline import outline_of

LATTICES = ["spearman", "kendall", "gini", "footrule"]
SIDES = ["greater", "less"]


def columns(n):
    return st.lists(st.integers(0, n), min_size=n, max_size=n).filter(lambda v: len(set(v)) > 1)


def shuffled(y, draws, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(y, (draws, 1)), axis=1)


@pytest.mark.parametrize("case", reference("tied"))
def test_reference_pvalues(case):
    for name, expected in case["midrank_pvalue"].items():
        for alternative, p in expected.items():
            result = rn.corr_test(case["x"], case["y"], name, alternative=alternative)
            assert (result.pvalue, result.method, result.source) == (
                by_ratio(p, rel=1e-9),
                "exact",
                "live",
            )


def test_what_r_and_scipy_print_as_0_0139():
    assert rn.corr_test([10, 10, 20, 30, 30], range(5)).pvalue == by_ratio(1 / 15)


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@settings(max_examples=6)
@given(data=st.integers(3, 5).flatmap(lambda n: st.tuples(columns(n), columns(n))))
def test_every_rule_against_every_pairing(name, data):
    x, y = map(np.array, data)
    pairings = y[plain.every_permutation(len(x)) - 1]
    for ties in TIE_RULES:
        values = rn.corr(x, pairings, name, ties=ties, axis=1)
        for alternative, p in plain.tails(values, rn.corr(x, y, name, ties=ties)).items():
            result = rn.corr_test(x, y, name, ties=ties, alternative=alternative)
            assert (result.pvalue, result.method) == (by_ratio(p), "exact"), ties


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize("ties", ["midrank", "woodbury", "gideon_hollister", "dubois"])
def test_fourteen_rows_with_one_tie_are_exact(name, ties):
    x, y = np.array([0, *range(13)]), np.array([3, 0, 8, 1, 5, 2, 12, 4, 9, 6, 13, 7, 11, 10])
    result = rn.corr_test(x, y, name, ties=ties, alternative="greater")
    share = np.mean(rn.corr(x, shuffled(y, 40_000), name, ties=ties, axis=1) >= result[0] - 1e-11)
    low, high = result.pvalue_bounds
    assert result.method == "exact"
    # Dubois's ranks are irrational, so their sums are counted on a grid.
    assert (low < high) == (ties == "dubois" and name != "kendall")
    assert result.pvalue == pytest.approx(share, abs=4 * (share / 40_000) ** 0.5)


@pytest.mark.parametrize(("name", "ties"), [("gini", "dubois"), ("filliben", "midrank")])
def test_rounded_scores_bound_the_enumerated_tails(name, ties):
    x, y = map(column_of, ((1, 2, 1, 3, 1, 1), (2, 1, 1, 1, 2, 1, 1)))
    pairings = from_sorted_to_reversed(y)
    exact = {
        side: rn.corr_test(x, pairings, name, ties=ties, axis=1, alternative=side) for side in SIDES
    }
    steps = [Step("exact", partial(lattice.tails, Allowance(1e11, 0)))]
    for side, true in exact.items():
        low, high = budgets.by_steps(steps, x, pairings, name, side, ties).bounds.T
        assert (true.pvalue_bounds[0] == true.pvalue).all()
        assert (low <= true.pvalue * (1 + 1e-9)).all()
        assert (high >= true.pvalue * (1 - 1e-9)).all()
        assert (low < high).any()


@pytest.mark.parametrize("name", ["r4", "fisher_yates", "borroni_zenga"])
def test_ten_rows_are_exact_for_the_rest(name):
    x = [0, *range(9)]
    result = rn.corr_test(x, range(10), name, alternative="greater")
    assert result.pvalue_bounds == by_ratio((2 / math.factorial(10),) * 2)


def test_two_five_point_scales_at_thirty():
    x, y = (np.repeat(range(5), sizes) for sizes in ((6, 5, 6, 7, 6), (5, 7, 6, 6, 6)))
    result = rn.corr_test(x, y, alternative="greater")
    table = stats.contingency.crosstab(x, y).count
    expected = stats.random_table(table.sum(1), table.sum(0)).pmf(table)
    assert (result.pvalue, result.method) == (by_ratio(expected, rel=1e-9), "exact")


@pytest.mark.parametrize("name", ["spearman", "kendall"])
def test_special_cases_are_fishers_and_mann_and_whitneys_tests(name):
    rng = np.random.default_rng(1)
    group, outcome, measure = rng.random(300) < 0.3, rng.random(300) < 0.1, rng.normal(size=40)
    fisher = stats.fisher_exact(stats.contingency.crosstab(group, outcome).count, "greater")
    assert rn.corr_test(group, outcome, name, alternative="greater")[1] == by_ratio(fisher[1])
    sums = stats.mannwhitneyu(measure[group[:40]], measure[~group[:40]], method="exact")
    assert rn.corr_test(group[:40], measure, name)[1] == by_ratio(sums.pvalue)


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ((1,) * 8 + (2,) + (1,) * 8, (1,) * 3 + (2,) + (1,) * 13),
        ((23, 37), (1,) * 60),
        ((90, 3, 4, 2, 1), (2, 1, 3, 4) * 10),
        ((9, 14, 17), (2, 1, 1, 3, 1) * 5),
    ],
    ids=["one tie", "binary", "mostly zeros", "three classes"],
)
def test_saddlepoint_against_exact_counts(name, x, y):
    x, pairings = column_of(x), from_sorted_to_reversed(column_of(y), most=300)
    true, found = (
        rn.corr_test(x, pairings, name, axis=1, alternative="greater", method=method).pvalue
        for method in ("exact", "saddlepoint")
    )
    assert np.abs(found / true - 1)[true >= 1e-3].max() < 0.05
    assert np.abs(found / true - 1)[true >= 1e-6].max() < 0.2
    assert found.min() >= least_p(x, pairings[0]) * (1 - 1e-9)


@pytest.mark.parametrize("name", LATTICES)
def test_the_moments_that_curves_are_fitted_to(name):
    x_sizes, y_sizes = np.array([4, 1, 2]), np.array([1, 3, 1, 2])
    pairings = column_of(y_sizes)[plain.every_permutation(7) - 1]
    values = rn.corr(column_of(x_sizes), pairings, name, axis=1)
    moments = outline_of(
        Designs.of_sizes(RANK_COEFFICIENTS[name], "midrank", x_sizes, y_sizes)
    ).moments
    assert moments.mean == pytest.approx(values.mean(), abs=1e-12)
    assert moments.mu2 == pytest.approx(values.var(), rel=1e-9)


@pytest.mark.parametrize("name", ["spearman", "kendall", "gini", "footrule", "gaussian"])
def test_many_classes_against_simulation(name):
    x, y = np.random.default_rng(2).normal(size=(2, 120)).round(2)
    values = rn.permutation_test(x, y, name, n_resamples=100_000, rng=0, keep_values=True).values
    pairings = shuffled(y, 500)
    r = rn.corr(x, pairings, name, axis=1)
    result = rn.corr_test(x, pairings[r.argsort()[-10]], name, alternative="greater")
    assert result.method == "saddlepoint"
    assert result.pvalue == by_ratio(np.mean(values >= result.statistic), rel=0.08)


def test_a_lumpy_null_is_neither_shuffled_nor_smoothed():
    rng = np.random.default_rng(3)
    x, y = np.where(rng.random((2, 300)) < 0.9, 0, rng.random((2, 300)))
    result = rn.corr_test(x, y, alternative="greater")
    shuffles = rn.permutation_test(x, y, alternative="greater", n_resamples=200_000, rng=0)
    assert result.method in ("exact", "mixture", "simulated")
    assert result.pvalue == by_ratio(shuffles.pvalue, rel=0.03)
    nonzero = np.count_nonzero(x)
    perfect = rn.corr_test(x, x, alternative="greater")
    assert perfect.log_pvalue == pytest.approx(-math.log(math.perm(300, nonzero)))


def test_ordinary_ties_are_not_taken_for_lumpy():
    ratings, one_tie = np.arange(100) // 20, [0, *range(24)]
    assert (
        rn.corr_test(ratings, ratings[np.arange(100) * 37 % 100], "kendall").method == "saddlepoint"
    )
    assert rn.corr_test(one_tie, np.arange(25) * 7 % 25, "footrule").method == "saddlepoint"


@pytest.mark.parametrize(
    ("name", "peer"), [("spearman", stats.spearmanr), ("kendall", stats.kendalltau)]
)
def test_200_000_rows_in_seven_classes(name, peer):
    x, y = np.random.default_rng(4).integers(7, size=(2, 200_000))
    assert tuple(rn.corr_test(x, y, name)) == by_ratio(tuple(peer(x, y)), rel=1e-3)
    sizes = np.bincount(x).tolist()
    log_least = sum(math.lgamma(size + 1) for size in sizes) - math.lgamma(len(x) + 1)
    assert rn.corr_test(x, x, name, alternative="greater").log_pvalue == pytest.approx(log_least)


def test_student_and_normal_give_what_scipy_prints():
    x, y = np.random.default_rng(5).integers(6, size=(2, 40))
    assert rn.corr_test(x, y, method="student")[1] == by_ratio(stats.spearmanr(x, y).pvalue)
    assert rn.corr_test(x, y, "kendall", method="normal")[1] == by_ratio(
        stats.kendalltau(x, y).pvalue, rel=0.02
    )
    assert rn.corr_test(x, y, method="pearson_curve")[1] == by_ratio(
        rn.corr_test(x, y)[1], rel=0.02
    )


def test_long_work_is_refused_with_the_alternatives():
    x, y = np.random.default_rng(6).integers(20, size=(2, 500))
    with pytest.raises(ValueError, match=r"too long.*saddlepoint.*permutation"):
        rn.corr_test(x, y, method="exact")
    with pytest.raises(ValueError, match=r"not known.*permutation"):
        rn.corr_test(x, y, "r4", method="normal")
    with pytest.raises(ValueError, match=r"would take about.*n_resamples"):
        rn.corr_test(x, y, method="permutation", n_resamples=10**12)
