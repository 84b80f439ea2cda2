"""What the likelihoods of all the types share.

In its usual parameters a type's likelihood has long curved ridges that run off to infinity, where
the type turns into a simpler one. So each is written instead in a centre, a log width, and
coordinates in which those borders are near edges of a box, and in which every point of the box
has all the data inside its support.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

# The widest range of any coordinate that is a log.
LOG_RANGE = (-40.0, 40.0)


class Estimate(NamedTuple):
    shapes: tuple[float, ...]
    location: float
    scale: float


class Likelihood(ABC):
    """The likelihood of one type, for a sample that is not skewed to the left."""

    box: list[tuple[float, float]]
    starts: list[list[float]]
    # More coordinates that `estimate` takes. The likelihood is always highest where they are 0.
    profiled_box: tuple[tuple[float, float], ...] = ()
    # These take the coordinates of a point, one argument each.
    mean_log_density: Callable[..., float]
    estimate: Callable[..., Estimate]

    @abstractmethod
    def why_unbounded(self, point: list[float]) -> str | None:
        """What is happening, if the point is on its way to an infinite likelihood."""

    def retreats(self, point: list[float]) -> list[list[float]]:
        """This point with its ends drawn back from the data, to start a search by spacings."""
        return []
