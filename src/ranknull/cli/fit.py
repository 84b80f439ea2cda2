"""Fit the eight Pearson types to a column, and rank them."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

from ranknull import files
from ranknull.cli import flags, messages, output
from ranknull.files.errors import shown

if TYPE_CHECKING:
    from ranknull.distributions.pearson import Selection

_CRITERIA = ("ML", "AIC", "AICc", "BIC", "HQC")
_PARAMETERS = ("mean", "sd", "a", "b", "shape", "m", "nu", "df", "location", "scale")
_TYPES = (
    "0 (normal)",
    "I (beta)",
    "II (symmetric beta)",
    "III (gamma)",
    "IV",
    "V (inverse gamma)",
    "VI (beta prime)",
    "VII (Student's t)",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=flags.FILE_HELP)
    parser.add_argument("column", metavar="COLUMN", help="the name of a column of numbers")
    flags.add_choice(parser, "criterion", [name.lower() for name in _CRITERIA], "aic")
    flags.add_reading(parser)
    flags.add_output(parser)


def run(given: Namespace) -> None:
    files.check_output(given.output, [given.file])

    from ranknull.files.annotations import note_repeated_ids

    table = files.read_table(given.file, flags.read_options(given))
    for note in table.notes:
        messages.note(note)
    note_repeated_ids(table)
    selection = _select(table, table.find(given.column))
    if selection.log_spacings:
        messages.note(
            "some types have no maximum of the likelihood, and were fitted by maximum product of "
            "spacings. So every type is ranked by log_spacings, in place of log_likelihood."
        )
    criterion = next(name for name in _CRITERIA if name.lower() == given.criterion)
    ranked = sorted(selection.fits, key=selection.criteria[criterion].__getitem__)
    rows = [_row(selection, type, rank) for rank, type in enumerate(ranked, start=1)]
    rows += [_row(selection, type, None) for type in selection.failures]
    if output.is_for_people(given):
        score = "log_spacings" if selection.log_spacings else "log_likelihood"
        rows = [_readable(row, score, criterion) for row in rows]
    output.write_table(given, rows, [given.file])


def _select(table: files.Table, name: str) -> Selection:
    from ranknull.distributions import pearson

    values = table.numbers(name)
    if dropped := int(np.isnan(values).sum()):
        messages.note(f"dropped {dropped:,} of {len(table):,} rows for a missing value.")
    try:
        return pearson.select(values[~np.isnan(values)])
    except ValueError as error:
        reason = re.sub(r"\bx\b", "the column", str(error))
        raise files.InputError(f"{table.source}: cannot fit {shown(name)}: {reason}") from error


def _row(selection: Selection, type: int, rank: int | None) -> dict[str, Any]:
    curve = selection.fits.get(type)
    parameters = curve.parameters if curve else {}
    return {
        "rank": rank,
        "type": type,
        "log_likelihood": selection.log_likelihood.get(type),
        **{name: selection.criteria[name].get(type) for name in _CRITERIA},
        **{name: parameters.get(name) for name in _PARAMETERS},
        "note": selection.failures.get(type, ""),
        "estimator": curve.estimator if curve else None,
        "log_spacings": selection.log_spacings.get(type),
    }


def _readable(row: dict[str, Any], score: str, criterion: str) -> dict[str, Any]:
    parameters = [f"{name} = {row[name]:.6g}" for name in _PARAMETERS if row[name] is not None]
    return {
        "rank": row["rank"],
        "type": _TYPES[row["type"]],
        "estimator": row["estimator"],
        score: row[score],
        criterion: row[criterion],
        "parameters": ", ".join(parameters) or row["note"],
    }
