"""The null of a coefficient at a sample size, for data without ties."""

import math
from functools import lru_cache

import numpy as np

from ranknull.coefficients.base import Coefficient, Moments, RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.common.text import duration
from ranknull.counting.distribution import Counted
from ranknull.inputs.names import APPROXIMATIONS
from ranknull.nulls.chooser import NEED_DESIGNS, SECONDS_WHEN_ASKED, untied_method
from ranknull.nulls.refusal import CannotServe, refusal
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.continuous import End, Outline
from ranknull.nulls.untied.exact import ExactNull
from ranknull.nulls.untied.moments import null_moments
from ranknull.nulls.untied.simulated_tails import SimulatedNull, row_at, sources_for
from ranknull.tables import exact
from ranknull.tables.locations import search_setting


def untied_null(coefficient: Coefficient, n: int, method: str) -> Null:
    return _cached_null(coefficient, n, method, search_setting())


@lru_cache(maxsize=256)
def _cached_null(coefficient: Coefficient, n: int, method: str, setting: object) -> Null:
    try:
        return _make(coefficient, n, method)
    except CannotServe as reason:
        raise refusal(
            method, f"{coefficient} at n = {n}", reason, _serving(coefficient, n)
        ) from None


def _make(coefficient: Coefficient, n: int, method: str) -> Null:
    if method == "permutation":
        raise CannotServe("shuffling needs the data, so pass them to corr_test")
    if needs_design(coefficient, n, method):
        reason = "it serves in corr_test, given the data"
        raise CannotServe(
            reason if method == "mixture" else f"no table has it, and otherwise {reason}"
        )
    if isinstance(coefficient, Pearson):
        return _product_moment_null(n, method)
    if not isinstance(coefficient, RankCoefficient):
        raise ValueError(f"the null of {coefficient.name} depends on the data; use corr_test")
    if method in ("auto", "exact") and (table := exact.find(coefficient, n)):
        return ExactNull(
            table, "table", coefficient.is_symmetric, coefficient.count(n).integer_counts
        )
    if method == "auto":
        method = untied_method(coefficient, n, _has_simulated_tail(coefficient, n))
    if method == "exact":
        return _counted_live(coefficient, n)
    try:
        return _approximation(coefficient, n, method)
    except ValueError as reason:
        raise CannotServe(str(reason)) from None


def needs_design(coefficient: Coefficient, n: int, method: str) -> bool:
    """Whether the method serves a sample without ties only as one more design."""
    is_tabled = method == "simulated" and _has_simulated_tail(coefficient, n)
    return method in NEED_DESIGNS and not is_tabled


def _has_simulated_tail(coefficient: Coefficient, n: int) -> bool:
    return isinstance(coefficient, RankCoefficient) and bool(sources_for(coefficient, n))


def _counted_live(coefficient: RankCoefficient, n: int) -> Null:
    count = coefficient.count(n)
    if math.isinf(count.seconds):
        raise CannotServe("no table has it, and it is too large to count")
    if count.seconds > SECONDS_WHEN_ASKED:
        raise CannotServe(
            f"no table has it, and counting would take about {duration(count.seconds)} on one "
            f"core (to build the table, give the workflow a config with 'exact: "
            f"{{{coefficient}: {{min_n: {n}, max_n: {n}}}}}' and point RANKNULL_TABLES at its "
            "results/tables)"
        )
    return ExactNull(count.run(), "live", coefficient.is_symmetric, count.integer_counts)


def _approximation(coefficient: RankCoefficient, n: int, method: str) -> Null:
    if method == "saddlepoint":
        from ranknull.nulls.untied.saddlepoint.cumulants import untied_saddlepoint

        return untied_saddlepoint(
            coefficient, n, outline_of(coefficient, n, coefficient.moments(n))
        )
    if method == "simulated":
        row = row_at(coefficient, n, sources_for(coefficient, n))
        return SimulatedNull(outline_of(coefficient, n, coefficient.moments(n)), row)
    outline = outline_of(coefficient, n, null_moments(coefficient, n))
    if method == "vggfr":
        return fits.vggfr_null(outline, *fits.vggfr_parameters(coefficient, n))
    if method == "pearson_curve":
        return fits.pearson_curve_null(outline, (coefficient.name, n))
    if method == "student":
        return fits.StudentNull(outline, outline.upper.log_p)
    return fits.normal_null(outline)


def outline_of(coefficient: RankCoefficient, n: int, moments: Moments) -> Outline:
    least, log_ways = coefficient.least(n)
    log_one = -math.lgamma(n + 1)
    return Outline(moments, coefficient.step(n), End(1.0, log_one), End(-least, log_ways + log_one))


def product_moment_outline(n: int) -> Outline:
    end = End(1.0, -math.inf)
    return Outline(Moments(1 / (n - 1), 3 / (n**2 - 1)), 0.0, end, end)


def _product_moment_null(n: int, method: str) -> Null:
    """For normal data, Student's t is the exact law of r; so are VGGFR and the Pearson curve."""
    if method == "saddlepoint":
        raise CannotServe("it has a closed form")
    if n == 2:
        return ExactNull(Counted.from_counts(np.array([-1.0, 1.0]), [1, 1]), "live", True)
    if method == "normal":
        return fits.normal_null(product_moment_outline(n))
    null = fits.StudentNull(product_moment_outline(n), -math.inf, ("pearson", n))
    if method != "auto":
        null.method = method
    return null


def _serving(coefficient: Coefficient, n: int) -> list[str]:
    methods = ["auto"]
    for method in (*APPROXIMATIONS, "simulated"):
        try:
            _make(coefficient, n, method)
        except (CannotServe, ValueError):
            continue
        methods.append(method)
    return methods
