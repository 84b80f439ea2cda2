"""Sharing compiled work among the cores that this process may use."""

import os
from collections.abc import Callable, Sequence
from typing import Any

# Snakemake sets the first to a rule's `threads`.
_LIMITS = ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "NUMBA_NUM_THREADS")
_PARTS_PER_THREAD = 8


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # OpenMP allows a list, with a number for each level of nesting.
    limits = (os.environ.get(name, "").partition(",")[0].strip() for name in _LIMITS)
    return min([cores or 1, *(int(limit) for limit in limits if limit.isdecimal() and int(limit))])


def in_parts(work: Callable[..., object], each: Sequence[Any], fewest: int, *shared: Any) -> None:
    """Call work(*shared, *each) on slices of `each`. Fewer than `fewest` do not repay a thread."""
    count = len(each[0])
    threads = min(thread_count(), count // fewest) if count >= 2 * fewest else 1
    if threads == 1:
        work(*shared, *each)
        return
    from concurrent.futures import ThreadPoolExecutor

    size = max(fewest, -(-count // (threads * _PARTS_PER_THREAD)))
    starts = list(range(0, count, size))[::-1]

    def take_parts() -> None:
        try:
            while True:
                try:
                    at = starts.pop()
                except IndexError:
                    return
                work(*shared, *(one[at : at + size] for one in each))
        finally:
            starts.clear()  # so that an error, or Ctrl-C, stops the other threads too

    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(take_parts) for _ in range(threads - 1)]
        take_parts()
        for helper in helpers:
            helper.result()
