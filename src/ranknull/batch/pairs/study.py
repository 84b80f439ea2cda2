"""A table's variables, and all that is asked about their pairs, checked once."""

from typing import Any, NamedTuple, Self

import numpy as np

from ranknull.batch.pairs.inputs import Variables, paired_variables
from ranknull.common.types import Seed
from ranknull.inputs import checks
from ranknull.inputs.covariates import NO_REQUEST, Request
from ranknull.inputs.names import ADJUSTMENTS, choose
from ranknull.nulls.budget import Budget
from ranknull.nulls.models import check_options, null_model, refuse_interval
from ranknull.nulls.options import Options, checked_options

# The result takes about 200 bytes a row while it is built.
_MAX_ROWS = 50_000_000


class StudyOptions(NamedTuple):
    #: One for each coefficient.
    tests: list[Options]
    adjust: str
    threshold: float | None
    level: float | None

    @classmethod
    def checked(
        cls,
        coefficient: Any,
        *,
        alternative: str,
        method: str,
        adjust: str,
        ties: str,
        threshold: float | None,
        n_resamples: int,
        rng: Seed,
        confidence_level: float | None,
        serial: str | None = None,
    ) -> Self:
        """Check the arguments of `pairwise`."""
        several = coefficient if isinstance(coefficient, list | tuple) else [coefficient]
        if not several:
            raise ValueError("coefficient is an empty list; name at least one")
        tests = [
            checked_options(c, alternative, method, ties, n_resamples, rng, serial) for c in several
        ]
        tests = list({options.coefficient: options for options in tests}.values())
        adjust = choose("adjust", adjust, ADJUSTMENTS)
        if threshold is not None and threshold != 1:
            threshold = float(checks.as_probabilities("threshold", threshold))
        if confidence_level is not None:
            refuse_interval(tests[0])
            confidence_level = float(checks.as_probabilities("confidence_level", confidence_level))
        return cls(tests, adjust, threshold, confidence_level)


class Study(NamedTuple):
    variables: Variables
    options: StudyOptions
    #: Each pair's. By default it follows from their number.
    budget: Budget | None = None

    @classmethod
    def of(
        cls,
        options: StudyOptions,
        table: Any,
        other: Any = None,
        *,
        variables: str = "columns",
        id_column: Any = None,
        strata: Any = None,
        request: Request = NO_REQUEST,
    ) -> Self:
        for test in options.tests:
            check_options(test, strata, request)
        study = cls(paired_variables(table, other, variables, id_column, strata, request), options)
        if (confounders := study.variables.confounders) is not None:
            model, samples = (
                null_model(study.variables.strata, confounders),
                study.variables.values.shape[1],
            )
            for test in options.tests:
                model.check(test, np.ones(samples, bool))
        if options.threshold is None:
            check_row_count(study.test_count)
        return study

    @property
    def test_count(self) -> int:
        return self.variables.pair_count * len(self.options.tests)


def check_row_count(rows: int) -> None:
    if rows > _MAX_ROWS:
        raise ValueError(
            f"the result would have more than {_MAX_ROWS:,} rows, which is the limit; "
            "set a (lower) threshold to keep only the pairs with small p-values"
        )
