"""A table's covariates and clusters: named among its columns, or given beside it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranknull.batch.pairs.tables import Table
from ranknull.inputs.alignment import Rows, axes_of, is_plain
from ranknull.inputs.covariates import (
    Confounders,
    Covariate,
    Request,
    as_covariate,
    as_factor,
    clusters_of,
    covariates_of,
)

#: A list that is no longer than this has too few rows to be data.
_MAX_SURE_NAMES = 4


def names_in(request: Request) -> list[Any]:
    return list(filter(is_name, [*_parts(request.covariates), request.clusters]))


def without_ids(request: Request) -> str | None:
    """Return the name of an argument that has no ids to be matched by, if there is one."""
    for name, parts in ("covariates", _parts(request.covariates)), ("clusters", [request.clusters]):
        for part in parts:
            has_ids = any(not is_plain(axis.labels) for axis in axes_of(part)[:1])
            if not (part is None or is_name(part) or has_ids):
                return name
    return None


def confounders_of(
    request: Request, tables: Sequence[Table], inputs: Sequence[Rows]
) -> Confounders:
    covariates: list[Covariate] = []
    for part in _parts(request.covariates):
        if is_name(part):
            column, used = _named(part, tables, inputs, "covariates")
            covariates.append(as_covariate(str(part), column).take(used))
        else:
            covariates += covariates_of(part, inputs, "samples")
    clusters = None
    if is_name(request.clusters):
        column, used = _named(request.clusters, tables, inputs, "clusters")
        clusters = as_factor(str(request.clusters), column, "clusters").take(used)
    elif request.clusters is not None:
        clusters = clusters_of(request.clusters, inputs, "samples")
    return Confounders(tuple(covariates), request.checked_model, clusters)


def _parts(covariates: Any) -> list[Any]:
    """Return each name, and each column or table of values."""
    if isinstance(covariates, list | tuple | pd.Index) and _are_names(list(covariates)):
        return list(covariates)
    return [] if covariates is None else [covariates]


def is_name(given: Any) -> bool:
    return given is not None and pd.api.types.is_scalar(given)


def _are_names(items: Sequence[Any]) -> bool:
    """Tell a list of names, which may have columns among them, from the values of one covariate."""
    scalars = [item for item in items if pd.api.types.is_scalar(item)]
    if len(scalars) < len(items):
        return any(isinstance(item, str) for item in scalars)
    is_text = all(isinstance(item, str) for item in items)
    return 0 < len(items) <= _MAX_SURE_NAMES or (is_text and 2 * len(set(items)) > len(items))


def _named(
    name: Any, tables: Sequence[Table], inputs: Sequence[Rows], argument: str
) -> tuple[Any, Any]:
    """Return the first table's variable of this name, and the rows of it that are used."""
    for table, rows in zip(tables, inputs, strict=True):
        used = np.arange(rows.length)[rows.used]
        if name in table.aside:
            return table.aside[name], used
        if name in table.names:
            return table.values[table.names.get_indexer_for([name])[:1]][0], used
    raise ValueError(
        f"there is no column {name!r} for the {argument}; name one, or pass each sample's value"
    )
