"""Choosing and making the null of tied data. No table of untied nulls is ever used here."""

import math
from functools import lru_cache

from ranknull._names import APPROXIMATIONS
from ranknull.coefficients.kendall import Kendall
from ranknull.nulls import fits
from ranknull.nulls.base import Null
from ranknull.nulls.exact import ExactNull
from ranknull.nulls.pairings.approximate import Approximations
from ranknull.nulls.pairings.counted import LARGEST_N_ALWAYS_COUNTED, count_pairings
from ranknull.nulls.pairings.margins import Margins
from ranknull.nulls.refusal import CannotServe, refusal

_SECONDS_AT_ONCE = 1.0
_SECONDS_WHEN_ASKED = 30.0
_MOST_LUMPINESS = 0.015
_MOST_SKEWNESS_FOR_VGGFR = 0.02


def auto_null(margins: Margins, seconds: float = _SECONDS_AT_ONCE) -> Null | None:
    """The most accurate null that answers at once, or None if that takes shuffles."""
    if counted := count_pairings(margins, seconds):
        return ExactNull(counted, "live")
    if has_approximations(margins):
        approximations = Approximations(margins)
        if approximations.lumpiness() <= _MOST_LUMPINESS:
            return approximations.saddlepoint()
    # Where no curve will do, counting is worth its usual time after all.
    return auto_null(margins) if seconds < _SECONDS_AT_ONCE else None


@lru_cache(maxsize=32)
def tied_null(margins: Margins, method: str) -> Null | None:
    try:
        return auto_null(margins) if method == "auto" else _make(margins, method)
    except CannotServe as reason:
        case = f"{margins.coefficient} on {margins.n} rows with these ties"
        raise refusal(method, case, reason, _serving(margins)) from None


def has_approximations(margins: Margins) -> bool:
    return (margins.is_linear or isinstance(margins.coefficient, Kendall)) and margins.n > 3


def _make(margins: Margins, method: str) -> Null:
    if method == "exact":
        if counted := count_pairings(margins, _SECONDS_WHEN_ASKED):
            return ExactNull(counted, "live")
        raise CannotServe("counting every pairing would take too long")
    if not has_approximations(margins):
        raise CannotServe("the moments of its null are not known")
    try:
        return _approximation(margins, method)
    except ValueError as reason:
        raise CannotServe(str(reason)) from None


def _approximation(margins: Margins, method: str) -> Null:
    approximations = Approximations(margins)
    if method == "saddlepoint":
        return approximations.saddlepoint()
    if method == "student":
        return fits.StudentNull(approximations.outline, -math.lgamma(margins.n + 1))
    if method == "normal":
        return fits.normal_null(approximations.outline)
    outline = approximations.with_fourth_moment()
    if method == "pearson_curve":
        return fits.pearson_curve_null(outline)
    moments = outline.moments
    if max(abs(moments.skewness), abs(moments.mean) / moments.mu2**0.5) > _MOST_SKEWNESS_FOR_VGGFR:
        raise ValueError("VGGFR is symmetric about 0, and this null is not")
    return fits.vggfr_null(outline, fits.fit_vggfr(moments), "live")


def _serving(margins: Margins) -> list[str]:
    methods = ["auto", "exact"] if margins.n <= LARGEST_N_ALWAYS_COUNTED else ["auto"]
    for method in APPROXIMATIONS:
        try:
            _make(margins, method)
        except CannotServe:
            continue
        methods.append(method)
    return [*methods, "permutation"]
