"""How long counts take on this machine.

`Count.seconds` is the same everywhere, so that work is split alike and `auto` chooses alike. What
people and schedulers are told is scaled by a short trial of each algorithm.
"""

import time
from itertools import count, takewhile

from ranknull.coefficients.base import RankCoefficient
from ranknull.counting.count import Count
from ranknull.jit import always_compiling

_TRIAL_SECONDS = 0.35
# A trial of less work than this would be a large share of the work itself.
_WORTH_A_TRIAL = 3.0

_slowness: dict[str, float] = {}


def seconds_here(coefficient: RankCoefficient, n: int, seconds: float) -> float:
    """The time here for work that `Count.seconds` puts at `seconds`, of the kind done at this n."""
    algorithm = coefficient.count(n).algorithm
    if algorithm not in _slowness and seconds >= _WORTH_A_TRIAL:
        trial = _trial(coefficient, algorithm)
        # The first of the two may compile.
        _slowness[algorithm] = min(_timed(trial), _timed(trial)) * trial.units / trial.seconds
    return seconds * _slowness.get(algorithm, 1.0)


def _trial(coefficient: RankCoefficient, algorithm: str) -> Count:
    """The largest count by this algorithm that has short units."""
    alike = (plan for plan in map(coefficient.count, count(2)) if plan.algorithm == algorithm)
    first = next(alike)
    return [first, *takewhile(lambda plan: plan.seconds <= _TRIAL_SECONDS * plan.units, alike)][-1]


@always_compiling()
def _timed(trial: Count) -> float:
    """One unit, in processor time, which other work on the machine hardly changes."""
    started = time.thread_time()
    result = trial.work(range(1))
    if trial.units == 1:
        trial.finish(result)
    return time.thread_time() - started
