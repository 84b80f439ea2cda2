"""Tails of tied data from a curve through the null's moments."""

import math

import numpy as np

from ranknull.nulls.refusal import CannotServe
from ranknull.nulls.tied.designs import Designs, Tails
from ranknull.nulls.tied.margins import Margins
from ranknull.nulls.tied.outline import outline_of, with_fourth_moment
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.continuous import ContinuousNull

_MOST_SKEWNESS_FOR_VGGFR = 0.02


def tails(designs: Designs, method: str) -> Tails:
    """NaN where the curve does not fit; if it fits none, that is an error with the reason."""
    found, reason = Tails.unknown(len(designs)), None
    for members in designs.groups():
        margins, r = designs.margins(members[0]), designs.statistics(members)
        try:
            null = _null(margins, method)
        except ValueError as error:
            reason = reason or CannotServe(str(error))
            continue
        with np.errstate(divide="ignore"):
            found.values[members] = np.array(
                [null._log_tail(r, 1), null._log_tail(-r, -1), 0 * r]
            ).T
    if reason and np.isnan(found.error).all():
        raise reason
    return found


def _null(margins: Margins, method: str) -> ContinuousNull:
    outline = outline_of(margins)
    if method == "student":
        return fits.StudentNull(outline, -math.lgamma(margins.n + 1))
    if method == "normal":
        return fits.normal_null(outline)
    outline = with_fourth_moment(margins, outline)
    if method == "pearson_curve":
        return fits.pearson_curve_null(outline)
    moments = outline.moments
    if max(abs(moments.skewness), abs(moments.mean) / moments.mu2**0.5) > _MOST_SKEWNESS_FOR_VGGFR:
        raise ValueError("VGGFR is symmetric about 0, and this null is not")
    return fits.vggfr_null(outline, fits.fit_vggfr(moments), "live")
