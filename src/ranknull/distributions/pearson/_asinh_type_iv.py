"""Type IV on the real line, where SciPy has nothing to offer.

In t = asinh z the density is proportional to cosh(t)^(1 − 2m) · exp(−nu · atan z): smooth, with
one mode, and with exponential tails however heavy those of z are. The body is cut once into equal
panels, narrow enough for eight Gauss–Legendre nodes to be exact, and their masses are summed
inwards from each end. A tail is then one stored sum and part of one panel. Beyond the panels a
double-exponential rule integrates outwards from the point itself. Only positive terms are added,
so a tail keeps its relative accuracy however small it is.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from .._checks import Floats
from .._real_line import OnRealLine, both_tails
from .._stirling import log_type_iv_peak

_NODES, _WEIGHTS = (leggauss(8)[0] + 1) / 2, leggauss(8)[1] / 2
# The panels end where the log density has fallen this far, or has become a straight line.
_DEPTH = 40.0
_FALL_PER_PANEL = 3.0
_OUTWARD_STEP = 1 / 7


class _Panels(NamedTuple):
    edges: Floats
    below: Floats  # the mass below each edge
    above: Floats
    median: float  # roughly


class AsinhTypeIV(OnRealLine):
    def __init__(self, m: float, nu: float) -> None:
        self._decay, self._nu = 2 * m - 1, nu
        self._mode = math.asinh(-nu / self._decay)
        self._log_peak = log_type_iv_peak(self._decay, nu)

    def logpdf(self, t: Floats) -> Floats:
        return self._log_peak + self._log_ratio(t, self._mode)

    def log_tails(self, t: Floats) -> tuple[Floats, Floats]:
        edges, _, _, median = self._panels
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
        edges, below, above, _ = self._panels
        if upper:
            return np.interp(-np.log(p), -np.log(above), edges)
        return np.interp(np.log(p), np.log(below), edges)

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

        masses = self._mass(edges[:-1], edges[1:])
        first, last = np.exp(self._log_far_tail(edges[[0, -1]]))
        below = np.cumsum(np.concatenate([[first], masses]))
        above = np.cumsum(np.concatenate([[last], masses[::-1]]))[::-1]
        return _Panels(edges, below, above, float(np.interp(0.5, below, edges)))

    def _mass(self, start: Floats, end: Floats) -> Floats:
        length = end - start
        density = np.exp(self.logpdf(start[:, None] + length[:, None] * _NODES))
        return np.abs(length) * (density * _WEIGHTS).sum(axis=1)

    def _body_tail(self, t: Floats, is_upper: np.ndarray) -> Floats:
        edges, below, above, _ = self._panels
        outer = np.searchsorted(edges, t) - 1 + is_upper
        return np.where(is_upper, above[outer], below[outer]) + self._mass(edges[outer], t)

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
