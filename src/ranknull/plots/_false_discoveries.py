"""Discoveries in shuffled tables of counts, where every one is false."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.types import Floats, Integers, Seed
from ranknull.inputs import checks
from ranknull.inputs.containers import as_numbers
from ranknull.inputs.names import choose
from ranknull.plots._captions import COEFFICIENT_PHRASES, listed, paragraph, percent
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Note, Page, Panel, Scale, Series
from ranknull.plots._subjects import log_scale
from ranknull.plots._usual import USUAL_TESTS, BothTests, both_tests, checked_rows, checked_shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS, _COLUMNS, _SHUFFLES = 60, 150, 5
_SHARES = (0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9)
# Of log abundance, between the variables and within each.
_SPREAD_BETWEEN, _SPREAD_WITHIN = 1.0, 1.5
# The least threshold is that which so many p-values should pass.
_FEWEST_EXPECTED = 10


def false_discoveries(
    table: ArrayLike | None = None,
    coefficient: str = "spearman",
    alpha: float = 0.05,
    *,
    against: str = "zeros",
    zeros: ArrayLike | None = None,
    n_shuffles: int = _SHUFFLES,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how many discoveries the usual p-values and ours make in a shuffled table.

    Each column is shuffled on its own and all pairs are tested, so every discovery is false. The
    usual p-values are SciPy's for tied data: Student's t for Spearman, and a normal curve corrected
    for the ties for Kendall.

    Parameters
    ----------
    table : array_like, optional
        Your own numbers, with a row for each sample, a column for each variable and no missing
        values. By default, simulated counts of 150 variables in 60 samples.
    coefficient : {"spearman", "kendall"}, default "spearman"
        The coefficient to test.
    alpha : float, default 0.05
        The false discovery rate that the Benjamini–Hochberg procedure is set to.
    against : {"zeros", "threshold"}, default "zeros"
        With "zeros", the mean number of discoveries, ± two standard errors, against each table's
        share of zeros. With "threshold", the share of unadjusted p-values at or below a threshold,
        in the table with the most zeros.
    zeros : array_like, optional
        The share of zeros in each simulated table. By default, 0 to 0.9.
    n_shuffles : int, default 5
        How often each table is shuffled and tested.
    rng : int or numpy.random.Generator, optional
        The seed of the tables and the shuffles.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> import numpy as np
    >>> from ranknull import plots
    >>> counts = np.random.default_rng(1).poisson(0.1, size=(30, 40))
    >>> ax = plots.false_discoveries(counts, against="threshold", rng=1)
    >>> ax.get_xlabel()
    'Threshold'
    """
    name = choose("coefficient", coefficient, USUAL_TESTS)
    alpha = float(checks.as_probabilities("alpha", alpha))
    against = choose("against", against, ("zeros", "threshold"))
    shuffles, generator = checks.as_count("n_shuffles", n_shuffles), np.random.default_rng(rng)
    if table is None:
        tables = simulated_tables(checked_shares(_SHARES if zeros is None else zeros), generator)
    elif zeros is None:
        tables = [_checked_table(table)]
    else:
        raise ValueError("zeros is for simulated tables; give either it or a table")
    if against == "threshold":
        tests = _of_shuffles(tables[-1], name, shuffles, generator)
        return show(_threshold_panel(tables[-1], name, tests), ax)
    counts = [_discoveries(_of_shuffles(one, name, shuffles, generator), alpha) for one in tables]
    return show(_discoveries_panel(tables, name, alpha, np.array(counts)), ax)


def false_discoveries_page(rng: Seed) -> Page:
    name, alpha, generator = "spearman", 0.05, np.random.default_rng(rng)
    tables = simulated_tables(_SHARES, generator)
    tests = [_of_shuffles(table, name, _SHUFFLES, generator) for table in tables]
    counts = np.array([_discoveries(one, alpha) for one in tests])
    usual, ours = counts.transpose(1, 0, 2)
    caption = paragraph(
        "False discoveries in shuffled tables of counts.",
        f"The tables are simulated, with {_COLUMNS} variables in n = {_ROWS} samples: log-normal "
        f"abundances (standard deviations of the logs: {_SPREAD_BETWEEN:g} between variables and "
        f"{_SPREAD_WITHIN:g} within), rounded down to counts and scaled to have "
        f"{listed(map(percent, _SHARES))} zeros.",
        f"Each table was shuffled {_SHUFFLES} times, every column on its own, so every discovery "
        "is false.",
        f"All pairs of columns that vary, up to {math.comb(_COLUMNS, 2):,}, had a two-sided "
        f"test of {COEFFICIENT_PHRASES[name]}, by {USUAL_TESTS[name]} as in SciPy (the usual test) "
        "and by ranknull.",
        "(a) The mean number of discoveries of the Benjamini–Hochberg procedure at a false "
        f"discovery rate of {percent(alpha)}, with two standard errors each way.",
        f"Over all {usual.size} shuffles, the usual test made {usual.sum():,} (in "
        f"{np.count_nonzero(usual)} of them) and ranknull {ours.sum():,} (in "
        f"{np.count_nonzero(ours)}).",
        "(b) The share of unadjusted p-values at or below each threshold, over the shuffles of the "
        f"table with {percent(_SHARES[-1])} zeros.",
        "A valid test stays on or below the grey line, but for chance.",
    )
    panels = [
        _discoveries_panel(tables, name, alpha, counts),
        _threshold_panel(tables[-1], name, tests[-1]),
    ]
    heading = (
        f"Shuffled counts of {_COLUMNS} variables in {_ROWS} samples: no pair is related, "
        "so every discovery is false"
    )
    return Page(panels, 3.0, 2, TWO_COLUMNS, heading, caption)


def simulated_tables(shares: Iterable[float], rng: np.random.Generator) -> list[Floats]:
    """One community, counted ever less deeply."""
    logs = rng.normal(rng.normal(0, _SPREAD_BETWEEN, _COLUMNS), _SPREAD_WITHIN, (_ROWS, _COLUMNS))
    return [np.floor(np.exp(logs - np.quantile(logs, share))) for share in shares]


def _checked_table(table: ArrayLike) -> Floats:
    values = as_numbers("table", table).astype(float)
    if values.ndim != 2:
        raise ValueError(f"table must have rows and columns; its shape is {values.shape}")
    if np.isnan(values).any():
        raise ValueError("table has missing values; drop their rows or columns first")
    checked_rows(len(values))
    return values


def _of_shuffles(table: Floats, name: str, shuffles: int, rng: np.random.Generator) -> Floats:
    """P-values, as [test, shuffle, pair]."""
    return np.stack(
        [both_tests(rng.permuted(table, axis=0), name, rng) for _ in range(shuffles)], axis=1
    )


def _discoveries(pvalues: Floats, alpha: float) -> Integers:
    """[test, shuffle]"""
    from ranknull.batch.pairs.adjustment import Adjuster

    return (np.apply_along_axis(Adjuster("bh").adjusted, -1, pvalues) <= alpha).sum(-1)


def _discoveries_panel(
    tables: Sequence[Floats], name: str, alpha: float, counts: Integers
) -> Panel:
    """`counts` is [table, test, shuffle]."""
    zeros = [100 * np.count_nonzero(table == 0) / table.size for table in tables]
    series, notes, shuffles = [], [], counts.shape[-1]
    for test, found in zip(BothTests._fields, counts.transpose(1, 0, 2), strict=True):
        means = found.mean(1)
        errors = found.std(1, ddof=1) / math.sqrt(shuffles) if shuffles > 1 else None
        series.append(Series(test, zeros, means, errors))
        text = f"{means[-1]:,.0f}" if means[-1] >= 10 else f"{means[-1]:.2g}"
        notes.append(Note(text, zeros[-1], means[-1], align="left", look=test))
    title = f"{LOOKS[name].label}, false discovery rate set to {percent(alpha)}"
    top = None if counts.any() else 1
    height = Scale("False discoveries in a table", limits=(-0.04 * max(1, counts.max()), top))
    return Panel(title, Scale("Zeros in the table (%)", limits=(-3, 101)), height, series, notes)


def _threshold_panel(table: Floats, name: str, pvalues: Floats) -> Panel:
    least = min(0.01, _FEWEST_EXPECTED / pvalues[0].size)
    thresholds = np.geomspace(least, 1, 1 + round(-4 * math.log10(least)))
    series = [Series("valid", [least, 1], [least, 1])]
    for test, p in zip(BothTests._fields, pvalues, strict=True):
        shares = np.sort(p, axis=None).searchsorted(thresholds, "right") / p.size
        series.append(Series(test, thresholds[shares > 0], shares[shares > 0]))
    title = f"{LOOKS[name].label}, the table with {np.mean(table == 0):.0%} zeros"
    height = log_scale("Share of p-values ≤ threshold", np.concatenate([s.y for s in series]))
    return Panel(title, log_scale("Threshold", thresholds), height, series)
