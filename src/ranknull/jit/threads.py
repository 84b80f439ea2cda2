"""Sharing compiled work among the cores that this process may use, and stopping it when asked.

Python notices Ctrl-C only in its main thread, and not inside a kernel. So that thread runs only
short kernels, and waits for a long one where it can abandon it.
"""

import operator
import os
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ranknull.common import progress

_Result = TypeVar("_Result")
# Snakemake sets the first to a rule's `threads`.
_LIMITS = ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "NUMBA_NUM_THREADS")
_PARTS_PER_THREAD = 8
_SECONDS_FOR_A_PART = 0.1


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # OpenMP allows a list, with a number for each level of nesting.
    limits = (os.environ.get(name, "").partition(",")[0].strip() for name in _LIMITS)
    return min([cores or 1, *(int(limit) for limit in limits if limit.isdecimal() and int(limit))])


def abandonable(work: Callable[..., _Result], *arguments: Any) -> _Result:
    """Return work(*arguments). After Ctrl-C it runs on unheeded, until it or the program ends."""
    if threading.current_thread() is not threading.main_thread():
        return work(*arguments)
    return _in_background(work, *arguments)()


def in_parts(work: Callable[..., object], each: Sequence[Any], fewest: int, *shared: Any) -> None:
    """Call work(*shared, *each) on slices of `each`, whose sizes must not affect any result.

    Fewer items than `fewest` do not repay a thread. Where one does, it is abandonable.
    """
    count = len(each[0])
    run: Callable[..., object] = abandonable if fewest == 1 else operator.call
    if count < 2 * fewest:
        run(work, *shared, *each)
        return
    threads, report = min(thread_count(), count // fewest), progress.loop(count)
    most = max(fewest, -(-count // (threads * _PARTS_PER_THREAD)))
    lock, taken, is_stopped = threading.Lock(), 0, False

    def take_parts() -> None:
        nonlocal taken, is_stopped
        size = fewest
        try:
            while not is_stopped:
                with lock:
                    start, taken = taken, taken + size
                if start >= count:
                    return
                began = time.perf_counter()
                work(*shared, *(one[start : start + size] for one in each))
                report(min(start + size, count))
                factor = _SECONDS_FOR_A_PART / max(time.perf_counter() - began, 1e-9)
                size = max(fewest, min(int(size * min(factor, 4)), most))
        finally:
            is_stopped = True  # so that an error stops the other threads too

    try:
        helpers = [_in_background(take_parts) for _ in range(threads - 1)]
        run(take_parts)
        for wait in helpers:
            wait()
    finally:
        is_stopped = True


def _in_background(work: Callable[..., _Result], *arguments: Any) -> Callable[[], _Result]:
    """Start work on a thread that cannot keep the program alive. Return a wait for its result."""
    results, errors, is_running = [], [], threading.Lock()

    def run() -> None:
        try:
            results.append(work(*arguments))
        except BaseException as error:
            errors.append(error)
        finally:
            is_running.release()

    def wait() -> _Result:
        # Not every system lets a signal end a wait.
        while not is_running.acquire(timeout=_SECONDS_FOR_A_PART):
            pass
        if errors:
            raise errors.pop()
        return results.pop()

    is_running.acquire()
    try:
        threading.Thread(target=run, daemon=True).start()
    except RuntimeError:  # the system allows no more threads
        run()
    return wait
