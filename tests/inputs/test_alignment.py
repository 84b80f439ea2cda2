"""Values for each row reach their own rows, or there is an error or a warning."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from scipy import stats
from support import by_ratio

import ranknull as rn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RNG = np.random.default_rng(0)
SITE = np.arange(4).repeat(6)
X, Y = RNG.normal(size=(2, 24)) + 3 * SITE
ORDER = RNG.permutation(24)
IDS = {"text": [f"s{k}" for k in range(24)], "numbers": RNG.permutation(24)}
FIELD = xr.DataArray(
    RNG.normal(size=(8, 3, 3)),
    coords={"time": np.arange(8), "lat": [-10.0, 0, 10], "lon": [5.0, 6, 7]},
)


@pytest.fixture(params=IDS)
def study(request):
    """Counts, and their metadata in another order, with the index that shuffling leaves."""
    whole = pd.DataFrame({"sample": IDS[request.param], "x": X, "y": Y, "site": SITE})
    return whole[["sample", "x"]], whole[["sample", "y", "site"]].iloc[ORDER]


def pvalue(counts, meta, strata):
    found = rn.pairwise(counts, other=meta[["sample", "y"]], id_column="sample", strata=strata)
    return found.pvalue.item()


def test_labels_that_say_whose_they_are(study):
    counts, meta = study
    right, plain = by_ratio(rn.corr_test(X, Y, strata=SITE).pvalue), meta.reset_index(drop=True)
    assert pvalue(counts, meta, meta["site"]) == right
    assert pvalue(counts, plain, meta.set_index("sample")["site"]) == right
    assert pvalue(counts, plain, meta.set_index("sample")["site"].sort_index()) == right
    assert pvalue(counts, plain, meta.set_index("sample")["site"].to_xarray()) == right
    assert pvalue(counts, meta.sort_index(), SITE) == right
    longer = pd.concat([plain, plain[:1].assign(sample=99)], ignore_index=True)
    with pytest.warns(UserWarning, match="left out 1 sample"):
        assert pvalue(counts, longer, longer["site"].to_numpy()) == right


@pytest.mark.parametrize("contained", [pd.Series, np.array, list, pl.Series])
def test_labels_that_could_follow_either_table_are_an_error(study, contained, tmp_path):
    counts, meta = study[0], study[1].reset_index(drop=True)
    sites = contained(meta["site"].to_numpy())
    with pytest.raises(ValueError, match="more than one order"):
        pvalue(counts, meta, sites)
    with pytest.raises(ValueError, match="more than one order"):
        pvalue(pl.from_pandas(counts), pl.from_pandas(meta), sites)
    counts.to_csv(first := tmp_path / "counts.csv", index=False)
    meta[["sample", "y"]].to_csv(second := tmp_path / "meta.csv", index=False)
    with pytest.raises(ValueError, match="more than one order"):
        rn.pairwise(first, other=second, id_column="sample", strata=sites)


@pytest.mark.parametrize("order", [np.arange(24), ORDER])
def test_row_numbers_are_not_taken_for_ids(order):
    table = pd.DataFrame({"sample": IDS["numbers"], "x": X, "y": Y}).iloc[order]
    with pytest.raises(ValueError, match="more than one order"):
        rn.pairwise(table, id_column="sample", strata=pd.Series(SITE))
    with pytest.raises(ValueError, match="more than one order"):
        rn.pairwise(table, id_column="sample", strata=pd.Series(SITE)[::-1])


def test_a_shuffled_table_is_matched_by_its_row_numbers():
    table, sites = pd.DataFrame({"x": X, "y": Y}).iloc[ORDER], pd.Series(SITE)
    assert rn.pairwise(table, strata=sites).statistic[0] == by_ratio(rn.corr(X, Y, strata=SITE))
    with pytest.warns(UserWarning, match="left out 6 of the samples, which the index of strata"):
        assert rn.pairwise(table, strata=sites[6:]).n[0] == 18


@pytest.mark.parametrize(
    ("other", "what"),
    [(FIELD.isel(lat=[2, 1, 0]), "labels"), (FIELD.transpose("time", "lon", "lat"), "dimensions")],
)
@pytest.mark.parametrize("axis", [0, "time", None, ("lat", "time")])
def test_fields_in_different_orders_pair_by_position_with_a_warning(other, what, axis):
    if what == "dimensions" and isinstance(axis, tuple):
        assert rn.corr(FIELD, other, axis=axis) == pytest.approx(1)
        return
    with pytest.warns(UserWarning, match=f"x and y have the same {what} in different orders"):
        assert np.mean(rn.corr(FIELD, other, axis=axis)) < 0.9


def test_other_things_in_different_orders_get_the_warning():
    series = FIELD[:, 0, 0]
    sites = (series.time // 4)[::-1]
    for call in (
        lambda: rn.corr(FIELD, series[::-1]),
        lambda: rn.corr(series.to_pandas()[::-1], FIELD, axis="time"),
        lambda: rn.corr(series.values, series, strata=sites),
        lambda: rn.pairwise(FIELD[:, 0], other=FIELD[::-1, 1]),
        lambda: rn.pairwise(FIELD[:, 0].T, variables="rows", strata=sites),
    ):
        with pytest.warns(UserWarning, match="same labels in different orders"):
            call()
    assert rn.corr(series[1:], series[:-1]) == rn.corr(series.values[1:], series.values[:-1])


@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize(
    ("axis", "numbers"),
    [("lat", 1), (("lon", "time"), (0, 2)), ((-1, 1), (1, 2)), (("time",), 0), ((0, 1, 2), None)],
)
def test_axes_by_name_and_in_tuples(axis, numbers, keepdims):
    other = FIELD.copy(data=np.random.default_rng(1).normal(size=FIELD.shape))
    theirs = stats.kendalltau(FIELD.values, other.values, axis=numbers, keepdims=keepdims)
    for y in (other, other.values):
        ours = rn.corr_test(FIELD, y, "kendall", axis=axis, keepdims=keepdims).statistic
        assert np.shape(ours) == theirs.statistic.shape
        assert ours == pytest.approx(theirs.statistic)


def test_a_name_finds_its_axis_in_each_array():
    assert rn.corr(FIELD, FIELD.transpose("lat", "lon", "time"), axis="time") == pytest.approx(1)
    assert rn.corr(FIELD[0].T, FIELD, axis=("lat", "lon"))[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("axis", "cause"),
    [
        ("depth", "'depth' does not exist .*: 'time', 'lat', 'lon'"),
        ((0, 3), "axis 3 does not exist"),
        ((0, "time"), "different axes"),
        ((), "one or more"),
    ],
)
def test_bad_axes(axis, cause):
    with pytest.raises(ValueError, match=cause):
        rn.corr(FIELD, FIELD, axis=axis)


def test_many_lone_rows_are_counted():
    x, strata = np.arange(289.0), np.maximum(np.arange(289), 7)
    for call in (rn.corr_test, rn.corr, rn.permutation_test):
        with pytest.warns(UserWarning, match="only 8 of the 289 rows count"):
            call(x, x, strata=strata)
    with pytest.warns(UserWarning, match="only 8 of the 289 rows count"):
        assert rn.pairwise({"x": x, "y": x}, strata=strata).n[0] == 289
    assert rn.corr(x[:20], x[:20], strata=x[:20] // 19) == 1


def test_rows_that_gaps_leave_alone_are_counted():
    x, subjects = np.arange(40.0), np.arange(40) // 2
    y = np.where((x < 8) | (x % 2 == 0), x, np.nan)
    with pytest.warns(UserWarning, match="only 8 of the 24 rows count"):
        rn.corr(x, y, strata=subjects, nan_policy="omit")
    with pytest.warns(UserWarning, match="only 8 of the 24 rows of y count"):
        rn.pairwise({"x": x, "y": y}, strata=subjects)
