"""The same values give the same result in any container and type, and rows pair as they should."""

import datetime as dt
import tracemalloc
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import plain
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from support import by_ratio

import ranknull as rn
from ranknull.nulls.plain import columns

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(so many ties|no radius)")
EVERY = [*plain.RANK_COEFFICIENTS, "robust_gamma", "pearson"]
DAY, NOON = dt.date(2020, 3, 1), dt.datetime(2020, 3, 1, 12)


def each(values, convert):
    return [None if value is None else convert(value) for value in values]


def masked(values, dtype):
    return np.ma.array(
        [7 if v is None else v for v in values], dtype, mask=[v is None for v in values]
    )


def dates(values):
    return each(values, lambda v: DAY + dt.timedelta(v))


def moments(values):
    return each(values, lambda v: NOON + dt.timedelta(hours=v))


def zoned(values):
    """Each in a zone of its own, so that the clocks' order is not that of the moments."""
    utc = each(moments(values), lambda moment: moment.replace(tzinfo=dt.UTC))
    return [
        m and m.astimezone(dt.timezone(dt.timedelta(hours=11 - 3 * k))) for k, m in enumerate(utc)
    ]


def large(values, base=2**62):
    return each(values, lambda v: base + v)


# From whole numbers below 256 and None, to the same up to a shift and a scale.
CONTAINERS = {
    "list": list,
    "float16": lambda v: np.array(v, np.float16),
    "float32": lambda v: np.array(v, np.float32),
    "longdouble": lambda v: np.array(v, np.longdouble),
    "uint8": lambda v: masked(v, np.uint8),
    "int8": lambda v: masked(large(v, -128), np.int8),
    "big-endian": lambda v: masked(v, ">i4"),
    "large uint64": lambda v: masked(large(v, 2**63 + 5), np.uint64),
    "large list": lambda v: [np.nan if k is None else k for k in large(v)],
    "huge list": lambda v: large(v, -(10**30)),
    "large Int64": lambda v: pd.Series(large(v), dtype="Int64"),
    "large objects": lambda v: pd.Series(large(v), dtype=object),
    "large Arrow": lambda v: pa.chunked_array([large(v)[:2], large(v)[2:]], pa.int64()),
    "large Arrow Series": lambda v: pd.Series(large(v), dtype="int64[pyarrow]"),
    "large polars": lambda v: pl.Series(large(v)),
    "polars Int128": lambda v: pl.Series(large(v, 2**100), dtype=pl.Int128),
    "xarray": lambda v: xr.DataArray(np.array(v, float)),
    "polars objects": lambda v: pl.Series(v, dtype=pl.Object),
    "Arrow dictionary": lambda v: pa.array(v).dictionary_encode(),
    "Float32": lambda v: pd.array(v, "Float32"),
    "sparse Series": lambda v: pd.Series(np.array(v, float), dtype="Sparse"),
    "long decimals": lambda v: each(v, lambda k: 1 + Decimal(k) / 10**20),
    "Arrow decimals": lambda v: pa.array(each(v, Decimal)),
    "fractions": lambda v: each(v, lambda k: Fraction(k, 4)),
    "dates": dates,
    "datetimes": moments,
    "zoned datetimes": zoned,
    "times of day": lambda v: each(v, lambda k: dt.time(k // 60, k % 60)),
    "timedeltas": lambda v: each(v, dt.timedelta),
    "Timestamps": lambda v: each(v, lambda k: pd.Timestamp(NOON) + pd.Timedelta(k, "ns")),
    "NumPy dates": lambda v: np.array(dates(v), "M8[D]"),
    "NumPy dates in a list": lambda v: each(dates(v), np.datetime64),
    "masked dates": lambda v: masked(v, "M8[D]"),
    "zoned Series": lambda v: pd.Series(pd.to_datetime(zoned(v), utc=True)).dt.tz_convert("CET"),
    "Periods": lambda v: each(v, lambda k: pd.Period("2020-01", "M") + k),
    "PeriodIndex": lambda v: pd.PeriodIndex(dates(v), freq="D"),
    "Arrow dates": lambda v: pa.array(dates(v)),
    "Arrow scalars": lambda v: list(pa.array(dates(v))),
    "Arrow zoned": lambda v: pa.array(zoned(v), pa.timestamp("us", "CET")),
    "Arrow date Series": lambda v: pd.Series(dates(v), dtype=pd.ArrowDtype(pa.date32())),
    "polars dates": lambda v: pl.Series(dates(v)),
    "polars durations": lambda v: pl.Series(each(v, dt.timedelta)),
    "ordered categories": lambda v: pd.Categorical(v, range(256), ordered=True),
    "polars Enum": lambda v: pl.Series(each(v, str), dtype=pl.Enum(list(map(str, range(256))))),
}


@pytest.mark.parametrize("name", EVERY)
@settings(max_examples=6)
@given(
    st.lists(
        st.tuples(*[st.sampled_from([0, 1, 9, 10, 50, 128, 250, 255])] * 2), min_size=5, max_size=7
    ),
    st.booleans(),
)
def test_the_same_values_give_the_same_result(name, rows, has_gap):
    x, y = map(list, zip(*rows, strict=True))
    assume(len(set(x)) > 1 < len(set(y)))
    expected = rn.corr_test(np.array(x, float), np.array(y, float), name)
    expected = pytest.approx(expected.statistic, abs=1e-12), by_ratio(expected.pvalue)
    x, y = [None] * has_gap + x, [3] * has_gap + y
    for kind, contained in CONTAINERS.items():
        a, b = contained(x), contained(y)
        assert tuple(rn.corr_test(a, b, name, nan_policy="omit")) == expected, kind
        (pair,) = rn.pairwise({"a": a, "b": b}, name).itertuples()
        assert (pair.statistic, pair.pvalue) == expected, kind


def test_a_radius_does_not_wrap_around():
    x, gamma = (
        np.array([10, 50, 100, 200, 250, 254], np.uint8),
        rn.RobustGamma("epstol", radius=(10, 0)),
    )
    assert rn.corr(x, [1, 2, 3, 4, 6, 5], gamma) == 1


@pytest.mark.parametrize("contained", [list, np.array, lambda v: pd.array(v, "Int64")])
def test_neighbours_far_from_the_median_do_not_tie(contained):
    x = contained([-(2**62) - 1, -(2**62), 0, 1, 2, 2**62, 2**62 + 1])
    assert rn.corr(x, range(7)) == rn.pairwise({"x": x, "y": range(7)}).statistic[0] == 1
    expected = stats.pearsonr([-1, -1, 0, 0, 0, 1, 1], range(7)).statistic
    assert rn.corr(x, range(7), "pearson") == pytest.approx(expected)


def test_samples_that_run_across_the_columns_of_a_frame():
    steps = [0, 2, 1, 3]
    numbers = pd.DataFrame(
        {k: pd.array([2**62 + k] * 2, "UInt64" if k else "Int64") for k in steps}
    )
    hours = {k: pd.Series(moments([k, k])).dt.as_unit("s" if k % 2 else "ms") for k in steps}
    for frame in (numbers, pd.DataFrame(hours)):
        assert rn.corr(frame, range(4), "pearson", axis=1) == pytest.approx([0.8, 0.8])
        found = rn.pairwise(frame, "pearson", other=[range(4)], variables="rows")
        assert found.statistic.tolist() == pytest.approx([0.8, 0.8])


def test_a_mask_holds_in_a_list_of_rows_and_in_an_argument():
    row = np.ma.array([1, 2, 9, 3], mask=[0, 0, 1, 0])
    assert rn.corr([row, row], range(4), axis=1, nan_policy="omit").tolist() == [1, 1]
    assert np.isnan(rn.pvalue(row / 10, 9)).tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([DAY, DAY, 3], "mixes dates with numbers"),
        ([NOON, NOON, NOON.replace(tzinfo=dt.UTC)], "time zone"),
        ([pd.Period("2020"), pd.Period("2021"), pd.Period("2020-05")], "mixes periods"),
        (pl.Series(["a", "b", "c"]), "text"),
        (pa.array(["a", "b", "c"]).dictionary_encode(), "without an order"),
        (pl.LazyFrame({"a": [1, 2, 3]}), "collect"),
        ([1, 2, 10**400], "too large"),
    ],
)
def test_values_without_an_order_are_refused(x, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rn.corr(x, [1, 2, 3])


SORTED = pd.DataFrame({"a": range(1, 8), "b": [1, 3, 6, 2, 7, 4, 9]}).sort_values("b")


@pytest.mark.parametrize(
    "contained",
    [
        np.array,
        list,
        np.ma.array,
        pl.Series,
        lambda v: {"b": v},
        lambda v: [[k] for k in v],
        lambda v: pl.DataFrame({"b": v}),
        lambda v: pa.table({"b": v}),
        lambda v: pa.table(pd.DataFrame({"b": v})),
        lambda v: pa.table(pd.DataFrame({"b": v}, index=list("pqrstuv")[: len(v)])).select(["b"]),
        lambda v: pa.table({"b": v}).to_reader(),
        lambda v: {"b": iter(v)},
        lambda v: {"b": dict(enumerate(v)).values()},
        lambda v: sparse.csr_array(np.array([v]).T),
    ],
)
def test_input_without_labels_pairs_by_position(contained):
    b = SORTED.b.tolist()
    assert rn.pairwise(SORTED[["a"]], other=contained(b)).statistic[0] == pytest.approx(0.75)
    assert rn.pairwise(contained(b), other=SORTED.a).statistic[0] == pytest.approx(0.75)
    with pytest.raises(ValueError, match="7 and 6 samples"):
        rn.pairwise(SORTED[["a"]], other=contained(b[:6]))


def test_variables_in_rows_without_labels_pair_by_position():
    found = rn.pairwise(SORTED[["a"]].T, other=SORTED[["b"]].to_numpy().T, variables="rows")
    assert found.statistic[0] == pytest.approx(0.75)


def test_labelled_input_pairs_by_label():
    for other in (SORTED.b, {"b": SORTED.b}, pa.table(SORTED[["b"]])):
        found = rn.pairwise(SORTED[["a"]].sort_index(), other=other)
        assert (found.y.tolist(), found.statistic[0]) == (["b"], pytest.approx(0.75))


@pytest.mark.parametrize("function", [rn.corr, rn.corr_test, rn.permutation_test])
def test_series_in_different_orders_pair_by_position_with_a_warning(function):
    a, b = SORTED.a.sort_index(), SORTED.b
    with pytest.warns(UserWarning, match="same labels in different orders") as caught:
        found = function(a, b)
    assert (getattr(found, "statistic", found), caught[0].filename) == (1, __file__)
    assert rn.corr(*a.align(b)) == pytest.approx(0.75)
    assert rn.corr(a[1:], a[:-1]) == 1


@pytest.mark.parametrize("contained", [pl.DataFrame, pa.table, pa.record_batch])
def test_tables_from_polars_and_arrow(contained):
    cells = {"id": list("pqrst"), "day": dates(range(5)), "count": large([1, None, 3, 2, 5])}
    with pytest.warns(UserWarning, match="skipped text columns: id"):
        (pair,) = rn.pairwise(contained(cells)).itertuples()
    assert (pair.x, pair.y, pair.n, pair.statistic) == ("day", "count", 4, pytest.approx(0.8))
    other = contained({"id": list("tsrqp"), "rank": [5, 4, 3, 2, 1]})
    found = rn.pairwise(contained(cells), other=other, id_column="id")
    assert found.statistic.tolist() == pytest.approx([1, 0.8])
    claims = contained({"r": [".65", ".64"], "n": [10, 10], "p": ["<.05", "<.05"]})
    assert rn.recheck(claims).verdict.str[:6].tolist() == ["agrees", "signif"]


@pytest.mark.parametrize("name", ["spearman", "kendall", "gini", "pearson"])
@pytest.mark.parametrize("contained", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_a_sparse_matrix_gives_what_its_dense_one_does(name, contained, monkeypatch):
    monkeypatch.setattr(columns, "_VALUES_IN_A_TILE", 36)
    rng = np.random.default_rng(0)
    dense = rng.integers(-1, 4, (12, 8)) * (rng.random((12, 8)) < 0.5) * 1.0
    dense[3, 2], dense[:, 5] = np.nan, 0
    for ours, theirs in (
        (rn.pairwise(contained(dense), name), rn.pairwise(dense, name)),
        (rn.pairwise(contained(dense.T), name, variables="rows"), rn.pairwise(dense, name)),
        (rn.pairwise(dense, name, other=contained(dense)), rn.pairwise(dense, name, other=dense)),
    ):
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9, atol=1e-14)


def test_a_sparse_matrix_is_never_dense_at_once():
    matrix = sparse.random_array((100_000, 200), density=1e-4, random_state=0)
    other = np.arange(100_000) % 2
    rn.pairwise(matrix.tocsc()[:, :2], other=other, method="student")
    tracemalloc.start()
    found = rn.pairwise(matrix, other=other, method="student")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.3 * 8 * 100_000 * 200
    expected = stats.spearmanr(matrix.tocsc()[:, [150]].toarray()[:, 0], other).statistic
    assert found.statistic[150] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "ties", "told"),
    [
        ("footrule", "midrank", "scores about 0.7, not 0"),
        ("gini", "midrank", "scores 0.36, not 1"),
        ("kendall", "midrank_raw", "scores 0.18, not 1"),
    ],
)
def test_ties_that_change_what_a_statistic_means_are_told(name, ties, told):
    x, y = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [81, 9, 9, 1], axis=1)
    for function in (rn.corr, rn.corr_test, rn.permutation_test):
        with pytest.warns(UserWarning, match=f"x has so many ties.*{told}"):
            function(x, y, name, ties=ties)
    with pytest.warns(UserWarning, match=f"rare has so many ties.*{told}"):
        rn.pairwise({"time": np.arange(100) % 50, "rare": x, "flat": 0}, name, ties=ties)


def test_r4_is_moved_by_ten_even_classes():
    with pytest.warns(UserWarning, match="scores 0.50, not 1"):
        rn.corr(np.arange(100) // 10, range(100), "r4")


@pytest.mark.parametrize("name", [name for name in EVERY if name != "r4"])
def test_ordinary_ties_are_not_told(name):
    ratings = np.arange(100) // 20
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rn.corr(ratings, ratings[::-1], name)
        rn.corr([1, 2, 2, 3, 4], [1, 3, 2, 4, 4], name)
        if name in ("spearman", "kendall", "gaussian"):
            rn.corr(ratings > 3, ratings > 3, name)
    assert not caught


def test_robust_gamma_reports_its_radii():
    x, y = [0, 10, 20, 30, 40], [1, 1, 1, 1, 2]
    assert rn.corr_test(x, y, "robust_gamma").radii == (2, 0)
    assert rn.permutation_test(y, x, rn.RobustGamma(radius=(0.5, None))).radii == (0.5, 2)
    found = rn.corr_test(np.outer([1, 3], x), x, "robust_gamma", axis=1).radii
    assert np.array(found).tolist() == [[2, 6], [2, 2]]
    assert rn.corr_test(x, y).radii is None


def test_labels_hold_in_a_list_of_series():
    found = rn.pairwise(SORTED[["a"]].T, other=[SORTED.b.sort_index()], variables="rows")
    assert found.statistic[0] == pytest.approx(0.75)


def test_a_stored_index_is_not_a_variable():
    assert rn.corr(pa.table(SORTED), SORTED.a.to_numpy()) == pytest.approx([1, 0.75])


def test_large_integers_beside_a_gap_in_any_table():
    a, t = range(5), large([1, 3, 2, 4, None])
    for table in (
        {"a": pd.Series(a), "t": t},
        {"a": dict(enumerate(a)), "t": dict(enumerate(t[:-1]))},
        zip(a, t, strict=True),
    ):
        assert rn.pairwise(table).statistic[0] == pytest.approx(0.8)


def test_odd_tables():
    assert rn.pairwise(SORTED.iloc[:0]).n.tolist() == [0]
    nested = SORTED.assign(c=SORTED.b).groupby("a").agg(["max"]).reset_index()
    assert rn.pairwise(nested, id_column="a").statistic.tolist() == [1]
    with pytest.warns(UserWarning, match="skipped text columns: c"):
        assert len(rn.pairwise({"a": range(3), "b": range(3), "c": [[1], [2, 3], [4]]})) == 1


def test_ties_are_judged_in_the_rows_that_a_pair_has():
    rare, spread = [0] * 18 + [1, 2], list(range(3, 200))
    with pytest.warns(UserWarning, match="has so many ties"):
        rn.pairwise({"x": rare + spread, "y": [*range(20), *[None] * len(spread)]}, "footrule")
    with warnings.catch_warnings(action="error"):
        rn.pairwise({"x": [0] * 30 + [1, 2, 3, 4], "y": [None] * 30 + [1, 3, 2, 4]}, "footrule")
