"""The classical tests that docs/recipes.md gets from `corr_test`, each against another source."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from support import by_ratio

import ranknull as rn


def greater(*arguments, **options):
    found = rn.corr_test(*arguments, alternative="greater", **options)
    assert found.method == "exact"
    return found.pvalue


def test_mann_whitney_with_ties():
    a, b = [3, 5, 5, 6, 8, 8], [1, 2, 3, 3, 5, 6, 2]
    for alternative in ("greater", "two-sided"):
        every = stats.PermutationMethod(n_resamples=np.inf)
        theirs = stats.mannwhitneyu(a, b, alternative=alternative, method=every).pvalue
        ours = rn.corr_test([1] * 6 + [0] * 7, a + b, alternative=alternative).pvalue
        assert ours == by_ratio(theirs)


def test_jonckheere_terpstra():
    groups = [2, 3, 3], [3, 5, 4], [6, 4, 7]

    def statistic(*groups):
        return sum(
            stats.mannwhitneyu(b, a, method="asymptotic", axis=-1)[0]
            for a, b in combinations(groups, 2)
        )

    theirs = stats.permutation_test(
        groups, lambda *g, axis: statistic(*g), vectorized=True, alternative="greater"
    )
    assert greater(np.repeat([0, 10, 20], 3), np.ravel(groups), "kendall") == by_ratio(
        theirs.pvalue
    )


def test_mann_kendall():
    flow = np.random.default_rng(0).normal(size=25) + np.arange(25) / 15
    theirs = stats.kendalltau(range(25), flow, method="exact", alternative="greater").pvalue
    assert greater(range(25), flow, "kendall") == by_ratio(theirs)


def test_seasonal_mann_kendall():
    flows = np.random.default_rng(1).normal(size=(12, 8)) + np.arange(8) / 4
    discordant, chances = sum(a > b for row in flows for a, b in combinations(row, 2)), np.ones(1)
    for year in list(range(1, 9)) * 12:
        chances = np.convolve(chances, np.full(year, 1 / year))
    month, year = np.indices(flows.shape).reshape(2, -1)
    ours = greater(year, flows.ravel(), "kendall", strata=month)
    assert ours == by_ratio(chances[: discordant + 1].sum())


@pytest.mark.parametrize(("blocks", "treatments", "slope"), [(6, 4, 0.4), (12, 7, 0.9)])
def test_pages_test(blocks, treatments, slope):
    scores = np.random.default_rng(2).normal(size=(blocks, treatments)) + slope * np.arange(
        treatments
    )
    block, treatment = np.indices(scores.shape).reshape(2, -1)
    theirs = stats.page_trend_test(scores, method="exact").pvalue
    assert greater(treatment, scores.ravel(), strata=block) == by_ratio(theirs)


def test_fishers_exact_test():
    x, y = np.repeat([[1, 1, 0, 0], [1, 0, 1, 0]], [7, 2, 3, 12], axis=1)
    theirs = stats.fisher_exact([[7, 2], [3, 12]], "greater").pvalue
    assert greater(x, y) == by_ratio(theirs)
    assert rn.corr_test(x, y).pvalue == by_ratio(2 * theirs)


@pytest.mark.parametrize("name", ["spearman", "kendall"])
def test_the_exact_mantel_haenszel_test(name):
    """From R's mantelhaen.test(array(cells, c(2, 2, 3)), exact = TRUE, alternative = "greater")."""
    cells = [7, 3, 2, 8, 5, 5, 1, 9, 9, 2, 4, 5]
    site, x, y = np.indices((3, 2, 2)).reshape(3, -1).repeat(cells, axis=1)
    assert greater(x, y, name, strata=site) == by_ratio(7.96826295679e-4)


def test_a_change_of_spread_misleads_the_test_and_not_the_interval():
    x, noise = np.random.default_rng(0).normal(size=(2, 2000, 200))
    is_few = np.arange(200) < 40
    for result in (
        rn.corr_test(x, abs(x) * noise, "kendall", axis=1),
        rn.corr_test(is_few, np.where(is_few, 4, 1) * noise, axis=1, method="normal"),
    ):
        low, high = result.confidence_interval()
        assert np.mean(result.pvalue <= 0.05) == pytest.approx(0.15, abs=0.025)
        assert np.mean((low > 0) | (high < 0)) == pytest.approx(0.05, abs=0.015)
