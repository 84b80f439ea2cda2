"""Recomputing the p-values of published results, from r and n as they were printed."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranknull import files
from ranknull.batch.recheck.claims import Claim, read_claim
from ranknull.batch.recheck.verdicts import Outcome, judge
from ranknull.coefficients import find_coefficient
from ranknull.common.warnings import warn
from ranknull.files.errors import blamed_on
from ranknull.files.names import Names, folded, nearest
from ranknull.inputs import checks
from ranknull.inputs.containers import named_columns
from ranknull.inputs.names import ALTERNATIVES, METHODS, choose

_NAMES_OF_R = ("r", "rho", "rs", "r_s", "ρ", "tau", "τ")
FIELDS = ("|".join(_NAMES_OF_R), "n")
_OPTIONAL_FIELDS = ("p", "coefficient", "alternative")
_OTHER_NAMES_OF_P = re.compile(r"p[ ._-]?val(?:ue)?")


def recheck(
    table: Any,
    coefficient: str = "spearman",
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Recompute the p-values of published results from their r and n, and judge each.

    A printed r stands for every attainable value that rounds to it, and so for a range of
    p-values. The null is the one without ties, since r and n tell of none.

    Parameters
    ----------
    table : DataFrame, dict or path
        It has the columns `r` and `n`, and perhaps `p`, `coefficient` and `alternative`. Give r and
        p as text, such as ".50" and "< .001", to keep their final zeros. `rho`, `rs` or `tau` may
        head the column of r; `tau` makes Kendall's coefficient the default.
    coefficient : str, default "spearman"
        For the rows that name none. Any but "robust_gamma".
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        For the rows that name none.
    method : str, default "auto"
        As in `pvalue`.
    alpha : float, default 0.05
        The level of significance, for the verdicts.

    Returns
    -------
    pandas.DataFrame
        The table with `pvalue`, its range `pvalue_low` to `pvalue_high`, `method` and `verdict`
        added. A verdict starts with "agrees", "disagrees" or "significance changes" if a p was
        reported, and otherwise with "significant", "not significant" or "borderline". It is
        "impossible" if no sample without ties has that r, and "error", with the reason, if the row
        cannot be checked.

    Examples
    --------
    >>> import ranknull as rn
    >>> found = rn.recheck({"r": [".65", ".64"], "n": [10, 10], "p": ["< .05", ".048"]})
    >>> found.pvalue.round(3).tolist()
    [0.049, 0.054]
    >>> for verdict in found.verdict:
    ...     print(verdict)
    agrees
    significance changes: no longer significant; the reported p fits the t approximation
    """
    coefficient = find_coefficient(coefficient).name
    alternative = choose("alternative", alternative, ALTERNATIVES)
    method = choose("method", method, METHODS)
    alpha = float(checks.as_probabilities("alpha", alpha))
    frame, source, faults = _as_frame(table)
    with blamed_on(source):
        rows = _cells_by_field(frame)
    if coefficient == "spearman" and name_of_r(list(map(str, frame.columns))) in ("tau", "τ"):
        coefficient = "kendall"
        warn("took the column of tau for Kendall's coefficient.")

    claims: dict[int, Claim] = {}
    outcomes = {row: Outcome.of_bad_row(fault) for row, fault in faults.items()}
    for row in set(range(len(rows))) - set(faults):
        try:
            claims[row] = read_claim(rows[row], coefficient, alternative, alpha)
        except ValueError as reason:
            outcomes[row] = Outcome.of_bad_row(reason)
    # In order of coefficient and n, so that each null is made once.
    for row in sorted(claims, key=lambda row: claims[row][:2]):
        try:
            outcomes[row] = judge(claims[row], method, alpha)
        except ValueError as reason:
            outcomes[row] = Outcome.of_bad_row(reason)

    added = pd.DataFrame([outcomes[row] for row in range(len(rows))], columns=Outcome._fields)
    return _out_of_the_way(frame).assign(**{name: added[name].to_numpy() for name in added})


def name_of_r(headings: Sequence[str]) -> str:
    """What the column of coefficients is called."""
    found = [name for name in _NAMES_OF_R if name in map(folded, headings)]
    if len(found) > 1 and found[0] != "r":
        raise files.InputError(
            f"it has both {found[0]} and {found[1]}. Rename the one to check 'r'."
        )
    return found[0] if found else "r"


def _as_frame(table: Any) -> tuple[pd.DataFrame, str, dict[int, str]]:
    """The frame, what to call it in messages, and the faults that reading found in its rows."""
    if isinstance(table, str | os.PathLike):
        table = files.read_table(table, fields=FIELDS)
    if not isinstance(table, files.Table):
        try:
            if not isinstance(table, pd.DataFrame) and (named := named_columns("table", table)):
                table = {label: np.asarray(column) for label, column in named}
            return pd.DataFrame(table), "table", {}
        except (TypeError, ValueError) as error:
            raise ValueError(f"table is not a table of rows and columns ({error})") from None
    for note in table.notes:
        warn(note)
    frame = pd.DataFrame(table.records())
    if table.row_names:
        frame.insert(0, _unused("row", table.names), table.row_names)
    return frame, table.source, table.row_faults


def _cells_by_field(frame: pd.DataFrame) -> list[dict[str, str]]:
    headings = list(map(str, frame.columns))
    names = Names(headings, "column", range(1, len(headings) + 1))
    spellings = {"r": name_of_r(headings)} | {field: field for field in ("n", *_OPTIONAL_FIELDS)}
    if "p" not in names:
        alike = (name for name in headings if _OTHER_NAMES_OF_P.fullmatch(folded(name)))
        spellings["p"] = next(alike, "p")
    columns = {}
    for field, spelling in spellings.items():
        if field not in _OPTIONAL_FIELDS or spelling in names:
            column = frame.iloc[:, names.position(spelling)]
            # Through NumPy's scalars, which print a float32 with its own digits.
            cells = zip(column.to_numpy(), column.isna(), strict=True)
            columns[field] = ["" if is_gap else str(cell).strip() for cell, is_gap in cells]
        elif field != "p" and (near := nearest(field, headings)):
            warn(f"the column {near!r} is not read; {field!r} would be.")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _out_of_the_way(frame: pd.DataFrame) -> pd.DataFrame:
    """A user's column that has the name of an added one is kept as `reported_<name>`."""
    taken = list(frame.columns)
    return frame.rename(columns={name: _unused(name, [name, *taken]) for name in Outcome._fields})


def _unused(name: str, taken: Sequence[object]) -> str:
    while name in taken:
        name = f"reported_{name}"
    return name
