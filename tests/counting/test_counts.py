import math
import os
import subprocess
import sys
from itertools import accumulate

import numpy as np
import plain
import pytest
from support import by_ratio

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.counting.count import split
from ranknull.counting.distribution import Counted
from ranknull.counting.enumeration import CrossProductCount
from ranknull.counting.permanent import GriddedScoreCount, SpearmanCount
from ranknull.nulls.untied.exact import ExactNull


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@pytest.mark.parametrize("n", range(2, 9))
def test_counts_against_every_permutation(name, n):
    values, null = plain.every_value(name, n), RANK_COEFFICIENTS[name].count(n).run()
    assert np.repeat(null.support, null.counts) == pytest.approx(values, abs=1e-9)
    assert np.diff(null.support).min() > 1e-10
    assert np.exp(null.log_greater) == by_ratio(np.cumsum(null.pmf[::-1])[::-1])


def subset_recurrence(n):
    """Counts of Σ i·π(i), one row at a time over the sets of used columns."""
    size = sum(i * i for i in range(n)) + 1
    counts = np.zeros((2**n, size), np.int64)
    counts[0, 0] = 1
    for used in range(2**n - 1):
        for column in (j for j in range(n) if not used >> j & 1):
            gain = used.bit_count() * column
            counts[used | 1 << column, gain:] += counts[used, : size - gain]
    return tuple(counts[-1][counts[-1] > 0].tolist())


@pytest.mark.parametrize("n", [12, 13])
def test_kernel_against_a_subset_recurrence(n):
    assert SpearmanCount(n).run().counts == subset_recurrence(n)


@pytest.mark.parametrize("cpu", ["generic", "haswell"])
def test_kernel_gives_the_same_without_wide_vectors_or_fma(cpu, tmp_path):
    from llvmlite.binding import get_host_cpu_features

    if cpu == "haswell" and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor cannot run AVX2")
    features = "+avx,+avx2,+fma" if cpu == "haswell" else ""
    settings = {
        "NUMBA_CPU_NAME": cpu,
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    code = (
        "from ranknull.counting import permanent\n"
        "from ranknull.jit import lanes\n"
        "print(lanes.WIDTH, permanent.SpearmanCount(11).run().counts)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | settings, text=True
    )
    assert printed.strip() == f"{4 if features else 2} {subset_recurrence(11)}"


@pytest.mark.parametrize(("name", "n"), [("spearman", 20), ("borroni_zenga", 9)])
def test_any_split_gives_the_same_result(name, n):
    count = RANK_COEFFICIENTS[name].count(n)
    in_seven = count.join([count.work(units) for units in split(range(count.units), 7)])
    assert np.array_equal(in_seven, count.run_units(range(count.units), threads=2))
    assert sum(count.finish(in_seven).counts) == math.factorial(n)


def test_a_wrong_residue_is_noticed():
    count = SpearmanCount(9)
    residues = count.work(range(count.units))
    residues[5] += 1
    with pytest.raises(ArithmeticError):
        count.finish(residues)


@pytest.mark.parametrize(("name", "n"), [("kendall", 330), ("gini", 35), ("footrule", 60)])
def test_floats_keep_the_digits_of_integers(name, n):
    count = RANK_COEFFICIENTS[name].count(n)
    integers = [value for value in count._integers() if value]
    assert sum(integers) == math.factorial(n)
    expected = np.array([math.log(part) for part in accumulate(integers)]) - math.lgamma(n + 1)
    assert np.abs(count.run().log_less - expected).max() < 1e-11


def test_kendall_at_1000_against_the_closed_form_of_its_far_tail():
    """With k ≤ n inversions, Euler's pentagonal theorem gives the count."""
    n, null = 1000, RANK_COEFFICIENTS["kendall"].count(1000).run()
    for k in (0, 1, 50, 400, 1000):
        pentagonal = ((j, j * (3 * j - 1) // 2) for j in range(-30, 31))
        total = sum((-1) ** abs(j) * math.comb(n + k - p, n) for j, p in pentagonal if p <= k)
        assert null.log_less[k] == pytest.approx(math.log(total) - math.lgamma(n + 1), abs=1e-9)
    assert null.pmf @ null.support**2 == pytest.approx(
        2 * (2 * n + 5) / (9 * n * (n - 1)), rel=1e-10
    )
    # A pass that kept a total it should have redone would leave a kink.
    assert (np.diff(null.log_less[: len(null.support) // 2], 2) < 1e-10).all()


@pytest.mark.parametrize("name", ["gaussian", "r4"])
def test_the_gridded_kernels_bound_every_tail(name):
    """They serve from n = 12, where brute force is slow; the code is the same at n = 9."""
    if name == "r4":
        count = CrossProductCount(9, RANK_COEFFICIENTS["r4"].count(9)._matrices)
    else:
        count = GriddedScoreCount(9, lambda n: plain.scores(name, np.arange(1, n + 1)))
    values, null = plain.every_value(name, 9), ExactNull(count.run(), "live", True)
    true = 1 - values.searchsorted(values - 1e-13) / len(values)
    assert (null._lowest_pvalues(values, "greater") <= true + 1e-12).all()
    assert (null._pvalues(values, "greater", False) >= true - 1e-12).all()


def test_float_weights_on_any_scale_give_the_same_bits():
    weights, support = np.array([1.0, 5, 0, 3, 1]), np.linspace(-1, 1, 5)
    small, large = (Counted.from_weights(support, weights * 2.0**k) for k in (-900, 900))
    assert np.array_equal(small.log_greater, large.log_greater)
    assert np.exp(small.log_greater) == by_ratio([1, 0.9, 0.4, 0.1])
