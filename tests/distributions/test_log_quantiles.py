"""Quantiles from a log probability, against tails that mpmath computes."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ranknull.distributions import pearson
from ranknull.distributions.vggfr import VGGFR


def standard(type, **shapes):
    return pearson.distribution(type, **shapes, location=0, scale=1)


def beta_tail(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def gamma_tail(a, *limits):
    return mp.gammainc(a, *limits, regularized=True)


def type_iv_above(m, nu, z):
    """The integral over the angle that is left between atan z and π/2, as a share of that angle."""
    angle = mp.atan2(1, z)
    constant = abs(mp.gamma(m + 0.5j * nu) / mp.gamma(m)) ** 2 / mp.beta(m - 0.5, 0.5)

    def kernel(share):
        return mp.sin(angle * share) ** (2 * m - 2) * mp.exp(nu * (angle * share - mp.pi / 2))

    height = kernel(1)
    return constant * angle * height * mp.quad(lambda s: kernel(s) / height, [0, 0.5, 0.9, 1])


NORMAL = pearson.distribution(0, mean=0, sd=1)
# The curve, whether the tail is the upper one, that tail, and the farthest log to try.
TAILS = [
    (NORMAL, False, mp.ncdf, -1e30),
    (NORMAL, True, lambda z: mp.ncdf(-z), -1e5),
    (standard(1, a=30, b=2.5), False, lambda z: beta_tail(30, 2.5, z), -2e4),
    (standard(1, a=2.5, b=3000), True, lambda z: beta_tail(3000, 2.5, 1 - z), -5e3),
    (standard(2, a=400), False, lambda z: beta_tail(400, 400, z), -1e5),
    (standard(2, a=400), True, lambda z: beta_tail(400, 400, 1 - z), -2e3),
    (standard(3, shape=90), False, lambda z: gamma_tail(90, 0, z), -5e4),
    (standard(3, shape=0.5), True, lambda z: gamma_tail(0.5, z, mp.inf), -4e17),
    (standard(3, shape=3), True, lambda z: gamma_tail(3, z, mp.inf), -1e300),
    (standard(4, m=10, nu=-72), False, lambda z: type_iv_above(10, 72, -z), -1e4),
    (standard(4, m=10, nu=3), True, lambda z: type_iv_above(10, 3, z), -1e4),
    (standard(5, shape=7), False, lambda z: gamma_tail(7, 1 / z, mp.inf), -1e9),
    (standard(5, shape=7), True, lambda z: gamma_tail(7, 0, 1 / z), -4e3),
    (standard(6, a=20, b=9.5), False, lambda z: beta_tail(20, 9.5, z / (1 + z)), -1e4),
    (standard(6, a=20, b=9.5), True, lambda z: beta_tail(9.5, 20, 1 / (1 + z)), -6e3),
    (standard(7, df=5), False, lambda z: beta_tail(2.5, 0.5, 5 / (5 + z * z)) / 2, -3e3),
    (standard(7, df=200), True, lambda z: beta_tail(100, 0.5, 200 / (200 + z * z)) / 2, -1e5),
    (VGGFR(1.5, 999), True, lambda r: beta_tail(1000, 1 / 1.5, 1 - r**1.5) / 2, -3e3),
]


@pytest.mark.parametrize(("curve", "upper", "tail", "farthest"), TAILS)
def test_far_quantiles_agree_with_mpmath(curve, upper, tail, farthest):
    # At −744 the probability is a float with two bits left.
    log_p = [-30, -744, -800, farthest]
    quantiles = (curve.ilogsf if upper else curve.ilogcdf)(log_p)
    with mp.workdps(30):
        attained = [float(mp.log(tail(mp.mpf(z)))) for z in quantiles]
    assert_allclose(attained, log_p, rtol=1e-11)


@pytest.mark.parametrize(
    ("curve", "peer"),
    [
        (NORMAL, stats.norm()),
        (standard(1, a=0.7, b=3.5), stats.beta(0.7, 3.5)),
        (standard(4, m=1, nu=0), stats.cauchy()),
        (standard(5, shape=5.5), stats.invgamma(5.5)),
        (standard(7, df=4.5), stats.t(4.5)),
    ],
)
def test_the_body_the_ends_and_logs_near_zero(curve, peer):
    p = np.array([0.01, 0.3, 0.6, 0.99])
    assert_allclose(curve.ilogcdf(np.log(p)), peer.ppf(p), rtol=1e-9)
    assert_allclose(curve.ilogsf(np.log(p)), peer.isf(p), rtol=1e-9)
    assert_allclose(curve.ilogsf(-1e-30), peer.ppf(1e-30), rtol=1e-9)
    assert tuple(curve.ilogcdf([-np.inf, 0])) == tuple(curve.ilogsf([0, -np.inf])) == peer.support()


def test_a_mirrored_exponential():
    curve = pearson.distribution(3, shape=1, location=5, scale=-2)
    assert curve.ilogcdf(-1e4) == pytest.approx(5 - 2e4, rel=1e-13)
    assert curve.ilogsf(-1e-40) == pytest.approx(5 + 2 * math.log(1e-40), rel=1e-13)


def test_a_positive_log_is_refused_and_nan_passes():
    assert math.isnan(NORMAL.ilogsf(math.nan))
    with pytest.raises(ValueError, match=r"0 or less, not 0\.05"):
        NORMAL.ilogcdf([-1, 0.05])
