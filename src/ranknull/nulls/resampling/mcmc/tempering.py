"""Pushing walkers out into a tail, by a rising series of tilts.

Each tilt moves them by less than their own spread, so that what they see overlaps with what they
saw at the last. How far they jump and how long they walk are tuned as they go.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ranknull.common import progress
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING
from ranknull.jit.threads import abandonable
from ranknull.nulls.resampling.mcmc.kernels import JUMPS, Indices, Settings
from ranknull.nulls.resampling.mcmc.proposals import Proposal, walkers_at

#: A cap lies this far below the value that it stands for, since a walk's r gathers rounding errors.
DRIFT = 1e-10
# In standard deviations of r.
_SHIFT = 0.9
# Records are spaced so that two are worth one independent draw.
_RECORDS_PER_DRAW = 2
# The first few are dropped, which leaves 2% of the shift still to make up: the rest absorb that.
_RECORDS_TO_SETTLE = 5
# Records that turn out to be worth this many times less are taken again.
_MAX_SLUGGISH = 2.5
_BEST_ACCEPTANCE = 0.35
_ENOUGH_AT_THE_CAP = 0.3
_FALLING, _RECORDS_TO_FALL = 8, 24


class Stage(NamedTuple):
    """What the walkers saw at one tilt, with r negated for the lower tail."""

    settings: Settings
    swaps: int
    #: [walker, record], at most the cap.
    values: Floats
    #: The log of the null's mean of exp(tilt · r), without each walker in turn, and then with all.
    log_scale: Floats
    #: How far this stage and the last disagree on the mean log weight halfway between them.
    misfit: float
    #: All the work so far.
    cost: float

    @property
    def tilt(self) -> float:
        return self.settings.tilt

    def log_bound(self, r: float) -> Floats:
        """Return Chernoff's bound on the tail at an r up to the cap."""
        return self.log_scale - self.tilt * r


def ascend(
    proposal: Proposal,
    sign: int,
    cap: float,
    draws: Callable[[float], float],
    rng: np.random.Generator,
    most_cost: float = math.inf,
) -> Iterator[Stage]:
    """Yield stages until many walkers have sign·r at the cap, or the next would cost too much.

    Each walker makes the equal of `draws(depth)` independent draws at a stage, where the depth is
    about -log p there.
    """
    ensemble, last, tilt, depth = Ensemble(proposal, sign, cap, rng), None, 0.0, 0.0
    report = progress.loop(most_cost)
    while (values := ensemble.watch(tilt, draws(depth), most_cost)) is not None:
        report(ensemble.cost)
        log_scale, misfit = (
            _bridged(last, tilt, values) if last else (np.zeros(len(values) + 1), 0.0)
        )
        yield (
            last := Stage(
                ensemble.settings, ensemble.swaps, values, log_scale, misfit, ensemble.cost
            )
        )
        if np.mean(values >= cap) >= _ENOUGH_AT_THE_CAP:
            return
        depth, spread = -last.log_bound(values.mean())[-1], values.std()
        # Walkers that are all on one value must still be driven on.
        tilt += min(_SHIFT / max(spread, ROUNDING), tilt or math.inf)


def without_each(totals: Floats) -> Floats:
    """Return the mean along the first axis without each entry in turn, and then with all."""
    whole = totals.sum(0, keepdims=True)
    return np.concatenate([(whole - totals) / (len(totals) - 1), whole / len(totals)])


def fall_back(proposal: Proposal, stage: Stage, pairing: Indices, rng: np.random.Generator) -> bool:
    """Tell whether walkers that start from this pairing come down to those of the stage."""
    walkers, values = walkers_at([pairing] * _FALLING), np.empty((_FALLING, _RECORDS_TO_FALL))
    abandonable(proposal.move, walkers, rng, stage.settings, values, stage.swaps)
    ends = stage.settings.sign * values[:, -1]
    return bool(ends.mean() <= stage.values.mean() + 2 * stage.values.std() + DRIFT)


def _bridged(last: Stage, tilt: float, values: Floats) -> tuple[Floats, float]:
    """Return the next log scale, by bridge sampling at the tilt halfway, and the misfit."""
    half, middle = (tilt - last.tilt) / 2, values.mean()
    with np.errstate(all="ignore"):  # stages that have nothing in common get a misfit of NaN
        onward, back = np.exp(half * (last.values - middle)), np.exp(half * (middle - values))
        gap = (back * values).sum() / back.sum() - (onward * last.values).sum() / onward.sum()
        log_ratio = np.log(without_each(onward.mean(1)) / without_each(back.mean(1)))
    return last.log_scale + 2 * half * middle + log_ratio, abs(2 * half * gap)


class Ensemble:
    def __init__(self, proposal: Proposal, sign: int, cap: float, rng: np.random.Generator) -> None:
        self._proposal, self._sign, self._cap, self._rng = proposal, sign, cap, rng
        self._picks, self.cost = proposal.picks(), 0.0
        # The longest jump. Past half of n, its square also makes more swaps in a step.
        self._boldness = proposal.n / 2 * (proposal.n**0.5 if proposal.takes_many_swaps else 1)
        self._stride = (
            1
            if proposal.takes_many_swaps
            else min(proposal.n / 2, 200)
            if proposal.favours_ends
            else proposal.n / 2
        )
        self._walkers: Indices = np.empty((0, 2, proposal.n), np.uint32)

    def watch(self, tilt: float, draws: float, most_cost: float) -> Floats | None:
        """Return [walker, record] once they have settled at this tilt, or None if too costly."""
        proposal, records = self._proposal, math.ceil(_RECORDS_PER_DRAW * draws)
        while True:
            stride, values = (
                math.ceil(self._stride),
                np.empty((proposal.walkers, _RECORDS_TO_SETTLE + records)),
            )
            self.swaps = swaps = max(1, int((2 * self._boldness / proposal.n) ** 2))
            self.cost += values.size * stride * (proposal.step_cost + 15 * (swaps - 1))
            self.cost += proposal.walkers * proposal.start_cost
            if self.cost > most_cost:
                return None
            if not len(self._walkers):
                self._walkers = self._shuffled()
            self.settings = Settings(
                self._picks, self._jumps(), tilt, self._cap, stride, float(self._sign)
            )
            accepted = abandonable(
                proposal.move, self._walkers, self._rng, self.settings, values, swaps
            )
            values = np.minimum(self._sign * values[:, _RECORDS_TO_SETTLE:], self._cap)
            self._tune_jumps(
                accepted / (stride * proposal.walkers * (_RECORDS_TO_SETTLE + records))
            )
            if values.std() <= ROUNDING:
                return values
            sluggish = records * values.mean(1).var(ddof=1) / values.var() / _RECORDS_PER_DRAW
            self._stride = max(1.0, self._stride * max(sluggish, 0.8) ** 0.75)
            if sluggish <= _MAX_SLUGGISH:
                return values

    def _shuffled(self) -> Indices:
        return walkers_at(
            [self._rng.permutation(self._proposal.n) for _ in range(self._proposal.walkers)]
        )

    def _jumps(self) -> Indices:
        """Draw the jumps. A few are always long, to get across a class of ties."""
        n = self._proposal.n
        longest = np.where(np.arange(JUMPS // 2) % 8, min(self._boldness, n / 2), n / 2)
        jumps = 1 + (self._rng.random(JUMPS // 2) * longest).astype(np.uint32) % (n - 1)
        return np.concatenate([jumps, n - jumps]).astype(np.uint32)

    def _tune_jumps(self, acceptance: float) -> None:
        n, change = self._proposal.n, min(max(acceptance / _BEST_ACCEPTANCE, 0.4), 1.2)
        most = n / 2 * (n**0.5 if self._proposal.takes_many_swaps else 1)
        self._boldness = min(max(self._boldness * change, 1.5), most)
