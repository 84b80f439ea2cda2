"""How long a table's pairs take on this machine, from a trial on some of them.

The clock decides only how batches are grouped into jobs, and the time that those ask for.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ranknull import TableError
from ranknull.common.types import Integers
from ranknull.jit import always_compiling

# A sample grows until it takes this long. With fewer than so many pairs it is given longer, since
# one slow pair would sway it.
_TRIAL_SECONDS, _FEW_PAIRS = 1.0, 256
_MAX_GROWTH = 8
# Pairs share more work in a batch than in a sample. So a few batches are timed instead, if enough
# pairs show them to be short.
_BATCHES_TRIED, _ENOUGH_PAIRS, _SECONDS_FOR_BATCHES = 4, 4096, 4.0
# Compiling every kernel takes less.
_SECONDS_TO_COMPILE = 120.0


@always_compiling()
def seconds_for_a_pair(test: Callable[[Integers], object], batches: range) -> float:
    """Return the mean processor time. `test` does all the work for the pairs of these numbers."""
    count, rng, size = batches.stop, np.random.default_rng(0), 1
    places = (np.arange(_BATCHES_TRIED) + 0.5) * count / _BATCHES_TRIED
    starts = np.unique(places // batches.step).astype(int) * batches.step
    whole = [np.arange(start, min(start + batches.step, count)) for start in starts]
    n_whole = sum(map(len, whole))
    while True:
        sample = np.sort(rng.choice(count, size, replace=False))
        seconds = _timed(test, np.split(sample, range(batches.step, size, batches.step)))
        if size == count:
            return seconds / size
        is_long = seconds > _TRIAL_SECONDS * max(1, math.sqrt(_FEW_PAIRS / size))
        is_large = size >= _ENOUGH_PAIRS
        if (is_long or is_large) and size < n_whole < size * _SECONDS_FOR_BATCHES / seconds:
            return _timed(test, whole) / n_whole
        if is_long or (is_large and size >= n_whole):
            return seconds / size
        size = min(int(size * np.clip(1.5 * _TRIAL_SECONDS / seconds, 2, _MAX_GROWTH)), count)


def _timed(test: Callable[[Integers], object], parts: list[Integers]) -> float:
    """Return the shorter of two runs, since the first may compile."""
    seconds = math.inf
    for _ in range(2):
        started = time.process_time()
        # Bad input is for the job that meets it to record.
        with suppress(ValueError, TableError):
            for numbers in parts:
                test(numbers)
        if (seconds := min(seconds, time.process_time() - started)) > _SECONDS_TO_COMPILE:
            break
    return max(seconds, time.get_clock_info("process_time").resolution)
