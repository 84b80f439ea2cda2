"""Spearman's tail near r = ±1, past the exact tables."""

import math
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from support import by_ratio

import ranknull as rn


def nearly_sorted(n, most):
    """Return P(Σd²/2 ≤ k) for k up to `most`, by giving each row in turn a rank that is free."""
    ways, reach = Counter({(0, 0): 1}), math.isqrt(2 * most)
    for row in range(n):
        before, ways = ways, Counter()
        for (taken, squares), count in before.items():
            for rank in range(max(row - reach, 0), min(row + reach + 1, n)):
                total, now = squares + (rank - row) ** 2, taken | 1 << rank
                lowest_free = (~now & now + 1).bit_length() - 1
                if now != taken and total + (row + 1 - lowest_free) ** 2 <= 2 * most:
                    ways[now, total] += count
    return np.cumsum([ways[2**n - 1, 2 * k] / math.factorial(n) for k in range(most + 1)])


def r_at(k, n):
    return 1 - 12 * np.asarray(k) / (n**3 - n)


@pytest.mark.parametrize(("n", "most"), [(31, 70), (45, 30), (101, 15), (165, 10)])
def test_against_a_plain_count(n, most):
    r, expected, null = r_at(range(most + 1), n), nearly_sorted(n, most), rn.null("spearman", n)
    assert rn.pvalue(r, n, alternative="greater") == by_ratio(expected, 0.005)
    assert rn.pvalue(-r, n) == by_ratio(2 * expected, 0.005)
    assert null.sf(r[1:]) == by_ratio(expected[:-1], 0.005)
    assert null.cdf(-r) == by_ratio(expected, 0.005)
    found = rn.critical_value(1.01 * expected, n, alternative="greater")
    assert found == pytest.approx(r, abs=1e-12)


@pytest.mark.parametrize("n", [20, 25, 30])
def test_the_whole_null_against_the_table(n):
    r = rn.null("spearman", n).support
    assert rn.pvalue(r, n, method="saddlepoint") == by_ratio(rn.pvalue(r, n), 0.02)


@pytest.mark.parametrize(("n", "k"), [(45, 150), (50, 400)])
def test_past_the_count_against_importance_sampling(n, k):
    rng, y = np.random.default_rng(0), np.arange(n)
    while ((y - np.arange(n)) ** 2).sum() < 2 * k:
        at = rng.integers(n - 1)
        y[[at, at + 1]] = y[[at + 1, at]]
    simulated = rn.corr_test(np.arange(n), y, method="simulated")
    assert rn.pvalue(simulated.statistic, n) == by_ratio(simulated.pvalue, 0.025)


def test_data_get_the_same():
    x, y = np.arange(31), np.r_[1, 0, 3, 2, 5, 4, 7, 6, 8:31]
    expected = by_ratio(2 * nearly_sorted(31, 4)[-1])
    assert rn.corr_test(x, y).pvalue == expected
    assert rn.pairwise(np.c_[x, -y]).pvalue[0] == expected


@pytest.mark.parametrize("n", [31, 100, 101, 170])
def test_the_count_joins_the_curve_without_a_jump(n):
    log_p = rn.pvalue(r_at(np.arange(n, 4 * n, 0.25), n), n, log=True)
    rises = np.diff(log_p)
    assert rises.min() > 0 and np.abs(rises[1:] / rises[:-1] - 1).max() < 0.5


def test_an_ordinary_lookup_counts_nothing():
    program = (
        "import sys, ranknull as rn; rn.pvalue([0.3, 0.97, 1], 31), rn.critical_value(1e-6, 31); "
        "assert not {'scipy.sparse', 'numba', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
