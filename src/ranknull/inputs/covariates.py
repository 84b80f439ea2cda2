"""What a test allows for: covariates of any kind, and clusters of rows."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.alignment import Rows, axes_of, places_of
from ranknull.inputs.containers import as_data, is_sparse, named_columns
from ranknull.inputs.labels import as_labels
from ranknull.inputs.names import COVARIATE_MODELS, choose


class Covariate(NamedTuple):
    name: str
    #: Numbers, or a factor's codes. A gap is NaN.
    values: Floats
    is_factor: bool

    def take(self, rows: Integers) -> Self:
        """Return these rows. Row -1 is a gap."""
        return self._replace(values=np.append(self.values, np.nan)[rows])

    @property
    def codes(self) -> Integers:
        return np.unique_inverse(self.values)[1]


class Confounders(NamedTuple):
    covariates: tuple[Covariate, ...]
    #: One of COVARIATE_MODELS.
    model: str
    clusters: Covariate | None = None

    @property
    def is_complete(self) -> Mask:
        """Which rows have every covariate, and a cluster."""
        columns = [one.values for one in (*self.covariates, self.clusters) if one]
        return np.count_nonzero(np.isnan(columns), axis=0) == 0

    def take(self, rows: Integers) -> Self:
        covariates = tuple(one.take(rows) for one in self.covariates)
        return type(self)(covariates, self.model, self.clusters and self.clusters.take(rows))

    def described(self) -> dict[str, Any]:
        """Return what a result says that it allowed for."""
        return {
            "covariates": tuple(one.name for one in self.covariates),
            "covariate_model": self.model if self.covariates else None,
            "clusters": self.clusters and self.clusters.name,
        }

    def includes(self, table: Floats) -> Mask:
        """Tell which rows of a table are a covariate over again, as this model sees them."""
        is_same = np.zeros(len(table), bool)
        for _, values, _ in self.covariates:
            if self.model == "linear":
                is_same |= (table == values).all(1)
                continue
            order = values.argsort()
            # A few of the samples rule out nearly every row.
            some = order[:: max(1, len(order) // 20)]
            likely = _ranks_alike(table[:, some], values[some]).nonzero()[0]
            is_same[likely] |= _ranks_alike(table[likely][:, order], values[order])
        return is_same


class Request(NamedTuple):
    """The arguments of a public function, as they came."""

    covariates: Any = None
    model: str = "ordinal"
    clusters: Any = None

    @property
    def is_empty(self) -> bool:
        return self.covariates is None and self.clusters is None

    def confounders(self, inputs: Sequence[Rows], unit: str) -> Confounders:
        covariates = [] if self.covariates is None else covariates_of(self.covariates, inputs, unit)
        clusters = None if self.clusters is None else clusters_of(self.clusters, inputs, unit)
        return Confounders(tuple(covariates), self.checked_model, clusters)

    @property
    def checked_model(self) -> str:
        return choose("covariate_model", self.model, COVARIATE_MODELS)


#: Neither covariates nor clusters.
NO_REQUEST = Request()


def _ranks_alike(table: Floats, ascending: Floats) -> Mask:
    rises = ascending[1:] > ascending[:-1]
    steps = (table[:, 1:] > table[:, :-1]) * 1 - ~(table[:, 1:] >= table[:, :-1])
    return ((steps == rises).all(1) | (-steps == rises).all(1)) & ~np.isnan(table).any(1)


def covariates_of(given: Any, inputs: Sequence[Rows], unit: str) -> list[Covariate]:
    """Read one column, or rows by columns, and line it up with the rows that are used."""
    covariates, places = [], None
    for name, column in _columns(given, inputs[0].length):
        one = as_covariate(name, column)
        if places is None or not axes_of(given):
            labelled = given if axes_of(given) else column
            places = places_of("covariates", labelled, len(one.values), inputs, unit)
        covariates.append(one.take(places))
    return covariates


def clusters_of(given: Any, inputs: Sequence[Rows], unit: str) -> Covariate:
    one = as_factor(_name_of(given, "clusters"), given, "clusters")
    return one.take(places_of("clusters", given, len(one.values), inputs, unit))


def as_covariate(name: str, column: Any) -> Covariate:
    """Take text and categories for a factor, and anything else that has an order for numbers."""
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))).lower()
    if not kind.startswith(("categor", "dictionary", "enum")):
        try:
            values = as_data(name, column).floats(name)
        except TypeError:
            if not any(isinstance(cell, str | bytes) for cell in np.asarray(column, object).flat):
                raise
        else:
            if values.ndim != 1:
                raise ValueError(f"the covariate {name!r} must be one column")
            return Covariate(name, values, False)
    return as_factor(name, column, "covariates")


def as_factor(name: str, column: Any, argument: str) -> Covariate:
    codes = as_labels(argument, column)
    return Covariate(name, np.where(codes < 0, np.nan, codes), True)


def _columns(given: Any, n: int) -> list[tuple[str, Any]]:
    given = given.toarray() if is_sparse(given) else given
    if (
        isinstance(given, str | bytes)
        or not hasattr(given, "__len__")
        or getattr(given, "ndim", 1) == 0
    ):
        raise TypeError(f"covariates needs a value for each row; got {given!r}")
    named = given.items() if isinstance(given, Mapping) else named_columns("covariates", given)
    if named is not None:
        columns = [(str(name), column) for name, column in named]
    elif isinstance(given, list | tuple) and _are_columns(given, n):
        columns = [(_name_of(one, f"covariate {k + 1}"), one) for k, one in enumerate(given)]
    else:
        cells = np.array(given, object) if isinstance(given, list | tuple) else given
        if (ndim := getattr(cells, "ndim", 1)) > 2:
            raise ValueError("covariates must be a column, or rows by columns")
        if ndim == 2:
            columns = [(f"covariate {k + 1}", one) for k, one in enumerate(np.asanyarray(cells).T)]
        else:
            columns = [(_name_of(given, "covariate 1"), given)] if len(given) else []
    if not columns:
        raise ValueError("covariates is empty; pass None to test without any")
    return columns


def _are_columns(items: Sequence[Any], n: int) -> bool:
    """Tell a list of columns from one of rows."""
    if len(items) == n:
        return any(map(axes_of, items))
    return all(np.ndim(one) == 1 and len(one) == n for one in items)


def _name_of(column: Any, default: str) -> str:
    name = getattr(column, "name", None)
    return default if name is None or name == "" else str(name)
