import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import EXAMPLES, by_ratio

import ranknull as rn
from ranknull.batch.pairs import adjustment, testing
from ranknull.inputs.names import ADJUSTMENTS

COLUMNS = "x y coefficient n statistic pvalue pvalue_adjusted log_pvalue method note"


def random_table(rows, columns, decimals=9, missing=0.0, seed=0):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(rows, columns)) + 0.7 * rng.normal(size=(rows, 1))).round(decimals)
    return pd.DataFrame(np.where(rng.random(values.shape) < missing, np.nan, values)).add_prefix(
        "v"
    )


@pytest.mark.parametrize(
    "name", ["spearman", "kendall", "gini", "gaussian", "r4", "pearson", "robust_gamma"]
)
@pytest.mark.parametrize(("decimals", "missing"), [(9, 0), (9, 0.15), (1, 0), (1, 0.15)])
def test_each_row_is_the_test_of_its_pair(name, decimals, missing):
    table = random_table(8, 5, decimals, missing)
    found = rn.pairwise(table, name, alternative="greater")
    assert (list(found.columns), len(found)) == (COLUMNS.split(), 10)
    for row in found.itertuples():
        one = rn.corr_test(
            table[row.x], table[row.y], name, alternative="greater", nan_policy="omit"
        )
        assert (row.n, row.method, row.note) == (one.n, one.method, "")
        assert (row.statistic, row.pvalue, row.log_pvalue) == by_ratio((*one, one.log_pvalue))


def share_of_shuffles(x, y, name, alternative, count=40_000):
    """With SciPy's ranks, and statistics that rise with the coefficient."""
    shuffles = np.random.default_rng(0).permuted(np.tile(np.arange(len(y)), (count, 1)), axis=1)
    shuffles[0] = np.arange(len(y))
    if name == "kendall":
        totals, signs = np.zeros(count), np.sign(np.subtract.outer(y, y)).astype(np.int8)
        for row, value in enumerate(x):
            totals += signs[shuffles[:, [row]], shuffles[:, x < value]].sum(1)
    else:
        scores = np.arange(len(x)) + 1.0
        if name == "filliben":
            scores = stats.norm.ppf(stats.beta.median(scores, scores[::-1]))
        a, b = ([scores[np.sort(v) == value].mean() for value in v] for v in (x, y))
        totals = (np.array(b)[shuffles] @ a).round(9)
    less, greater = np.mean(totals <= totals[0]), np.mean(totals >= totals[0])
    return less if alternative == "less" else min(1, 2 * min(less, greater))


@pytest.mark.parametrize("name", ["spearman", "kendall", "filliben"])
@pytest.mark.parametrize(("rows", "decimals", "missing"), [(24, 1, 0.05), (100, 1, 0)])
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_the_curves_of_a_wide_table_are_near_plain_shuffles(
    name, rows, decimals, missing, alternative
):
    table = random_table(rows, 34, decimals, missing)
    table["v1"] = -table["v1"]
    found = rn.pairwise(table, name, alternative=alternative)
    assert found.pvalue.notna().all()
    curves = found.query("method == 'saddlepoint' and pvalue > 0.02").sort_values("pvalue")
    for row in curves.iloc[[0, len(curves) // 10]].itertuples():
        p = share_of_shuffles(*table[[row.x, row.y]].dropna().to_numpy().T, name, alternative)
        assert row.pvalue == by_ratio(p, rel=0.02 + 4 * (2 / p / 40_000) ** 0.5)


@pytest.mark.parametrize(("name", "rows"), [("kendall", 12), ("spearman", 20)])
def test_small_pvalues_of_a_wide_table_of_ratings_are_near_the_exact_ones(name, rows):
    table = pd.DataFrame(np.random.default_rng(rows).integers(5, size=(rows, 34)))
    for row in rn.pairwise(table, name).query("pvalue < 0.07").itertuples():
        exact = rn.corr_test(table[row.x], table[row.y], name, method="exact").pvalue
        assert row.pvalue == by_ratio(exact, rel=1e-9 if rows <= 14 else 0.05)


def test_large_integers_and_times_keep_their_order():
    steps = np.arange(8)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(steps * 100, "ns")
    assert rn.pairwise({"a": times, "b": 2**60 + steps, "c": steps}).statistic.tolist() == [1, 1, 1]


def test_a_table_without_a_valid_pair():
    assert rn.pairwise({"a": [1, 1, 1, 1], "b": range(4)}).pvalue_adjusted.isna().all()


def test_lumpy_and_perfect_pairs_are_not_left_to_screening():
    table = random_table(24, 40, 1)
    table["a"], table["b"], table["copy"] = table.v0 > 0, table.v1 > 0, table.v2
    found = rn.pairwise(table).set_index(["x", "y"])
    for x, y in (("a", "b"), ("v2", "copy")):
        assert found.pvalue[x, y] == by_ratio(rn.corr_test(table[x], table[y]).pvalue, rel=1e-6)


@pytest.mark.parametrize(
    ("adjust", "theirs"),
    [("bh", "fdr_bh"), ("by", "fdr_by"), ("holm", "holm"), ("bonferroni", "bonferroni")],
)
def test_adjustment_is_over_the_valid_pairs_of_each_coefficient(adjust, theirs):
    table = random_table(15, 12).assign(flat=1.0)
    for _, part in rn.pairwise(table, ["spearman", "kendall"], adjust=adjust).groupby(
        "coefficient"
    ):
        valid = part.dropna()
        assert (len(part), len(valid)) == (78, 66)
        assert np.allclose(
            valid.pvalue_adjusted, multipletests(valid.pvalue, method=theirs)[1], 1e-12, 0
        )
        if adjust in ("bh", "by"):
            assert np.allclose(
                valid.pvalue_adjusted,
                stats.false_discovery_control(valid.pvalue, method=adjust),
                atol=0,
            )


@pytest.mark.parametrize("adjust", ADJUSTMENTS)
@pytest.mark.parametrize("name", ["spearman", "pearson"])
def test_a_threshold_and_small_blocks_change_no_value(adjust, name, monkeypatch):
    table = random_table(20, 40)
    whole = rn.pairwise(table, name, adjust=adjust)
    monkeypatch.setattr(testing, "_MAX_BATCH", 37)
    kept = rn.pairwise(table, name, adjust=adjust, threshold=0.02)
    pd.testing.assert_frame_equal(
        kept, whole[whole.pvalue <= 0.02].reset_index(drop=True), rtol=1e-12
    )
    assert len(rn.pairwise(table, name, threshold=1e-30)) == 0


def test_too_many_dropped_values_are_merged_on_the_safe_side(monkeypatch):
    monkeypatch.setattr(adjustment, "_MAX_DISTINCT", 2000)
    p = np.random.default_rng(1).random(50_000)
    adjuster = adjustment.Adjuster("bh")
    for block in np.array_split(p[p > 0.01], 20):
        adjuster.add_dropped(block)
    ratio = adjuster.adjusted(p[p <= 0.01]) / stats.false_discovery_control(p)[p <= 0.01]
    assert 1 - 1e-12 <= ratio.min() <= ratio.max() < 1.005


def test_bad_columns_spoil_only_their_own_rows():
    table = random_table(10, 2).assign(flat=3, rare=[1, 2] + [np.nan] * 8, none=np.nan, word="a")
    with pytest.warns(UserWarning, match="skipped text columns: word"):
        found = rn.pairwise(table).set_index(["x", "y"])
    assert found.pvalue.notna().tolist() == [True] + [False] * 9
    assert "flat is constant" in found.note["v0", "flat"]
    assert "fewer than 3" in found.note["v1", "rare"]
    assert found.pvalue_adjusted["v0", "v1"] == found.pvalue["v0", "v1"]


def test_two_tables_are_matched_on_their_ids():
    table = random_table(12, 5).set_axis(list("abcdefghijkl"))
    left, right = table.iloc[:-1, :2], table.iloc[::-1, 2:]
    expected = rn.pairwise(table.iloc[:-1]).set_index(["x", "y"]).statistic
    for arguments in (
        {"table": left, "other": right},
        {"table": left.reset_index(), "other": right.reset_index(), "id_column": "index"},
        {"table": left.T, "other": right.T, "variables": "rows"},
    ):
        with pytest.warns(UserWarning, match="left out 1 sample"):
            found = rn.pairwise(**arguments).set_index(["x", "y"]).statistic
        assert len(found) == 6
        assert found.tolist() == pytest.approx(expected[found.index].tolist())


def test_two_files_in_different_orders_are_not_matched_by_position(tmp_path):
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    first.write_text("id,a\np,1\nq,2\nr,3\ns,4\n")
    second.write_text("id,b\ns,4\nr,3\nq,2\np,1\n")
    assert rn.pairwise(first, other=second).statistic[0] == 1
    assert rn.pairwise(first, other=second, id_column="id").statistic[0] == 1
    frame = pd.read_csv(second)
    assert rn.pairwise(first, other=frame, id_column="id").statistic[0] == 1


def test_reads_a_file_and_keeps_duplicate_names_apart():
    assert len(rn.pairwise(EXAMPLES / "longley.csv")) == 21
    twins = random_table(9, 3).set_axis(["a", "a", "b"], axis=1)
    assert rn.pairwise(twins).statistic.tolist() == rn.pairwise(twins.to_numpy()).statistic.tolist()


def test_a_method_that_serves_only_some_pairs_leaves_notes():
    table = random_table(12, 3).assign(short=[1, 2, 4, 3] + [np.nan] * 8)
    found = rn.pairwise(table, method="vggfr")
    assert found.note.str.contains("cannot serve").tolist() == (found.y == "short").tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"table": {"a": [1, 2, 3]}}, "2 or more numeric columns"),
        ({"table": {"a": [1, 2, 3], "b": [1]}}, "not a table"),
        ({"adjust": "fdr"}, "bh, by"),
        ({"threshold": 0}, "threshold"),
        ({"coefficient": []}, "at least one"),
        ({"coefficient": "footrule", "method": "vggfr"}, "cannot serve"),
        ({"other": random_table(5, 2)}, "no ids"),
        ({"other": random_table(3, 2).set_axis(list("xyz"))}, "no sample id in common"),
        ({"other": random_table(3, 2).set_axis([1, 1, 2])}, "more than once"),
        ({"table": np.zeros((3, 20_000))}, "threshold"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        rn.pairwise(**{"table": random_table(9, 3), **arguments})
