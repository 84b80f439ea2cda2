"""Counting takes memory as it needs it."""

import subprocess
import sys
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


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize(("limit", "size"), [("DATA", 1200), ("DATA", 1400), ("AS", 2000)])
def test_the_command_runs_under_a_limit(limit, size, tmp_path, monkeypatch):
    """The larger two have room for what Arrow would reserve, and then for little else."""
    import resource

    table = np.random.default_rng(0).integers(0, 7, (21, 4))
    np.savetxt(path := tmp_path / "data.csv", table, "%d", ",", header="a,b,c,d", comments="")
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    run = subprocess.run(
        [sys.executable, "-m", "ranknull", "pairs", path],
        preexec_fn=lambda: resource.setrlimit(
            getattr(resource, f"RLIMIT_{limit}"), [size * 10**6] * 2
        ),
        capture_output=True,
        text=True,
    )
    assert run.stdout.count("exact") == 6, run.stderr
