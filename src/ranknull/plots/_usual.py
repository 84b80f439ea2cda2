"""Every pair of a tied table, by the test that other software makes and by ours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.types import Floats
from ranknull.inputs import checks
from ranknull.inputs.containers import as_numbers
from ranknull.nulls.options import checked_options

#: What SciPy's `spearmanr` and `kendalltau` do with ties.
USUAL_TESTS = {
    "spearman": "Student's t approximation",
    "kendall": "the normal approximation with the variance corrected for ties",
}


class BothTests(NamedTuple):
    """Two-sided p-values of the same pairs. The fields name the series."""

    usual: Floats
    ranknull: Floats


def both_tests(table: Floats, name: str, rng: np.random.Generator, up_to: float = 1) -> BothTests:
    """Of the columns that vary. To save time, a usual p-value above `up_to` may be given as 1."""
    from ranknull.batch.pairs.screen import Screen
    from ranknull.batch.pairs.study import Study, StudyOptions
    from ranknull.batch.reanalysis.usual import usual_pvalues

    table = table[:, (table != table[0]).any(0)]
    if table.shape[1] < 2:
        raise ValueError("there is no pair to test: fewer than two columns vary")
    options = checked_options(name, rng=rng)
    screen = Screen(Study.of(StudyOptions([options], "none", None, None), table), options)
    found = [
        (usual_pvalues(screen, batch, np.zeros(len(batch.x), bool), up_to), batch.pvalue)
        for batch in map(screen.test, screen.batches)
    ]
    usual, ours = np.concatenate(found, axis=1)
    return BothTests(np.nan_to_num(usual, nan=1), ours)


def checked_shares(zeros: ArrayLike) -> Floats:
    shares = np.unique(as_numbers("zeros", zeros).astype(float))
    if not len(shares):
        raise ValueError("zeros is empty")
    if (is_bad := ~((shares >= 0) & (shares < 1))).any():
        raise ValueError(f"zeros must be shares, from 0 to below 1; got {shares[is_bad][0]:g}")
    return shares


def checked_rows(n: object) -> int:
    if (rows := checks.as_size(n)) < 3:
        raise ValueError(f"the usual tests need n of 3 or more; got {rows}")
    return rows
