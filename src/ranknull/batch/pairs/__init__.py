"""Every pair of variables in a table, or between two tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ranknull.batch.pairs.matrices import matrix
from ranknull.batch.pairs.screen import all_results
from ranknull.batch.pairs.study import Study, StudyOptions
from ranknull.coefficients.base import Coefficient
from ranknull.common.types import Seed
from ranknull.inputs.covariates import Request

__all__ = ["matrix", "pairwise"]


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
    covariates: Any = None,
    covariate_model: str = "ordinal",
    clusters: Any = None,
    confidence_level: float | None = None,
    serial: str | None = None,
) -> pd.DataFrame:
    """Test every pair of variables in a table, or each variable of one against each of another.

    Missing values are dropped pair by pair, and the p-values are adjusted for their number.

    Parameters
    ----------
    table : DataFrame, array_like, sparse matrix, dict or path
        A table from pandas, polars or Arrow, an array, a dict of columns, or a file that
        `ranknull pairs` reads. Text columns are skipped, with a warning.
    coefficient : str, RobustGamma or a list of them, default "spearman"
        As in `corr_test`. Each coefficient has rows of its own.
    other : like `table`, optional
        Pairs each variable of `table` with each of this. Two tables are matched on their index or
        on `id_column`, and by position if either has no labels.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        As in `corr_test`.
    method : str, default "auto"
        As in `corr_test`. A pair that it cannot serve gets a note; if none can be, it is an error.
    adjust : {"bh", "bh_discrete", "by", "holm", "bonferroni", "none"}, default "bh"
        The adjustment, over the pairs of each coefficient that have a p-value. "bh" is Benjamini
        and Hochberg's. "bh_discrete" often finds more in a sparse table, since it charges a p-value
        only for the pairs that could reach it.
    ties : str, default "midrank"
        As in `corr_test`.
    variables : {"columns", "rows"}, default "columns"
        Whether a variable is a column of the table or a row.
    id_column : str, optional
        The column that names the rows.
    threshold : float, optional
        Keeps only the pairs with a raw p-value at or below this, but adjusts for all. A result of
        over 50 million rows needs one.
    n_resamples : int, default 9999
        The number of shuffles, where a p-value comes from them.
    rng : int or numpy.random.Generator, optional
        Makes those shuffles repeatable.
    progress : bool, default False
        Shows a progress bar.
    strata : str or array_like, optional
        A column's name, in either table, or a label for each sample. Samples are then compared
        only with those that have the same label. A Series is matched by its index. Labels without
        ids are an error if they could follow either of two tables whose orders differ.
    covariates : str, list of str or array_like, optional
        What to allow for, as in `corr_test`: names of columns in either table, or values that are
        matched as `strata` is. Samples that lack one are left out, and so is a column that is one.
    covariate_model : {"ordinal", "linear"}, default "ordinal"
        As in `corr_test`.
    clusters : str or array_like, optional
        A column's name, or a label for each sample. The test is between them, as in `corr_test`.
    confidence_level : float, optional
        Adds each pair's confidence interval at this level, such as 0.95.
    serial : {None, "ar1"}, default None
        "ar1" allows for serial correlation, as in `corr_test`. The samples of `table` must be in
        time order.

    Returns
    -------
    pandas.DataFrame
        A row for each pair and coefficient, with the columns `x` and `y` (the variables' names),
        `coefficient`, `n`, `statistic`, `pvalue`, `pvalue_adjusted`, `log_pvalue`, `method` and
        `note`, and then `ci_low` and `ci_high` if asked for. A pair with a constant variable, or
        with under three complete samples, has NaN for its p-value and a `note` that says why.
        Its `attrs` name any `covariates`, `covariate_model` and `clusters`.

    See Also
    --------
    matrix : One column of the result, with a row and a column for each variable.
    corr_test : One pair, in more detail.

    Examples
    --------
    >>> import ranknull as rn
    >>> table = {"a": [1, 2, 3, 4, 5], "b": [1, 3, 2, 5, 4], "c": [5, 4, 3, 2, 1]}
    >>> rn.pairwise(table)[["x", "y", "statistic", "pvalue", "pvalue_adjusted", "method"]]
       x  y  statistic    pvalue  pvalue_adjusted method
    0  a  b        0.8  0.133333         0.133333  exact
    1  a  c       -1.0  0.016667         0.050000  exact
    2  b  c       -0.8  0.133333         0.133333  exact
    """
    options = StudyOptions.checked(
        coefficient,
        alternative=alternative,
        method=method,
        adjust=adjust,
        ties=ties,
        threshold=threshold,
        n_resamples=n_resamples,
        rng=rng,
        confidence_level=confidence_level,
        serial=serial,
    )
    request = Request(covariates, covariate_model, clusters)
    study = Study.of(
        options,
        table,
        other,
        variables=variables,
        id_column=id_column,
        strata=strata,
        request=request,
    )
    return all_results(study, progress)
