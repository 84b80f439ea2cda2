"""The null models given covariates, and what they refuse."""

from collections.abc import Iterator, Sequence

import numpy as np

from ranknull.common.arrays import chunks, groups_of
from ranknull.common.types import Floats, Integers, Mask
from ranknull.common.warnings import warn
from ranknull.inputs.covariates import Confounders, Covariate
from ranknull.inputs.sparse_rows import SparseRows
from ranknull.nulls.covariates.columns import FittedColumns
from ranknull.nulls.covariates.cumulative_logit import CONSTANT_IN_STRATA
from ranknull.nulls.covariates.lack_of_fit import Binnings
from ranknull.nulls.covariates.linear import LinearColumns, LinearPairs, linear_terms
from ranknull.nulls.covariates.pairs import ResidualPairs, fewest_rows
from ranknull.nulls.covariates.terms import basis, degree_for, smooth_terms
from ranknull.nulls.model import NullModel, Pairs
from ranknull.nulls.options import Options

#: With fewer rows than this in the average stratum, the level was not seen to hold.
MIN_STRATUM_ROWS = 5
#: The spread of the linear predictor at which it has nine times the logistic noise's variance.
_MAX_EFFECT = 5.4


class Ordinal(NullModel):
    assumption = (
        "The rows are independent, and a cumulative-logit model says how the covariates shift "
        "each variable."
    )
    pairs_of = ResidualPairs
    # A pair's sums take as much memory as so many designs.
    designs_per_pair = 2

    def __init__(
        self,
        covariates: Sequence[Covariate],
        terms: Sequence[Floats],
        strata: Integers | None = None,
    ) -> None:
        """`terms` has those of each covariate."""
        self.terms, self.strata = basis(terms, len(terms[0])), strata
        self._binnings = Binnings.of(covariates, terms)

    @classmethod
    def of(cls, covariates: Sequence[Covariate], strata: Integers | None) -> "Ordinal":
        n = len(covariates[0].values)
        degree = degree_for(covariates, n)
        return cls(covariates, [smooth_terms(one, degree) for one in covariates], strata)

    def check(self, options: Options, is_present: Mask) -> None:
        check_fitted(options, "saddlepoint")
        terms = self.terms.shape[1]
        _check_rows(int(is_present.sum()), fewest_rows(terms), terms)

    def prepare(self, table: Floats | SparseRows, options: Options) -> FittedColumns:
        columns = FittedColumns.of(options, self.terms, self._binnings, table)
        if self.strata is None:
            _warn_if_determined(columns)
        else:
            order = self.strata.argsort()
            starts = np.unique(self.strata[order], return_index=True)[1]
            for some in chunks(columns.places, len(order)):
                values = table[some][:, order]
                low, high = (end.reduceat(values, starts, axis=1) for end in (np.fmin, np.fmax))
                columns.fits.status[some[~(high > low).any(1)]] = CONSTANT_IN_STRATA
        return columns

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        for members in chunks(np.arange(len(x)), 2 * len(self.terms)):
            # One column is often tested against many.
            a, b = (side[members] for side in (x, y))
            a, b = (side[:1] if (side == side[0]).all() else side for side in (a, b))
            places = np.arange(len(members))
            columns = self.prepare(np.concatenate([a, b]), options)
            yield members, ResidualPairs(columns, places % len(a), len(a) + places % len(b))


class Linear(NullModel):
    assumption = (
        "The rows are independent, and the covariates act linearly and leave the spread alone."
    )
    pairs_of = staticmethod(LinearColumns.pairs)  # type: ignore[assignment]

    def __init__(self, covariates: Sequence[Covariate]) -> None:
        self.covariates = covariates

    def check(self, options: Options, is_present: Mask) -> None:
        check_fitted(options, "student")
        terms = linear_terms(self.covariates, options.coefficient.name != "pearson").shape[1]
        _check_rows(int(is_present.sum()), terms + 3, terms)

    def prepare(self, table: Floats | SparseRows, options: Options) -> LinearColumns | None:  # type: ignore[override]
        """Prepare only a table without gaps. Otherwise each pair is fitted on its own rows."""
        if not isinstance(table, np.ndarray) or np.isnan(table).any():
            return None
        return LinearColumns.of(options, self.covariates, table)

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        for members, rows in with_the_same_rows(x, is_present):
            covariates, cells = [one.take(rows) for one in self.covariates], np.ix_(members, rows)
            yield members, LinearPairs.of(options, covariates, x[cells], y[cells])


def _warn_if_determined(columns: FittedColumns) -> None:
    """Where little is left of two variables, what the fits miss is a large share of it."""
    fits = columns.fits
    # The slopes of a variable with few values can be steep by chance.
    is_fine = 2 * np.diff(fits.starts) > len(columns.terms)
    if np.count_nonzero(is_fine & (np.linalg.norm(fits.slopes, axis=1) > _MAX_EFFECT)) > 1:
        warn(
            "the covariates explain over 90% of some variables. What the model misses of that can "
            "make two such variables look related, so their p-value may be too small"
        )


def with_the_same_rows(x: Floats, is_present: Mask | None) -> Iterator[tuple[Integers, Integers]]:
    """Yield the pairs that have the same gaps, and the rows that they have."""
    is_present = np.ones(x.shape, bool) if is_present is None else is_present
    kinds: dict[bytes, int] = {}
    labels = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in is_present])
    for _, members in groups_of(labels):
        yield members, is_present[members[0]].nonzero()[0]


def with_covariates(confounders: Confounders, strata: Integers | None) -> NullModel:
    """Return the model in which the strata, if any, are one more factor."""
    covariates = list(confounders.covariates)
    if strata is not None:
        covariates.append(Covariate("strata", strata.astype(float), is_factor=True))
        size = len(strata) / len(np.unique(strata))
        if confounders.model == "ordinal" and size < MIN_STRATUM_ROWS:
            raise ValueError(
                f"with covariates, strata need {MIN_STRATUM_ROWS} rows each on average, and these "
                f"have {size:.2g}; leave out the covariates, or use clusters in place of strata"
            )
    return Linear(covariates) if confounders.model == "linear" else Ordinal.of(covariates, strata)


def on_complete_rows(confounders: Confounders, strata: Integers | None) -> tuple[Confounders, Mask]:
    """Return the confounders of the rows that have them all and a stratum, and those rows."""
    is_complete = confounders.is_complete & (strata is None or strata >= 0)
    if (count := np.count_nonzero(is_complete)) < 3:
        raise ValueError(f"too few rows: only {count} have every covariate, cluster or stratum")
    return _without_redundant(confounders.take(is_complete.nonzero()[0])), is_complete


def _without_redundant(confounders: Confounders) -> Confounders:
    """Drop, with a note, each covariate that is constant or that the earlier ones determine."""
    kept: list[Covariate] = []
    n = len(confounders.is_complete)
    for one in confounders.covariates:
        if one.is_factor and (levels := one.codes.max() + 1) > max(2, 0.9 * n):
            raise ValueError(
                f"the covariate {one.name!r} is read as a factor, with {levels} levels in {n} "
                "rows; there are too few rows for that. If it holds numbers, convert its text"
            )
        # Values and ranks must both say nothing new, since either may be what is fitted.
        is_ranked = confounders.model == "ordinal" or np.isinf(one.values).any()
        ways = (
            (True,) if is_ranked or any(np.isinf(k.values).any() for k in kept) else (True, False)
        )
        more = sum(linear_terms([*kept, one], way).shape[1] for way in ways)
        terms = sum(linear_terms(kept, way).shape[1] for way in ways) if kept else 0
        if more > terms or terms >= len(ways) * (n - 1):
            kept.append(one)
        else:
            fault = "only repeats the others" if one.codes.any() else "is constant"
            warn(f"dropped the covariate {one.name!r}, which {fault}")
    return confounders._replace(covariates=tuple(kept))


def check_fitted(options: Options, method: str) -> None:
    """Refuse the options that a fitted model, whose p-values come from this method, cannot take."""
    if options.method not in ("auto", method):
        raise ValueError(
            f"method {options.method!r} cannot serve a test that rests on a fitted model, as "
            f"those with covariates or unequal clusters do. These can: auto, {method}"
        )
    if options.ties != "midrank":
        raise ValueError("with covariates or unequal clusters, leave ties at 'midrank'")


def check_covariates(options: Options, model: str, has_clusters: bool) -> None:
    name = options.coefficient.name
    if has_clusters and (name != "spearman" or model != "ordinal"):
        raise ValueError("clusters with covariates take only spearman, and the ordinal model")
    if name == "pearson" and model != "linear":
        raise ValueError(
            "with covariates, pearson takes only the linear model: set covariate_model to "
            "'linear' (--covariate-model linear), or use spearman"
        )
    if name not in ("spearman", "pearson"):
        raise ValueError(
            f"{name} is not defined with covariates; use spearman, or strata if they are groups"
        )
    check_fitted(options, "student" if model == "linear" else "saddlepoint")


def _check_rows(rows: int, fewest: int, terms: int) -> None:
    if rows < fewest:
        raise ValueError(
            f"too few rows: the covariates make {terms} term(s), which need {fewest} complete "
            f"rows or clusters, and there are {rows}; use fewer covariates, or merge rare levels"
        )
