"""Strata, intervals, matrices and the discrete adjustment, for all pairs."""

import io
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from support import by_ratio

import ranknull as rn
from ranknull.batch.pairs import adjustment, testing

SITES = np.array(list("aaaaabbbbbbbcccc"))


def table_of(columns=4, missing=0.0, rows=16):
    rng = np.random.default_rng(columns)
    values = (rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1))).round()
    values[rng.random(values.shape) < missing] = np.nan
    return pd.DataFrame(values, columns=[f"v{k}" for k in range(columns)][::-1])


@pytest.mark.filterwarnings("ignore:.*no radius")
@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize(
    ("name", "strata"),
    [(name, None) for name in ("spearman", "kendall", "gini", "pearson")]
    + [(name, SITES) for name in ("spearman", "kendall", "fisher_yates")],
)
def test_each_row_is_the_test_of_its_pair(name, strata, missing):
    table = table_of(missing=missing)
    for row in rn.pairwise(table, name, strata=strata, confidence_level=0.9).itertuples():
        one = rn.corr_test(table[row.x], table[row.y], name, strata=strata, nan_policy="omit")
        assert (row.n, row.method, row.pvalue) == (one.n, one.method, by_ratio(one.pvalue))
        assert (row.ci_low, row.ci_high) == pytest.approx(one.confidence_interval(0.9), abs=1e-6)


def test_every_way_to_give_strata(tmp_path):
    table = table_of().set_axis(list("ABCDEFGHIJKLMNOP"))
    sites = pd.Series(SITES, table.index, name="site")
    table.join(sites).to_csv(path := tmp_path / "table.csv")
    expected = rn.pairwise(table, strata=SITES).pvalue.tolist()
    for found in (
        rn.pairwise(table.join(sites), strata="site"),
        rn.pairwise(table, strata=sites[::-1]),
        rn.pairwise(table, other=sites[::-1].to_frame(), strata="site"),
        rn.pairwise(table.T, variables="rows", strata=list(SITES)),
        rn.pairwise(sparse.csr_array(table), strata=SITES),
        rn.pairwise(path, strata="site"),
    ):
        assert found.pvalue.tolist() == by_ratio(expected)
    left, right = table.iloc[:, :1], table.join(sites).iloc[::-1, 1:]
    assert rn.pairwise(left, other=right, strata="site").pvalue.tolist() == by_ratio(expected[:3])
    with pytest.raises(ValueError, match="no column 'place'"):
        rn.pairwise(table, strata="place")


def test_a_variable_that_is_constant_within_strata_gets_a_note():
    found = rn.pairwise(table_of(2).assign(depth=SITES == "b"), strata=SITES, confidence_level=0.9)
    note = "depth is constant within every stratum (clusters can test it between them)"
    assert found.note.tolist() == ["", note, note]
    assert found.ci_low.isna().tolist() == [False, True, True]


def test_a_matrix_keeps_the_tables_order_and_its_dropped_variables():
    table = table_of(5).assign(noise=np.arange(16) % 2)
    pd.testing.assert_frame_equal(rn.matrix(rn.pairwise(table)), table.corr("spearman"))
    kept = rn.pairwise(table, threshold=0.01).sort_values("pvalue")
    found, whole = rn.matrix(kept, "pvalue"), rn.matrix(rn.pairwise(table), "pvalue")
    assert 0 < len(kept) < 10
    pd.testing.assert_frame_equal(found, whole.where(whole <= 0.01))
    both = rn.pairwise(table.iloc[:, :2], other=table.iloc[:, 1:])
    pd.testing.assert_frame_equal(rn.matrix(both), table.corr("spearman").iloc[:2, 1:])
    assert rn.matrix(both, "method").iloc[0, 0] == "exact"


def test_a_matrix_from_a_saved_result():
    table = table_of()
    saved = pd.read_csv(io.StringIO(rn.pairwise(table).to_csv()))
    pd.testing.assert_frame_equal(rn.matrix(saved), table.corr("spearman"))


def test_a_matrix_names_what_it_cannot_hold():
    with pytest.raises(ValueError, match="one coefficient"):
        rn.matrix(rn.pairwise(table_of(), ["spearman", "kendall"]))
    with pytest.raises(ValueError, match="unknown value 'r'"):
        rn.matrix(rn.pairwise(table_of()), "r")
    with pytest.raises(ValueError, match="only once"):
        rn.matrix(rn.pairwise(table_of(3).set_axis(list("aab"), axis=1)))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("strata", [None, np.array([0, 0, 0, 0, 1, 1, 1])])
def test_bh_discrete_follows_its_formula(alternative, strata, monkeypatch):
    rng = np.random.default_rng(1)
    table = np.maximum(
        rng.normal(size=(7, 6)) + 1.5 * rng.normal(size=(7, 1)), np.linspace(-2, 1, 6)
    )
    options = {"alternative": alternative, "strata": strata}
    found = rn.pairwise(table, adjust="bh_discrete", **options).dropna()
    orders = np.array(list(permutations(range(7))))
    orders = orders if strata is None else orders[(strata[orders] == strata).all(1)]
    least = []
    for row in found.itertuples():
        r = rn.corr(table[:, row.x], table[orders, row.y], axis=1, strata=strata)
        upper, lower = np.mean(r > r.max() - 1e-9), np.mean(r < r.min() + 1e-9)
        least.append(
            {"greater": upper, "less": lower}.get(alternative, min(1, 2 * upper, 2 * lower))
        )
    p = np.sort(found.pvalue)
    terms = [sum(v <= t * (1 + 1e-9) for v in least) * t / j for j, t in enumerate(p, 1)]
    assert np.sort(found.pvalue_adjusted) == by_ratio([min(1, *terms[i:]) for i in range(len(p))])
    monkeypatch.setattr(testing, "_MAX_BATCH", 4)
    kept = rn.pairwise(table, adjust="bh_discrete", threshold=np.median(p), **options)
    assert kept.pvalue_adjusted.tolist() == by_ratio(
        found.pvalue_adjusted[found.pvalue <= np.median(p)].tolist()
    )


def test_bh_discrete_is_bh_where_every_pair_can_reach_every_p():
    found = rn.pairwise(np.random.default_rng(2).normal(size=(20, 9)), adjust="bh_discrete")
    assert found.pvalue_adjusted.to_numpy() == by_ratio(stats.false_discovery_control(found.pvalue))


def test_too_many_least_values_are_merged_on_the_safe_side(monkeypatch):
    p, shares = np.random.default_rng(3).random((2, 20_000)) ** 3
    adjusted = []
    for most in (10**6, 1000):
        monkeypatch.setattr(adjustment, "_MAX_DISTINCT", most)
        (adjuster := adjustment.Adjuster("bh_discrete")).add_least(p * shares)
        adjusted.append(adjuster.adjusted(p))
    assert 1 <= (adjusted[1] / adjusted[0]).min() < (adjusted[1] / adjusted[0]).max()


def test_a_column_that_is_constant_in_one_stratum():
    table = {"a": [1, 2, 3, 1, 2, 3], "c": [0, 0, 0, 1, 2, 3]}
    found = rn.pairwise(table, "kendall", strata=[0, 0, 0, 1, 1, 1], confidence_level=0.9)
    assert found.ci_low[0] < found.statistic[0] == pytest.approx(0.5**0.5)


def test_a_matrix_keeps_names_of_any_kind(tmp_path):
    table = table_of().set_axis(pd.date_range("2020", periods=4), axis=1)
    found = rn.pairwise(table, threshold=1e-30)
    assert rn.matrix(found).index.tolist() == table.columns.tolist()
    found.to_parquet(tmp_path / "pairs.parquet")
