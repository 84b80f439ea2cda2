"""What a coefficient has to say about itself."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.breakings import mean_over_breakings
from ranknull.coefficients.ranks import Ranks, break_ties
from ranknull.common.types import Floats, Integers, Seed
from ranknull.counting.count import Count

# Closed forms for fourth moments divide by n - 2 and n - 3.
_LARGEST_N_TO_ENUMERATE = 4


class Moments(NamedTuple):
    """Central moments under the null. `mu4` is NaN where it has no closed form."""

    mu2: float
    mu4: float
    mu3: float = 0.0
    mean: float = 0.0

    @property
    def skewness(self) -> float:
        return self.mu3 / self.mu2**1.5

    @property
    def kurtosis(self) -> float:
        return self.mu4 / self.mu2**2


class Form(Enum):
    """How a statistic depends on the table of x's tie classes against y's."""

    #: Each row adds its score in x times its score in y.
    PRODUCT = auto()
    #: Each row adds a term that depends on its two classes in some other way.
    SUM = auto()
    #: Each pair of rows adds 1 if it is concordant, and -1 if it is discordant.
    CONCORDANCE = auto()
    #: The mean of such a sum under the two extreme ways to break the ties.
    EXTREMES = auto()
    #: The mean over all ways to break the ties, with no closed form.
    BREAKINGS = auto()
    OTHER = auto()


class Coefficient(ABC):
    name: str

    @abstractmethod
    def of_data(self, x: NDArray, y: NDArray, ties: str, rng: Seed = None) -> Floats:
        """The statistic along the last axis, for rows that have no NaN and are not constant."""

    def fixed_for(self, x: NDArray, y: NDArray) -> "Coefficient":
        """With any setting that it would take from the data settled by this sample."""
        return self

    def __repr__(self) -> str:
        return self.name


class RankCoefficient(Coefficient):
    is_symmetric = True
    #: Whether the workflow simulates its tails, since no curve is near enough past its exact table.
    has_tail_table = False

    @abstractmethod
    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        """The untied formula, along the last axis. Ranks may be fractions."""

    @abstractmethod
    def count(self, n: int) -> Count:
        """The plan for counting the exact null."""

    @abstractmethod
    def _moments(self, n: int) -> Moments:
        """The null moments for n of 5 or more."""

    def step(self, n: int) -> float:
        """The spacing of the values without ties, or 0 if they lie on no lattice."""
        return 0.0

    def form(self, ties: str) -> Form:
        return Form.BREAKINGS if ties == "woodbury" else Form.OTHER

    def is_rescaled(self, ties: str) -> bool:
        """Whether, with any ties, a column scores 1 against itself and the null mean is 0."""
        return ties == "midrank" and self.form(ties) in (Form.PRODUCT, Form.CONCORDANCE)

    def centred_scores(self, first: Integers, size: Integers, n: Integers, ties: str) -> Floats:
        """A score for each class of ties: by default, the values below it less those above."""
        return 2.0 * first + (size - n - 2)

    def has_whole_scores(self, ties: str) -> bool:
        """Whether `centred_scores` are the default ones."""
        return True

    def stratum_divisor(self, n: Integers) -> Integers:
        """What `centred_scores` are divided by, to put strata of all sizes on one scale."""
        return np.ones_like(n)

    def least(self, n: int) -> tuple[float, float]:
        """The least value without ties, and the log of how many permutations have it."""
        return -1.0, 0.0

    def moments(self, n: int) -> Moments:
        return self._moments(n) if n > _LARGEST_N_TO_ENUMERATE else self._smallest_moments[n]

    @cached_property
    def _smallest_moments(self) -> dict[int, Moments]:
        moments = {}
        for n in range(2, _LARGEST_N_TO_ENUMERATE + 1):
            ranks = np.arange(1, n + 1)
            values = self.of_ranks(ranks, np.array(list(permutations(ranks))))
            mu2, mu3, mu4 = (float(np.mean(values**power)) for power in (2, 3, 4))
            moments[n] = Moments(mu2, mu4, 0.0 if self.is_symmetric else mu3)
        return moments

    def of_permutation(self, order: Integers) -> float:
        """The statistic of 0..n-1 against their permutation: the quick way for one small sample."""
        return float(self.of_ranks(np.arange(1, len(order) + 1), order + 1))

    def of_data(self, x: NDArray, y: NDArray, ties: str, rng: Seed = None) -> Floats:
        return self.of_tied_ranks(Ranks.of(x), Ranks.of(y), ties, rng)

    def of_tied_ranks(self, x: Ranks, y: Ranks, ties: str, rng: Seed = None) -> Floats:
        if ties == "gideon_hollister":
            return self._mean_of_extremes(x, y)
        if ties == "woodbury":
            return self._mean_over_breakings(x, y, rng)
        return self._with_shared_ranks(x, y, ties)

    def _with_shared_ranks(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        return self.of_ranks(x.under(ties), y.under(ties))

    def _mean_over_breakings(self, x: Ranks, y: Ranks, rng: Seed) -> Floats:
        return mean_over_breakings(self.of_ranks, x, y, rng)

    def _mean_of_extremes(self, x: Ranks, y: Ranks) -> Floats:
        rising, falling = break_ties(x.first, y.first), break_ties(x.first, -y.first)
        concordant = self.of_ranks(rising, break_ties(y.first, rising))
        discordant = self.of_ranks(falling, break_ties(y.first, -falling))
        return (concordant + discordant) / 2


class SimulatedKurtosis(RankCoefficient):
    """A coefficient whose fourth moment the workflow simulates, and smooths over n."""

    has_tail_table = True
    #: The curve whose tails are nearest to the true ones.
    best_fit: str

    @abstractmethod
    def kurtosis_curve(self, n: int) -> tuple[float, Floats]:
        """The kurtosis that large n tends to, and the shapes of the terms that correct it."""
