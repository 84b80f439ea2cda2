"""What the report says about a table of results, at a size that does not grow with it."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

import ranknull
from ranknull.batch.pairs.adjustment import Adjuster

# The coefficients that other software tests by t = r √((n − 2) / (1 − r²)).
TESTED_BY_T = ("spearman", "fisher_yates", "filliben", "gaussian", "pearson")
_DOUBTFUL_VERDICTS = ("significance changes", "disagrees", "impossible", "error")
_STRONGEST_PAIRS, _MOST_ROWS_SHOWN, _MOST_IN_HEAT_MAP = 10, 50, 24


def changed_conclusions(
    results: pd.DataFrame, settings: Mapping[str, Any], alpha: float
) -> pd.DataFrame:
    """The pairs that the t approximation puts on the other side of alpha, raw or adjusted."""
    pairs = results[results["coefficient"].isin(_tested_by_t(settings)) & results["pvalue"].notna()]
    by_t = _by_t(pairs, settings["alternative"])
    adjusted = np.full(len(pairs), np.nan)
    # By t, every pair can reach every p-value.
    procedure = settings["adjust"].removesuffix("_discrete")
    # Adjusting needs every pair, and a threshold has let most of them go.
    if settings.get("threshold", 1) == 1:
        for members in pairs.groupby("coefficient").indices.values():
            adjusted[members] = Adjuster(procedure).adjusted(by_t[members])
    pairs = pairs.drop(columns=["log_pvalue", "note"])
    pairs = pairs.assign(t_pvalue=by_t, t_pvalue_adjusted=adjusted)
    raw_differs = (pairs["pvalue"] <= alpha) != (by_t <= alpha)
    adjusted_differs = ((pairs["pvalue_adjusted"] <= alpha) != (adjusted <= alpha)) & (
        adjusted >= 0
    )
    differs = np.select([raw_differs & adjusted_differs, raw_differs], ["both", "raw"], "adjusted")
    return pairs.assign(differs=differs)[raw_differs | adjusted_differs]


def _tested_by_t(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """That test knows nothing of strata, so it answers another question."""
    return () if "strata" in settings else TESTED_BY_T


def _by_t(pairs: pd.DataFrame, alternative: str) -> np.ndarray:
    r, n = pairs["statistic"].to_numpy(), pairs["n"].to_numpy()
    return ranknull.pvalue(r, n, "pearson", alternative=alternative)


def of_pairs(
    results: pd.DataFrame,
    differences: pd.DataFrame,
    names: Sequence[list[str]],
    settings: Mapping[str, Any],
    alpha: float,
) -> dict[str, Any]:
    """`names` lists the variables of each of the one or two tables."""
    return {
        "pairs": len(results),
        "tested": int(results["pvalue"].notna().sum()),
        "significant": int((results["pvalue_adjusted"] <= alpha).sum()),
        "difference_count": len(differences),
        "differences": _records(differences.head(_MOST_ROWS_SHOWN)),
        "coefficients": [
            _of_coefficient(name, pairs, names, settings, alpha)
            for name, pairs in results.groupby("coefficient", sort=False)
        ],
    }


def _of_coefficient(
    name: str,
    pairs: pd.DataFrame,
    names: Sequence[list[str]],
    settings: Mapping[str, Any],
    alpha: float,
) -> dict[str, Any]:
    valid = pairs[pairs["pvalue"].notna()]
    by_strength = valid.iloc[np.lexsort((-valid["statistic"].abs(), valid["log_pvalue"]))]
    strongest = by_strength.head(_STRONGEST_PAIRS)
    if name in _tested_by_t(settings):
        strongest = strongest.assign(t_pvalue=_by_t(strongest, settings["alternative"]))
    undefined = pairs["note"][pairs["pvalue"].isna()].value_counts()
    return {
        "name": name,
        "tested": len(valid),
        "significant": int((valid["pvalue_adjusted"] <= alpha).sum()),
        "undefined": len(pairs) - len(valid),
        "reasons": list(undefined.index[:3]),
        "is_tested_by_t": name in _tested_by_t(settings),
        "strongest": _records(strongest),
        "heat_map": _heat_map(by_strength, names),
    }


def _heat_map(by_strength: pd.DataFrame, names: Sequence[list[str]]) -> dict[str, Any]:
    is_square = len(names) == 1
    x, y = by_strength["x"].to_numpy(), by_strength["y"].to_numpy()
    if is_square:
        rows = columns = _leading(names[0], np.column_stack([x, y]).ravel())
    else:
        rows, columns = _leading(names[0], x), _leading(names[1], y)
    shown = by_strength[by_strength["x"].isin(rows) & by_strength["y"].isin(columns)]
    cells = {(pair["x"], pair["y"]): pair for pair in _records(shown)}
    if is_square:
        cells |= {(b, a): pair for (a, b), pair in cells.items()}
    return {
        "rows": rows,
        "columns": columns,
        "cells": [[cells.get((row, column)) for column in columns] for row in rows],
        "is_partial": max(map(len, names)) > _MOST_IN_HEAT_MAP,
    }


def _leading(names: list[str], by_strength: np.ndarray) -> list[str]:
    """All the names if they fit, or else those of the strongest pairs, in the file's order."""
    if len(names) <= _MOST_IN_HEAT_MAP:
        return names
    leading = set(islice(pd.unique(by_strength), _MOST_IN_HEAT_MAP))
    return [name for name in names if name in leading]


def doubtful_reports(results: pd.DataFrame) -> pd.DataFrame:
    return results[results["verdict"].str.startswith(_DOUBTFUL_VERDICTS)]


def of_recheck(results: pd.DataFrame, doubtful: pd.DataFrame) -> dict[str, Any]:
    verdicts = results["verdict"].str.partition(":")[0].value_counts()
    return {
        "rows": len(results),
        "verdicts": {verdict: int(count) for verdict, count in verdicts.items()},
        "difference_count": len(doubtful),
        "differences": _records(doubtful.head(_MOST_ROWS_SHOWN)),
    }


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """For JSON, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
