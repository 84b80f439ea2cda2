import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import EXAMPLES

LONGLEY = EXAMPLES / "longley.csv"
RISING = "id,a\ns1,1\ns2,2\ns3,3\ns4,4\n"
SHUFFLED = "id,b\ns3,30\ns1,10\ns4,40\ns2,20\n"


def test_pairs_match_scipy(rows):
    flags = ("-c", "kendall", "--adjust", "BY", "--alternative", "greater")
    found, data = pd.DataFrame(rows("pairs", LONGLEY, *flags)), pd.read_csv(LONGLEY)
    expected = [
        stats.kendalltau(data[x], data[y], method="exact", alternative="greater").pvalue
        for x, y in zip(found.x, found.y, strict=True)
    ]
    assert len(found) == 21
    np.testing.assert_allclose(found.pvalue, expected, rtol=1e-9)
    adjusted = stats.false_discovery_control(expected, method="by")
    np.testing.assert_allclose(found.pvalue_adjusted, adjusted, rtol=1e-9)


def test_a_threshold_keeps_the_adjustment_for_all(rows):
    kept = rows("pairs", LONGLEY, "--threshold", 1e-6)
    assert 0 < len(kept) < 21
    assert kept == [row for row in rows("pairs", LONGLEY) if row["pvalue"] <= 1e-6]


@pytest.mark.parametrize("names", [("gnp", "year"), ("gnp, year",)])
def test_columns_are_picked(rows, names):
    (row,) = rows("pairs", LONGLEY, "--columns", *names)
    assert (row["x"], row["y"]) == ("GNP", "Year")


def test_text_and_constant_columns_are_reported(ranknull, saved):
    run = ranknull("pairs", saved("who,a,b,c\nx,1,2,0\ny,2,1,0\nz,3,3,0\n"), "--format", "json")
    assert [row["pvalue"] is None for row in run.rows] == [False, True, True]
    assert "skipped the text columns 'who'" in run.err and "no p-value for 2 pairs" in run.err


def test_two_files_are_matched_on_their_id(rows, saved):
    for other in (SHUFFLED, SHUFFLED.removeprefix("id")):
        (row,) = rows("pairs", saved(RISING), saved(other, "b.csv"), "--id", "ID")
        assert (row["x"], row["y"], row["statistic"]) == ("a", "b", 1)


@pytest.mark.parametrize(
    ("other", "status", "message"),
    [
        (SHUFFLED, 0, "matched by 'id' and 'id'"),
        (SHUFFLED.removeprefix("id"), 0, "matched by 'id' and row names"),
        ("b\n1\n2\n3\n", 2, "4 and 3 rows"),
        ("b\n1\n2\n4\n3\n", 0, "matched by position"),
    ],
)
def test_two_files_without_an_id(ranknull, saved, other, status, message):
    run = ranknull("pairs", saved(RISING), saved(other, "b.csv"))
    assert run.status == status and message in run.err


def test_variables_in_rows_are_matched_on_the_header(rows, saved):
    first = saved("gene,s1,s2,s3,s4\ng1,1,2,3,4\ng2,4,3,2,1\n")
    second = saved("gene,s3,s1,s4,s2\nh,30,10,40,20\n", "b.csv")
    found = rows("pairs", first, second, "--rows")
    assert [(row["x"], row["y"], row["statistic"]) for row in found] == [
        ("g1", "h", 1),
        ("g2", "h", -1),
    ]


def test_a_name_is_no_formula(ranknull, saved):
    out = ranknull("pairs", saved("=1+1,b\n1,2\n2,1\n3,3\n"), "--format", "csv").out
    assert out.splitlines()[1].startswith("'=1+1,b,")


def test_recheck_goes_past_a_bad_row(ranknull, saved):
    path = saved("r,n,p\noops,10,\n1.00,4,.04\n")
    flags = ("-c", "kendall", "--alternative", "greater", "--format", "json")
    run = ranknull("recheck", path, *flags)
    assert [row["pvalue"] for row in run.rows] == [None, pytest.approx(1 / 24)]
    assert run.err == "ranknull: note: 1 row could not be checked; see the verdicts.\n"
    assert "Spearman" in ranknull("recheck", path).err


def test_fit_ranks_the_types(rows, ranknull):
    fit = ("fit", EXAMPLES / "iris.csv", "sepal.width")
    found, x = rows(*fit, "--criterion", "BIC"), pd.read_csv(fit[1])["Sepal.Width"]
    assert sorted(row["type"] for row in found) == list(range(8))
    scores = [row["BIC"] for row in found if row["rank"]]
    assert scores == sorted(scores)
    normal = next(row for row in found if row["type"] == 0)
    assert (normal["mean"], normal["sd"]) == pytest.approx(stats.norm.fit(x))
    log_likelihood = stats.norm(*stats.norm.fit(x)).logpdf(x).sum()
    assert normal["BIC"] == pytest.approx(2 * math.log(150) - 2 * log_likelihood)
    assert "mean = 3.05733" in ranknull(*fit).out


def test_fit_names_a_column_that_it_cannot_fit(ranknull, saved):
    run = ranknull("fit", saved("v,w\n" + "3,1\n" * 6 + "NA,1\n"), "v")
    assert run.status == 2
    assert "dropped 1 of 7" in run.err and "cannot fit 'v': the column is constant" in run.err
