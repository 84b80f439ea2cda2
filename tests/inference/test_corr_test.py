import dataclasses
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import plain
import pytest
from scipy import stats
from support import EXAMPLES, by_ratio, reference

import ranknull as rn

NAN = np.nan


@pytest.mark.parametrize(
    ("x", "y", "name", "p"),
    [
        ([0.1, 0.5, 0.08], [26, 19, 47], "spearman", 1 / 3),
        ([1, 2], [3, 4], "spearman", 1),
        ([1, 2], [3, 4], "pearson", 1),
        (range(1, 8), [1, 3, 6, 2, 7, 4, 9], "spearman", 0.06626984),
        (range(20), range(20), "spearman", 8.2206e-19),
        (range(15), range(15), "kendall", 1.52943e-12),
        ([5, 2, 1, 3, 6, 4, 7, 8], [5, 2, 6, 3, 1, 8, 7, 4], "kendall", 1),
        ([1, 2, 3, 4, 5, NAN], [1, 2, 3, NAN, 5, 6], "spearman", 1 / 12),
    ],
)
def test_values_that_other_software_gets_wrong(x, y, name, p):
    assert rn.corr_test(x, y, name, nan_policy="omit").pvalue == pytest.approx(p, rel=1e-5, abs=0)


def test_longley():
    data = pd.read_csv(EXAMPLES / "longley.csv")
    result = rn.corr_test(data["GNP"], data["Employed"])
    assert tuple(result) == pytest.approx((0.98529412, 3.0646008655e-10), rel=1e-8, abs=0)
    assert (result.method, result.source, result.n) == ("exact", "table", 16)
    assert result.pvalue_bounds == (result.pvalue, result.pvalue)


def test_reference_pvalues():
    case = reference("untied")[0]
    for name, expected in case["pvalue"].items():
        for alternative, p in expected.items():
            found = rn.corr_test(case["x"], case["y"], name, alternative=alternative).pvalue
            assert found == by_ratio(p, rel=1e-9)


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@pytest.mark.parametrize("n", [3, 13, 130])
def test_the_quick_path_gives_what_the_general_one_does(name, n):
    x, y = np.random.default_rng(n).normal(size=(2, n))
    quick, general = rn.corr_test(x, y, name), rn.corr_test(pd.Series(x), pd.Series(y), name)
    for field in dataclasses.fields(quick):
        ours, theirs = getattr(quick, field.name), getattr(general, field.name)
        assert ours == theirs or ours == by_ratio(theirs)
    assert quick.confidence_interval() == pytest.approx(general.confidence_interval())


def test_the_result_is_frozen_prints_and_pickles():
    x = np.arange(200.0)
    result = rn.corr_test(x, x, "kendall")
    assert "pvalue=2.53595e-375" in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0
    assert pickle.loads(pickle.dumps(result)) == result
    assert rn.corr_test(x, np.sin(x)).pvalue_bounds is None


def test_later_changes_to_the_data_do_not_reach_the_interval():
    x, y = np.random.default_rng(0).integers(9, size=(2, 12))
    result, expected = rn.corr_test(x, y), rn.corr_test(x, y).confidence_interval()
    x[:6] = 0
    assert result.confidence_interval() == expected


@pytest.mark.parametrize("name", ["spearman", "kendall", "r4", "pearson", "robust_gamma"])
def test_along_an_axis_each_slice_gets_its_own_null(name):
    x, y = np.random.default_rng(1).normal(size=(2, 3, 8, 2))
    x[0, :3, 0], y[1, 2, 1] = 1.0, NAN
    result = rn.corr_test(x, y, name, axis=1, nan_policy="omit")
    for i, j in np.ndindex(3, 2):
        one = rn.corr_test(x[i, :, j], y[i, :, j], name, nan_policy="omit")
        assert (result.statistic[i, j], result.pvalue[i, j], result.n[i, j]) == by_ratio(
            (*one, one.n)
        )
        assert np.broadcast_to(result.source, (3, 2))[i, j] == one.source
    assert np.isnan(rn.corr(x, y, name, axis=1)).tolist() == [[0, 0], [0, 1], [0, 0]]
    assert result.confidence_interval().low.shape == (3, 2)


def test_one_column_against_many():
    table = np.random.default_rng(2).normal(size=(9, 4))
    assert rn.corr(table[:, 0], table) == pytest.approx(stats.spearmanr(table).statistic[0])


@pytest.mark.parametrize(
    "x",
    [
        pd.Categorical(
            ["low", "high", None, "mid", "top"], ["low", "mid", "high", "top"], ordered=True
        ),
        pd.Series([1, 3, None, 2, 4], dtype="Int64"),
        pd.Series([1, 3, None, 2, 4]).astype(pd.CategoricalDtype([1, 2, 3, 4], ordered=True)),
        pd.Series(pd.to_datetime(["2001", "2003", None, "2002", "2004"])),
        [-np.inf, 3, None, Decimal(2), np.inf],
        np.ma.array(2**62 + np.array([1, 3, 9, 2, 4]), mask=[0, 0, 1, 0, 0]),
    ],
)
def test_kinds_of_input(x):
    assert rn.corr_test(x, range(5), nan_policy="omit").statistic == pytest.approx(0.8)
    assert np.isnan(rn.corr_test(x, range(5)).pvalue)


def test_a_categorical_keeps_its_order_inside_a_dataframe():
    falling = pd.Categorical([1, 2, 3, 4], categories=[4, 3, 2, 1], ordered=True)
    assert rn.corr(pd.DataFrame({"a": falling, "b": [1.5, 2, 3, 4]}), range(4)).tolist() == [-1, 1]


def test_constant_input_gives_nan_and_a_warning():
    with pytest.warns(rn.ConstantInputWarning):
        result = rn.corr_test([1, 1, 1, 1], [1, 2, 3, 4])
    assert np.isnan([*result, *result.confidence_interval()]).all()


@pytest.mark.parametrize(
    ("x", "y", "options", "error", "cause"),
    [
        ([1, 2, 3], [1, 2], {}, ValueError, "same length; got 3 and 2"),
        ([1], [1], {}, ValueError, "at least 2"),
        ([], [], {}, ValueError, "at least 2"),
        (3, 4, {}, ValueError, "sequence"),
        ([1, "2", 3], [1, 2, 3], {}, TypeError, "text \\('2'\\)"),
        ([1j, 2, 3], [1, 2, 3], {}, TypeError, "complex"),
        ([[1, 2], [3]], [1, 2], {}, ValueError, "unequal lengths"),
        (pd.Categorical(["a", "b"]), [1, 2], {}, TypeError, "without an order"),
        ([1, NAN, 3], [1, 2, 3], {"nan_policy": "raise"}, ValueError, "missing"),
        ([1, NAN], [1, 2], {"nan_policy": "omit"}, ValueError, "2 complete pairs"),
        ([1, 2], [1, 2], {"nan_policy": "drop"}, ValueError, "propagate, omit"),
        ([1, 2], [1, 2], {"axis": 1}, ValueError, "axis 1"),
        ([1, 2], [1, 2], {"ties": "mean"}, ValueError, "midrank"),
        ([1, 2], [1, 2], {"n_resamples": 0}, ValueError, "n_resamples"),
        ([1, 2], [1, 2], {"rng": "seed"}, ValueError, "rng"),
        ([1, np.inf], [1, 2], {"coefficient": "pearson"}, ValueError, "infinite"),
    ],
)
def test_bad_input_names_its_cause(x, y, options, error, cause):
    with pytest.raises(error, match=cause):
        rn.corr_test(x, y, **options)


def test_pearsons_r_is_scipys():
    x, y = np.random.default_rng(3).normal(size=(2, 25))
    ours, theirs = rn.corr_test(x, x + y, "pearson"), stats.pearsonr(x, x + y)
    assert tuple(ours) == by_ratio(tuple(theirs))
    assert ours.confidence_interval(0.9) == pytest.approx(theirs.confidence_interval(0.9))
