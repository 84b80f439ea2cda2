"""What the usual p-values would have found, against SciPy and statsmodels."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import EXAMPLES, by_ratio

import ranknull as rn
from ranknull.batch.pairs import testing
from ranknull.batch.pairs.screen import Screen
from ranknull.batch.reanalysis import job
from ranknull.batch.reanalysis.loading import study_of
from ranknull.batch.reanalysis.usual import usual_pvalues

pytestmark = pytest.mark.filterwarnings("ignore:took")
SCIPY = {"spearman": stats.spearmanr, "kendall": stats.kendalltau, "pearson": stats.pearsonr}
THEIR_NAMES = {"bh": "fdr_bh", "bh_discrete": "fdr_bh", "by": "fdr_by"}


def by_scipy(table, name, alternative="two-sided"):
    pairs = (
        both[~np.isnan(both).any(1)].T for both in map(np.column_stack, combinations(table, 2))
    )
    return np.array([SCIPY[name](*pair, alternative=alternative).pvalue for pair in pairs])


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    ("name", "ties", "n"),
    [("kendall", "midrank", n) for n in (6, 33, 34, 80)]
    + [(name, ties, 8) for name in ("kendall", "spearman") for ties in ("midrank_raw", "woodbury")]
    + [("spearman", "dubois", 9), ("spearman", "midrank", 20), ("pearson", "midrank", 20)],
)
def test_the_usual_p_is_scipy_s(sheet_row, name, ties, n, alternative):
    rng, rising = np.random.default_rng(n), np.arange(n, dtype=float)
    noisy = rising / n + rng.normal(size=(3, n))
    swapped = [np.append(start, rising[len(start) :]) for start in ([1, 0], [1, 0, 3, 2])]
    gappy = np.append([np.nan], noisy[0, 1:].round(1))
    table = [rising, -rising, *swapped, noisy[0], noisy[1].round(), rising % 2, gappy]
    row = sheet_row(
        dict(zip("abcdefgh", table, strict=True)),
        coefficients=name,
        ties=ties,
        alternative=alternative,
        method="normal",
    )
    study = study_of(row)
    outcomes = (screen := Screen(study, study.options.tests[0])).test(0)
    expected = by_scipy(table, name, alternative)
    found = usual_pvalues(screen, outcomes, np.ones(28, bool), 0.05)
    # At r = ±1, SciPy's rounding decides between 0 and a tiny number.
    is_sure = (name == "kendall") | (expected > 1e-30)
    assert found[is_sure] == by_ratio(expected[is_sure], rel=1e-7)
    assert found == pytest.approx(expected, abs=1e-9)
    for alpha in (0.05, 0.9):
        unwanted = usual_pvalues(screen, outcomes, np.zeros(28, bool), alpha)
        assert np.array_equal(unwanted <= alpha, expected <= alpha)


@pytest.fixture(scope="module")
def counts():
    """With gaps, and rare taxa that give the usual p-values false discoveries."""
    table = pd.read_csv(EXAMPLES / "simulated_counts.csv", index_col=0).T.iloc[:, :45]
    rows = np.flatnonzero(table.loc[:, table.astype(bool).sum() < 4].sum(axis=1) == 0)[:3]
    table = table.astype(float)
    table.iloc[rows, ::4] = np.nan
    return table


@pytest.fixture(scope="module")
def usual(counts):
    return {name: by_scipy(counts.to_numpy().T, name) for name in ("spearman", "kendall")}


@pytest.mark.parametrize("threshold", [None, 1e-6])
@pytest.mark.parametrize("adjust", ["bh", "bh_discrete", "by", "holm", "bonferroni", "none"])
@pytest.mark.parametrize("name", ["spearman", "kendall"])
def test_added_and_lost_are_counted_over_all_pairs(
    analyse, counts, usual, name, adjust, threshold, monkeypatch
):
    monkeypatch.setattr(testing, "_MAX_BATCH", 300)
    every, raw = rn.pairwise(counts, name, adjust=adjust), usual[name]
    assert every.pvalue.notna().all()
    theirs = (
        raw if adjust == "none" else multipletests(raw, method=THEIR_NAMES.get(adjust, adjust))[1]
    )
    is_ours, is_theirs = every.pvalue_adjusted <= 0.05, theirs <= 0.05
    differs = (is_ours != is_theirs) | ((every.pvalue <= 0.05) != (raw <= 0.05))

    folder = analyse(counts, coefficients=name, adjust=adjust, threshold=threshold)
    (summary,) = json.loads((folder / "summary.json").read_text())["coefficients"]
    assert (summary["tested"], summary["discoveries"]) == (990, is_ours.sum())
    assert summary["usual"]["added"] == (is_theirs & ~is_ours).sum() > 0
    assert summary["usual"]["lost"] == (is_ours & ~is_theirs).sum()
    assert summary["usual"]["differing"] == differs.sum()
    if threshold:
        assert summary["kept"] < summary["discoveries"]
    else:
        listed = pd.read_csv(folder / "differences.csv")
        assert list(listed.x + listed.y) == list((every.x + every.y)[differs])
        assert listed.t_pvalue_adjusted.to_numpy() == pytest.approx(theirs[differs], 1e-7, 1e-100)


@pytest.mark.parametrize("threshold", [None, 1e-7, 1e-12])
def test_a_lost_discovery(sheet_row, tmp_path, threshold):
    """Far out, Kendall's normal curve is too cautious."""
    table = {"a": np.arange(14) // 2, "b": np.arange(14)}
    theirs = stats.kendalltau(*table.values()).pvalue
    assert theirs > 1e-6
    job.run(
        sheet_row(table, coefficients="kendall", threshold=threshold), tmp_path, alpha=1e-6, seed=1
    )
    (summary,) = json.loads((tmp_path / "summary.json").read_text())["coefficients"]
    assert [summary["usual"][key] for key in ("discoveries", "added", "lost")] == [0, 0, 1]
    assert summary["usual"]["shown"]["lost"][0]["usual"] == by_ratio(theirs)
    listed = pd.read_csv(tmp_path / "differences.csv")
    assert list(listed.differs) == ["both"] * (threshold != 1e-12)
