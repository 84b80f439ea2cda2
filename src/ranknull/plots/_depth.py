"""Discoveries among unrelated counts whose samples differ in depth."""

import math
from typing import Any

import numpy as np

from ranknull.common.types import Seed
from ranknull.plots._captions import paragraph, percent
from ranknull.plots._panel import Note, Page, Panel, Scale, Series

_ROWS, _COLUMNS, _TABLES, _ALPHA = 200, 100, 5, 0.05
_SPREADS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_LOG_MEAN, _SPREAD_BETWEEN, _SPREAD_WITHIN = -2.5, 1.0, 1.0


def unequal_depth_page(rng: Seed) -> Page:
    generator = np.random.default_rng(rng)
    tables = [[_discoveries(spread, generator) for _ in range(_TABLES)] for spread in _SPREADS]
    series, notes, totals = [], [], []
    for test in tables[0][0]:
        counts = np.array([[one[test] for one in some] for some in tables])
        means, errors = counts.mean(1), counts.std(1, ddof=1) / math.sqrt(_TABLES)
        series.append(Series(test, _SPREADS, means, errors))
        notes.append(Note(f"{means[-1]:,.0f}", _SPREADS[-1], means[-1], align="left", look=test))
        totals.append(int(counts.sum()))
    panel = Panel(
        f"Spearman, false discovery rate set to {percent(_ALPHA)}",
        Scale("Standard deviation of log depth", limits=(-0.05, 1.75)),
        Scale("False discoveries in a table"),
        series,
        notes,
    )
    caption = paragraph(
        "False discoveries among unrelated counts, against the spread of the samples' depth.",
        f"Each point is the mean of {_TABLES} simulated tables of {_COLUMNS} variables in "
        f"n = {_ROWS} samples, with two standard errors each way.",
        "The counts are Poisson, with means that are the log-normal depth times independent "
        f"log-normal abundances (logs with mean {_LOG_MEAN:g}, and standard deviations of "
        f"{_SPREAD_BETWEEN:g} between variables and {_SPREAD_WITHIN:g} within).",
        "All pairs had a two-sided test, adjusted by the Benjamini–Hochberg procedure.",
        "Over all tables, Spearman's test without adjustment made {:,} discoveries, the textbook "
        "partial Spearman given the true depth {:,}, and the ordinal model {:,}.".format(*totals),
    )
    return Page([panel], 3.0, caption=caption)


def _discoveries(spread: float, rng: np.random.Generator) -> dict[str, int]:
    from ranknull.batch.pairs import pairwise

    log_depth = rng.normal(size=(_ROWS, 1))
    centres = rng.normal(_LOG_MEAN, _SPREAD_BETWEEN, _COLUMNS)
    counts = rng.poisson(np.exp(rng.normal(centres + spread * log_depth, _SPREAD_WITHIN)))
    tests: dict[str, dict[str, Any]] = {
        "unadjusted": {},
        "textbook": {"covariates": log_depth, "covariate_model": "linear"},
        "ordinal": {"covariates": log_depth},
    }
    return {
        test: int((pairwise(counts, **keywords)["pvalue_adjusted"] <= _ALPHA).sum())
        for test, keywords in tests.items()
    }
