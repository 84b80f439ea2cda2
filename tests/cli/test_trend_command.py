import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import EXAMPLES

import ranknull as rn

NILE = EXAMPLES / "nile.csv"


def test_the_nile(rows):
    nile = pd.read_csv(NILE)
    (row,) = rows("trend", NILE, "--time", "year")
    line = stats.theilslopes(nile["volume"], nile["year"])
    assert [row["slope"], row["intercept"]] == pytest.approx(line[:2])
    assert row["pvalue"] == pytest.approx(rn.trend_test(nile["volume"]).pvalue)
    assert row["pvalue"] > 10 * row["pvalue_independent"]
    (classical,) = rows("trend", NILE, "--time", "year", "--serial", "none")
    assert classical["pvalue"] == row["pvalue_independent"]


def test_dates_seasons_and_series_without_a_result(rows, saved):
    dates = pd.date_range("2001-01-01", periods=48, freq="MS")
    noise = np.random.default_rng(0).normal(size=(2, 48))
    frame = pd.DataFrame({"day": dates, "month": dates.month_name(), "site": "x", "flat": 2})
    frame = frame.assign(a=noise[0] + dates.year, b=noise[1], few=pd.Series(range(16))[::2])
    path = saved(frame[::-1].to_csv(index=False))
    flat, a, b, few = rows("trend", path, "--time", "day", "--seasons", "month")
    wanted = rn.trend_test(frame["a"], dates, seasons=dates.month)
    assert [a["slope"], a["intercept"]] == pytest.approx([wanted.slope, wanted.intercept])
    assert (flat["pvalue"], flat["note"][:8]) == (None, "constant")
    assert "fewer than 10 times" in few["note"]
    tested = [a, b, few]
    adjusted = stats.false_discovery_control([row["pvalue"] for row in tested])
    assert [row["pvalue_adjusted"] for row in tested] == pytest.approx(adjusted)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--time", "yaer"], "year"),
        (["--time", "year", "--exclude", "volume"], "no column of numbers"),
        (["--adjust", "bh_discrete"], "unknown adjust"),
    ],
)
def test_bad_input(ranknull, flags, words):
    run = ranknull("trend", NILE, *flags)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_two_series(ranknull, rows, tmp_path):
    longley, serial = EXAMPLES / "longley.csv", ("--serial", "ar1")
    wanted = rn.corr_test(*pd.read_csv(longley)[["GNP", "Employed"]].to_numpy().T, serial="ar1")
    (one,) = rows("test", longley, "GNP", "Employed", *serial)
    assert (one["pvalue"], one["confidence_low"]) == (pytest.approx(wanted.pvalue), None)
    assert "allowing for serial" in ranknull("test", longley, "GNP", "Employed", *serial).out
    report = tmp_path / "report.html"
    (pair,) = rows("pairs", longley, "--columns", "GNP", "Employed", *serial, "--report", report)
    assert pair["pvalue"] == pytest.approx(wanted.pvalue)
    assert "allows for the serial correlation" in report.read_text(encoding="utf-8")
