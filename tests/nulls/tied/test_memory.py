"""Dynamic programming takes memory as it needs it."""

import tracemalloc

import numpy as np
import pytest

import ranknull as rn
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.nulls.tied.count import dynamic_programming, lattice
from ranknull.nulls.tied.designs import Designs


@pytest.mark.parametrize(
    ("name", "ties"),
    [("spearman", "midrank"), ("kendall", "midrank"), ("spearman", "gideon_hollister")],
)
def test_growing_from_nothing_changes_no_bit(name, ties, monkeypatch):
    x, y = np.random.default_rng(0).integers(0, 5, (2, 20))
    design = Designs.of_sample(RANK_COEFFICIENTS[name], ties, x, y)
    whole = lattice.lattice_of(design, np.inf, 0)
    expected = lattice._tails_on(whole, design, design.totals)
    monkeypatch.setattr(dynamic_programming, "_FIRST_ENTRIES", 2)
    monkeypatch.setattr(dynamic_programming, "_FIRST_POOL", 1)
    assert np.array_equal(lattice._tails_on(whole, design, design.totals), expected)
    assert -20 < expected[0, :2].min() < 0


def test_a_small_table_reserves_little():
    """Memory counts here whether it is touched or not, as under a limit on data."""
    table = np.random.default_rng(0).integers(0, 7, (21, 4))
    rn.corr_test(*table.T[:2])
    tracemalloc.start()
    try:
        assert rn.corr_test(*table.T[:2]).method == "exact"
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 150e6
