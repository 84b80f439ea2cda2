"""Tied p-values against independent ones: sparse and coarse data, and both sides of each limit."""

import math
import os
import threading
from functools import partial

import budgets
import numpy as np
import pandas as pd
import plain
import pytest
from budgets import WIDE
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import reference
from tied import column_of, data_of, exact_tails, from_sorted_to_reversed, least_p, sparse_pair

import ranknull as rn
from ranknull.coefficients import find_coefficient
from ranknull.nulls import engine
from ranknull.nulls.budget import Budget, Tolerance
from ranknull.nulls.step import Step
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.count import branch_and_bound, lattice
from ranknull.nulls.tied.count.costs import Allowance
from ranknull.nulls.tied.designs import Designs

BOTH = ["spearman", "kendall"]
ALTERNATIVES = ["greater", "less", "two-sided"]


def near(expected, share=1e-9):
    return pytest.approx(expected, rel=share, abs=0)


def in_a_wide_table(x, y, name, alternative):
    return budgets.pairwise(WIDE, {"x": x, "y": y}, name, alternative=alternative).iloc[0]


@pytest.mark.parametrize(
    ("name", "n", "shared", "p"),
    [
        ("kendall", 50_000, 1, 0.0022),
        ("kendall", 2000, 3, 9.384e-6),
        ("spearman", 5000, 2, 1.724e-4),
    ],
)
def test_ten_values_among_zeros(name, n, shared, p):
    x, y = sparse_pair(n, 10, shared)
    for found in (rn.corr_test(x, y, name), in_a_wide_table(x, y, name, "two-sided")):
        assert found.pvalue == near(p, 0.01)
        assert found.method in ("exact", "mixture")


@pytest.mark.parametrize("name", [*BOTH, "gini", "footrule", "gaussian", "fisher_yates"])
@pytest.mark.parametrize(
    ("n", "ones", "shared"), [(100_000, 150, 1), (20_000, 200, 12), (2000, 1000, 560)]
)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_binary_columns_are_hypergeometric_at_any_size(name, n, ones, shared, method):
    x, y = sparse_pair(n, ones, shared, values=False)
    found = rn.corr_test(x, y, name, alternative="greater", method=method)
    assert found.pvalue == near(stats.hypergeom.sf(shared - 1, n, ones, ones), 1e-7)
    assert found.method == "exact"


@pytest.mark.parametrize("case", reference("hard_ties"), ids=lambda case: case["kind"])
def test_hard_reference_cases(case):
    (x, y), name, alternative = data_of(case["cells"]), case["coefficient"], case["alternative"]
    single = rn.corr_test(x, y, name, alternative=alternative)
    wide = in_a_wide_table(x, y, name, alternative)
    for found, allowed in ((single, 0.02), (wide, 0.03)):
        assert abs(math.expm1(found.log_pvalue - case["log_p"])) < allowed + 3 * case["error"]
        assert found.method != "permutation"


@st.composite
def coarse_pairs(draw):
    sizes = st.lists(st.sampled_from([1, 1, 2, 3, 5, 9]), min_size=2, max_size=5)
    x = column_of(draw(sizes))
    y = np.array(draw(st.lists(st.integers(0, 3), min_size=len(x), max_size=len(x))))
    return x, np.append(y[:-1], (y[0] + 1) % 4)


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("way", [branch_and_bound, lattice])
@settings(max_examples=30)
@given(pair=coarse_pairs())
def test_each_way_of_counting_against_whole_numbers(name, way, pair):
    steps = [Step("exact", partial(way.tails, Allowance(1e11, 1e8)))]
    for alternative, p in exact_tails(name, *pair).items():
        assert budgets.by_steps(steps, *pair, name, alternative).bounds[0] == near((p, p))


DESIGNS = {
    "zeros at the bottom": ((50, 4, 3, 1, 1, 1), (45, 8, 4, 3)),
    "a ceiling": ((1, 1, 2, 1, 3, 2, 30), (5, 10, 25)),
    "a heavy middle": ((2, 3, 30, 4, 1), (6, 28, 6)),
    "coarse scales": ((12, 15, 9, 9), (14, 16, 15)),
    "one rare event": ((1,) * 30 + (10,), (39, 1)),
    "against two classes": ((1, 2, 1, 1, 3) * 4, (13, 19)),
    "sparse against coarse": ((40, 2, 1, 1, 1), (15, 15, 15)),
}


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("design", DESIGNS)
def test_a_wide_table_from_one_end_of_a_null_to_the_other(name, design):
    x, y = map(column_of, DESIGNS[design])
    pairings = from_sorted_to_reversed(y, most=40)
    true = pd.DataFrame([exact_tails(name, x, one) for one in pairings])
    for alternative in ALTERNATIVES:
        found = budgets.pairwise(WIDE, x[:, None], name, other=pairings.T, alternative=alternative)
        errors = np.abs(found.pvalue / true[alternative] - 1)
        assert errors.max() < 0.04
        assert (errors > 0.02).sum() <= 1


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("design", DESIGNS)
def test_simulated_tails_are_unbiased_and_repeat(name, design):
    x, y = map(column_of, DESIGNS[design])
    pairings = from_sorted_to_reversed(y, most=6)
    true = np.array([exact_tails(name, x, one)["two-sided"] for one in pairings])
    found = rn.corr_test(x, pairings, name, axis=1, method="simulated")
    low, high = found.pvalue_bounds
    assert found.pvalue == near(true, 0.03)
    is_outside = (true < low * (1 - 1e-9)) | (true > high * (1 + 1e-9))
    assert len(set(true[is_outside])) <= 1
    assert rn.corr_test(pairings[1], x, name, method="simulated", rng=1).pvalue == found.pvalue[1]


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("shared", [0, 1, 2, 4])
def test_the_mixture_by_name(name, shared):
    x, y = sparse_pair(200, 8, shared)
    y = np.ceil(y / 2)
    found = rn.corr_test(x, y, name, method="mixture", alternative="greater")
    assert found.method == "mixture"
    assert found.pvalue == near(exact_tails(name, x, y)["greater"], 1e-9 if shared < 2 else 0.08)


def test_the_mixture_says_what_it_needs():
    with pytest.raises(ValueError, match=r"repeated value in each column.*These can: auto, exact"):
        rn.corr_test(range(8), [0, 0, 0, 1, 2, 3, 4, 5], method="mixture")


def inversions(sizes):
    """How many orders of a column have each number of discordant pairs."""
    counts, placed = [1], 0
    for size in sizes:
        for k in range(1, size + 1):
            placed += 1
            counts = [
                a - b for a, b in zip(counts + [0] * placed, [0] * placed + counts, strict=True)
            ]
            for degree in range(k, len(counts)):
                counts[degree] += counts[degree - k]
    return counts


@pytest.mark.parametrize("n", [20, 200])
@pytest.mark.parametrize("slope", [0, 1, -4, 40])
def test_kendall_against_time_is_exact(n, slope):
    y = np.round(2 * (np.random.default_rng(n).normal(size=n) + slope * np.arange(n) / n))
    counts = inversions(np.unique_counts(y).counts.tolist())
    discordant = int(np.triu(y[:, None] > y).sum())
    expected = {"greater": counts[: discordant + 1], "less": counts[discordant:]}
    for alternative, tail in expected.items():
        found = rn.corr_test(range(n), y, "kendall", alternative=alternative)
        assert found.method == "exact"
        assert found.pvalue == near(sum(tail) / sum(counts), 1e-8)


def test_many_series_at_once_are_counted_in_closed_form():
    """With this budget, no other way to count reaches so many rows."""
    series, budget = np.random.default_rng(0).normal(size=(20, 16)).round(1), Budget(count_work=3e5)
    result = budgets.corr_test(budget, range(16), series, "kendall", axis=1, alternative="greater")
    assert result.method == "exact"
    for y, p in zip(series, result.pvalue, strict=True):
        counts = inversions(np.unique_counts(y).counts.tolist())
        assert p == near(sum(counts[: np.triu(y[:, None] > y).sum() + 1]) / sum(counts), 1e-8)


def test_kendall_against_two_classes_is_exact_at_200():
    group, measure = np.arange(200) < 70, np.random.default_rng(1).normal(size=200)
    measure += group / 2
    expected = stats.mannwhitneyu(measure[group], measure[~group], method="exact").pvalue
    assert rn.corr_test(group, measure, "kendall").pvalue_bounds == near((expected, expected), 1e-8)
    assert rn.corr_test(group, measure.round(1), "kendall").method == "exact"


@pytest.mark.parametrize("name", plain.NORMAL_SCORES)
def test_normal_scores_of_three_classes_against_every_table(name):
    """Against two classes, the tables are the ways to draw the smaller one from three."""
    sizes, drawn = np.array([150, 100, 50]), 120
    first, second = np.indices(sizes[:2] + 1).reshape(2, -1)
    tables = np.stack([first, second, drawn - first - second], axis=1)
    tables = tables[(tables[:, 2] >= 0) & (tables[:, 2] <= sizes[2])]
    chances = stats.multivariate_hypergeom(sizes, drawn).pmf(tables)
    x, ends = column_of(sizes), sizes.cumsum()
    ranks = [
        [e - (s - 1) / 2] if name == "gaussian" else range(e - s + 1, e + 1)
        for s, e in zip(sizes, ends, strict=True)
    ]
    scores = np.array([np.mean([plain.score(name, k, 300) for k in some]) for some in ranks])
    for table in ([58, 40, 22], [45, 45, 30], [20, 55, 45]):
        y = np.concatenate([np.arange(size) < k for size, k in zip(sizes, table, strict=True)])
        true = chances[tables @ scores >= table @ scores - 1e-9].sum()
        assert rn.corr_test(x, y, name, alternative="greater").pvalue == near(true, 0.02)
        assert in_a_wide_table(x, y, name, "greater").pvalue == near(true, 0.03)


@pytest.mark.parametrize("name", [*BOTH, "gaussian"])
def test_the_very_end_of_a_large_null(name):
    x = column_of((6, 1, 1, 2) * 3)
    for found in (
        rn.corr_test(x, x, name, alternative="greater"),
        in_a_wide_table(x, -x, name, "less"),
    ):
        assert found.pvalue == near(least_p(x, x))


def counts_table(rows=40, columns=60, seed=0):
    rng = np.random.default_rng(seed)
    logs = rng.normal(size=(rows, 1)) / 2 + rng.normal(size=(rows, columns))
    table = pd.DataFrame(rng.poisson(np.exp(logs + np.linspace(-2.5, 2, columns))))
    return table.loc[:, table.nunique() > 1].add_prefix("v")


@pytest.mark.parametrize("name", [*BOTH, "filliben"])
def test_order_and_threads_change_nothing(name, monkeypatch):
    def by_pair(table):
        found = rn.pairwise(table, name)
        return found.set_index(
            pd.Index(map("".join, map(sorted, zip(found.x, found.y, strict=True))))
        ).sort_index()

    def noting_start(thread):
        started.append(thread)
        start(thread)

    table, started, start = counts_table(), [], threading.Thread.start
    # Threads are started for the cores that there seem to be, whatever this machine has.
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(3), raising=False)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(threading.Thread, "start", noting_start)
    first = by_pair(table)
    n_shared = len(started)
    monkeypatch.setattr(os, "environ", {"OMP_NUM_THREADS": "1"})
    started.clear()
    assert by_pair(table).pvalue.equals(first.pvalue)
    assert len(started) < n_shared
    turned = by_pair(table.sample(frac=1, random_state=0).iloc[:, ::-1])
    assert turned.method.equals(first.method)
    assert turned.pvalue.to_numpy() == near(first.pvalue.to_numpy(), 1e-6)
    assert (
        {"exact", "mixture", "saddlepoint"}
        <= set(first.method)
        <= {"exact", "mixture", "saddlepoint", "simulated"}
    )


@pytest.mark.parametrize("name", BOTH)
def test_every_pvalue_of_a_wide_table_is_near_the_single_test(name):
    table = counts_table(24, 50, seed=1)
    found = rn.pairwise(table, name).iloc[::6]
    single = rn.corr_test(table[found.x], table[found.y], name).pvalue
    errors = np.abs(found.pvalue / single - 1)
    assert errors.max() < 0.05
    assert np.mean(errors < 0.02) >= 0.97


def test_a_shuffled_sparse_table_has_no_discoveries():
    rng = np.random.default_rng(2)
    table = rng.poisson(3, (60, 300)) * (rng.random((60, 300)) < rng.uniform(0.02, 0.2, 300))
    table = table[:, table.any(0)]
    usual = stats.spearmanr(table).pvalue[np.triu_indices(table.shape[1], 1)]
    assert np.sum(stats.false_discovery_control(usual) < 0.05) > 100
    assert not (rn.pairwise(table).pvalue_adjusted < 0.05).any()


def test_student_serves_three_tied_rows():
    assert rn.corr_test([1, 1, 2], [1, 2, 3], method="student").pvalue == near(1 / 3)


def test_a_refused_slice_spoils_only_itself():
    x = np.array([[1, 1, 2, 3, 4], [1, 2, np.nan, np.nan, np.nan]])
    with pytest.warns(UserWarning, match="1 of 2 slices have no p-value"):
        found = rn.corr_test(x, [2, 1, 3, 5, 4], axis=1, method="student", nan_policy="omit")
    assert found.pvalue[0] == near(stats.spearmanr(x[0], [2, 1, 3, 5, 4]).pvalue)
    assert np.isnan(found.pvalue[1])


def test_one_rare_event_against_many_classes_is_counted():
    x, y = column_of([43] + [1] * 57), np.arange(100) == 93
    found = rn.corr_test(x, y, "fisher_yates", alternative="greater")
    assert (found.method, found.pvalue) == ("exact", pytest.approx(0.07, rel=1e-9, abs=0))


@pytest.mark.parametrize(
    ("name", "sizes", "drawn"),
    [
        ("kendall", [10, 1] + [6] * 13, [0] * 6 + [2, 3, 3, 4, 3, 6, 6, 6, 6]),
        ("spearman", [26, 11, 67, *[11, 34] * 4, 11, 11], [0, 1] + [0] * 8 + [2, 3, 8]),
        ("kendall", [79, 57, 885], [31, 9, 125]),
        ("kendall", [5, 6, 5, 17, 5, 5, 5, 5], [1, 2, 1, 3, 0, 0, 0, 0]),
    ],
    ids=["one odd class", "another step at the end", "lumps on shifted lattices", "few rows"],
)
def test_lattices_that_odd_classes_hide(name, sizes, drawn):
    x = column_of(sizes)
    y = np.concatenate([np.arange(size) < k for size, k in zip(sizes, drawn, strict=True)]) * 1
    found = in_a_wide_table(x, y, name, "two-sided")
    assert found.pvalue == near(exact_tails(name, x, y)["two-sided"], 0.03)


def test_the_mixture_places_each_overlaps_lattice():
    x, y = data_of([(0, 0, 31), (0, 1, 48), (1, 0, 9), (1, 1, 48), (2, 0, 125), (2, 1, 760)])
    found = rn.corr_test(x, y, method="mixture").pvalue
    assert found == near(exact_tails("spearman", x, y)["two-sided"], 0.03)


@pytest.mark.parametrize("shared", [4, 7])
def test_kendalls_mixture_knows_each_overlaps_parity(shared):
    x, y = sparse_pair(19, 8, shared)
    y[y > 0] = y[y > 0][::-1]
    found = rn.corr_test(x, y, "kendall", method="mixture").pvalue
    assert found == near(exact_tails("kendall", x, y)["two-sided"], 0.02)


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("sizes", [(6, 7, 1, 6), (2, 9, 10, 9), (15, 14, 16)])
def test_one_lumpy_null_that_a_whole_table_shares(name, sizes):
    """Its ripples would be the error of most pairs, and not of a rare one."""
    x = column_of(sizes)
    table = np.random.default_rng(0).permuted(np.tile(x, (400, 1)), axis=1)
    wide = budgets.pairwise(WIDE, x[:, None], name, other=table.T).pvalue
    errors = np.abs(wide / rn.corr_test(x, table, name, axis=1, method="exact").pvalue - 1)
    assert errors.max() < 0.1 and np.mean(errors < 0.02) >= 0.97


@pytest.mark.parametrize("zeros", [(3, 2), (4, 5), (5, 6)])
def test_kendalls_saddlepoint_knows_the_parity_of_shared_zeros(zeros):
    """Even and odd totals differ by several per cent in the tail, one way or the other."""
    x, y = (column_of([size] + [1] * (14 - size)) for size in zeros)
    pairings = from_sorted_to_reversed(y, most=60)
    true = rn.corr_test(x, pairings, "kendall", axis=1, method="exact").pvalue
    curve = rn.corr_test(x, pairings, "kendall", axis=1, method="saddlepoint").pvalue
    is_tail = (true > 1e-4) & (true < 0.05)
    assert is_tail.sum() > 5 and np.median(np.abs(curve / true - 1)[is_tail]) < 0.02


def test_rough_steps_serve_deep_tails_and_only_their_share_of_the_rest():
    """The stand-in for a method calls a tail e^-total, with an error that falls with the total."""

    def rough(designs):
        return Tails(np.transpose([-designs.totals, 0 * designs.totals, 0.05 / designs.totals]))

    one = Designs.of_sizes(find_coefficient("spearman"), "midrank", np.ones(2), np.ones(2))
    designs = one.take([0] * 5).at(np.array([1.0, 2, 3, 4, 50]))
    steps, places = (
        [Step("saddlepoint", rough, Tolerance(0.05), rough_share=0.3)],
        np.r_[0:5, 3, 0:4],
    )
    served = engine.follow(steps, designs, "greater", WIDE, places)[0].method > 0
    assert served.tolist() == [False, False, False, True, True]
