from itertools import permutations

import numpy as np
import pytest


def test_pvalue_says_its_method_and_source(rows, ranknull):
    (row,) = rows("pvalue", 0.5, 20)
    assert row["pvalue"] == pytest.approx(0.02602820855)
    assert (row["method"], row["source"]) == ("exact", "table")
    assert "student, computed live" in ranknull("pvalue", 0.5, 20, "--method", "student").out


@pytest.mark.parametrize(
    ("text", "r"), [("-0.5", -0.5), ("-.5", -0.5), ("-1e-3", -1e-3), ("-0,5", -0.5), ("−1", -1)]
)
def test_r_may_be_negative(rows, text, r):
    (row,) = rows("pvalue", text, 20, "--alternative", "less")
    assert row["statistic"] == r and row["pvalue"] < 0.5


def test_an_r_rounded_past_its_value_gets_a_note(ranknull):
    assert "0.64848485, p = 0.0489787" in ranknull("pvalue", 0.6485, 10).err
    assert ranknull("pvalue", 0.64848485, 10).err == ""


def test_critical_takes_ranges_and_several_levels(rows):
    found = rows("critical", "4-6", 10, "--alpha", 0.05, "--alpha", 0.01)
    assert [(row["n"], row["alpha"]) for row in found] == [
        (n, alpha) for n in (4, 5, 6, 10) for alpha in (0.05, 0.01)
    ]
    published = [None, None, 1, None, 0.886, 1, 0.648, 0.794]
    assert [row["critical_value"] for row in found] == pytest.approx(published, abs=6e-4)


@pytest.mark.parametrize("bound", ["conservative", "liberal"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_the_attained_size_is_the_share_of_permutations_rejected(rows, alternative, bound):
    flags = ("-c", "footrule", "--alpha", 0.3, "--alternative", alternative, "--bound", bound)
    (row,) = rows("critical", 7, *flags)
    r = 1 - np.abs(np.array(list(permutations(range(7)))) - np.arange(7)).sum(1) / 16
    edge, lower = row["critical_value"], row["critical_value_lower"]
    is_rejected = r <= edge + 1e-9 if alternative == "less" else r >= edge - 1e-9
    if lower is not None:
        is_rejected |= r <= lower + 1e-9
    assert row["attained_size"] == pytest.approx(is_rejected.mean())
    assert (row["attained_size"] > 0.3) == (bound == "liberal")


def test_a_printed_critical_value_is_significant(ranknull, rows):
    header, line = map(str.split, ranknull("critical", 10).out.splitlines())
    printed = dict(zip(header, line, strict=True))
    p = rows("pvalue", printed["critical_value"], 10)[0]["pvalue"]
    assert p == pytest.approx(float(printed["attained_size"]), rel=1e-5)


def test_the_lower_value_is_printed_only_for_a_lopsided_null(ranknull):
    assert "critical_value_lower" in ranknull("critical", 20, "-c", "footrule").out
    assert "critical_value_lower" not in ranknull("critical", 20).out
