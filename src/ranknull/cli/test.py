"""Test two columns of a file for association."""

import math
import sys
import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from ranknull import ConstantInputWarning, CorrelationResult, corr_test, files
from ranknull.cli import flags, messages, output
from ranknull.common import progress
from ranknull.common.types import Floats, Integers
from ranknull.files.errors import shown
from ranknull.inputs import checks
from ranknull.inputs.labels import as_labels

_BAR = "{l_bar}{bar}| {elapsed}"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=flags.FILE_HELP)
    parser.add_argument("x", metavar="X", help="the name of one column")
    parser.add_argument("y", metavar="Y", help="the name of the other")
    flags.add_value(
        flags.add_test_of_data(parser),
        "--confidence-level",
        type=flags.number,
        default=0.95,
        metavar="LEVEL",
        help="of the interval for the coefficient (default: 0.95)",
    )
    flags.add_reading(parser, with_scales=True)
    flags.add_output(parser)


def run(given: Namespace) -> None:
    coefficients = flags.coefficients(given)
    checks.as_probabilities("confidence_level", given.confidence_level)
    files.check_output(given.output, [given.file])

    from ranknull.files.annotations import note_repeated_ids
    from ranknull.files.variables import strata_columns, strata_name

    table = files.read_table(given.file, flags.read_options(given))
    for note in table.notes:
        messages.note(note)
    names = {"x": table.find(given.x), "y": table.find(given.y)}
    (factors,) = strata_columns([table], given.strata)
    labels = list(zip(*map(table.groups, factors), strict=True))
    strata: Any = as_labels("strata", labels) if factors else None
    allowed, aside = _allowed_for(table, given)
    note_repeated_ids(table, factors + aside)
    if allowed:
        # Each column is fitted on all of its own rows, as it is by `pairs`.
        x, y = (table.numbers(name, as_recorded=True) for name in names.values())
        strata = labels if factors else None
    else:
        x, y, strata = _complete_rows(table, strata, names["x"], names["y"])
    if not allowed and ((x == x[0]).all() or (y == y[0]).all()):  # `_complete_rows` has said so
        warnings.simplefilter("ignore", ConstantInputWarning)
    rows, level = [], None if given.serial == "ar1" else given.confidence_level
    for coefficient in coefficients:
        with progress.bar(1, sys.stderr.isatty(), bar_format=_BAR, leave=False):
            result = corr_test(
                x, y, coefficient, strata=strata, **allowed, **flags.options_for_data(given)
            )
        rows.append(names | _fields(result, len(table), level))
        if allowed:
            rows[-1] |= _described(result, x, y, allowed)
        if given.serial == "ar1":
            rows[-1]["serial"] = given.serial
        if strata is not None:
            rows[-1]["strata"] = strata_name(factors)
        if strata is not None and not allowed:
            ends = rows[-1]["confidence_low"], rows[-1]["confidence_high"]
            messages.note_intervals_in_strata(result.pvalue, *ends, given.confidence_level)
    if output.is_for_people(given):
        output.write_paragraphs(given, list(map(_paragraph, rows)), [given.file])
    else:
        output.write_table(given, rows, [given.file])


def _allowed_for(table: "files.Table", given: Namespace) -> tuple[dict[str, Any], list[str]]:
    """Return the keywords of `corr_test` for any covariates and clusters, and their columns."""
    if not (given.covariates or given.clusters):
        return {}, []
    from ranknull.files.covariates import CovariateColumns, columns_of
    from ranknull.files.variables import cluster_columns, covariate_columns

    (covariates,) = covariate_columns([table], given.covariates)
    (clusters,) = cluster_columns([table], given.clusters)
    allowed = CovariateColumns()
    allowed.keep([columns_of(table, covariates, clusters)])
    values, model, labels = allowed.request(given.covariate_model)
    keywords = {"covariates": values, "covariate_model": model, "clusters": labels}
    return keywords | {"nan_policy": "omit"}, covariates + clusters


def _described(
    result: CorrelationResult, x: Floats, y: Floats, allowed: dict[str, Any]
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if result.covariates:
        fields = {
            "covariates": ", ".join(result.covariates),
            "covariate_model": result.covariate_model,
        }
    if result.clusters:
        import pandas as pd

        columns = [x, y, allowed["clusters"], *(allowed["covariates"] or {}).values()]
        dropped = np.count_nonzero(np.any(list(map(pd.isna, columns)), axis=0))
        fields |= {"clusters": result.clusters, "n_dropped": int(dropped)}
    return fields


def _complete_rows(
    table: "files.Table", strata: Integers | None, *names: str
) -> tuple[Floats, Floats, Integers | None]:
    values = np.array([table.numbers(name, as_recorded=True) for name in names])
    is_complete = ~np.isnan(values).any(axis=0) & (strata is None or strata >= 0)
    values = values[:, is_complete]
    kept = values.shape[1]
    if kept < 2:
        needed = " and ".join(map(shown, names)) + ("" if strata is None else ", and a stratum")
        raise files.InputError(
            f"{table.source}: a correlation needs at least 2 rows with both {needed}, "
            f"and the file has {kept}."
        )
    if dropped := len(table) - kept:
        messages.note(f"dropped {dropped:,} of {len(table):,} rows for a missing value.")
    for name, column in zip(names, values, strict=True):
        if (column == column[0]).all():
            messages.note(f"{shown(name)} is constant, so the correlation is undefined.")
    return values[0], values[1], None if strata is None else strata[is_complete]


def _fields(result: CorrelationResult, rows_read: int, level: float | None) -> dict[str, Any]:
    low, high = result.pvalue_bounds or (None, None)
    interval = (None, None) if level is None else result.confidence_interval(level)
    return {
        "coefficient": result.coefficient,
        "n": result.n,
        "statistic": result.statistic,
        "pvalue": result.pvalue,
        "log_pvalue": result.log_pvalue,
        "pvalue_low": low,
        "pvalue_high": high,
        "alternative": result.alternative,
        "method": result.method,
        "source": result.source,
        "confidence_level": level,
        "confidence_low": interval[0],
        "confidence_high": interval[1],
        "n_dropped": rows_read - result.n,
    }


def _paragraph(row: output.Row) -> tuple[str, output.Row]:
    heading = f"{output.title(row['coefficient'])} of {row['x']} and {row['y']}"
    heading += f" within {row['strata']}" if "strata" in row else ""
    heading += f" between the clusters of {row['clusters']}" if "clusters" in row else ""
    if "covariates" in row:
        heading += f", given {row['covariates']} ({row['covariate_model']} model)"
    size = f"{row['n']}" + " clusters" * ("clusters" in row)
    if row["n_dropped"]:
        size += f" ({messages.counted(row['n_dropped'], 'incomplete row')} dropped)"
    if math.isnan(row["statistic"]):
        return heading, {"n": size, "r": "NA (undefined)", "p": "NA"}
    if "serial" in row:
        lines = {"n": size, "r": output.correlation(row["statistic"])}
        return f"{heading}, allowing for serial correlation", lines | output.significance_lines(row)
    interval = (
        f"{100 * row['confidence_level']:g}% confidence interval: "
        f"{row['confidence_low']:.4f} to {row['confidence_high']:.4f}"
    )
    r = f"{output.correlation(row['statistic'])} ({interval})"
    return heading, {"n": size, "r": r, **output.significance_lines(row)}
