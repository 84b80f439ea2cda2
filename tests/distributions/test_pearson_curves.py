import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ranknull.distributions import pearson

WITH_SCIPY_PEERS = [
    (1, {"a": 0.7, "b": 3.5}, stats.beta(0.7, 3.5)),
    (1, {"a": 40, "b": 1}, stats.beta(40, 1)),
    (2, {"a": 2.25}, stats.beta(2.25, 2.25)),
    (3, {"shape": 0.4}, stats.gamma(0.4)),
    (3, {"shape": 1}, stats.gamma(1)),
    (4, {"m": 1, "nu": 0}, stats.cauchy()),
    (4, {"m": 3.5, "nu": 0}, stats.t(6, scale=6**-0.5)),
    (5, {"shape": 5.5}, stats.invgamma(5.5)),
    (6, {"a": 1.5, "b": 7}, stats.betaprime(1.5, 7)),
    (6, {"a": 30, "b": 4.5}, stats.betaprime(30, 4.5)),
    (7, {"df": 4.5}, stats.t(4.5)),
]
PROBABILITIES = np.array([1e-4, 0.01, 0.3, 0.5, 0.95, 0.9999])


def standard(type, **shapes):
    return pearson.distribution(type, **shapes, location=0, scale=1)


@pytest.mark.parametrize(("type", "shapes", "peer"), WITH_SCIPY_PEERS)
def test_agrees_with_scipy(type, shapes, peer):
    curve = pearson.distribution(type, **shapes, location=0, scale=2)
    z = np.concatenate([peer.ppf(PROBABILITIES), [-1, 0, 1, 3]])
    assert_allclose(2 * curve.pdf(2 * z), peer.pdf(z), rtol=1e-11)
    for method in ("cdf", "sf", "logcdf", "logsf"):
        assert_allclose(getattr(curve, method)(2 * z), getattr(peer, method)(z), 1e-10, 1e-15)
    p = np.concatenate([PROBABILITIES, [0, 1]])
    assert_allclose(curve.ppf(p), 2 * peer.ppf(p), rtol=1e-9, atol=1e-14)
    assert_allclose(curve.isf(p), 2 * peer.isf(p), rtol=1e-9, atol=1e-14)
    assert curve.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert curve.pdf([-np.inf, np.inf]).tolist() == [0, 0]
    expected = np.array(peer.stats("mvsk")) * [2, 4, 1, 1] + [0, 0, 0, 3]
    assert_allclose(curve.moments(), expected, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize(("type", "shapes", "peer"), WITH_SCIPY_PEERS)
def test_variates_follow_scipys_cdf(type, shapes, peer):
    assert stats.kstest(standard(type, **shapes).rvs(3000, rng=2), peer.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("type", "shapes", "peer"), [row for row in WITH_SCIPY_PEERS if row[0] in (1, 3, 5, 6)]
)
def test_a_negative_scale_mirrors(type, shapes, peer):
    curve = pearson.distribution(type, **shapes, location=0, scale=-2)
    z = peer.ppf(PROBABILITIES)
    assert_allclose(curve.sf(-2 * z), PROBABILITIES, rtol=1e-9)
    assert_allclose(curve.isf(PROBABILITIES), -2 * z, rtol=1e-9)
    assert_allclose(curve.pdf(-2 * z), peer.pdf(z) / 2, rtol=1e-10)
    assert curve.moments().skewness == pytest.approx(-peer.stats("s"))
    assert stats.kstest(curve.rvs(2000, rng=3) / -2, peer.cdf).pvalue > 1e-3


def beta_tail(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def gamma_below(a, x):
    return mp.gammainc(a, 0, x, regularized=True)


def gamma_above(a, x):
    return mp.gammainc(a, x, mp.inf, regularized=True)


@pytest.mark.parametrize(
    ("type", "shapes", "method", "z", "exact"),
    [
        (1, {"a": 300, "b": 20.5}, "logcdf", 0.01, lambda z: beta_tail(300, 20.5, z)),
        (1, {"a": 2.5, "b": 3000}, "logsf", 0.4, lambda z: beta_tail(3000, 2.5, 1 - z)),
        (2, {"a": 3}, "logcdf", 1e-305, lambda z: beta_tail(3, 3, z)),
        (3, {"shape": 2.5}, "logsf", 1e5, lambda z: gamma_above(2.5, z)),
        (3, {"shape": 900}, "logcdf", 100, lambda z: gamma_below(900, z)),
        (3, {"shape": 1e6}, "logcdf", 995_000, lambda z: 1 - gamma_above(1e6, z)),
        (5, {"shape": 7}, "logcdf", 1e-4, lambda z: gamma_above(7, 1 / z)),
        (5, {"shape": 7}, "logsf", 1e200, lambda z: gamma_below(7, 1 / z)),
        (6, {"a": 2, "b": 9.5}, "logsf", 1e305, lambda z: beta_tail(9.5, 2, 1 / (1 + z))),
        (7, {"df": 5}, "logsf", 1e200, lambda z: beta_tail(2.5, 0.5, 5 / (5 + z * z)) / 2),
        (7, {"df": 2000}, "logcdf", -90, lambda z: beta_tail(1000, 0.5, 2000 / (2000 + z * z)) / 2),
    ],
)
def test_far_tails_agree_with_mpmath(type, shapes, method, z, exact):
    with mp.workdps(40):
        expected = float(mp.log(exact(mp.mpf(z))))
    assert getattr(standard(type, **shapes), method)(z) == pytest.approx(expected, rel=1e-12)


def test_the_log_of_a_tail_near_one_keeps_its_digits():
    assert standard(3, shape=1).logcdf(100) == pytest.approx(-math.exp(-100), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("type", "shapes"),
    [(3, {"shape": 3}), (5, {"shape": 3}), (6, {"a": 2, "b": 3e5}), (6, {"a": 3e5, "b": 4e5})],
)
def test_quantiles_of_the_farthest_tails(type, shapes):
    curve, p = standard(type, **shapes), np.array([1e-300, 1e-120, 1e-20])
    assert_allclose(curve.cdf(curve.ppf(p)), p, rtol=1e-9)
    assert_allclose(curve.sf(curve.isf(p)), p, rtol=1e-9)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (standard(7, df=1.5), (0, math.inf, math.nan, math.nan)),
        (standard(7, df=3), (0, 3, math.nan, math.inf)),
        (standard(5, shape=1), (math.inf, math.nan, math.nan, math.nan)),
        (standard(5, shape=3), (0.5, 0.25, math.inf, math.inf)),
        (standard(5, shape=4), (1 / 3, 1 / 18, 32**0.5, math.inf)),
    ],
)
def test_moments_that_do_not_exist(curve, expected):
    assert_allclose(curve.moments(), expected)


def test_shapes_of_results():
    curve = pearson.from_moments(1, 2, 1, 5)
    assert type(curve.cdf(1)) is type(curve.ppf(0.3)) is type(curve.rvs(rng=0)) is float
    assert curve.sf(np.zeros((2, 3))).shape == curve.rvs((2, 3), rng=0).shape == (2, 3)
    assert curve.ppf([]).shape == (0,)
    assert np.isnan(curve.cdf([0, np.nan])).tolist() == [False, True]
    many = np.linspace(-3, 30, 9000)
    assert curve.sf(many)[8500] == pytest.approx(curve.sf(many[8500]), rel=1e-14, abs=0)


@pytest.mark.parametrize("moments", [(0, 1, 0, 3), (0, 1, 0, 2), (1, 2, 1, 5)])
def test_a_curve_survives_pickle_and_its_own_parameters(moments):
    curve = pearson.from_moments(*moments)
    assert pickle.loads(pickle.dumps(curve)).cdf(0.3) == curve.cdf(0.3)
    assert pearson.distribution(curve.type, **curve.parameters) == curve


def test_types_by_roman_numeral():
    assert standard("vii", df=3).type == standard("VII", df=3).type == 7


@pytest.mark.parametrize(
    ("type", "parameters", "error", "cause"),
    [
        (8, {}, ValueError, "one of 0 to 7"),
        (1.5, {}, ValueError, "one of 0 to 7"),
        (3, {"a": 1}, TypeError, "type III takes the parameters shape, location, scale"),
        (0, {"mean": 0, "sd": -1}, ValueError, "sd must be greater than 0"),
        (3, {"shape": 1, "location": 0, "scale": 0}, ValueError, "scale must not be 0"),
        (7, {"df": 1, "location": 0, "scale": -1}, ValueError, "scale must be greater than 0"),
        (4, {"m": 0.5, "nu": 0, "location": 0, "scale": 1}, ValueError, "m must be greater than"),
        (2, {"a": [1, 2], "location": 0, "scale": 1}, TypeError, "a must be one real number"),
    ],
)
def test_bad_parameters(type, parameters, error, cause):
    with pytest.raises(error, match=cause):
        pearson.distribution(type, **parameters)
