"""What one Axes shows, as plain numbers: both the drawing and the CSV are made from this."""

from collections.abc import Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike


class Series(NamedTuple):
    #: A key of `LOOKS`.
    name: str
    x: ArrayLike
    #: Numbers, or the names of rows.
    y: ArrayLike
    #: Of y, or of x where y holds names.
    standard_error: ArrayLike | None = None


class Scale(NamedTuple):
    label: str
    log: bool = False
    limits: tuple[float | None, float | None] | None = None
    ticks: Sequence[float] | None = None


class Note(NamedTuple):
    text: str
    x: float
    y: float
    #: On a line, the text gets a white ground.
    is_on_line: bool = False


class Panel(NamedTuple):
    title: str
    x: Scale
    y: Scale
    series: Sequence[Series]
    notes: Sequence[Note] = ()
