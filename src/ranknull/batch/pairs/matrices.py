"""The rows of `pairwise` as a labelled matrix."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ranknull.inputs.names import choose

_KEY = "variables"


class _Names(tuple):
    """The names as text, since Parquet stores `attrs` as JSON. The originals ride along."""

    labels: pd.Index

    def __deepcopy__(self, memo: object) -> _Names:
        # pandas copies `attrs` deeply at every step, which for thousands of names is slow.
        return self


def record_variables(pairs: pd.DataFrame, tables: list[pd.Index]) -> None:
    """Note each table's variables, in order, since a threshold can drop every pair of one."""
    pairs.attrs[_KEY] = [_Names(map(str, labels)) for labels in tables]
    for names, labels in zip(pairs.attrs[_KEY], tables, strict=True):
        names.labels = labels


def matrix(pairs: pd.DataFrame, value: str = "statistic") -> pd.DataFrame:
    """One column of a result of `pairwise`, with a row and a column for each variable.

    Parameters
    ----------
    pairs : pandas.DataFrame
        What `pairwise` gave for one coefficient, or some of its rows.
    value : str, default "statistic"
        The column to show, such as "pvalue_adjusted".

    Returns
    -------
    pandas.DataFrame
        Square and symmetric for one table, and rectangular for two, in the tables' own order. Pairs
        that `pairs` lacks are missing. So is the diagonal, except that the statistic there is 1.

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.matrix(rn.pairwise({"a": [1, 2, 3, 4], "b": [1, 3, 2, 4], "c": [4, 3, 2, 1]}))
         a    b    c
    a  1.0  0.8 -1.0
    b  0.8  1.0 -0.8
    c -1.0 -0.8  1.0
    """
    if not (isinstance(pairs, pd.DataFrame) and {"x", "y"} <= set(pairs.columns)):
        raise TypeError("pairs must be a result of pairwise, with its columns x and y")
    value = choose("value", value, [name for name in map(str, pairs) if name not in ("x", "y")])
    if len(coefficients := pd.unique(pairs.get("coefficient", pd.Series()))) > 1:
        raise ValueError(
            f"a matrix holds one coefficient, and these pairs have {', '.join(coefficients)}; "
            f"choose one, as in pairs[pairs.coefficient == {coefficients[0]!r}]"
        )
    tables = _tables(pairs)
    rows, columns = tables[0], tables[-1]
    if rows.has_duplicates or columns.has_duplicates or pairs.duplicated(["x", "y"]).any():
        raise ValueError("a matrix needs each name, and each pair of names, to occur only once")
    x, y = rows.get_indexer(pairs.x), columns.get_indexer(pairs.y)
    is_number = pd.api.types.is_numeric_dtype(pairs[value])
    cells = np.full((len(rows), len(columns)), np.nan, float if is_number else object)
    if len(tables) == 1:
        np.fill_diagonal(cells, 1.0 if value == "statistic" else np.nan)
        cells[y, x] = pairs[value]
    cells[x, y] = pairs[value]
    return pd.DataFrame(cells, rows, columns)


def _tables(pairs: pd.DataFrame) -> list[pd.Index]:
    """Return each table's variables as `pairwise` recorded them, or else from the rows."""
    x, y = (pd.Index(pd.unique(pairs[side]), tupleize_cols=False) for side in "xy")
    tables = [pd.Index(getattr(names, "labels", names)) for names in pairs.attrs.get(_KEY, ())]
    if tables and x.isin(tables[0]).all() and y.isin(tables[-1]).all():
        return tables
    # Within one table, no variable is paired with itself, and some are on both sides.
    is_one = x.isin(y).any() and not (pairs.x == pairs.y).any()
    return [x[:1].append([y, x]).unique()] if is_one else [x, y]
