"""The counting kernel: beside a plain formula, beside the processor's peak, and as n grows."""

from collections.abc import Iterator

import numba
import numpy as np

from benchmarks.harness import Row, new_process, ratio, seconds
from ranknull.building.speed import seconds_here
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.text import duration
from ranknull.counting.permanent import SpearmanCount
from ranknull.counting.recurrences import KendallCount
from ranknull.jit import compiled
from ranknull.jit.lanes import WIDTH, fma, load, store

_FMAS_PER_PRODUCT = 4


@numba.njit
def _ryser(matrix: np.ndarray, prime: int) -> int:
    """A permanent modulo a prime by Ryser's formula, in Gray-code order."""
    n, total, inverse = len(matrix), 0, 1.0 / prime
    sums = np.zeros(n, np.int64)
    for step in range(1, 1 << n):
        row = 0
        while not step >> row & 1:
            row += 1
        sign = 1 if (step ^ step >> 1) >> row & 1 else -1
        product = 1
        for column in range(n):
            value = sums[column] + sign * matrix[row, column]
            sums[column] = value = value + prime * (value < 0) - prime * (value >= prime)
            product = product * value - int(1.0 * product * value * inverse) * prime
        total = (total + (product if (n + step) % 2 == 0 else -product)) % prime
    return total


@compiled
def _only_fmas(values: np.ndarray, rounds: int) -> None:
    a, b, c, d = load(values, 0), load(values, 1), load(values, 2), load(values, 3)
    e, f, g, h = load(values, 4), load(values, 5), load(values, 6), load(values, 7)
    k = load(values, 8)
    for _ in range(rounds):
        a, b, c, d = fma(a, k, k), fma(b, k, k), fma(c, k, k), fma(d, k, k)
        e, f, g, h = fma(e, k, k), fma(f, k, k), fma(g, k, k), fma(h, k, k)
    store(values, 0, a + b + c + d + e + f + g + h)


def _projected(n: int) -> float:
    """Every unit of a count is the same work, so a few of them time the whole."""
    count, units = SpearmanCount(n), 4 if n < 28 else 1
    return seconds(lambda: count.work(range(units)), repeats=2, warm=False) * count.units / units


def _plain_count_at_20() -> float:
    count = SpearmanCount(20)
    (prime, powers), ranks = count._fields[0], np.arange(-19, 20, 2)
    matrix = powers[3 * np.outer(ranks, ranks) % len(powers)]
    if _ryser(matrix, prime) * 2**23 % prime != count.work(range(1))[3]:
        raise ArithmeticError("the two kernels disagree")
    return seconds(lambda: _ryser(matrix, prime)) * count.units * 8


def run() -> Iterator[Row]:
    ours = seconds(lambda: SpearmanCount(20).run(), repeats=3)
    note = "the peer is timed at one point, and given the same halved points and primes"
    yield ratio("Spearman, n = 20", ours, "compiled Ryser", _plain_count_at_20(), 20, note)

    code = "from ranknull.counting.permanent import SpearmanCount as C; C(26).run({})"
    one, two = new_process(code.format(1)), new_process(code.format(2))
    yield Row("Spearman, n = 26, whole", one.seconds / 60, "core-minutes", 5, at_most=True)
    estimate = seconds_here(RANK_COEFFICIENTS["spearman"], 26, SpearmanCount(26).seconds)
    yield Row(
        "the same, over the workflow's estimate", one.seconds / estimate, "×", 1.5, at_most=True
    )
    yield Row("the same, two cores over one", one.seconds / two.seconds, "×", 1.8)
    code = "from ranknull.counting.permanent import SpearmanCount as C; C(30).work(range(1))"
    yield Row(
        "peak memory of a job at n = 30", new_process(code).megabytes, "MB", 1000, at_most=True
    )

    times = {n: _projected(n) for n in (26, 28, 30)}
    values, rounds = np.full(9 * WIDTH, 0.5), 10**7
    peak = 8 * WIDTH * rounds / seconds(lambda: _only_fmas(values, rounds)) / 1e9
    rate = SpearmanCount(30).products / times[30] / 1e9
    note = (
        f"{_FMAS_PER_PRODUCT} FMAs each, so {_FMAS_PER_PRODUCT * rate / peak:.0%} of the core's "
        f"measured peak of {peak:.3g} billion FMAs a second"
    )
    yield Row("50-bit modular products at n = 30", rate, "billion a second", note=note)
    yield Row("growth per n, from 26 to 30", (times[30] / times[26]) ** 0.25, "×")
    for n in (30, 32, 34, 36):
        cost = SpearmanCount(n).products / rate / 1e9
        yield Row(
            f"Spearman, n = {n}, at that rate", cost / 3600, "core-hours", note=duration(cost)
        )

    kendall = seconds(lambda: KendallCount(1000).run(), repeats=3)
    yield Row("Kendall, n = 1000, live", kendall, "s", 1, at_most=True)
