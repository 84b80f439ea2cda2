"""Untied nulls from tails.h5: a simulated row for some n, and interpolated ones between them."""

import math
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import RankCoefficient
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.numerics.bridge import bridge
from ranknull.nulls.numerics.staircase import Steps
from ranknull.nulls.tails import LOG_2, Z_OF_BOUNDS, never_zero, two_sided
from ranknull.nulls.untied.continuous import ContinuousNull, Outline
from ranknull.tables.fitted import TAILS, Arrays

# Rows that are nearer in n than this would magnify their noise; further apart, a cubic misses.
_NEAREST_ROWS, _FURTHEST_ROWS = 1.08, 2.3
# Depths are -log p. These are even in the normal deviate, which leaves 0.01% between two at first.
_DEPTHS = LOG_2 + np.sinh(np.linspace(0, 3.3, 400)[1:]) ** 2 * 4 + np.linspace(0, 4, 400)[1:]
# Between two values of a lattice, p falls to that of the next in this share of the way.
_RAMP = 0.02
# Interpolating adds no error to speak of down to this depth, which is p = 1e-12.
_SMOOTH_DEPTH = 28.0
# Pairings that are mirror images of each other share a value, so the last few come in fours.
_MAX_SHARING = 4

Source = tuple[Arrays, int]


class Row(NamedTuple):
    """P(X > x) for the continuous X that stands for R, from x = 0 on."""

    x: Floats
    depth: Floats
    error: Floats

    @classmethod
    def read(cls, source: Source, step: float) -> "Row":
        arrays, row = source
        r, log_p, error = (arrays[name][row] for name in ("r", "log_p", "standard_error"))
        known = ~np.isnan(r)
        x, depth = np.append(0, r[known] - step / 2), np.append(LOG_2, -log_p[known])
        return cls(x, depth, np.append(0, error[known]))


def sources_for(coefficient: RankCoefficient, n: int) -> dict[int, Source]:
    """Return the row of n, or the four that it lies among, or none."""
    rows = {
        size: (arrays, row)
        for arrays in reversed(TAILS.groups(coefficient.name) if coefficient.has_tail_table else ())
        for row, size in enumerate(arrays["n"].tolist())
    }
    return {size: rows[size] for size in ([n] if n in rows else _around(n, rows))}


def _around(n: int, sizes: Collection[int]) -> list[int]:
    below = _spaced(sorted((size for size in sizes if size < n), reverse=True))
    above = _spaced(sorted(size for size in sizes if size > n))
    four = below[: max(2, 4 - len(above))] + above[: max(2, 4 - len(below))]
    is_inside = below and above and above[0] <= _FURTHEST_ROWS * below[0]
    return four if is_inside and len(four) == 4 else []


def _spaced(sizes: list[int]) -> list[int]:
    kept = sizes[:1]
    for size in sizes[1:]:
        if _NEAREST_ROWS <= max(size / kept[-1], kept[-1] / size) <= _FURTHEST_ROWS:
            kept.append(size)
    return kept


def row_at(coefficient: RankCoefficient, n: int, sources: dict[int, Source]) -> Row:
    """Interpolate the rows by a cubic in log n at each depth, on a scale where they barely move.

    A normal sample's r has the depth -(n/2)·log(1 - r²), and that suggests the scale.
    """
    rows = {size: Row.read(source, coefficient.step(size)) for size, source in sources.items()}
    if n in rows:
        return rows[n]
    # Depths are matched so that shallow ones stay as they are, and the ends log n! meet.
    offsets = {size: 1 / math.lgamma(size + 1) - 1 / math.lgamma(n + 1) for size in rows}
    deepest = min(1 / (1 / rows[size].depth[-2] - offsets[size]) for size in rows)
    depth = _DEPTHS[deepest > _DEPTHS]
    deviate, variance = np.zeros((2, len(depth)))
    for size, (arrays, at) in sources.items():
        others = np.log([other for other in rows if other != size])
        weight = np.prod((math.log(n) - others) / (math.log(size) - others))
        row, matched = rows[size], LOG_2 + 1 / (1 / (depth - LOG_2) + offsets[size])
        x = np.interp(matched, row.depth[:-1], row.x[:-1])
        deviate += weight * np.sqrt(-np.log1p(-x * x) / arrays["variance"][at])
        variance += (weight * np.interp(matched, row.depth, row.error)) ** 2
    # Further on, tails have steps that move with n. This covers the misses of rows left out.
    way = (depth - _SMOOTH_DEPTH).clip(0) / max(math.lgamma(n + 1) - _SMOOTH_DEPTH, 1)
    variance += (way / 5 + way**4) ** 2
    x = np.sqrt(-np.expm1(-(deviate**2) * coefficient.moments(n).mu2))
    rises = x > np.maximum.accumulate(np.append(0, x[:-1]))
    rises &= x < 1 - coefficient.step(n)
    return Row(*(np.append(a, b[rises]) for a, b in ((0, x), (LOG_2, depth), (0, variance**0.5))))


class SimulatedNull(ContinuousNull):
    """A symmetric null whose log tail is straight between the points of a row."""

    def __init__(self, outline: Outline, row: Row) -> None:
        super().__init__("simulated", "table", outline)
        self._x, self._depth, self._error = _to_the_end(row, 1 - self._shift, -outline.upper.log_p)
        self._steps = Steps(self._x[1:-1])

    @cached_property
    def _lines(self) -> tuple[Floats, Floats]:
        return -self._depth[:-1], -np.diff(self._depth) / np.diff(self._x)

    def _log_beyond(self, x: Floats, sign: int) -> Floats:
        distance, (starts, slopes) = np.minimum(np.abs(x), self._x[-1]), self._lines
        piece = self._steps.index(distance)
        log_p = starts.take(piece) + slopes.take(piece) * (distance - self._x.take(piece))
        if len(behind := np.flatnonzero(x < 0)):
            is_inside = -x[behind] < self._x[-1] + self._shift
            log_p[behind] = np.log1p(-np.exp(log_p[behind]) * is_inside) + 0.0
        return log_p

    def _log_tail(self, r: Floats, sign: int) -> Floats:
        """Give an r between two of the lattice the tail of the next, but for a continuous ramp."""
        if step := self._outline.step:
            whole, part = np.divmod((1 - r) / step, 1)
            r = 1 - step * (whole + np.maximum(part - (1 - _RAMP), 0) / _RAMP)
        return super()._log_tail(r, sign)

    def _log_cdf(self, r: Floats) -> Floats:
        return super()._log_cdf(self._on_lattice(r + ROUNDING, np.ceil) if self._shift else r)

    def _log_sf(self, r: Floats) -> Floats:
        return super()._log_sf(self._on_lattice(r + ROUNDING, np.ceil) if self._shift else r)

    def _quantile(self, q: Floats, upper: bool) -> Floats:
        r = super()._quantile(q, upper)
        if not self._shift:
            return r
        is_last = (q if upper else 1 - q) <= math.exp(self._outline.upper.log_p) * (1 - ROUNDING)
        return np.where(is_last, 1.0, self._on_lattice(r - ROUNDING, np.floor).clip(-1, 1))

    def _on_lattice(self, r: Floats, rounded: np.ufunc) -> Floats:
        """Round r to the lattice, whose steps are counted from 1 downwards."""
        return 1 - self._outline.step * rounded((1 - r) / self._outline.step)

    def _point_with_beyond(self, q: Floats, sign: int) -> Floats:
        # On a lattice, a tail that equals q must count. Elsewhere it must not round to above q.
        depth = -np.log(np.minimum(q, 1 - q)) * (
            1 - ROUNDING if self._shift else 1 + ROUNDING / 100
        )
        piece = np.clip(self._depth.searchsorted(depth) - 1, 0, len(self._x) - 2)
        starts, slopes = (side[piece] for side in self._lines)
        x = np.clip(
            self._x[piece] - (depth + starts) / np.minimum(slopes, -ROUNDING), 0, self._x[-1]
        )
        return np.where(q > 0.5, -x, x)

    def _bounds(self, r: Floats, p: Floats, alternative: str) -> tuple[Floats, Floats]:
        outward = {"greater": r, "less": -r}.get(alternative, np.abs(r))
        log_p = self._log_tail(outward, 1)
        reach = Z_OF_BOUNDS * np.interp(np.abs(outward - self._shift), self._x, self._error)
        if not self._shift:
            # A line between two points passes over the step of a single value.
            share = np.exp(self._outline.upper.log_p - log_p)
            reach += _MAX_SHARING * share * (1 - share)
        # The larger tail is off by as much as the smaller, which is a smaller share of it.
        reach *= np.expm1(np.minimum(-log_p, LOG_2))
        ends = np.maximum(log_p - reach, self._outline.upper.log_p), np.minimum(log_p + reach, 0)
        if alternative == "two-sided":
            ends = two_sided(ends[0], log=True), two_sided(ends[1], log=True)
        return np.minimum(never_zero(ends[0]), p), np.maximum(never_zero(ends[1]), p)


def _to_the_end(row: Row, end: float, deepest: float) -> Row:
    """Carry on a row that stops short, knowing only that it falls to the one best pairing."""
    if row.x[-1] >= end - ROUNDING:
        return row
    before = int(row.depth.searchsorted(0.9 * row.depth[-1])) - 1
    width = end - row.x[-1]
    fall = width * (row.depth[-1] - row.depth[before]) / (row.x[-1] - row.x[before])
    left = np.linspace(1, 0, 200)[1:] ** 3
    left = np.append(left[left * width > ROUNDING], 0)
    depth = -bridge(left, fall, -row.depth[-1], -deepest)
    error = row.error[-1] + np.minimum(depth - row.depth[-1], deepest - depth) / 10
    added = end - width * left, depth, np.where(left > 0, error, 0)
    return Row(*map(np.append, row, added))
