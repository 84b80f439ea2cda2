"""The sheet's job `trend`, and what the report shows of it."""

from typing import Any

import numpy as np
import pandas as pd

from ranknull.batch.pairs.adjustment import Adjuster
from ranknull.batch.reanalysis import sheet
from ranknull.batch.reanalysis.merging import Analysis
from ranknull.batch.reanalysis.pictures import time_plot
from ranknull.batch.trends import SeriesTable
from ranknull.files import read_table

_MOST_LISTED, _MOST_DRAWN, _USUAL_LEVEL = 10, 6, 0.95


def analysed(row: sheet.Row, alpha: float) -> Analysis:
    """The differences are the series that the classical test, adjusted alike, judges otherwise."""
    table = read_table(row["file"], sheet.read_options_of(row))
    lists = ([row[key]] if key in row else [] for key in ("columns", "exclude"))
    series = SeriesTable.of(table, row.get("time"), row.get("seasons"), *lists)
    serial, level = row.get("serial", "ar1"), row.get("confidence_level", _USUAL_LEVEL)
    results = series.trends(serial, row["alternative"], row["adjust"], level)
    classical = Adjuster(row["adjust"]).adjusted(results["pvalue_independent"].to_numpy())
    is_ours, is_classical = results["pvalue_adjusted"] <= alpha, classical <= alpha
    tested = results.dropna(subset="pvalue")
    summary = {
        "trends": _strongest(series, tested),
        "series": len(results),
        "tested": len(tested),
        "discoveries": int(is_ours.sum()),
        "classical": int(is_classical.sum()),
        "methods": {name: int(count) for name, count in tested["method"].value_counts().items()},
        "unit": series.unit,
        "level": level,
        "is_serial": serial == "ar1",
        **{key: row.get(key) for key in ("seasons", "alternative", "adjust")},
    }
    differences = results.assign(pvalue_independent_adjusted=classical)[is_ours != is_classical]
    return Analysis(results, differences, summary)


def _strongest(series: SeriesTable, tested: pd.DataFrame) -> list[dict[str, Any]]:
    """For JSON, with None for an endless interval."""
    first = tested.sort_values("log_pvalue", kind="stable").head(_MOST_LISTED)
    rows = first.astype(object).mask(first.isin([np.inf, -np.inf]), None).to_dict("records")
    time = (
        series.time
        if series.seasons is None
        else np.where(pd.notna(series.seasons), series.time, np.nan)
    )
    for place, row in zip(first.index[:_MOST_DRAWN], rows, strict=False):
        values = series.frame.iloc[:, place].to_numpy()
        row["plot"] = time_plot(time, values, row["slope"], row["intercept"])
    return [row | {"is_floor": False} for row in rows]
