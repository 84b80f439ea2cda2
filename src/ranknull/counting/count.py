"""A count as a list of independent units of work, so that any split of it gives one result."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ranknull.common.types import Integers
from ranknull.counting.distribution import Counted


class Count(ABC):
    """The plan for counting one null. Making a plan, and asking for its cost, counts nothing."""

    #: Change it whenever `work` would return something else: it marks older shards as stale.
    algorithm: str
    n: int

    @property
    @abstractmethod
    def seconds(self) -> float:
        """The estimated time on one core of a recent server."""

    @property
    def units(self) -> int:
        """Into how many pieces the work can be split."""
        return 1

    def work(self, units: range) -> Integers:
        """The partial result of some units. A count that cannot be split does all in `finish`."""
        return np.empty(0, np.int64)

    def join(self, parts: list[Integers]) -> Integers:
        """The partial result of consecutive ranges together."""
        return np.concatenate(parts)

    @abstractmethod
    def finish(self, whole: Integers) -> Counted: ...

    def integer_counts(self) -> tuple[int, ...] | None:
        """Counts that `finish` rounds to floats, as integers, if that takes only seconds."""
        return None

    def run(self, threads: int = 1) -> Counted:
        return self.finish(self.run_units(range(self.units), threads))

    def run_units(
        self, units: range, threads: int = 1, progress: Callable[[float], None] | None = None
    ) -> Integers:
        """Do some of the work, in pieces of about a second, reporting the share that is done."""
        from concurrent.futures import ThreadPoolExecutor

        pieces = max(threads, math.ceil(self.seconds * len(units) / self.units))
        ranges = split(units, pieces)
        parts: list[Integers] = []
        pool = ThreadPoolExecutor(threads)
        try:
            for done, part in enumerate(pool.map(self.work, ranges), 1):
                parts = [self.join([*parts, part])]
                if progress:
                    progress(done / len(ranges))
        finally:
            pool.shutdown(cancel_futures=True)
        return parts[0]


def split(units: range, pieces: int) -> list[range]:
    """Consecutive ranges of near-equal length, none of them empty."""
    pieces = min(pieces, len(units))
    return [units[len(units) * i // pieces : len(units) * (i + 1) // pieces] for i in range(pieces)]


def exp_or_inf(exponent: float) -> float:
    """For cost estimates, which must be able to call any n hopeless."""
    return math.exp(exponent) if exponent < 700 else math.inf
