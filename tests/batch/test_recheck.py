from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ranknull.batch.recheck import recheck
from ranknull.batch.recheck.printed import read_n, read_p, read_r


def one(r, n, p=None, **options):
    return recheck({"r": [r], "n": [n], "p": [p]}, **options).iloc[0]


@pytest.mark.parametrize("text", [".52", "0,52", "+0.52", " r = .52** ", "r(18)=0.52", "5.2e-1"])
def test_spellings_of_r(text):
    assert read_r(text) == (0.52, 0.515, 0.525)


def test_signs_and_precision_of_r():
    assert read_r("−0.520") == read_r("– ,520") == (-0.52, -0.5205, -0.5195)
    assert read_r("1") == (1, 0.995, 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<.001", (0, 0.001, True)),
        ("p < 0.05", (0, 0.05, True)),
        ("P ≤ 0,10", (0, 0.1, None)),
        ("p-value>.05", (0.05, 1, False)),
        ("n.s.", (0.05, 1, False)),
        ("p = NS", (0.05, 1, False)),
        ("p < .000", (0, 0.0005, True)),
        ("= .03*", (0.025, 0.035, True)),
        ("1.2 × 10⁻⁵", (1.15e-5, 1.25e-5, True)),
        ("1,2E-05", (1.15e-5, 1.25e-5, True)),
        ("6%", (0.055, 0.065, False)),
    ],
)
def test_spellings_of_p(text, expected):
    assert read_p(text, alpha=0.05) == expected


def test_spellings_of_n():
    assert [read_n(text, ".") for text in ("1,200", "N = 1 200", "1200.0")] == [1200] * 3
    assert read_n("1.200", ",") == 1200


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("coefficient", ["spearman", "footrule"])
@pytest.mark.parametrize("digits", [1, 2])
def test_ranges_and_impossible_values_against_every_permutation(coefficient, alternative, digits):
    gaps = np.array(list(permutations(range(7)))) - np.arange(7)
    values = 1 - ((gaps**2).sum(1) / 56 if coefficient == "spearman" else abs(gaps).sum(1) / 16)
    support = np.unique(values)
    upper, lower = (values >= support[:, None]).mean(1), (values <= support[:, None]).mean(1)
    both = np.minimum(2 * np.minimum(upper, lower), 1)
    p = {"greater": upper, "less": lower, "two-sided": both}[alternative]
    printed = [f"{r:.{digits}f}" for r in np.linspace(-1, 1, 2 * 10**digits + 1)]
    for row in recheck({"r": printed, "n": 7}, coefficient, alternative=alternative).itertuples():
        within = p[abs(support - float(row.r)) <= 0.5 / 10**digits + 1e-12]
        assert row.verdict.startswith("impossible") == (len(within) == 0)
        if len(within):
            assert (row.pvalue_low, row.pvalue_high) == pytest.approx((min(within), max(within)))
            assert row.pvalue_low <= row.pvalue <= row.pvalue_high


def test_the_range_of_a_continuous_null():
    row = one("-.45", 30, coefficient="pearson")
    expected = 2 * stats.beta(14, 14, -1, 2).sf([0.455, 0.45, 0.445])
    assert [row.pvalue_low, row.pvalue, row.pvalue_high] == pytest.approx(expected, abs=0, rel=1e-6)
    assert one(".00", 30, coefficient="pearson").pvalue_high == pytest.approx(1)


def test_the_lattice_decides_beyond_the_tables():
    # At n = 40, one swap of neighbours gives 0.999812, and the footrule is at least -0.50094.
    assert one(".9999", 40).verdict.startswith("impossible")
    assert one(".9998", 40).verdict == "significant"
    assert one("-.60", 300, coefficient="footrule").verdict.startswith("impossible")


@pytest.mark.parametrize(
    ("r", "n", "p", "verdict"),
    [
        (".65", 10, ".049", "agrees"),
        (".65", 10, "< .05", "agrees"),
        (".64", 10, ".05", "agrees"),
        (".64", 10, "ns", "agrees"),
        (".65", 10, "<.001", "disagrees"),
        (".65", 10, ".024", "disagrees: the reported p fits a one-sided test"),
        (".65", 10, "ns", "significance changes: now significant"),
        (
            ".64",
            10,
            ".048",
            "significance changes: no longer significant; the reported p fits the t approximation",
        ),
        (".65", 10, None, "significant"),
        (".64", 10, "NA", "not significant"),
        (".6", 10, "", "borderline"),
    ],
)
def test_verdicts(r, n, p, verdict):
    assert one(r, n, p).verdict == verdict


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_kendalls_usual_approximation_is_named(alternative):
    y = [8, 9, 5, 3, 7, 6, 1, 2, 4, 0]
    tau, p = stats.kendalltau(range(10), y, method="asymptotic", alternative=alternative)
    found = one(f"{tau:.2f}", 10, f"{p:.4f}", coefficient="kendall", alternative=alternative)
    assert (f"{tau:.2f}", found.verdict) == (
        "-0.60",
        "disagrees: the reported p fits the normal approximation",
    )


def test_alpha_is_the_user_s():
    assert one(".64", 10, alpha=0.1).verdict == "significant"


def test_each_bad_row_has_its_own_message(tmp_path):
    causes = {
        "abc,10,,": "r is 'abc'",
        "1.2,10,,": "between -1 and 1",
        "<.5,10,,": "r is '<.5'",
        ",10,,": "r is missing",
        ".5,10.5,,": "not a whole number",
        ".5,1,,": "at least 2",
        ".5": "n is missing",
        ".5,10,1.5,": "p is '1.5'",
        ".5,10,,sperman": "unknown coefficient",
        ".5,10,,robust gamma": "depends on the data",
        "0,5,10,.1,kendall": "5 cells where the header has 4",
    }
    (path := tmp_path / "r.csv").write_text("\n".join(["r,n,p,coefficient", *causes, "1.00,3"]))
    found = recheck(path)
    for verdict, cause in zip(found.verdict[:-1], causes.values(), strict=True):
        assert verdict.startswith("error: ") and cause in verdict
    assert found.pvalue[:-1].isna().all() and found.pvalue.iloc[-1] == pytest.approx(1 / 3)


def test_rows_have_their_own_coefficient_and_alternative():
    table = {
        "R": [0.6, 0.6, 0.6],
        "N": [5, 5, 5],
        "Coefficient": ["Kendall’s tau", "kendall", None],
        "alternative": ["two-tailed", None, None],
    }
    expected = [28 / 120, 14 / 120, 21 / 120]
    assert list(recheck(table, alternative="greater").pvalue) == pytest.approx(expected)


def test_the_user_s_columns_and_index_are_kept():
    columns = {"method": ["survey"], "r": np.float32([0.65]), "n": [10], "pvalue": ["ns"]}
    table = pd.DataFrame(columns, index=["study"])
    found = recheck(table)
    added = ["pvalue", "pvalue_low", "pvalue_high", "method", "verdict"]
    assert list(found) == ["reported_method", "r", "n", "reported_pvalue", *added]
    assert found.verdict["study"].startswith("significance changes")
    assert list(table) == list(columns)


def test_a_misspelt_column_is_not_passed_over_in_silence():
    with pytest.warns(UserWarning, match="'coeficient' is not read"):
        recheck({"r": [0.6], "n": [5], "coeficient": ["kendall"]})


@pytest.mark.filterwarnings("ignore:took the column of tau")
@pytest.mark.parametrize(
    ("heading", "coefficient"), [("rho", "spearman"), ("Rs", "spearman"), ("tau", "kendall")]
)
def test_other_names_of_r(tmp_path, heading, coefficient):
    (tmp_path / "a.csv").write_text(f"Table 2,,\nstudy,{heading},N\nA,.60,15\n")
    with pytest.warns(UserWarning, match="names from line 2"):
        found = recheck(tmp_path / "a.csv")
    assert found.pvalue[0] == recheck({"r": [".60"], "n": [15]}, coefficient).pvalue[0]


def test_two_names_of_r_are_one_too_many():
    with pytest.raises(ValueError, match="both rho and tau"):
        recheck({"rho": [0.5], "tau": [0.4], "n": [10]})
