"""Curves that are fitted to a null's moments: VGGFR, Pearson's, Student's t and the normal."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ranknull.coefficients.base import Moments, RankCoefficient
from ranknull.common.types import Floats, Mask
from ranknull.distributions.vggfr_fit_record import VGGFRFit
from ranknull.nulls.numerics.interpolation import Interpolated
from ranknull.nulls.tails import LOG_2, never_zero
from ranknull.nulls.untied.continuous import ContinuousNull, Outline
from ranknull.nulls.untied.moments import null_moments
from ranknull.tables.fitted import PEARSON, VGGFR, Arrays

Curve = Any  # a distribution of ranknull.distributions

_MIN_TO_INTERPOLATE = 16_384
# A tabulated point is moved out by this share, so that the curve's tail there is not above alpha.
_MARGIN = 1e-13


class FittedNull(ContinuousNull):
    """`make_curve` is called on first need, so that a tabulated critical value loads no SciPy."""

    def __init__(
        self,
        method: str,
        source: str,
        outline: Outline,
        make_curve: Callable[[], Curve],
        quantiles: tuple[Arrays, int] | None = None,
    ) -> None:
        super().__init__(method, source, outline)
        self._make_curve, self._quantiles = make_curve, quantiles
        self._interpolated: dict[int, Interpolated] = {}

    @cached_property
    def _curve(self) -> Curve:
        return self._make_curve()

    def _log_beyond(self, x: Floats, sign: int) -> Floats:
        if len(x) < _MIN_TO_INTERPOLATE:
            return _log_tail(self._curve, sign, x)
        if sign not in self._interpolated:
            log_tail = partial(_log_tail, self._curve, sign)
            self._interpolated[sign] = Interpolated(log_tail, self.var() ** 0.5)
        return self._interpolated[sign](x)

    def _point_with_beyond(self, q: Floats, sign: int) -> Floats:
        points = self._tabulated(q, sign)
        if (is_live := np.isnan(points)).any():
            live = q[is_live]
            points[is_live] = self._curve.isf(live) if sign > 0 else -self._curve.ppf(live)
        return points

    def _misses(self, r: Floats, alpha: Floats, alternative: str) -> Mask:
        misses = np.isnan(self._tabulated(alpha / (2 if alternative == "two-sided" else 1), 1))
        misses[misses] = super()._misses(r[misses], alpha[misses], alternative)
        return misses

    def _critical_source(self, alpha: float) -> str:
        return self.source if np.isnan(self._tabulated(np.array([alpha]), 1)[0]) else "table"

    def _tabulated(self, q: Floats, sign: int) -> Floats:
        if self._quantiles is None:
            return np.full(q.shape, np.nan)
        arrays, row = self._quantiles
        column = on_grid(q, arrays["alpha"])
        points = sign * arrays["upper" if sign > 0 else "lower"][row, column]
        return np.where(column >= 0, points + _MARGIN * np.abs(points), np.nan)


def _log_tail(curve: Curve, sign: int, x: Floats) -> Floats:
    return curve.logsf(x) if sign > 0 else curve.logcdf(-x)


def on_grid(values: Floats, grid: Floats) -> Any:
    """Return the index of each value in an ascending grid, or -1 if it is not there."""
    index = np.minimum(grid.searchsorted(values - 1e-14 * np.abs(values)), len(grid) - 1)
    return np.where(np.isclose(grid[index], values, rtol=1e-14, atol=0), index, -1)


def vggfr_parameters(coefficient: RankCoefficient, n: int) -> tuple[VGGFRFit, str]:
    """Return the fit without ties, and its source."""
    if not coefficient.is_symmetric:
        raise ValueError(f"VGGFR is symmetric, and the null of {coefficient.name} is skewed")
    if tabled := VGGFR.row(coefficient.name, n):
        arrays, row = tabled
        values = (float(arrays[name][row]) for name in ("lambda1", "lambda2", "loss"))
        return VGGFRFit(*values), "table"
    return fit_vggfr(null_moments(coefficient, n)), "live"


def fit_vggfr(moments: Moments) -> VGGFRFit:
    from ranknull.distributions import vggfr

    return vggfr.fit(moments.mu2, moments.mu4)


def vggfr_curve(fit: VGGFRFit) -> Curve:
    from ranknull.distributions import vggfr

    return vggfr.VGGFR(fit.lambda1, fit.lambda2)


def vggfr_null(outline: Outline, fit: VGGFRFit, source: str) -> FittedNull:
    return FittedNull("vggfr", source, outline, partial(vggfr_curve, fit))


def pearson_curve(moments: Moments) -> Curve:
    from ranknull.distributions import pearson

    return pearson.from_moments(moments.mean, moments.mu2, moments.skewness, moments.kurtosis)


def pearson_curve_null(outline: Outline, tabulated: tuple[str, int] | None = None) -> FittedNull:
    if outline.moments.kurtosis <= outline.moments.skewness**2 + 1 + 1e-9:
        raise ValueError("no Pearson curve has the moments of a null with only two values")
    quantiles = PEARSON.row(*tabulated) if tabulated else None
    return FittedNull(
        "pearson_curve", "live", outline, partial(pearson_curve, outline.moments), quantiles
    )


def student_curve(moments: Moments) -> Curve:
    """Return the symmetric beta for which r·√(ν/(1 - r²)) is Student's t, with ν = 1/μ2 - 1."""
    from ranknull.distributions import pearson

    shape = (1 / moments.mu2 - 1) / 2
    return pearson.distribution(2, a=shape, location=moments.mean - 1, scale=2)


class StudentNull(FittedNull):
    """It gives what other software prints: uncorrected, and held back only by `log_floor`."""

    def __init__(
        self, outline: Outline, log_floor: float, tabulated: tuple[str, int] | None = None
    ) -> None:
        if outline.moments.mu2 > 1 - 1e-9:
            raise ValueError("Student's t has no degrees of freedom left at n = 2")
        quantiles = PEARSON.row(*tabulated) if tabulated else None
        super().__init__(
            "student", "live", outline, partial(student_curve, outline.moments), quantiles
        )
        self._shift, self._log_floor = 0.0, log_floor
        upper, lower = (outline.end(sign)._replace(log_p=log_floor - LOG_2) for sign in (1, -1))
        self._outline = outline._replace(upper=upper, lower=lower)

    def _log_tail(self, r: Floats, sign: int) -> Floats:
        return self._log_beyond(r, sign)

    def _pvalues(self, r: Floats, alternative: str, log: bool) -> Floats:
        log_p = np.maximum(super()._pvalues(r, alternative, log=True), self._log_floor)
        if log or self._log_floor > -np.inf:
            return log_p if log else never_zero(log_p)
        # Without a floor the law is continuous, and a perfect correlation has probability 0.
        return np.where(log_p > -np.inf, never_zero(log_p), 0.0)


def normal_curve(moments: Moments) -> Curve:
    from ranknull.distributions import pearson

    return pearson.distribution(0, mean=moments.mean, sd=moments.mu2**0.5)


def normal_null(outline: Outline) -> FittedNull:
    return FittedNull("normal", "live", outline, partial(normal_curve, outline.moments))
