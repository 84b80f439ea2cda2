"""Every pair of variables in a table, or between two tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ranknull._names import ADJUSTMENTS, choose
from ranknull._types import Integers, Seed
from ranknull.batch.pairs.adjustment import Adjuster
from ranknull.batch.pairs.inputs import Variables, paired_variables
from ranknull.batch.pairs.matrices import matrix, record_variables
from ranknull.batch.pairs.outcomes import Outcomes
from ranknull.batch.pairs.testing import PairTester
from ranknull.coefficients.base import Coefficient
from ranknull.inference import checks
from ranknull.inference.options import Options, checked_options
from ranknull.inference.result import METHOD_NAMES
from ranknull.inference.strata import check_strata

__all__ = ["matrix", "pairwise"]

COLUMNS = (
    "x",
    "y",
    "coefficient",
    "n",
    "statistic",
    "pvalue",
    "pvalue_adjusted",
    "log_pvalue",
    "method",
    "note",
)
INTERVAL_COLUMNS = "ci_low", "ci_high"
# The result takes about 200 bytes a row while it is built.
_MOST_ROWS = 50_000_000


def pairwise(
    table: Any,
    coefficient: str | Coefficient | Sequence[str | Coefficient] = "spearman",
    *,
    other: Any = None,
    alternative: str = "two-sided",
    method: str = "auto",
    adjust: str = "bh",
    ties: str = "midrank",
    variables: str = "columns",
    id_column: Any = None,
    threshold: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    progress: bool = False,
    strata: Any = None,
    confidence_level: float | None = None,
) -> pd.DataFrame:
    """Test every pair of variables in `table`, or each of them against each in `other`.

    A table comes from pandas, polars or Arrow, or is an array, a sparse matrix, a dict of columns
    or a file's path. Two tables are matched on their index or on `id_column`, and by position if
    either has no labels.

    Missing values are dropped pair by pair. `adjust` is `bh`, `bh_discrete`, `by`, `holm`,
    `bonferroni` or `none`, within each coefficient. With a `threshold`, only pairs with a raw
    p-value at or below it are kept, but all are adjusted for. `strata` is a column's name, or a
    label for each sample. A `confidence_level` adds the columns `ci_low` and `ci_high`.

    >>> table = {"a": [1, 2, 3, 4], "b": [1, 3, 2, 4], "c": [4, 3, 2, 1]}
    >>> pairwise(table)[["x", "y", "statistic", "method"]]
       x  y  statistic method
    0  a  b        0.8  exact
    1  a  c       -1.0  exact
    2  b  c       -0.8  exact
    """
    several: Any = coefficient if isinstance(coefficient, list | tuple) else [coefficient]
    if not several:
        raise ValueError("coefficient is an empty list; name at least one")
    every = [checked_options(one, alternative, method, ties, n_resamples, rng) for one in several]
    every = list({options.coefficient: options for options in every}.values())
    adjust = choose("adjust", adjust, ADJUSTMENTS)
    if threshold is not None and threshold != 1:
        threshold = float(checks.as_probabilities("threshold", threshold))
    if confidence_level is not None:
        confidence_level = float(checks.as_probabilities("confidence_level", confidence_level))
    for options in every if strata is not None else ():
        check_strata(options)
    found = paired_variables(table, other, variables, id_column, strata)
    if threshold is None and found.pair_count * len(every) > _MOST_ROWS:
        raise _too_many(found.pair_count * len(every))
    with tqdm(
        total=found.pair_count * len(every),
        unit=" pairs",
        unit_scale=True,
        disable=not progress,
        delay=1,
    ) as bar:
        frames = [_test_all(found, one, adjust, threshold, confidence_level, bar) for one in every]
    pairs = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    names, split = found.names, found.split
    record_variables(pairs, [names[:split], names[split:]] if split else [names])
    return pairs


def _too_many(rows: int) -> ValueError:
    return ValueError(
        f"the result would have {rows:,} rows or more, and the limit is {_MOST_ROWS:,}; "
        "set a (lower) threshold to keep only the pairs with small p-values"
    )


def _test_all(
    found: Variables,
    options: Options,
    adjust: str,
    threshold: float | None,
    level: float | None,
    bar: tqdm,
) -> pd.DataFrame:
    adjuster = Adjuster(adjust)
    tester = PairTester(found, options, adjuster.add_least if adjuster.needs_least else None)
    blocks, intervals, rows = [], [], 0
    for x, y in _blocks(found, tester.block_size):
        outcomes = tester.test(x, y)
        bar.update(len(x))
        if threshold is not None:
            adjuster.add_dropped(outcomes.pvalue[outcomes.pvalue > threshold])
            outcomes = outcomes.take(np.flatnonzero(outcomes.pvalue <= threshold))
        blocks.append(outcomes)
        if level:
            intervals.append(tester.intervals(outcomes, level))
        if (rows := rows + len(outcomes.x)) > _MOST_ROWS:
            raise _too_many(rows)
    tester.raise_if_none_served()
    tester.tie_watch.warn()
    kept = Outcomes(*map(np.concatenate, zip(*blocks, strict=True)))
    del blocks
    values = (
        found.names.take(kept.x),
        found.names.take(kept.y),
        pd.Index([options.coefficient.name]).repeat(rows),
        kept.n,
        kept.statistic,
        kept.pvalue,
        adjuster.adjusted(kept.pvalue),
        kept.log_pvalue,
        pd.Index(METHOD_NAMES).take(kept.method),
        pd.Index(list(tester.labels)).take(kept.note),
    )
    columns = dict(zip(COLUMNS, values, strict=True))
    if level:
        columns.update(zip(INTERVAL_COLUMNS, np.concatenate(intervals, axis=1), strict=True))
    return pd.DataFrame(columns, copy=False)


def _blocks(found: Variables, size: int) -> Iterator[tuple[Integers, Integers]]:
    """The two variables of each pair, in order, a block at a time."""
    total = len(found.names)
    x = np.arange(found.split or total - 1)
    first_y = np.full(len(x), found.split) if found.split else x + 1
    ends = np.cumsum(total - first_y)
    for start in range(0, found.pair_count, size):
        pairs = np.arange(start, min(start + size, found.pair_count))
        rows = np.arange(*(ends.searchsorted(pairs[[0, -1]], "right") + np.arange(2)))
        lengths = np.diff(np.minimum(ends[rows], pairs[-1] + 1), prepend=start)
        yield rows.repeat(lengths), pairs + (total - ends[rows]).repeat(lengths)
