"""Type IV on the real line, where SciPy has nothing to offer.

In t = asinh z the density is proportional to cosh(t)^(1 − 2m) · exp(−nu · atan z): smooth, with
one mode, and with exponential tails however heavy those of z are. The body is cut once into equal
panels, narrow enough for a polynomial to match the density to rounding, and their masses are
summed inwards from each end. A tail is then one stored sum and one polynomial's value. Beyond the
panels a double-exponential rule integrates outwards from the point itself. A small tail is never
found as 1 minus the other, so it keeps its relative accuracy.
"""

import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from .._checks import Floats
from .._real_line import OnRealLine, both_tails
from .._stirling import log_type_iv_peak

_DEGREE = 16
_ANGLES = np.pi * (np.arange(_DEGREE) + 0.5) / _DEGREE
_FINE_STEPS = np.arange(6) / 6
_FINE_BASIS = chebyshev.chebvander(2 * _FINE_STEPS - 1, _DEGREE).T
# The panels end where the log density has fallen this far, or has become a straight line.
_DEPTH = 40.0
_FALL_PER_PANEL = 3.0
_OUTWARD_STEP = 1 / 7


class _Panels(NamedTuple):
    edges: Floats
    below: Floats  # the mass below each edge
    above: Floats
    median: float  # roughly
    # A column per panel: Chebyshev coefficients of the mass from its lower edge, as s goes −1 to 1.
    series: Floats


class AsinhTypeIV(OnRealLine):
    def __init__(self, m: float, nu: float) -> None:
        self._decay, self._nu = 2 * m - 1, nu
        self._mode = math.asinh(-nu / self._decay)
        self._log_peak = log_type_iv_peak(self._decay, nu)

    def logpdf(self, t: Floats) -> Floats:
        return self._log_peak + self._log_ratio(t, self._mode)

    def log_tails(self, t: Floats) -> tuple[Floats, Floats]:
        edges, median = self._panels.edges, self._panels.median
        is_upper = t > median
        log_tail = np.full_like(t, -np.inf)
        in_body = (edges[0] < t) & (t < edges[-1])
        log_tail[in_body] = np.log(self._body_tail(t[in_body], is_upper[in_body]))
        is_far = ~in_body & np.isfinite(t)
        is_upper[~in_body] = t[~in_body] > self._mode
        if is_far.any():
            log_tail[is_far] = self._log_far_tail(t[is_far])
        return both_tails(log_tail, is_upper)

    def rough_quantile(self, p: Floats, upper: bool) -> Floats:
        # On a grid this fine, and against normal scores, two steps of Newton's method are enough.
        places, below, above = self._fine_grid
        tails, places = (above[::-1], places[::-1]) if upper else (below, places)
        lower_half = slice(np.searchsorted(tails, 0.5) + 1)
        return np.interp(special.ndtri(p), special.ndtri(tails[lower_half]), places[lower_half])

    def _log_ratio(self, t: Floats, origin: Floats | float) -> Floats:
        """logpdf(t) − logpdf(origin), with each term's difference taken in closed form."""
        farther = np.abs(t) - np.abs(origin)
        log_cosh = farther + np.log1p(np.expm1(-2 * farther) / (1 + np.exp(2 * np.abs(origin))))
        # The angle has stopped changing long before sinh would overflow.
        t, origin = np.clip(t, -700, 700), np.clip(origin, -700, 700)
        angle = 2 * np.arctan(np.sinh((t - origin) / 2) / np.cosh((t + origin) / 2))
        return -self._decay * log_cosh - self._nu * angle

    def _steepness(self, t: Floats) -> Floats:
        return np.abs(self._decay * np.tanh(t) + self._nu / np.cosh(t))

    @cached_property
    def _panels(self) -> _Panels:
        width = min(1.0, 1 / math.sqrt(self._decay))
        probes = self._mode + width * np.arange(-_DEPTH, _DEPTH + 0.1, 0.25)
        probes = probes[self._log_ratio(probes, self._mode) > -_DEPTH]
        step = min(width / 2, _FALL_PER_PANEL / self._steepness(probes).max())
        edges = np.linspace(probes[0], probes[-1], math.ceil((probes[-1] - probes[0]) / step) + 1)

        half = np.diff(edges) / 2
        density = np.exp(self.logpdf(edges[:-1] + half * (1 + np.cos(_ANGLES))[:, None]))
        series = half * np.einsum("kn,np->kp", _integration_matrix(), density)
        masses = series.sum(axis=0)
        first, last = np.exp(self._log_far_tail(edges[[0, -1]]))
        below = np.cumsum(np.concatenate([[first], masses]))
        above = np.cumsum(np.concatenate([[last], masses[::-1]]))[::-1]
        return _Panels(edges, below, above, float(np.interp(0.5, below, edges)), series)

    @cached_property
    def _fine_grid(self) -> tuple[Floats, Floats, Floats]:
        """Several places in each panel, with the mass below and above each."""
        edges, below, above, _, series = self._panels
        places = edges[:-1, None] + np.diff(edges)[:, None] * _FINE_STEPS
        parts = np.einsum("kp,kj->pj", series, _FINE_BASIS)
        return (
            places.ravel(),
            (below[:-1, None] + parts).ravel(),
            (above[:-1, None] - parts).ravel(),
        )

    def _body_tail(self, t: Floats, is_upper: np.ndarray) -> Floats:
        edges, below, above, _, series = self._panels
        panel = np.searchsorted(edges, t) - 1
        s = 2 * (t - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
        part = chebyshev.chebval(s, series.take(panel, axis=1), tensor=False)
        return np.where(is_upper, above[panel] - part, below[panel] + part)

    def _log_far_tail(self, t: Floats) -> Floats:
        """The trapezoid rule in u, at distances exp(u − exp(−u)) / steepness from the point.

        Its nodes span many scales, since a steep fall can level out into a long shallow tail.
        """
        u = np.arange(-3.6, math.log(_DEPTH * max(2.0, 2 * _DEPTH / self._decay)), _OUTWARD_STEP)
        distances = np.exp(u - np.exp(-u))
        weights = _OUTWARD_STEP * distances * (1 + np.exp(-u))
        steepness = self._steepness(t)
        nodes = t[:, None] + (np.sign(t - self._mode) / steepness)[:, None] * distances
        integral = (np.exp(self._log_ratio(nodes, t[:, None])) * weights).sum(axis=1)
        return self.logpdf(t) + np.log(integral / steepness)


@cache
def _integration_matrix() -> Floats:
    """From a function's values at the Chebyshev nodes to the series of its integral from −1."""
    interpolation = 2 / _DEGREE * np.cos(np.arange(_DEGREE)[:, None] * _ANGLES)
    interpolation[0] /= 2
    return np.asarray(chebyshev.chebint(interpolation, lbnd=-1), dtype=np.float64)
