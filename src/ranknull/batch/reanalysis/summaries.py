"""What the report says about a table of results, at a size that does not grow with it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ranknull.batch.pairs.inputs import Variables
from ranknull.batch.pairs.screen import Screen
from ranknull.batch.pairs.study import Study
from ranknull.batch.pairs.testing import Outcomes
from ranknull.batch.reanalysis import heat_maps
from ranknull.batch.reanalysis.census import Census, is_at_floor, shuffles_floor
from ranknull.batch.reanalysis.pictures import scatter
from ranknull.batch.reanalysis.usual import usual_pvalues
from ranknull.common.arrays import chunks
from ranknull.common.types import Floats
from ranknull.nulls.results import METHOD_NAMES

_DOUBTFUL_VERDICTS = ("significance changes", "disagrees", "impossible", "error")
_STRONGEST_PAIRS, _PAIRS_DRAWN, _MOST_ROWS_SHOWN, _MOST_REASONS = 10, 6, 50, 3
_USUAL_LEVEL = 0.95


def of_study(study: Study, coefficients: list[dict[str, Any]]) -> dict[str, Any]:
    tests, adjust, threshold, level = study.options
    strata = study.variables.strata
    return {
        "alternative": tests[0].alternative,
        "ties": tests[0].ties,
        "serial": tests[0].serial,
        "resamples": tests[0].n_resamples,
        "adjust": adjust,
        "threshold": None if threshold == 1 else threshold,
        "level": level or _USUAL_LEVEL,
        "strata": 0 if strata is None else len(np.unique(strata)),
        **(confounders.described() if (confounders := study.variables.confounders) else {}),
        "data": _of_variables(study.variables),
        "coefficients": coefficients,
    }


def _of_variables(variables: Variables) -> dict[str, Any]:
    names, values, split = variables[:3]
    count, samples = values.shape
    parts = [_tallies(values[part]) for part in chunks(np.arange(count), samples)]
    present, zeros, distinct, commonest = np.concatenate(parts, axis=1)
    is_tied, shares = distinct < present, commonest / np.maximum(present, 1)
    return {
        "variables": [split, count - split] if split else [count],
        "samples": samples,
        "values": int(present.sum()),
        "zeros": int(zeros.sum()),
        "tied": int(is_tied.sum()),
        "constant": int((distinct == 1).sum()),
        "commonest": float(np.median(shares[is_tied])) if is_tied.any() else 0.0,
        "missing": int(count * samples - present.sum()),
        "with_gaps": int((present < samples).sum()),
        "most_gaps": [str(names[present.argmin()]), int(samples - present.min())],
    }


def _tallies(values: Floats) -> np.ndarray:
    """For each row, how many values it has: in all, that are 0, distinct, and of the commonest."""
    ordered, places = np.sort(values), np.arange(values.shape[1])
    is_new, is_present = np.ones(values.shape, bool), ~np.isnan(ordered)
    is_new[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    lengths = places + 1 - np.maximum.accumulate(is_new * places, axis=1)
    counts = (is_present, ordered == 0, is_new & is_present)
    return np.array([*(flags.sum(1) for flags in counts), lengths.max(1, initial=0)])


def of_coefficient(
    screen: Screen, kept: Outcomes, results: pd.DataFrame, census: Census
) -> dict[str, Any]:
    # NaN comes last.
    order = np.lexsort((-np.abs(kept.statistic), kept.log_pvalue))
    order = order[: np.count_nonzero(~np.isnan(kept.pvalue))]
    by_strength, adjusted = kept.take(order), results["pvalue_adjusted"].to_numpy()[order]
    reasons = sorted(census.reasons, key=lambda reason: (-census.reasons[reason], reason))
    return {
        "name": screen.options.coefficient.name,
        "tested": census.tested,
        "kept": len(order),
        "undefined": census.reasons.total(),
        "reasons": reasons[:_MOST_REASONS],
        "has_more_reasons": len(reasons) > _MOST_REASONS,
        "methods": {name: census.methods[name] for name in METHOD_NAMES if census.methods[name]},
        "sizes": [min(census.sizes, default=0), max(census.sizes, default=0)],
        "at_floor": census.at_floor,
        "floor": shuffles_floor(screen.options),
        "strongest": _strongest(screen, by_strength, adjusted),
        "heat_map": _with_numbers(screen, by_strength, adjusted),
        "picture": heat_maps.picture(screen, by_strength),
    }


def described_pairs(screen: Screen, pairs: Outcomes, **more: Floats) -> list[dict[str, Any]]:
    """For JSON, with None for NaN."""
    names = screen.study.variables.names
    columns = {
        "n": pairs.n,
        "statistic": pairs.statistic,
        "pvalue": pairs.pvalue,
        "log_pvalue": pairs.log_pvalue,
        "is_floor": is_at_floor(pairs, screen.options),
        **more,
    }
    return [
        {"x": str(names[x]), "y": str(names[y]), "method": METHOD_NAMES[pairs.method[row]]}
        | {key: None if np.isnan(v[row]) else v[row].item() for key, v in columns.items()}
        for row, (x, y) in enumerate(zip(pairs.x, pairs.y, strict=True))
    ]


def _strongest(screen: Screen, by_strength: Outcomes, adjusted: Floats) -> list[dict[str, Any]]:
    if not (count := min(len(adjusted), _STRONGEST_PAIRS)):
        return []
    variables, options, _ = screen.study
    pairs, places = by_strength.take(np.arange(count)), np.arange(count)
    # On their own variables, so that a wide table is not ranked again.
    own = Study(variables.take(np.append(pairs.x, pairs.y)), options)
    alone = Screen(own, screen.options._replace(rng=0))
    renumbered = replace(pairs, x=places, y=places + count)
    low, high = alone.tester.intervals(renumbered, options.level or _USUAL_LEVEL)
    usual = usual_pvalues(alone, renumbered, np.ones(count, bool), 1.0)
    described = described_pairs(
        screen, pairs, pvalue_adjusted=adjusted[:count], usual=usual, low=low, high=high
    )
    for place, pair in enumerate(described[:_PAIRS_DRAWN]):
        x, y = own.variables.values[np.array([place, place + count])]
        pair["scatter"] = scatter(x, y, variables.strata)
    return described


def _with_numbers(screen: Screen, by_strength: Outcomes, adjusted: Floats) -> dict[str, Any]:
    names, _, split = screen.study.variables[:3]
    rows, columns = heat_maps.leading(screen, by_strength, heat_maps.MOST_WITH_NUMBERS)
    at = np.flatnonzero(np.isin(by_strength.x, rows) & np.isin(by_strength.y, columns))
    shown = by_strength.take(at)
    places = zip(shown.x.tolist(), shown.y.tolist(), strict=True)
    cells = dict(
        zip(places, described_pairs(screen, shown, pvalue_adjusted=adjusted[at]), strict=True)
    )
    if not split:
        cells |= {(y, x): pair for (x, y), pair in cells.items()}
    return {
        "rows": list(map(str, names[rows])),
        "columns": list(map(str, names[columns])),
        "cells": [[cells.get((x, y)) for y in columns.tolist()] for x in rows.tolist()],
        "is_partial": len(np.union1d(rows, columns)) < len(names),
    }


def doubtful_reports(results: pd.DataFrame) -> pd.DataFrame:
    return results[results["verdict"].str.startswith(_DOUBTFUL_VERDICTS)]


def of_recheck(results: pd.DataFrame, doubtful: pd.DataFrame) -> dict[str, Any]:
    verdicts, shown = results["verdict"].str.partition(":")[0], doubtful.head(_MOST_ROWS_SHOWN)
    methods = results["method"].value_counts()
    return {
        "rows": len(results),
        "verdicts": {verdict: int(count) for verdict, count in verdicts.value_counts().items()},
        "methods": {name: int(count) for name, count in methods.items() if name != "none"},
        "difference_count": len(doubtful),
        "differences": shown.astype(object).where(shown.notna(), None).to_dict("records"),
    }
