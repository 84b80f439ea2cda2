"""How walkers move for each statistic: by a kernel of its own, or by a generic step in Python."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient, Form, RankCoefficient
from ranknull.coefficients.borroni_zenga import BorroniZenga
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.r4 import R4
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.types import Floats
from ranknull.nulls.resampling import gamma
from ranknull.nulls.resampling.layers import BREAKINGS_PER_SHUFFLE, layers_of, r4_terms
from ranknull.nulls.resampling.mcmc import kernels
from ranknull.nulls.resampling.mcmc.kernels import Indices, Settings
from ranknull.nulls.resampling.statistics import Statistic, statistic_of
from ranknull.nulls.tied.designs import Designs

#: Moves the walkers with so many swaps in a step, fills `values`, and returns the steps accepted.
Move = Callable[[Indices, np.random.Generator, Settings, Floats, int], int]

MIN_WALKERS = 32
# Each step of the generic proposal costs this much in Python, whatever the number of walkers.
_OVERHEAD = 60_000
_MAX_N_IN_32_BITS = 11_000


class Proposal(NamedTuple):
    """A way to walk among the pairings of n rows. Costs are about nanoseconds."""

    move: Move
    n: int
    step_cost: float
    #: Of setting one walker going.
    start_cost: float
    walkers: int = MIN_WALKERS
    takes_many_swaps: bool = False
    #: Whether the extreme ranks carry most of the statistic, and so should move most often.
    favours_ends: bool = False

    def picks(self) -> Indices:
        ranks = np.arange(self.n, dtype=np.uint32)
        if not self.favours_ends:
            return ranks
        return ranks.repeat(np.ceil(self.n / 2 / (np.minimum(ranks, ranks[::-1]) + 1)).astype(int))

    def values_of(self, pairings: Sequence[NDArray]) -> Floats:
        """Return the r of these pairings, as the chain computes it."""
        walkers, values = walkers_at(pairings), np.empty((len(pairings), 1))
        still = Settings(walkers[0, 0], np.zeros(kernels.JUMPS, np.uint32), 0.0, 0.0, 0, 1.0)
        self.move(walkers, np.random.default_rng(0), still, values, 1)
        return values[:, 0]


def walkers_at(pairings: Sequence[NDArray]) -> Indices:
    return np.array([[pairing, np.argsort(pairing)] for pairing in pairings], np.uint32)


def proposal_for_sample(
    coefficient: Coefficient, ties: str, x: NDArray, y: NDArray, rng: np.random.Generator
) -> Proposal:
    if isinstance(coefficient, RobustGamma):
        return _for_gamma(coefficient, np.sort(x), np.sort(y))
    assert isinstance(coefficient, RankCoefficient)
    return proposal_for_ranks(Designs.of_sample(coefficient, ties, x, y), rng)


def proposal_for_ranks(design: Designs, rng: np.random.Generator) -> Proposal:
    coefficient, ties, n = design.coefficient, design.patterns.ties, design.size
    is_r4, is_borroni_zenga = isinstance(coefficient, R4), isinstance(coefficient, BorroniZenga)
    if isinstance(coefficient, ProductCoefficient) and design.form is Form.PRODUCT:
        x, y = (coefficient.scores(side, ties) for side in design.ranks)
        return Proposal(_by_kernel(kernels.run_products, x / design.scale[1], y), n, 20, n)
    if ties == "gideon_hollister":
        cost = (60 if is_borroni_zenga else 22) * n
    elif is_r4:
        x, y, unit = r4_terms(*layers_of(design, rng))
        move, layers = _by_kernel(kernels.run_r4, x, y, unit), x.shape[1]
        return Proposal(move, n, 25 + 10 * layers, 4 * n * layers, favours_ends=True)
    elif is_borroni_zenga and n <= _MAX_N_IN_32_BITS:
        return _for_borroni_zenga(*layers_of(design, rng))
    elif is_borroni_zenga:
        cost = 40 * n * (BREAKINGS_PER_SHUFFLE if design.form is Form.BREAKINGS else 1)
    else:
        cost = 10 * n
    return _generic(statistic_of(design, rng), n, cost)._replace(favours_ends=is_r4)


def _for_gamma(coefficient: RobustGamma, x: NDArray, y: NDArray) -> Proposal:
    """Return robust gamma's proposal, for x and y in ascending order."""
    n, fixed = len(x), coefficient.fixed_for(x, y)
    if (kind := gamma.kernel_kind(fixed, n)) is None:
        return _generic(gamma.statistic_of(fixed, x, y), n, 40_000 + 20 * n**2)
    across, up = gamma.signed_degrees(fixed, 0, x), gamma.signed_degrees(fixed, 1, y)
    move = _by_kernel(kernels.run_gamma, across, up, kind)
    return Proposal(move, n, 60 + 3 * n, 2 * n**2)


def _for_borroni_zenga(p: Floats, q: Floats) -> Proposal:
    layers, n = p.shape
    # Midranks stay exact, and DuBois's irrational ranks keep as many digits as there is room for.
    scale = 2 ** min(20, int(math.log2(2**31 / (4 * n**2 + 1))))
    x, y = (np.rint(side * scale).astype(np.int32) for side in (p, q))
    move = _by_kernel(kernels.run_borroni_zenga, x, y, 3 / (layers * scale * (n**3 - n)))
    return Proposal(move, n, 25 + layers * (20 + n / 2.5), layers * n**2 / 4)


def _counter(rng: np.random.Generator) -> np.uint64:
    return rng.integers(2**64, dtype=np.uint64)


def _by_kernel(kernel: Callable[..., int], *statistic: Any) -> Move:
    def move(
        walkers: Indices, rng: np.random.Generator, settings: Settings, values: Floats, swaps: int
    ) -> int:
        each = zip(walkers, values, strict=True)
        return sum(
            kernel(walker, _counter(rng), settings, into, *statistic) for walker, into in each
        )

    return move


def _generic(statistic: Statistic, n: int, cost: float) -> Proposal:
    """Return a proposal in which all walkers step together, with as many swaps as get accepted."""
    walkers = MIN_WALKERS * min(max(round(_OVERHEAD / cost / MIN_WALKERS), 1), 8)
    move = partial(_move_together, statistic)
    return Proposal(
        move, n, cost + 2 * n + _OVERHEAD / walkers, cost, walkers, takes_many_swaps=True
    )


def _move_together(
    statistic: Statistic,
    walkers: Indices,
    rng: np.random.Generator,
    settings: Settings,
    values: Floats,
    swaps: int,
) -> int:
    r, accepted = statistic(walkers[:, 0].copy()), 0
    for record in values.T:
        for least in -rng.exponential(size=(settings.stride, len(r))):
            moved = walkers.copy()
            kernels.swap_blindly(moved, _counter(rng), settings, swaps)
            new = statistic(moved[:, 0].copy())
            gain = np.minimum(settings.sign * new, settings.cap) - np.minimum(
                settings.sign * r, settings.cap
            )
            taken = (settings.tilt * gain > least).nonzero()[0]
            walkers[taken], r[taken] = moved[taken], new[taken]
            accepted += len(taken)
        record[:] = r
    return accepted
