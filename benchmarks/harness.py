"""Timing, and the row that every benchmark reports."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measured figure. A target is a floor, or a ceiling where `at_most` is set."""

    work: str
    value: float
    unit: str
    target: float | None = None
    at_most: bool = False
    note: str = ""

    @property
    def is_short(self) -> bool:
        if self.target is None:
            return False
        return self.value > self.target if self.at_most else self.value < self.target


def seconds(work: Callable[[], object], *, repeats: int = 5, warm: bool = True) -> float:
    """The best time of one call. Quick calls are timed in batches of at least 20 ms."""
    if warm:
        work()
    calls, times = 1, []
    while len(times) < repeats:
        start = time.perf_counter()
        for _ in range(calls):
            work()
        elapsed = time.perf_counter() - start
        if elapsed < 0.02:
            calls *= 4
        else:
            times.append(elapsed / calls)
    return min(times)


def duration(value: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e9:.3g} ns"


def ratio(
    work: str, ours: float, peer: str, theirs: float, target: float | None, note: str = ""
) -> Row:
    """How many times faster than the peer, from two times in seconds."""
    times = f"{duration(ours)} against {duration(theirs)}"
    return Row(
        f"{work}, beside {peer}", theirs / ours, "×", target, note=f"{times}; {note}".strip("; ")
    )


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    output: str


def new_process(code: str) -> Process:
    """Run Python code in a new interpreter (Linux): wall time, peak memory, what it printed."""
    peak = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", code + peak], capture_output=True, text=True, check=True
    )
    elapsed = time.perf_counter() - start
    output, _, kilobytes = done.stdout.rstrip().rpartition("\n")
    return Process(elapsed, int(kilobytes) / 1024, output)
