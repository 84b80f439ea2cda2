"""The p-values that other software prints, to set ours beside."""

from typing import cast

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr

import ranknull
from ranknull.batch.pairs.screen import Screen
from ranknull.batch.pairs.testing import Outcomes
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.nulls.plain.pairs import RankedPairs

# The coefficients that are tested by t = r √((n − 2) / (1 − r²)), as `spearmanr` does.
_TESTED_BY_T = ("spearman", "fisher_yates", "filliben", "gaussian", "pearson")
# Without ties, `kendalltau` is exact up to this n, and at any n within one swap of perfect.
_LARGEST_EXACT_N = 33


def usual_test(screen: Screen) -> str | None:
    """Its name, t or kendall, if there is one. Neither knows of strata or covariates."""
    name = screen.options.coefficient.name
    if screen.study.variables.strata is not None or screen.study.variables.confounders:
        return None
    return "t" if name in _TESTED_BY_T else name if name == "kendall" else None


def usual_pvalues(
    screen: Screen, outcomes: Outcomes, is_wanted: np.ndarray, alpha: float
) -> Floats:
    """Of the pairs that have a p-value. One that is above alpha and not wanted may be left NaN."""
    usual, alternative = np.full(len(outcomes.x), np.nan), screen.options.alternative
    rows = np.flatnonzero(~np.isnan(outcomes.pvalue))
    if (test := usual_test(screen)) == "kendall":
        usual[rows] = _as_kendalltau(screen, outcomes, rows)
    elif test == "t":
        r, degrees = screen.tester.with_midranks(outcomes, rows).clip(-1, 1), outcomes.n[rows] - 2
        with np.errstate(divide="ignore"):
            t, sides = _outwards(r * np.sqrt(degrees / ((1 + r) * (1 - r))), alternative)
        # Student's tail takes longer than a whole test, and is heavier than the normal one.
        is_needed = is_wanted[rows] | (t >= -ndtri(alpha / sides)) | (alpha / sides >= 0.5)
        usual[rows[is_needed]] = sides * stdtr(degrees[is_needed], -t[is_needed])
    return usual


def _outwards(score: Floats, alternative: str) -> tuple[Floats, int]:
    """Turned so that the tail is the upper one; and how many times it counts."""
    if alternative == "two-sided":
        return np.abs(score), 2
    return score if alternative == "greater" else -score, 1


def _untied(screen: Screen, outcomes: Outcomes, rows: Integers) -> Floats:
    """Return [x or y, 2, row]: `Patterns.untied` of each pair's complete rows."""
    counts = np.empty((2, 2, len(outcomes)))
    for part, pairs in screen.tester.pairs(outcomes, rows):
        ranked = cast(RankedPairs, pairs)
        for side, columns in enumerate((ranked.x, ranked.y)):
            counts[side][:, part] = ranked.columns.patterns.untied[:, columns]
    return counts[..., rows]


def _as_kendalltau(screen: Screen, outcomes: Outcomes, rows: Integers) -> Floats:
    """Concordant less discordant pairs, taken for normal with the variance that the ties leave."""
    (x_pairs, x_triples), (y_pairs, y_triples) = _untied(screen, outcomes, rows)
    n, alternative = outcomes.n[rows], screen.options.alternative
    pairs = n * (n - 1.0)
    total = np.rint(screen.tester.with_midranks(outcomes, rows) * np.sqrt(x_pairs * y_pairs) / 2)
    variance = (x_pairs * y_pairs / 2 + x_triples * y_triples / (9 * (n - 2))) / pairs
    score, sides = _outwards(total, alternative)
    usual = sides * ndtr(-score / np.sqrt(variance))

    is_untied, swaps = (x_pairs == pairs) & (y_pairs == pairs), (pairs / 2 - np.abs(total)) / 2
    ends = np.flatnonzero(is_untied & (swaps <= 1))
    one_order = np.exp(-gammaln(n[ends] + 1))
    usual[ends] = np.where(
        score[ends] > 0, sides * n[ends] ** swaps[ends] * one_order, 1 - swaps[ends] * one_order
    )
    small = np.flatnonzero(is_untied & (n <= _LARGEST_EXACT_N))
    for size, members in groups_of(n[small]):
        tau = 2 * total[at := small[members]] / pairs[at]
        usual[at] = ranknull.pvalue(tau, size, "kendall", alternative=alternative, method="exact")
    return usual
