"""The table of simulated tails, for untied data past the exact tables."""

import math
import shutil
import subprocess
import sys

import h5py
import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, by_ratio, reference

import ranknull as rn
from ranknull.building.tails import checks, rows
from ranknull.building.verify import verify
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.nulls.untied import simulated_tails
from ranknull.tables import fitted, locations

SHIPPED = fitted.read_all(locations.SHIPPED / "tails.h5")
NAMES = ["r4", "borroni_zenga", *plain.NORMAL_SCORES]
SIZES = {name: SHIPPED[name]["n"].tolist() for name in NAMES}


def log_tail(r, n, name, **options):
    return rn.pvalue(r, n, name, alternative="greater", log=True, **options)


@pytest.mark.parametrize("name", NAMES)
def test_against_the_count_at_the_last_exact_n(name):
    n = SIZES[name][0]
    exact = rn.null(name, n)
    assert (exact.source, rn.null(name, n + 1).method) == ("table", "simulated")
    r = exact.support[exact.support > 0]
    high = rn.pvalue(r, n, name, alternative="greater")
    low = exact._bounds(r, high, "greater")[0]
    found = rn.pvalue(r, n, name, alternative="greater", method="simulated")
    misses = np.maximum(found / high, low / found) - 1
    assert misses[high >= 1e-6].max() < 0.02
    assert misses[high >= max(1e-12, 1000 / math.factorial(n))].max() < 0.03


@pytest.mark.parametrize(
    "case", reference("deep_tails"), ids=lambda c: f"{c['coefficient']}-{c['n']}"
)
def test_against_another_kind_of_walk(case):
    found = log_tail(case["r"], case["n"], case["coefficient"])
    assert found == pytest.approx(case["log_p"], abs=0.02 + 2.5 * case["error"])


@pytest.mark.parametrize("name", NAMES)
def test_a_row_that_is_left_out_is_found_again_from_the_others(name):
    """That doubles the gap, and adds the row's own error."""
    coefficient, group = RANK_COEFFICIENTS[name], SHIPPED[name]
    for at, n in enumerate(SIZES[name]):
        if not 36 <= n <= min(SIZES[name][-3], 400):
            continue
        others = {size: (group, k) for k, size in enumerate(SIZES[name]) if size != n}
        nearest = simulated_tails._around(n, others)
        row = simulated_tails.row_at(coefficient, n, {size: others[size] for size in nearest})
        own, depth = (
            simulated_tails.Row.read((group, at), coefficient.step(n)),
            row.depth[row.depth < 28],
        )
        assert np.interp(row.x[: len(depth)], own.x, own.depth) == pytest.approx(depth, abs=0.04)


@pytest.mark.parametrize(
    ("name", "n", "r", "pairings"),
    [
        ("borroni_zenga", 33, 0.9841243315508021, 6391),
        ("r4", 37, 0.999311182734, 1120),
        ("r4", 45, 0.999314518022, 103_693),
        ("fisher_yates", 50, 0.999813966845, 1581),
        ("filliben", 23, 0.996521125557, 2006),
    ],
)
def test_between_rows_the_bounds_hold_near_the_end(name, n, r, pairings):
    """Counted by listing the nearly sorted pairings."""
    p = rn.pvalue([r], n, name, alternative="greater")
    low, high = rn.null(name, n)._bounds(np.array([r]), p, "greater")
    assert low < pairings / math.factorial(n) < high < 500 * low


def test_the_bounds_hold_one_swap_from_the_end():
    x, y = np.arange(50), np.r_[:24, 25, 24, 26:50]
    low, high = rn.corr_test(x, y, "fisher_yates", alternative="greater").pvalue_bounds
    assert low < 2 / math.factorial(50) < high


def test_on_a_lattice_it_is_a_distribution_like_the_count():
    exact, null = (rn.null("borroni_zenga", 14, method=m) for m in ("exact", "simulated"))
    step, q = RANK_COEFFICIENTS["borroni_zenga"].step(14), np.array([0, 1e-13, 1e-7, 0.05, 0.9, 1])
    for r in (exact.support, exact.support + 0.6 * step):
        assert null.sf(r) == by_ratio(exact.sf(r), 0.01)
        assert null.cdf(r) == by_ratio(exact.cdf(r), 0.01)
    assert null.ppf(q) == pytest.approx(exact.ppf(q))
    assert null.isf(q) == pytest.approx(exact.isf(q))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(NAMES), st.floats(0, 1))
def test_any_n_falls_steadily_to_the_one_best_pairing(name, share):
    first, last = SIZES[name][0] + 1, SIZES[name][-1]
    n = round(first * (last / first) ** share)
    null, step = rn.null(name, n), RANK_COEFFICIENTS[name].step(n)
    assert (null.method, null.source) == ("simulated", "table")
    r = np.linspace(-1, 1, 20_001)
    log_p = log_tail(r, n, name)
    assert (np.diff(log_p) <= 1e-12).all()
    assert (log_p[0], log_p[-1]) == pytest.approx((0, -math.lgamma(n + 1)), abs=1e-6)
    assert (log_tail(r[::97], n, name) == log_p[::97]).all()
    assert rn.pvalue(-r, n, name, alternative="less", log=True) == pytest.approx(log_p)
    inner = r[np.abs(log_p + 14) < 13.9]
    assert log_tail(inner + 1e-11, n, name) == pytest.approx(log_tail(inner, n, name), abs=1e-6)
    assert np.trapezoid(2 * np.abs(r) * rn.pvalue(r, n, name), r) / 2 == by_ratio(
        null.var() + step * null.var() ** 0.5 * 0.8, 0.025
    )
    alpha = np.array([0.9, 0.05, 1e-3, 1e-7, 1e-11])
    safe = rn.critical_value(alpha, n, name, alternative="greater")
    assert (rn.pvalue(safe, n, name, alternative="greater") <= alpha * (1 + 1e-9)).all()
    assert (rn.pvalue(safe - (step or 1e-9), n, name, alternative="greater") > alpha).all()
    assert null.cdf(inner) + null.sf(inner) == pytest.approx(1)


@pytest.mark.parametrize("name", NAMES)
def test_the_curve_takes_over_after_the_last_row(name):
    last = SIZES[name][-1]
    assert [rn.null(name, n).method == "simulated" for n in (last - 1, last, last + 1)] == [1, 1, 0]
    if name != "r4":
        r = rn.critical_value([1e-3, 1e-6, 1e-12], last, name)
        curve = rn.null(name, last + 1).method
        assert rn.pvalue(r, last, name, method=curve) == by_ratio(rn.pvalue(r, last, name), 0.03)
    with pytest.raises(ValueError, match="no table has it"):
        rn.pvalue(0.1, last + 1, name, method="simulated")


@pytest.mark.parametrize("name", ["r4", "borroni_zenga", "filliben"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_every_path_gives_the_tabled_p_and_its_interval(name, alternative):
    x, y = np.random.default_rng(0).normal(size=(2, 45))
    y, options = x + y, {"alternative": alternative}
    one, many = rn.corr_test(x, y, name, **options), rn.corr_test([x], y, name, axis=1, **options)
    asked = rn.corr_test(x, y, name, method="simulated", **options)
    for other in (many, asked):
        assert (other.method, other.source) == (one.method, one.source) == ("simulated", "table")
        assert np.ravel([other.pvalue, *other.pvalue_bounds]) == by_ratio(
            [one.pvalue, *one.pvalue_bounds]
        )
    low, high = one.pvalue_bounds
    assert low < one.pvalue < high
    assert one.pvalue == by_ratio(rn.pvalue(one.statistic, 45, name, **options))
    assert high / low - 1 < (1e-5 if alternative == "less" else 0.06)


def test_a_lookup_in_it_imports_no_scipy_or_numba():
    program = (
        "import sys, ranknull as rn; rn.pvalue(0.5, 45, 'r4'), rn.critical_value(1e-6, 16, "
        "'borroni_zenga'); assert not {'scipy', 'numba', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_folder_from_before_this_table_keeps_working(monkeypatch):
    expected = rn.pvalue(0.7, 50, "r4")
    monkeypatch.setenv("RANKNULL_TABLES", str(ROOT / "tests" / "tables" / "format_1"))
    assert rn.pvalue(0.7, 50, "r4") == expected


def test_a_users_rows_come_first_and_fill_no_wide_gap(tmp_path, monkeypatch):
    group = {key: values[-2:].copy() for key, values in SHIPPED["gaussian"].items()}
    group["n"][:] = 50, 5000
    fitted.TAILS.write(tmp_path / "tails.h5", {"gaussian": group})
    before = rn.pvalue(0.3, 50, "gaussian")
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    assert rn.pvalue(0.3, 50, "gaussian") < before / 10
    methods = [rn.null("gaussian", n).method for n in (120, 2000, 5000)]
    assert methods == ["simulated", "saddlepoint", "simulated"]


@pytest.mark.parametrize(("dataset", "factor"), [("r", 0.98), ("log_p", 1.02), ("variance", 1.001)])
def test_verify_finds_wrong_tails(tmp_path, dataset, factor):
    shutil.copy(locations.SHIPPED / "tails.h5", tmp_path)
    with h5py.File(tmp_path / "tails.h5", "r+") as file:
        file["gaussian"][dataset][3] *= factor
    assert "values of gaussian" in next(verify(tmp_path)).problem


def test_a_shard_is_seeded_and_agrees_with_the_shipped_row(tmp_path):
    def built(seed):
        shard, table = tmp_path / f"{seed}.h5", tmp_path / "tails.h5"
        command = ["-m", "ranknull.building.tails", "borroni_zenga", "15", "100", str(seed), shard]
        subprocess.run([sys.executable, *command], check=True)
        rows.assemble([shard], {"borroni_zenga": [16]}, table)
        return table.read_bytes(), fitted.read_all(table)["borroni_zenga"]

    (first, group), (again, _), (other, _) = map(built, (1, 1, 2))
    assert first == again != other
    assert group["n"].tolist() == [15, 16]
    assert checks.is_sound("borroni_zenga", group)
    assert checks.agree(group, SHIPPED["borroni_zenga"])
    for row, factor in ((0, 1.1), (1, 1.0001)):
        wrong = group | {"log_p": group["log_p"].copy()}
        wrong["log_p"][row] *= factor
        assert not checks.agree(wrong, SHIPPED["borroni_zenga"])


def test_only_rows_with_the_shipped_settings_are_reused(tmp_path):
    wanted = {"r4": {"sizes": [16, 37], "draws": 8000}, "gaussian": {"sizes": [21], "draws": 9000}}
    shards, reused = rows.planned(
        {"tails": wanted, "seed": 1, "reuse_shipped": True}, lambda path: str(tmp_path / path)
    )
    assert shards == [f"results/shards/tails/{name}.h5" for name in ("r4/37", "gaussian/21")]
    assert reused == {"r4": [16]}
