"""Counts over all the pairs of a coefficient, whether a threshold keeps them or not."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ranknull.batch.pairs.screen import Screen
from ranknull.batch.pairs.testing import Outcomes
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.nulls.options import Options
from ranknull.nulls.results import METHOD_NAMES

_SHUFFLED = METHOD_NAMES.index("permutation")


@dataclass
class Census:
    #: Of the pairs that have a p-value.
    methods: Counter[str] = field(default_factory=Counter)
    #: Of the others, by their note.
    reasons: Counter[str] = field(default_factory=Counter)
    #: The least and the greatest n of the pairs with a p-value are among these.
    sizes: set[int] = field(default_factory=set)
    at_floor: int = 0

    def add(self, outcomes: Outcomes, screen: Screen) -> None:
        is_tested = ~np.isnan(outcomes.pvalue)
        for counter, names, codes in (
            (self.methods, METHOD_NAMES, outcomes.method[is_tested]),
            (self.reasons, list(screen.tester.notes), outcomes.note[~is_tested]),
        ):
            counts = np.bincount(codes)
            counter.update({names[code]: int(counts[code]) for code in counts.nonzero()[0]})
        if len(sizes := outcomes.n[is_tested]):
            self.sizes |= {int(sizes.min()), int(sizes.max())}
        self.at_floor += int(np.count_nonzero(is_at_floor(outcomes, screen.options)))

    def take_up(self, other: "Census") -> None:
        self.methods += other.methods
        self.reasons += other.reasons
        self.sizes |= other.sizes
        self.at_floor += other.at_floor

    @property
    def tested(self) -> int:
        return self.methods.total()


def shuffles_floor(options: Options) -> float:
    """The p-value when no shuffle is as extreme as the data. Robust gamma counts one side."""
    is_doubled = options.alternative == "two-sided"
    is_doubled &= not isinstance(options.coefficient, RobustGamma)
    return min(1.0, (1 + is_doubled) * (1 / (options.n_resamples + 1)))


def is_at_floor(outcomes: Outcomes, options: Options) -> np.ndarray:
    return (outcomes.method == _SHUFFLED) & (outcomes.pvalue <= shuffles_floor(options))
