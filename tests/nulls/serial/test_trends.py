"""`trend_test` against SciPy, brute force and simulation."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from support import by_ratio

import ranknull as rn

RNG = np.random.default_rng


def autoregressions(phi, n, count, seed=0):
    noise = RNG(seed).normal(size=(n, count))
    noise[0] /= np.sqrt(1 - phi**2)
    return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise, axis=0)


def all_slopes(y, time, seasons=None):
    i, j = np.triu_indices(len(y), 1)
    is_used = (time[i] != time[j]) & ~np.isnan(y[i] + y[j])
    is_used &= seasons is None or seasons[i] == seasons[j]
    i, j = i[is_used], j[is_used]
    return np.sort((y[j] - y[i]) / (time[j] - time[i]))


KINDS = {
    "normal": lambda y: y,
    "rounded": lambda y: np.round(2 * y),
    "half zeros": lambda y: np.maximum(y, 0),
    "wild": lambda y: np.exp(6 * y),
    "gaps": lambda y: np.where(RNG(1).random(y.shape) < 0.2, np.nan, y),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [11, 60, 700])
@pytest.mark.parametrize("n_seasons", [1, 3])
def test_line_and_score_by_brute_force(kind, n, n_seasons):
    """At n = 700 the slopes are selected, and not listed."""
    time = RNG(n).integers(0, 2 * n, n) * 0.7 if n > 11 else RNG(n).random(n)
    seasons = np.arange(n) % n_seasons
    for rise in (-3, 0, 3):
        y = KINDS[kind](autoregressions(0.3, n, 1, n)[:, 0] + rise * (time / time.max() - 0.5))
        with pytest.warns(match="fewer than 10") if np.isfinite(y).sum() < 10 else np.errstate():
            result = rn.trend_test(y, time, seasons=seasons)
        slopes, has = all_slopes(y, time, seasons), ~np.isnan(y)
        assert (result.score, result.n) == (np.sign(slopes).sum(), has.sum())
        assert result.slope == pytest.approx(np.median(slopes), rel=1e-9, abs=0)
        for end in (result.slope_low, result.slope_high):
            assert np.isinf(end) or np.isclose(slopes, end, 1e-9, 0).any()
        if n_seasons == 1:
            theirs = stats.theilslopes(y[has], time[has])
            assert result.intercept == pytest.approx(theirs.intercept, rel=1e-9, abs=1e-12)
            assert result.statistic == pytest.approx(stats.kendalltau(time[has], y[has])[0])


def test_a_long_straight_line_has_its_own_slope():
    time = np.arange(3000)
    result = rn.trend_test(5 - time / 3, time)
    assert [result.slope_low, result.slope, result.slope_high] == pytest.approx([-1 / 3] * 3)
    assert (result.autocorrelation, result.source) == (0, "live")
    assert -np.inf < result.log_pvalue < -500


def test_the_classical_test_counts_every_order():
    y, time = np.array([2, 1, 2, 5, 3, 5, 7.0]), np.arange(7)
    scores = [np.sign(all_slopes(np.array(one), time)).sum() for one in itertools.permutations(y)]
    result = rn.trend_test(y, serial=None, alternative="greater")
    assert result.pvalue == result.pvalue_independent
    assert result.pvalue == pytest.approx(np.mean(np.array(scores) >= result.score))
    with pytest.warns(UserWarning, match="fewer than 10"):
        assert rn.trend_test(y, alternative="greater") == result


def test_the_autocorrelation_is_that_of_the_residuals_normal_scores():
    y, time = autoregressions(0.6, 41, 1)[:, 0], np.arange(41)
    scores = stats.norm.ppf(stats.rankdata(y - stats.theilslopes(y).slope * time) / 42)
    wanted = 1 - np.sum(np.diff(scores) ** 2) / (2 * 41 * scores.var())
    assert rn.trend_test(y).autocorrelation == pytest.approx(wanted)


@pytest.mark.parametrize("serial", ["ar1", None])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_the_interval_holds_just_the_slopes_that_the_test_accepts(serial, alternative):
    y, time = autoregressions(0.3, 30, 50), np.arange(30.0)[:, None]
    options = {"serial": serial, "alternative": alternative, "confidence_level": 0.9}
    result = rn.trend_test(y, **options)
    for end, way, open_for in (result.slope_low, -1, "less"), (result.slope_high, 1, "greater"):
        if alternative == open_for:
            assert (end == way * np.inf).all()
            continue
        assert (rn.trend_test(y - (end + way * 1e-9) * time, **options).pvalue <= 0.1).all()
        assert (rn.trend_test(y - (end - way * 1e-9) * time, **options).pvalue > 0.1).all()


@pytest.mark.parametrize("serial", ["ar1", None])
@pytest.mark.parametrize("kind", KINDS)
def test_a_significant_trend_has_no_0_inside_its_interval(kind, serial):
    y = KINDS[kind](autoregressions(0.2, 32, 300) + np.linspace(-0.8, 0.8, 32)[:, None])
    result = rn.trend_test(y, serial=serial, seasons=np.arange(32) % 2)
    is_found = result.pvalue <= 0.05
    assert 30 < is_found.sum() < 290
    assert not ((result.slope_low < 0) & (result.slope_high > 0))[is_found].any()
    assert ((result.slope_low <= 0) & (result.slope_high >= 0))[~is_found].all()


def test_the_order_of_rows_changes_nothing():
    time, y = np.arange(60) // 3, np.round(3 * autoregressions(0.5, 60, 4))
    seasons, order = np.arange(60) % 2, RNG(0).permutation(60)
    ours = rn.trend_test(y, time, seasons=seasons).to_frame()
    shuffled = rn.trend_test(y[order], time[order], seasons=seasons[order]).to_frame()
    pd.testing.assert_frame_equal(ours, shuffled, rtol=1e-11)


@pytest.mark.parametrize(("n", "phi"), [(10, 0.8), (23, 0.8), (42, -0.3), (85, 0.5), (120, 0.8)])
def test_level(n, phi):
    p = rn.trend_test(autoregressions(phi, n, 300_000 // n)).pvalue
    assert 0.02 < np.mean(p <= 0.05) < 0.06 + 2 * np.sqrt(0.06 / len(p))
    assert np.sum(p <= 0.001) <= stats.poisson.isf(0.01, 0.002 * len(p))


def test_copies_of_each_row_add_no_evidence():
    y = autoregressions(0.5, 40, 2000)
    noisy = np.repeat(y, 3, axis=0) + 0.01 * RNG(1).normal(size=(120, 2000))
    assert np.mean(rn.trend_test(noisy, np.arange(120) // 3).pvalue <= 0.05) < 0.07


def test_a_steeper_trend_never_has_a_larger_pvalue():
    y = autoregressions(0.6, 50, 1) + np.outer(np.arange(50), np.geomspace(1e-3, 10, 60))
    log_p = rn.trend_test(y, alternative="greater").log_pvalue
    assert (np.diff(log_p) <= 1e-12).all()
    assert log_p[-1] < np.log(1e-4)


def test_power():
    ramp = np.linspace(0, np.sqrt(12 / 50), 50)[:, None]
    for phi, size, least in (0, 3, 0.74), (0.6, 6, 0.55):
        p = rn.trend_test(autoregressions(phi, 50, 3000) + size * ramp).pvalue
        assert np.mean(p <= 0.05) > least


def test_there_is_no_jump_at_the_end_of_the_table():
    y = autoregressions(0.7, 1001, 1)[:, 0] + np.arange(1001) / 1500
    inside, beyond = rn.trend_test(y[:1000]), rn.trend_test(y)
    assert (inside.source, beyond.source) == ("table", "live")
    assert beyond.log_pvalue == pytest.approx(inside.log_pvalue, rel=0.05)


def test_dates_count_in_years():
    dates = pd.date_range("1990-01-01", periods=40, freq="90D")
    y = autoregressions(0, 40, 1)[:, 0]
    years = 1970 + (dates - pd.Timestamp("1970-01-01")).days.to_numpy() / 365.25
    wanted = stats.theilslopes(y, years)
    for result in (
        rn.trend_test(y, dates),
        rn.trend_test(y, list(dates.date)),
        rn.trend_test(y, dates.tz_localize("UTC")),
        rn.trend_test(y, dates.to_period("D")),
        rn.trend_test(pd.Series(y, dates)[::-1]),
    ):
        assert [result.slope, result.intercept] == pytest.approx(wanted[:2])


def test_a_frame_with_series_that_have_no_trend_to_test():
    frame = pd.DataFrame({"a": autoregressions(0, 12, 1)[:, 0], "flat": 1.0, "empty": np.nan})
    with pytest.warns(rn.ConstantInputWarning):
        table = rn.trend_test(frame.assign(year=range(0, 24, 2)), "year").to_frame()
    assert table["n"].to_dict() == {"a": 12, "flat": 12, "empty": 0}
    assert table.loc["a", "slope"] == pytest.approx(stats.theilslopes(frame["a"]).slope / 2)
    assert table.loc[["flat", "empty"], ["pvalue", "slope", "score"]].isna().all(axis=None)
    assert np.isnan(rn.trend_test([]).pvalue)


def test_an_xarray_keeps_its_coordinates():
    xr = pytest.importorskip("xarray")
    dates = pd.date_range("2000-01-01", periods=48, freq="MS")
    values = autoregressions(0.3, 48, 6).reshape(48, 2, 3).transpose(1, 0, 2)
    coords = {"lat": [10, 20], "time": dates, "lon": [1, 2, 3]}
    result = rn.trend_test(xr.DataArray(values, coords), axis="time", seasons="time.month")
    one = rn.trend_test(values[1, :, 2], dates, seasons=dates.month)
    assert result.slope.dims == ("lat", "lon")
    assert float(result.pvalue.sel(lat=20, lon=3)) == pytest.approx(one.pvalue)
    assert result.to_frame().loc[(20, 3), "slope"] == one.slope


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": range(5)}, "one value for each of the 12 rows"),
        ({"time": "year"}, "no column or coordinate 'year'"),
        ({"time": [np.inf, *range(11)]}, "infinite"),
        ({"seasons": [1, 2]}, "a label for each"),
        ({"serial": "ar2"}, "choose from ar1, none"),
        ({"confidence_level": 95}, "between 0 and 1"),
        ({"axis": 1}, "does not exist"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(ValueError, match=words):
        rn.trend_test(np.arange(12), **options)


@pytest.mark.parametrize("name", ["spearman", "kendall"])
@pytest.mark.parametrize(("n", "phi", "kind"), [(22, 0.8, "normal"), (90, 0.7, "half zeros")])
def test_two_series_keep_their_level(name, n, phi, kind):
    x, y = (KINDS[kind](autoregressions(phi, n, 100, seed)) for seed in (1, 2))
    assert np.mean(rn.pairwise(x, name, other=y)["pvalue"] <= 0.05) > 0.15
    p = rn.pairwise(x, name, other=y, serial="ar1")["pvalue"]
    assert 0.02 < np.mean(p <= 0.05) < 0.065
    assert np.mean(p <= 0.001) < 0.002


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_a_pair_is_the_same_alone_and_in_a_table(alternative):
    table = KINDS["gaps"](np.round(9 * autoregressions(0.6, 30, 4)))
    options = {"serial": "ar1", "alternative": alternative}
    for row in rn.pairwise(table, **options).itertuples():
        x, y = table[:, row.x], table[:, row.y]
        alone = rn.corr_test(x, y, nan_policy="omit", **options)
        assert (alone.method, alone.source) == ("simulated", "table")
        assert alone.pvalue == pytest.approx(row.pvalue, rel=0.03)
        assert alone.statistic == pytest.approx(stats.spearmanr(x, y, nan_policy="omit")[0])


def test_two_rare_series_that_meet_once_prove_little():
    x = np.arange(50) == 20
    assert rn.corr_test(x, x, serial="ar1", alternative="greater").pvalue >= 1 / 50 * (1 - 1e-9)


def test_what_two_series_cannot_have():
    x, y = autoregressions(0.5, 20, 2).T
    for options, words in (
        ({"coefficient": "gini"}, "serves spearman and kendall"),
        ({"method": "exact"}, "leave method"),
        ({"ties": "woodbury"}, "leave ties"),
        ({"strata": np.arange(20) % 2}, "cannot be combined"),
        ({"covariates": np.arange(20)}, "cannot be combined"),
        ({"clusters": np.arange(20) // 2}, "cannot be combined"),
    ):
        with pytest.raises(ValueError, match=words):
            rn.corr_test(x, y, serial="ar1", **options)
    with pytest.raises(ValueError, match="no confidence interval"):
        rn.corr_test(x, y, serial="ar1").confidence_interval()
    with pytest.raises(ValueError, match="no confidence interval"):
        rn.pairwise({"x": x, "y": y}, serial="ar1", confidence_level=0.9)
    with pytest.warns(UserWarning, match="fewer than 10"):
        short = rn.corr_test(x[:9], y[:9], serial="ar1")
    assert short.pvalue == pytest.approx(rn.corr_test(x[:9], y[:9]).pvalue)


def test_a_smooth_short_rise_is_no_surer_than_a_noisy_one():
    time = np.arange(16)
    smooth, noisy = rn.trend_test(time**1.5), rn.trend_test(time + RNG(0).uniform(0, 0.9, 16))
    assert (smooth.score, smooth.autocorrelation > 0.7) == (noisy.score, True)
    assert smooth.pvalue >= noisy.pvalue


def test_two_years_of_months_keep_their_level():
    p = rn.trend_test(autoregressions(0.8, 24, 4000), seasons=np.arange(24) % 12).pvalue
    assert np.mean(p <= 0.05) < 0.06
    assert np.mean(p <= 0.001) < 0.002


def test_times_of_any_type():
    y, steps = autoregressions(0, 30, 1)[:, 0], np.arange(30) * 8 - 120
    wanted = stats.theilslopes(y, steps)[:2]
    for time in steps.astype(np.int8), list(pd.to_timedelta(steps * 365.25, "D").to_pytimedelta()):
        result = rn.trend_test(y, time)
        assert [result.slope, result.intercept] == pytest.approx(wanted)


def test_sites_sampled_in_turn_keep_the_level():
    series, time = [autoregressions(0.8, 60, 400, seed) for seed in (0, 1)], np.arange(60.0)
    found = rn.trend_test(np.vstack(series), np.r_[time, time + 0.1], seasons=np.repeat([0, 1], 60))
    assert np.mean(found.pvalue <= 0.05) < 0.08 < 0.3 < np.mean(found.pvalue_independent <= 0.05)


def test_the_unit_and_origin_of_time_do_not_break_ties():
    y = [2, -2, 1, -3, 2, 2, 0, 0, 4, 0, 3, 2, 2, 3, 4, 2, 6, 4, 5, 3]
    assert rn.trend_test(y, 2000 + np.arange(20) / 12).pvalue == by_ratio(rn.trend_test(y).pvalue)


def test_times_keep_their_own_steps_in_any_container():
    y, years = np.arange(12.0), np.arange(2000, 2120, 10)
    months = pd.period_range("2000-01", periods=12, freq="M")
    for series, time, slope in (
        (y, pd.Categorical(years, ordered=True), 0.1),
        (y, pd.Series(years).astype("category"), 0.1),
        (y, list(months), rn.trend_test(y, months).slope),
        (y, np.arange(12).astype("datetime64[2D]"), 365.25 / 2),
        (pd.Series(y, pd.to_timedelta(y, "D")), None, 365.25),
        (pd.Series(y, pd.date_range("2000", periods=12).date)[::-1], None, 365.25),
    ):
        assert rn.trend_test(series, time).slope == by_ratio(slope)


def test_a_named_coordinate_sets_the_axis():
    xarray = pytest.importorskip("xarray")
    field = xarray.DataArray(np.outer(range(1, 13), range(12)), {"site": range(12), "t": range(12)})
    found = rn.trend_test(field, "t").slope
    assert (found.dims, found.values.tolist()) == (("site",), list(range(1, 13)))


def test_a_column_of_dates_is_no_series():
    table = pd.DataFrame({"day": pd.date_range("2000", periods=12), "y": range(12)})
    with pytest.raises(ValueError, match="pass time='day'"):
        rn.trend_test(table)
