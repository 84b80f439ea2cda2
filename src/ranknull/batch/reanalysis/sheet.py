"""The sample sheet: a row for each data set, checked before any job runs."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from ranknull.batch.settings import named_coefficients
from ranknull.coefficients.base import Coefficient
from ranknull.files import InputError, ReadOptions, Table, read_table
from ranknull.files.columns import proven_mark
from ranknull.files.covariates import CovariateColumns
from ranknull.files.errors import listed, shown
from ranknull.files.names import folded, nearest
from ranknull.files.numerals import MISSING, to_number, to_whole_number
from ranknull.files.source import is_readable_file
from ranknull.inputs.covariates import Request
from ranknull.inputs.names import TREND_ADJUSTMENTS, choose, serial_model
from ranknull.nulls.models import check_options
from ranknull.nulls.options import checked_options
from ranknull.tables.manifest import sha256

# A row with the schema's defaults filled in, as plain values that Snakemake can compare.
Row = dict[str, Any]

_PATHS = ("file", "other")
_GAMMA_SETTINGS = ("ordering", "tnorm", "radius")
_ONLY_FOR_PAIRS = (
    *("other", "columns", "id", "variables", "ties", "adjust", "threshold", "resamples"),
    *("exclude", "samples", "order", "strata", "confidence_level", *_GAMMA_SETTINGS),
    *("covariates", "covariate_model", "clusters", "depth"),
)
_FOR_TRENDS_TOO = ("columns", "exclude", "order", "adjust", "confidence_level")
_NOT_FOR = {
    "pairs": ("pairs", ("time", "seasons")),
    "recheck": ("a recheck", (*_ONLY_FOR_PAIRS, "serial", "time", "seasons")),
    "trend": (
        "a trend",
        ("coefficients", "method", *(key for key in _ONLY_FOR_PAIRS if key not in _FOR_TRENDS_TOO)),
    ),
}
# Here "NA" and "." mean what they say.
_LITERAL = ("name", "decimal", "missing")
_BOOLEANS = dict.fromkeys(("yes", "true", "1"), True) | dict.fromkeys(("no", "false", "0"), False)


def read_sheet(
    path: Path, schema_file: Path, note: Callable[[str], object] = warnings.warn
) -> dict[str, Row]:
    """The rows by name. Their paths are made relative to the working folder, not the sheet."""
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    table = read_table(path, fields=schema["required"])
    for text in table.notes:
        # The sheet is read without flags, so the advice to pass one does not apply.
        note(re.sub(r"(?<=\.) [^.]*--[a-z].*", "", text))
    keys = _keys(table, schema)
    with_fractions = (n for n in keys if schema["properties"][keys[n]].get("type") == "number")
    decimal = proven_mark([cell for name in with_fractions for cell in table.text(name)])
    rows: dict[str, Row] = {}
    for index, record in enumerate(table.records()):
        try:
            if index in table.row_faults:
                raise ValueError(table.row_faults[index])
            row = _checked_row({keys[name]: text for name, text in record.items()}, schema, decimal)
            # Names become folders, and some file systems ignore letter case.
            if folded(row["name"]) in map(folded, rows):
                raise ValueError(f"the name {shown(row['name'])} is taken by an earlier row")
        except ValueError as error:
            raise InputError(f"{table.source}: {table.place(index)}: {error}") from None
        for key in set(_PATHS) & set(row):
            row[key] = str(path.parent / row[key].replace("\\", "/"))
        rows[row["name"]] = row
    return rows


def _keys(table: Table, schema: Mapping[str, Any]) -> dict[str, str]:
    known = list(schema["properties"])
    keys = {name: folded(name).replace(" ", "_").replace("-", "_") for name in table.names}
    for name, key in keys.items():
        if key not in known:
            near = nearest(key, known)
            hint = f"Did you mean {near!r}?" if near else f"The columns are {listed(known, 30)}."
            raise InputError(f"{table.source}: unknown column {shown(name)}. {hint}")
        if list(keys.values()).count(key) > 1:
            raise InputError(f"{table.source}: the column {key!r} is there twice.")
    for key in schema["required"]:
        table.find(key)
    return keys


def _checked_row(cells: Mapping[str, str], schema: Mapping[str, Any], decimal: str | None) -> Row:
    rules = schema["properties"]
    defaults = {key: rule["default"] for key, rule in rules.items() if "default" in rule}
    row: Row = defaults | {
        key: _typed(key, text, rules[key], decimal)
        for key, text in cells.items()
        if text and (key in _LITERAL or text.lower() not in MISSING)
    }
    for error in jsonschema.Draft202012Validator(schema).iter_errors(row):
        if error.validator == "pattern":
            raise ValueError(f"{error.path[0]} must be {error.schema['description']}")
        raise ValueError("".join(f"{key}: " for key in error.path) + error.message)
    coefficients = coefficients_of(row)
    checked_options(coefficients[0], row["alternative"], row["method"], row["ties"])
    has_covariates = "covariates" in row or row.get("depth") or None
    request = Request(has_covariates, row.get("covariate_model", "ordinal"), row.get("clusters"))
    given = {key: row[key] for key in ("method", "ties", "serial") if key in row}
    for coefficient in coefficients if row["job"] == "pairs" else ():
        check_options(checked_options(coefficient, **given), row.get("strata"), request)
    read_options_of(row)
    if row["job"] == "recheck" and len(coefficients) > 1:
        raise ValueError("a recheck takes one coefficient; its file can name each row's")
    job, unused = _NOT_FOR[row["job"]]
    for key in unused:
        if row.get(key) != defaults.get(key):
            raise ValueError(f"{key} does not apply to {job}")
    if row["job"] == "trend":
        choose("adjust", row["adjust"], TREND_ADJUSTMENTS)
        serial_model(row.get("serial"))
    return dict(sorted(row.items()))


def _typed(key: str, text: str, rule: Mapping[str, Any], decimal: str | None) -> object:
    """Convert a cell to its type, or leave it as text. `decimal` is the sheet's mark, if known."""
    if "enum" in rule:
        return choose(key, text, rule["enum"])
    if rule["type"] == "string":
        return text
    if rule["type"] == "boolean":
        return _BOOLEANS[choose(key, text, _BOOLEANS)]
    if rule["type"] == "integer":
        # As 2,0 and 1.500 are, a number may be whole under just one mark.
        marks = [decimal] if re.fullmatch(r"[1-9]\d?\d?[.,]000", text) else [".", ","]
        readings = (to_whole_number(text, mark) for mark in marks)
        if (count := next((n for n in readings if n is not None), None)) is None:
            raise ValueError(f"{key}: {shown(text)} is no whole number. Write it in digits alone.")
        return count
    # Here a comma is a decimal mark, since no threshold or radius needs thousands.
    value = to_number(text, "," if "," in text else ".")
    return text if value is None else value


def coefficients_of(row: Row) -> list[Coefficient]:
    return named_coefficients([row["coefficients"]], **{k: row.get(k) for k in _GAMMA_SETTINGS})


def allowed_for(row: Row) -> CovariateColumns:
    names = [row["covariates"]] if "covariates" in row else []
    return CovariateColumns(names, row.get("clusters"), row.get("depth", False))


def read_options_of(row: Row) -> ReadOptions:
    """Semicolons stand for repeated flags. Between codes, commas do if there is no semicolon."""
    given = {field.name: row[field.name] for field in fields(ReadOptions) if field.name in row}
    for key in {"missing", "order"} & set(given):
        mark = "," if key == "missing" and ";" not in given[key] else ";"
        parts = [part.strip() for part in given[key].split(mark) if part.strip()]
        # A list without commas is one scale.
        given[key] = [",".join(parts)] if key == "order" and "," not in given[key] else parts
    if "where" in given:
        given["where"] = re.split(r"\s*[,;]\s*(?=[^,;]*=)", given["where"].rstrip(",;"))
    return ReadOptions(**given)


def paths_of(row: Row) -> list[str]:
    return [row[key] for key in _PATHS if key in row]


def readable_paths(row: Row) -> list[str]:
    """A file that can't be read is the job's to report."""
    return list(filter(is_readable_file, paths_of(row)))


def checksums_of(row: Row) -> dict[str, str]:
    return {path: sha256(Path(path)) for path in readable_paths(row)}
