"""Which Pearson type each skewness and kurtosis selects."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.types import Floats
from ranknull.inputs import checks
from ranknull.inputs.containers import as_numbers
from ranknull.plots._drawing import show
from ranknull.plots._panel import Note, Panel, Scale, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Type V's kurtosis becomes infinite as the squared skewness reaches this.
_TYPE_V_LIMIT = 32
_MARGIN = 1.1


def pearson_diagram(
    skewness: ArrayLike = (),
    kurtosis: ArrayLike = (),
    *,
    squared: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the regions and borders of the Pearson types, with your points on them.

    The axes grow to hold the points.

    Parameters
    ----------
    skewness, kurtosis : array_like, optional
        Your points, which broadcast together. Kurtosis is not excess: a normal curve's is 3.
    squared : bool, default True
        Whether the horizontal axis is the squared skewness, or the skewness itself.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.pearson_diagram([0.4, -1.1], [2.8, 6.0], squared=False).get_xlabel()
    'Skewness'
    """
    return show(points_panel(skewness, kurtosis, squared), ax)


def points_panel(skewness: ArrayLike, kurtosis: ArrayLike, squared: bool) -> Panel:
    given = {"skewness": skewness, "kurtosis": kurtosis}
    arrays = {name: as_numbers(name, values).astype(float) for name, values in given.items()}
    shape = checks.broadcast_shape(**arrays)
    if (arrays["skewness"].size == 0) != (arrays["kurtosis"].size == 0):
        raise ValueError("a point needs both its skewness and its kurtosis")
    skew, kurt = (np.broadcast_to(values, shape).ravel() for values in arrays.values())
    if not (np.isfinite(skew) & np.isfinite(kurt)).all():
        raise ValueError("skewness and kurtosis must be finite")
    if (kurt < 1 - 1e-9).any():
        raise ValueError(f"kurtosis is at least 1, and 3 for a normal curve; got {kurt.min():g}")
    widest = max(2.0, _MARGIN * np.abs(skew).max(initial=0))
    top = max(2.5 * widest**2 + 2, _MARGIN * kurt.max(initial=0))
    diagram = types_panel((0 if squared else -widest, widest), top, squared)
    points = Series("points", skew**2 if squared else skew, kurt)
    return diagram._replace(series=[*diagram.series, points]) if len(skew) else diagram


def types_panel(skewness_limits: tuple[float, float], top: float, squared: bool) -> Panel:
    """`top` is the largest kurtosis in view. The limits of skewness must hold 0."""
    skewness = np.union1d(np.linspace(*skewness_limits, 121), 0)
    beta1 = skewness**2
    x = beta1 if squared else skewness
    bottom, ceiling = np.ones_like(x), np.full_like(x, top)
    least, type_iii, type_v = beta1 + 1, 1.5 * beta1 + 3, _type_v_kurtosis(beta1)

    def area(name: str, low: Floats, high: Floats) -> Series:
        # Cut off far enough above the view for the cut not to show, as type V's can be infinite.
        outline = np.minimum(np.append(low, high[::-1]), 2 * top)
        return Series(name, np.append(x, x[::-1]), outline)

    def note(text: str, low: Floats, high: Floats, along: float, up: float = 0.5) -> Note:
        """`along` the part of a band that is in view, to the right of the axis of symmetry."""
        in_view = np.flatnonzero((skewness >= 0) & ((low + high) / 2 <= top))
        at = x.searchsorted(along * x[in_view[-1]])
        return Note(text, x[at], low[at] + up * (high[at] - low[at]), is_on_line=low is high)

    visible_v = np.minimum(type_v, 1.01 * top)
    series = [
        area("impossible", bottom, least),
        area("type_I", least, type_iii),
        area("type_VI", type_iii, type_v),
        area("type_IV", type_v, np.maximum(type_v, ceiling)),
        Series("type_III", x, type_iii),
        Series("type_V", x, np.minimum(type_v, 2 * top)),
        Series("type_II", [0, 0], [1, 3]),
        Series("type_VII", [0, 0], [3, top]),
        Series("type_0", [0], [3]),
    ]
    notes = [
        note("I", least, type_iii, 0.75, up=0.35),
        note("III", type_iii, type_iii, 0.65),
        note("IV", visible_v, ceiling, 0.4),
        note("V", type_v, type_v, 0.8),
        note("VI", type_iii, visible_v, 0.93),
        note("impossible", bottom, least, 0.77, up=0.27),
        Note("VII", 0, 0.85 * top, is_on_line=True),
    ]
    if (near_bottom := 1 + 0.07 * (top - 1)) < 2.5:
        notes.append(Note("II", 0, near_bottom, is_on_line=True))
    # The frame must not hide types II and VII.
    left = min(x[0], -0.05 * x[-1])
    horizontal = Scale("Squared skewness" if squared else "Skewness", limits=(left, x[-1]))
    return Panel("Pearson types", horizontal, Scale("Kurtosis", limits=(1, top)), series, notes)


def _type_v_kurtosis(beta1: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 3 * (16 + 13 * beta1 + 2 * (4 + beta1) ** 1.5) / np.maximum(_TYPE_V_LIMIT - beta1, 0)
