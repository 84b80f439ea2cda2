"""The report's scatter plots, as places from 0 to 100, of a size that has a limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers

_SMALLEST_P, _CELLS_IN_A_UNIT, _CELLS_DRAWN = 1e-300, 200, 125
_TICKS = 1, 0.05, 1e-3, 1e-6, 1e-12, 1e-30, 1e-100, 1e-300
# Ticks closer than this share of the axis would run into each other.
_TICK_GAP = 0.13
_MOST_POINTS, _COARSE_STEP = 400, 3
# An axis goes by order if nine in ten of the distinct values lie within this share of it.
_CROWDED = 0.15
_MOST_COLOURS = 6


def _depth(pvalues: Any) -> Floats:
    """A scale with room both for the p-values near alpha and for the very smallest."""
    return np.log1p(-np.log10(np.clip(pvalues, _SMALLEST_P, 1)))


class PValuePlot:
    """Which cells of a fine grid have a pair of each kind. A usual p of 0 has the last column."""

    def __init__(self, kinds: int) -> None:
        side = round(float(_depth(0.0)) * _CELLS_IN_A_UNIT) + 1
        self._is_marked = np.zeros((kinds, side, side), bool)

    def add(self, usual: Floats, ours: Floats, kinds: Integers) -> None:
        x, y = (np.rint(_depth(p) * _CELLS_IN_A_UNIT).astype(np.intp) for p in (usual, ours))
        self._is_marked[kinds, x, y] = True

    def drawn(self, names: Sequence[str]) -> dict[str, Any]:
        kinds, x, y = self._is_marked.nonzero()
        is_off = x == self._is_marked.shape[1] - 1
        furthest = max(x[~is_off].max(initial=0), y.max(initial=0))
        top = 1.06 * max(furthest, float(_depth(1e-3)) * _CELLS_IN_A_UNIT)
        places = np.rint(np.minimum([x, y], top) / top * _CELLS_DRAWN) * (100 / _CELLS_DRAWN)
        ticks: list[tuple[float, float]] = []
        for p in _TICKS:
            place = float(_depth(p) * _CELLS_IN_A_UNIT / top)
            if place <= 1 and (not ticks or place - ticks[-1][1] / 100 >= _TICK_GAP):
                ticks.append((p, round(100 * place, 1)))
        return {
            "dots": {names[kind]: _path(places[:, members]) for kind, members in groups_of(kinds)},
            "ticks": ticks,
            "has_zeros": bool(is_off.any()),
        }


def scatter(x: Floats, y: Floats, strata: Integers | None) -> dict[str, Any]:
    """Samples that fall on one place make one larger dot."""
    is_shared = ~(np.isnan(x) | np.isnan(y))
    (across, x_axis), (up, y_axis) = (_axis(values[is_shared]) for values in (x, y))
    is_coloured = strata is not None and len(np.unique(strata)) <= _MOST_COLOURS
    colours = np.zeros(len(x)) if strata is None else np.unique_inverse(strata)[1] * is_coloured
    for step in (1, _COARSE_STEP):
        cells = np.array([np.rint(across / step) * step, np.rint(up / step) * step])
        # One key for each place and colour is much quicker to sort than three columns.
        keys = (colours[is_shared] * 128 + cells[0]) * 128 + cells[1]
        _, first, counts = np.unique(keys.astype(np.int64), return_index=True, return_counts=True)
        if len(counts) <= _MOST_POINTS:
            break
    widths = np.rint(4 + 9 * (counts**0.5 - 1) / max(counts.max() ** 0.5 - 1, 4)).astype(np.int64)
    styles = widths * _MOST_COLOURS + colours[is_shared][first].astype(np.int64)
    dots = [
        (*divmod(style, _MOST_COLOURS), _path(cells[:, first[members]]))
        for style, members in groups_of(styles)
    ]
    return {"x": x_axis, "y": y_axis, "dots": dots[::-1], "is_coloured": is_coloured}


def _axis(values: Floats) -> tuple[Floats, dict[str, Any]]:
    distinct, orders = np.unique_inverse(values)
    low, high = float(distinct[0]), float(distinct[-1])
    with np.errstate(all="ignore"):
        shares = (distinct - low) / (high - low)
    by_order = not np.isfinite(shares).all() or _is_crowded(shares)
    shares = np.linspace(0, 1, len(distinct)) if by_order else shares
    return 100 * shares[orders], _end_labels(low, high) | {"by_order": by_order}


def _is_crowded(shares: Floats) -> bool:
    span = len(shares) * 9 // 10 - 1
    return len(shares) >= 10 and bool((shares[span:] - shares[:-span]).min() < _CROWDED)


def _path(places: Floats) -> str:
    """For SVG, whose y runs down: lines of no length, which round caps turn into dots."""
    return "".join(f"M{x:.4g} {100 - y:.4g}h0" for x, y in np.unique(places.T, axis=0).tolist())


def time_plot(time: Floats, values: Floats, slope: float, intercept: float) -> dict[str, Any]:
    """A series and its line, twice as wide as high. Both axes are straight, for the line's sake."""
    is_present = ~(np.isnan(time) | np.isnan(values))
    x, y = time[is_present], values[is_present]
    ends = np.array([x.min(), x.max()])
    line = intercept + slope * ends
    low, high = min(y.min(), line.min()), max(y.max(), line.max())
    places = np.array([200 * (x - ends[0]) / np.ptp(ends), 100 * (y - low) / (high - low)])
    step = 1 if len(x) <= _MOST_POINTS else _COARSE_STEP
    first, last = 100 * (high - line) / (high - low)
    return {
        "x": _end_labels(*ends),
        "y": _end_labels(low, high),
        "dots": _path(np.rint(places / step) * step),
        "line": f"M0 {first:.1f}L200 {last:.1f}",
    }


def _end_labels(low: float, high: float) -> dict[str, Any]:
    digits = next(d for d in range(4, 18) if f"{low:.{d}g}" != f"{high:.{d}g}")
    return {"low": f"{low:.{digits}g}", "high": f"{high:.{digits}g}"}
