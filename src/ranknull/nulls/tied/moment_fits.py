"""Tails of tied data from a curve through the null's moments."""

import math

import numpy as np

from ranknull.nulls.refusal import CannotServe
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.outline import outline_of, with_fourth_moment
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.continuous import ContinuousNull

_MAX_SKEWNESS_FOR_VGGFR = 0.02


def tails(method: str, designs: Designs) -> Tails:
    """Return NaN where the curve does not fit. If it fits none, raise the reason."""
    values, reason = Tails.unknown(len(designs)).values, None
    for members, group in designs.groups():
        try:
            null = _null(group, method)
        except ValueError as error:
            reason = reason or CannotServe(str(error))
            continue
        r = group.statistics()
        with np.errstate(divide="ignore"):
            values[members] = np.array([null._log_tail(r, 1), null._log_tail(-r, -1), 0 * r]).T
    if reason and np.isnan(values).all():
        raise reason
    if method != "student":
        return Tails(values)
    return Tails(values, log_floor=np.array([-math.lgamma(n + 1) for n in designs.n.tolist()]))


def _null(group: Designs, method: str) -> ContinuousNull:
    outline = outline_of(group)
    if method == "student":
        return fits.StudentNull(outline, -math.lgamma(group.size + 1))
    if method == "normal":
        return fits.normal_null(outline)
    outline = with_fourth_moment(group, outline)
    if method == "pearson_curve":
        return fits.pearson_curve_null(outline)
    moments = outline.moments
    if max(abs(moments.skewness), abs(moments.mean) / moments.mu2**0.5) > _MAX_SKEWNESS_FOR_VGGFR:
        raise ValueError("VGGFR is symmetric about 0, and this null is not")
    return fits.vggfr_null(outline, fits.fit_vggfr(moments), "live")
