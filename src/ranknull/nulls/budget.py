"""The error and the work that a test is allowed, from the number of tests in the call.

Work is counted in operations, of which a core does about three in a nanosecond, and never by the
clock. The errors quoted are those that `python -m benchmarks tied_accuracy` measures.
"""

import math
from typing import NamedTuple, Self

#: A curve serves if it puts its own error below these. The true error is seldom larger.
RTOL, WIDE_TABLE_RTOL = 0.018, 0.03
#: Below this log p, which is 1e-37, a p-value's exponent matters more than its digits.
MIN_LOG_P = -85.0
#: Below this log p, which is 1e-15, a table's p-value need only be within 10%.
ROUGH_LOG_P = -34.7
#: With more tests than this, the work allowed for each falls steeply with their number...
FEW_TESTS = 28
#: ...to what a saddlepoint and its checks would take.
MIN_COUNT_WORK = 3e5


class Tolerance(NamedTuple):
    """The relative error that a step's p-value may have."""

    rtol: float
    #: What will also do for a tail below `MIN_LOG_P`.
    deep_rtol: float | None = None
    #: Whether the smaller tail must meet it even where the p-value is the larger.
    of_both_tails: bool = False


NO_ERROR, ANY_ERROR = Tolerance(0.0), Tolerance(math.inf)
ONLY_IF_DEEP = Tolerance(-math.inf, deep_rtol=math.inf)
#: A count on a grid reports its upper bound. Bounds this near are as good as any other method.
NARROW_GRID = Tolerance(0.02)
#: The 99% interval of 9999 shuffles is this wide at p = 0.03, and wider below.
GRID_BEFORE_SHUFFLES = Tolerance(0.3)
#: A curve for Gini's index or the footrule, which would be shuffled otherwise.
CURVE_BEFORE_SHUFFLES = Tolerance(0.05)
#: These keep a rough step within 10%. A curve's worst misses are on lumpy nulls, which a search
#: counts, so it gets more room once a long search has failed.
ROUGH_CURVE, ROUGHER_CURVE, ROUGH_MIXTURE = Tolerance(0.05), Tolerance(0.08), Tolerance(0.04)
ROUGH_SAMPLING = Tolerance(0.02)
#: The standard error at which a simulation that ran out of steps is given up.
ROUGH_SIMULATION = Tolerance(0.1)


class Budget(NamedTuple):
    """The defaults are those of a single test."""

    #: The error that a curve may have.
    rtol: float = RTOL
    #: For counting before any curve is tried: about a second.
    count_work: float = 3.2e9
    #: For counting what no curve serves, which is then quicker than simulating it.
    rescue_work: float = 1e8
    #: For counting a statistic that has no curve, and would be shuffled.
    curveless_work: float = 3.2e9
    #: For counting when the user asks for it: half a minute.
    requested_work: float = 1e11
    #: For a short search, which does among lumps that lie far apart.
    lumps_work: float = 1e6
    #: For counting and convolving strata before any curve, 0.2 s, and for a table's hard pairs.
    convolution_work: float = 6e8
    late_convolution_work: float = 3e7
    #: The rows that particles may draw from each stratum: at first, about 1 ms, and in the end.
    first_particle_rows: float = 3e4
    particle_rows: float = 1e6
    #: For counting one stratum as a part of another method: 2 ms.
    stratum_work: float = 6e6
    #: The standard error that importance sampling aims for, and the steps allowed for that.
    sampling_error: float = 0.007
    sampling_steps: float = 3e9
    #: The same for Markov chains, whose work is in nanoseconds.
    mcmc_error: float = 0.02
    mcmc_work: float = 2.5e9
    #: Whether Markov chains go on where shuffles find almost nothing as extreme as the data.
    follows_shuffles: bool = True
    #: Whether a step may be only within 10%, and the share of the tests that one may serve above
    #: `ROUGH_LOG_P`. Of those, up to half miss 2%.
    allows_rough_steps: bool = False
    rough_share: float = 0.0
    #: Whether p-values get their bounds.
    has_bounds: bool = True

    @classmethod
    def for_samples(cls, n_tests: int) -> Self:
        """Return the budget of `corr_test`, which gives each slice nearly a single test's."""
        return cls(follows_shuffles=n_tests == 1)

    @classmethod
    def for_table(cls, n_tests: int) -> Self:
        """Return the budget for each of a table's pairs."""
        single, share = cls(), min(1, FEW_TESTS / n_tests) ** 2
        return cls(
            rtol=RTOL if n_tests <= FEW_TESTS else WIDE_TABLE_RTOL,
            count_work=max(share**2 * single.count_work, MIN_COUNT_WORK),
            lumps_work=max(share * single.lumps_work, 1.6e5),
            sampling_error=single.sampling_error if n_tests <= FEW_TESTS else 0.009,
            rescue_work=max(share * single.rescue_work, 4e7),
            allows_rough_steps=True,
            convolution_work=share**3 * single.convolution_work,
            rough_share=0.0 if n_tests <= FEW_TESTS else 0.005,
            follows_shuffles=False,
            has_bounds=False,
        )

    @property
    def curve(self) -> Tolerance:
        return Tolerance(self.rtol)

    @property
    def mixture(self) -> Tolerance:
        """The mixture's errors have a longer tail than the saddlepoint's, so it gets less room."""
        return Tolerance(0.8 * self.rtol)

    @property
    def early_mixture(self) -> Tolerance:
        """The mixture's worst misses are on few tables, which a search is about to count."""
        return Tolerance(0.017) if self.rtol > RTOL else self.mixture_after_search

    @property
    def mixture_after_search(self) -> Tolerance:
        """Among few tests, a mixture that is not all but exact waits until counting has failed."""
        return self.mixture if self.rtol > RTOL else Tolerance(0.002, of_both_tails=True)

    @property
    def stratified_curve(self) -> Tolerance:
        """The tolerance within strata, where a wild curve may be far less deep than it says."""
        return Tolerance(self.rtol, deep_rtol=2.0)

    @property
    def joint_curve(self) -> Tolerance:
        """Its errors come near its estimate for whole tables at a time, so it gets less room."""
        return Tolerance(0.75 * self.rtol, deep_rtol=0.3)

    @property
    def particles(self) -> Tolerance:
        return Tolerance(self.sampling_error, deep_rtol=0.04)
