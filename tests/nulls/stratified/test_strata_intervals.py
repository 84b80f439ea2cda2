import numpy as np
import populations
import pytest
import stratified
from stratified import sample

import ranknull as rn
from ranknull.nulls.options import checked_options
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.stratified.intervals import _errors

NAMES = ["spearman", "kendall", "gaussian"]


def interval(x, y, strata, name):
    result = rn.corr_test(x, y, name, axis=-1, strata=strata, method="normal")
    return np.array(result.confidence_interval())


@pytest.mark.parametrize("name", NAMES)
def test_a_few_strata_get_the_jackknife_of_rows(name):
    x, y, strata = sample([5, 2, 5, 4], 1, 6, 4, None)
    r = stratified.statistic(name, x, y, strata)
    left = [
        stratified.statistic(name, *(np.delete(v, k) for v in (x, y, strata))) for k in range(16)
    ]
    columns = StratifiedColumns.of(checked_options(name), np.array([x, y]), strata)
    found = _errors(columns, np.array([0]), np.array([1]), np.array([r]), np.bincount(strata)[None])
    assert found.variance == pytest.approx(15 * np.var(left))
    assert found.bias == pytest.approx(15 * (np.mean(left) - r))


@pytest.mark.parametrize("name", ["spearman", "kendall"])
@pytest.mark.parametrize(
    ("sizes", "spread"),
    [
        ([20] * 3, 0),
        ([6] * 6, 0),
        ([6] * 15, 0),
        ([2] * 40, 0),
        ([50] * 2 + [8] * 13, 0),
        ([120 // k for k in range(1, 21)], 0),
        ([300] + [2] * 14, 0),
        ([20] * 15, 0.5),
        ([3] * 60, 0.5),
    ],
)
def test_intervals_cover_without_being_wide(name, sizes, spread):
    x, y, strata = populations.draw_strata(np.random.default_rng(7), sizes, 0.5, spread, 800)
    low, high = interval(x, y, strata, name)
    true = populations.value_in_strata(name, sizes, 0.5, spread)
    assert np.mean((low <= true) & (true <= high)) >= 0.93
    assert np.mean(high - low) < 1.3 * 3.92 * rn.corr(x, y, name, axis=1, strata=strata).std()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("first", "size"), [([300], 2), ([50, 50], 8)])
def test_no_further_stratum_makes_the_width_jump(name, first, size):
    sizes = first + [size] * 20
    x, y, strata = populations.draw_strata(np.random.default_rng(1), sizes, 0.6, 0, 30)
    widths = [
        np.ptp(interval(x[:, :n], y[:, :n], strata[:n], name), axis=0).mean()
        for n in np.cumsum(sizes)[len(first) - 1 :]
    ]
    assert np.abs(np.diff(np.log(widths))).max() < 0.05


@pytest.mark.filterwarnings("ignore:.*alone in")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("sizes", [[30], [8] * 6, [40] + [5] * 13])
@pytest.mark.parametrize("added", [[-1], [-1] * 50, -1 - np.arange(20)], ids=range(3))
def test_lone_rows_and_strata_of_zeros_change_nothing(name, sizes, added):
    x, y, strata = sample(sizes, 0.7, 3, None, 4)
    x_more, y_more = (np.append(v, np.zeros(len(added))) for v in (x, y))
    found = interval(x_more, y_more, np.append(strata, added), name)
    assert found == pytest.approx(interval(x, y, strata, name), abs=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_a_stratum_that_is_constant_in_x_alone_shrinks_r_and_leaves_p(name):
    x, y, strata = sample([6, 6], 2)
    x[6:] = 0
    both, first = rn.corr_test(x, y, name, strata=strata), rn.corr_test(x[:6], y[:6], name)
    assert tuple(both) == pytest.approx((first.statistic / 2**0.5, first.pvalue))
