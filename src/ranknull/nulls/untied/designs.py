"""Samples without ties, whose null depends on the coefficient and n alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.common.types import Floats, Integers
from ranknull.inputs.names import APPROXIMATIONS
from ranknull.nulls import plans
from ranknull.nulls.options import Options
from ranknull.nulls.refusal import CannotServe, refusal
from ranknull.nulls.results import Significance
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.pvalues import bounds_under, pvalues_under
from ranknull.nulls.untied.simulated_tails import sources_for
from ranknull.nulls.untied.sources import product_moment_null
from ranknull.tables.locations import search_setting

#: Where no table has them, these methods take a sample without ties for one more tied design.
TIED_METHODS = "mixture", "simulated"


@dataclass(frozen=True)
class UntiedDesigns:
    """The statistics of samples of one size."""

    options: Options
    size: int
    r: Floats

    @property
    def n(self) -> Integers:
        return np.full(len(self), self.size)

    def __len__(self) -> int:
        return len(self.r)

    def take(self, index: Any) -> Self:
        return replace(self, r=self.r[index])

    def distinct(self) -> tuple[Self, slice]:
        """Return them all, since a lookup is quicker than a search for repeats."""
        return self, slice(None)

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return f"at n = {self.size}", _serving(self.options.coefficient, self.size)


def pvalues(designs: UntiedDesigns, has_bounds: bool) -> Significance:
    """Read them from the whole null, which keeps every digit of a count."""
    options, r = designs.options, designs.r
    null = _cached_null(options.coefficient, designs.size, options.method, search_setting())
    p, log_p = (pvalues_under(null, r, options.alternative, log) for log in (False, True))
    bounds = bounds_under(null, r, p, options.alternative) if has_bounds else None
    return Significance(p, log_p, bounds, null.method, null.source)


def untied_null(coefficient: Coefficient, n: int, method: str) -> Null:
    try:
        return _cached_null(coefficient, n, method, search_setting())
    except CannotServe as reason:
        case = f"{coefficient} at n = {n}"
        raise refusal(method, case, reason, _serving(coefficient, n)) from None


def needs_tied_design(coefficient: Coefficient, n: int, method: str) -> bool:
    """Tell whether the method has no whole null, and serves only given the data."""
    if method == "simulated" and isinstance(coefficient, RankCoefficient):
        return not sources_for(coefficient, n)
    return method in TIED_METHODS


@lru_cache(maxsize=256)
def _cached_null(coefficient: Coefficient, n: int, method: str, setting: object) -> Null:
    if method == "permutation":
        raise CannotServe("shuffling needs the data, so pass them to corr_test")
    if needs_tied_design(coefficient, n, method):
        prefix = "" if method == "mixture" else "no table has it, and otherwise "
        raise CannotServe(f"{prefix}it serves in corr_test, given the data")
    if isinstance(coefficient, Pearson):
        return product_moment_null(n, method)
    if not isinstance(coefficient, RankCoefficient):
        raise ValueError(f"the null of {coefficient.name} depends on the data; use corr_test")
    try:
        return next(null for source in plans.whole_null(method) if (null := source(coefficient, n)))
    except ValueError as reason:
        raise CannotServe(str(reason)) from None


def _serving(coefficient: Coefficient, n: int) -> list[str]:
    methods = ["auto"]
    for method in (*APPROXIMATIONS, "simulated"):
        try:
            _cached_null(coefficient, n, method, search_setting())
        except (CannotServe, ValueError):
            continue
        methods.append(method)
    return methods
