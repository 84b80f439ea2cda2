import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from support import reference

from ranknull.distributions import pearson

PROBABILITIES = np.array([1e-8, 0.001, 0.2, 0.5, 0.7, 0.999])


@pytest.mark.parametrize("case", reference("pearson_from_moments"))
def test_reference_curves(case):
    curve = pearson.from_moments(**case["moments"])
    assert {"type": curve.type, **curve.parameters} == pytest.approx(case["parameters"])
    assert_allclose(curve.ppf(case["probability"]), case["quantile"], rtol=1e-9, atol=1e-12)
    assert_allclose(curve.pdf(case["quantile"]), case["density"], rtol=1e-9)
    assert_allclose(curve.cdf(case["quantile"]), case["cdf"], rtol=1e-9)


@given(st.floats(-5, 5), st.floats(-2, 2))
def test_the_curve_has_the_moments_asked_for(skewness, log10_room):
    moments = (3, 0.5, skewness, skewness**2 + 1 + 10**log10_room)
    assert pearson.from_moments(*moments).moments() == pytest.approx(moments, rel=1e-8, abs=1e-7)


@pytest.mark.parametrize("nudge", [1e-6, 1e-9, 1e-11, 1e-14])
@pytest.mark.parametrize(
    ("skewness", "kurtosis"), [(0, 3), (0, 2.2), (0, 6), (1, 4.5), (-3, 16.5), (1.5, 54 / 7)]
)
def test_continuous_across_borders(skewness, kurtosis, nudge):
    on_border = pearson.from_moments(0, 1, skewness, kurtosis).ppf(PROBABILITIES)
    for ds, dk in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1)]:
        nearby = pearson.from_moments(0, 1, skewness + ds * nudge, kurtosis + dk * nudge)
        assert_allclose(nearby.ppf(PROBABILITIES), on_border, rtol=0, atol=200 * nudge + 1e-8)


@pytest.mark.parametrize(
    ("skewness", "excess", "type"),
    [
        (1e-4, -1e-7, 1),
        (1e-5, -1e-10, 1),
        (0, -1e-7, 2),
        (0, -3e-11, 2),
        (1e-4, 1.5e-8, 3),
        (1e-4, 1e-7, 4),
        (-1e-4, 1.7e-8, 6),
        (0, 1e-7, 7),
    ],
)
def test_near_the_normal_it_is_the_edgeworth_series(skewness, excess, type):
    curve = pearson.from_moments(0, 1, skewness, 3 + excess)
    z = np.array([-6, -4.6, -1, 0, 0.3, 2, 5])
    terms = [0, 0, skewness / 6, excess / 24, 0, skewness**2 / 72]
    correction = stats.norm.pdf(z) * np.polynomial.hermite_e.hermeval(z, terms)
    assert curve.type == type
    assert_allclose(curve.cdf(z), stats.norm.cdf(z) - correction, rtol=3e-8)
    assert_allclose(curve.sf(z), stats.norm.sf(z) + correction, rtol=3e-8)


@pytest.mark.parametrize(
    ("moments", "cause"),
    [
        ((0, 0, 0, 3), "impossible moments: the variance"),
        ((0, 1, 2, 5), "impossible moments: the kurtosis must exceed"),
        ((0, 1, 0, 0), "not excess"),
        ((0, 1, math.nan, 3), "skewness must be finite"),
    ],
)
def test_impossible_moments(moments, cause):
    with pytest.raises(ValueError, match=cause):
        pearson.from_moments(*moments)


@pytest.mark.parametrize("case", reference("pearson_from_samples"))
def test_sample_moments(case):
    assert pearson.sample_moments(case["x"])._asdict() == pytest.approx(
        case["moments"], rel=1e-12, abs=0
    )


@pytest.mark.parametrize(("shift", "scale"), [(1e15, 1), (0, 1e-120), (0, 1e120)])
def test_sample_shape_ignores_origin_and_unit(shift, scale):
    x = np.array([0, 1, 1, 2, 3, 5, 11])
    expected = stats.skew(x), stats.kurtosis(x, fisher=False)
    assert pearson.sample_moments(shift + scale * x)[2:] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("type", "known", "expected"),
    [
        (0, {}, (0, 3)),
        (2, {"kurtosis": 2.2}, (0, 2.2)),
        (7, {"kurtosis": 6, "skewness": 0}, (0, 6)),
        (3, {"skewness": -1}, (-1, 4.5)),
        (3, {"kurtosis": 4.5}, (1, 4.5)),
        (5, {"skewness": 1.5}, (1.5, 54 / 7)),
        (5, {"kurtosis": 54 / 7, "skewness_sign": -1}, (-1.5, 54 / 7)),
        (5, {"skewness": 1.5, "kurtosis": 7.714285714}, (1.5, 54 / 7)),
        (4, {"skewness": 1, "kurtosis": 5}, (1, 5)),
    ],
)
def test_match_moments(type, known, expected):
    moments = pearson.match_moments(type, 1, 2, **known)
    assert moments == pytest.approx((1, 2, *expected), rel=1e-13, abs=0)
    assert pearson.from_moments(*moments).type == type


@pytest.mark.parametrize(
    ("type", "known", "expected", "border"),
    [
        *[(type, {"skewness": 0}, (0, 3), 0) for type in (3, 5)],
        *[(type, {"kurtosis": 3}, (0, 3), 0) for type in (2, 3, 5, 7)],
        *[(type, {"skewness": 1, "kurtosis": 4.5}, (1, 4.5), 3) for type in (1, 6)],
        *[(type, {"skewness": 1.5, "kurtosis": 54 / 7}, (1.5, 54 / 7), 5) for type in (4, 6)],
        (1, {"skewness": 0, "kurtosis": 2}, (0, 2), 2),
        (4, {"skewness": 0, "kurtosis": 6}, (0, 6), 7),
    ],
)
def test_moments_on_a_border_give_the_simpler_type(type, known, expected, border):
    moments = pearson.match_moments(type, 1, 2, **known)
    assert moments == (1, 2, *expected)
    assert pearson.from_moments(*moments).type == border


@given(st.floats(4.01, 1e6))
def test_type_v_is_completed_as_scipys_inverse_gamma(shape):
    skewness, excess = map(float, stats.invgamma.stats(shape, moments="sk"))
    expected = pytest.approx((0, 1, skewness, excess + 3), rel=1e-9)
    assert pearson.match_moments(5, 0, 1, skewness=skewness) == expected
    assert pearson.match_moments(5, 0, 1, kurtosis=excess + 3) == expected


@pytest.mark.parametrize(
    ("type", "known", "cause"),
    [
        (1, {"skewness": 1}, "type I needs the kurtosis"),
        (3, {}, "needs the skewness or the kurtosis"),
        (3, {"kurtosis": 2}, "kurtosis above 3"),
        (3, {"skewness": 1, "kurtosis": 5}, "kurtosis of this type III curve is 4.5"),
        (5, {"skewness": 6}, "no finite kurtosis"),
        (2, {"kurtosis": 4}, "belong to type VII"),
        (4, {"skewness": 1, "kurtosis": 4.5}, "belong to type III"),
        (7, {"kurtosis": 4, "skewness": 1}, "skewness of this type VII curve is 0"),
        (3, {"kurtosis": 4, "skewness_sign": 0}, "skewness_sign"),
    ],
)
def test_moments_that_the_type_cannot_have(type, known, cause):
    with pytest.raises(ValueError, match=cause):
        pearson.match_moments(type, 0, 1, **known)
