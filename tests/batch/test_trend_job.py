import re

import pandas as pd
import pytest
from support import EXAMPLES

import ranknull as rn
from ranknull.batch.reanalysis.report import write_report


def report_on(folder):
    write_report({folder.name: ""}, 0.05, folder.parent / "report.html")
    return (folder.parent / "report.html").read_text(encoding="utf-8")


def test_the_report_draws_a_falling_line_with_time_across(analyse):
    folder = analyse(EXAMPLES / "nile.csv", job="trend", time="year")
    wanted = rn.trend_test(pd.read_csv(EXAMPLES / "nile.csv"), "year")
    assert pd.read_csv(folder / "results.csv")["pvalue"].to_numpy() == pytest.approx(wanted.pvalue)
    page = report_on(folder)
    first, last = map(float, re.search(r'class="trend" d="M0 (\S+)L200 (\S+)"', page).groups())
    assert last - first == pytest.approx(100 * 2.6 * 99 / (1370 - 456), abs=0.2)
    assert re.search(r">1871<.*>time<.*>1970<", page)


def test_series_with_no_result_or_no_interval(analyse):
    page = report_on(analyse({"flat": [1, 1, 1], "short": [1, 3, 2]}, job="trend"))
    assert "A trend in 0 of 1 series" in page
    assert "−∞ to ∞" in page


def test_pairs_of_series(analyse):
    folder = analyse(EXAMPLES / "longley.csv", serial="ar1")
    wanted = rn.pairwise(pd.read_csv(EXAMPLES / "longley.csv"), serial="ar1")
    assert list(pd.read_csv(folder / "results.csv")["pvalue"]) == pytest.approx(wanted["pvalue"])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"job": "trend", "strata": "site"}, "strata does not apply to a trend"),
        ({"time": "year"}, "time does not apply to pairs"),
        ({"job": "recheck", "serial": "ar1"}, "serial does not apply"),
        ({"serial": "ar1", "coefficients": "gini"}, "serves spearman and kendall"),
    ],
)
def test_the_sheet_is_checked_first(sheet_row, columns, words):
    with pytest.raises(ValueError, match=words):
        sheet_row("data.csv", **columns)
