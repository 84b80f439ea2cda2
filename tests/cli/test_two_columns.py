import csv
import io
import math
import sys

import pytest
from scipy import stats
from support import EXAMPLES

LONGLEY = ("test", EXAMPLES / "longley.csv", "gnp", "employed")


def test_the_text_for_longley(ranknull):
    run = ranknull(*LONGLEY)
    heading, n, r, p, method = map(str.strip, run.out.splitlines())
    assert (run.status, run.err) == (0, "")
    assert heading == "Spearman correlation of GNP and Employed"
    assert n == "n = 16"
    assert r.startswith("r = 0.98529412 (95% confidence interval: 0.9")
    assert p == "p = 3.0646008655e-10 (two-sided)"
    assert method == "method = exact, from the table"


def test_csv_and_json_have_the_same_rows(ranknull, rows, tmp_path):
    arguments = (*LONGLEY, "-c", "spearman", "-c", "Kendall")
    assert ranknull(*arguments, "-o", tmp_path / "out.csv") == (0, "", "")
    as_csv = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["coefficient"] for row in as_csv] == ["spearman", "kendall"]
    assert as_csv == [{key: str(value) for key, value in row.items()} for row in rows(*arguments)]


def test_incomplete_rows_are_dropped_and_counted(ranknull, saved):
    path = saved("x,y\n1,1\n2,2\n3,3\n4,NA\n5,5\n,6\n")
    run = ranknull("test", path, "x", "y", "--format", "json")
    (row,) = run.rows
    assert (row["n"], row["n_dropped"], row["pvalue"]) == (4, 2, pytest.approx(1 / 12))
    assert "dropped 2 of 6 rows" in run.err


def test_too_few_complete_rows(ranknull, saved):
    run = ranknull("test", saved("x,y\n1,1\n2,\n,3\n"), "x", "y")
    assert run.status == 2 and "at least 2 rows with both 'x' and 'y'" in run.err


def test_a_constant_column_is_named(ranknull, saved):
    run = ranknull("test", saved("x,y\n1,7\n2,7\n3,7\n"), "x", "y")
    assert "r = NA" in run.out
    assert run.err == "ranknull: note: 'y' is constant, so the correlation is undefined.\n"


def test_pearson_and_its_interval_match_scipy(rows, saved):
    x, y = [1, 2, 4, 7, 9, 15], [2, 1, 5, 4, 11, 9]
    path = saved("x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))
    (row,) = rows("test", path, "x", "y", "-c", "pearson", "--confidence-level", 0.9)
    expected = stats.pearsonr(x, y)
    assert (row["statistic"], row["pvalue"]) == pytest.approx(tuple(expected))
    assert (row["confidence_low"], row["confidence_high"]) == pytest.approx(
        expected.confidence_interval(0.9)
    )


def test_reading_flags_and_standard_input(ranknull, monkeypatch):
    text = "Trial\nx;y\nkg;m\n1,5;1\n2,5;3\n3,5;2\nTotal;6\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16-le"))))
    flags = "--encoding utf-16-le --header-row 2 --first-row 4 --last-row 6 --decimal comma"
    (row,) = ranknull("test", "-", "x", "y", *flags.split(), "--format", "json").rows
    assert (row["n"], row["statistic"]) == (3, pytest.approx(0.5))


def test_the_reader_s_notes_are_shown(ranknull, saved):
    assert "names from line 3" in ranknull("test", saved("Trial\n\nx,y\n1,2\n2,3\n"), "x", "y").err


def test_shuffles_follow_the_seed_and_the_count(rows):
    test = ("test", EXAMPLES / "longley.csv", "Unemployed", "Armed.Forces")
    test += ("--method", "permutation", "--resamples", 999)
    first, again, *others = (rows(*test, "--seed", seed)[0]["pvalue"] for seed in (1, 1, 2, 3, 4))
    assert first == again and set(others) != {first}
    assert first * 1000 == pytest.approx(round(first * 1000))


def test_robust_gamma_takes_a_radius_for_each_column(rows, saved):
    # The pairs of rows are 1, 2 and 1 apart in x, and 4, 2 and -2 in y.
    test = ("test", saved("x,y\n0,0\n1,4\n2,2\n"), "x", "y", "-c", "robust_gamma")
    (row,) = rows(*test, "--radius", 2, "--radius", 8, "--tnorm", "prod")
    assert row["statistic"] == pytest.approx((1 / 4 + 1 / 4 - 1 / 8) / (1 / 4 + 1 / 4 + 1 / 8))
    assert rows(*test, "--ordering", "classical")[0]["statistic"] == pytest.approx(1 / 3)


def test_a_pvalue_below_the_range_of_floats(ranknull, saved):
    path = saved("x,y\n" + "".join(f"{i},{i}\n" for i in range(200)))
    exponent = math.floor(math.log10(2) - math.log10(math.factorial(200)))
    assert f"e{exponent} " in ranknull("test", path, "x", "y", "-c", "kendall").out
    assert f"e{exponent} " in ranknull("pairs", path, "-c", "kendall").out
