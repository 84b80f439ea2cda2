"""The sources of a whole null without ties. One that does not have it returns None."""

import math
from collections.abc import Callable

import numpy as np

from ranknull.coefficients.base import Moments, RankCoefficient, SimulatedKurtosis
from ranknull.common.text import duration
from ranknull.counting.distribution import Counted
from ranknull.nulls.refusal import CannotServe
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.continuous import End, Outline
from ranknull.nulls.untied.exact import ExactNull
from ranknull.nulls.untied.moments import null_moments
from ranknull.nulls.untied.simulated_tails import SimulatedNull, row_at, sources_for
from ranknull.tables import exact

# A count's seconds are estimated from its size alone, so they are the same on any machine.
SECONDS_AT_ONCE, SECONDS_WHEN_ASKED = 0.07, 30
MAX_N_ALWAYS_EXACT = 12


def exact_table(coefficient: RankCoefficient, n: int) -> Null | None:
    if not (table := exact.find(coefficient, n)):
        return None
    return ExactNull(table, "table", coefficient.is_symmetric, coefficient.count(n).integer_counts)


def quick_count(coefficient: RankCoefficient, n: int) -> Null | None:
    is_quick = n <= MAX_N_ALWAYS_EXACT or coefficient.count(n).seconds <= SECONDS_AT_ONCE
    return live_count(coefficient, n) if is_quick else None


def live_count(coefficient: RankCoefficient, n: int) -> Null:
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


def simulated_table(coefficient: RankCoefficient, n: int) -> Null | None:
    if not (rows := sources_for(coefficient, n)):
        return None
    return SimulatedNull(outline_of(coefficient, n), row_at(coefficient, n, rows))


def best_fit(coefficient: RankCoefficient, n: int) -> Null | None:
    """Return the nearest curve, for a coefficient that has no saddlepoint."""
    if not isinstance(coefficient, SimulatedKurtosis):
        return None
    return BY_NAME[coefficient.best_fit](coefficient, n)


def saddlepoint(coefficient: RankCoefficient, n: int) -> Null:
    from ranknull.nulls.untied.saddlepoint.cumulants import untied_saddlepoint

    return untied_saddlepoint(coefficient, n, outline_of(coefficient, n))


def vggfr(coefficient: RankCoefficient, n: int) -> Null:
    return fits.vggfr_null(_with_kurtosis(coefficient, n), *fits.vggfr_parameters(coefficient, n))


def pearson_curve(coefficient: RankCoefficient, n: int) -> Null:
    return fits.pearson_curve_null(_with_kurtosis(coefficient, n), (coefficient.name, n))


def student(coefficient: RankCoefficient, n: int) -> Null:
    outline = _with_kurtosis(coefficient, n)
    return fits.StudentNull(outline, outline.upper.log_p)


def normal(coefficient: RankCoefficient, n: int) -> Null:
    return fits.normal_null(_with_kurtosis(coefficient, n))


BY_NAME: dict[str, Callable[[RankCoefficient, int], Null | None]] = {
    "simulated": simulated_table,
    "saddlepoint": saddlepoint,
    "vggfr": vggfr,
    "pearson_curve": pearson_curve,
    "student": student,
    "normal": normal,
}


def outline_of(coefficient: RankCoefficient, n: int) -> Outline:
    (least, log_ways), log_one = coefficient.least(n), -math.lgamma(n + 1)
    upper, lower = End(1.0, log_one), End(-least, log_ways + log_one)
    return Outline(coefficient.moments(n), coefficient.step(n), upper, lower)


def _with_kurtosis(coefficient: RankCoefficient, n: int) -> Outline:
    return outline_of(coefficient, n)._replace(moments=null_moments(coefficient, n))


def product_moment_outline(n: int) -> Outline:
    end = End(1.0, -math.inf)
    return Outline(Moments(1 / (n - 1), 3 / (n**2 - 1)), 0.0, end, end)


def product_moment_null(n: int, method: str) -> Null:
    """Return the law of Pearson's r for normal data, which every fitted curve equals."""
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
