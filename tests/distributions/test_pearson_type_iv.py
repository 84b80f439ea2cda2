import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

from ranknull.distributions import pearson


def type_iv(m, nu):
    return pearson.distribution(4, m=m, nu=nu, location=0, scale=1)


def exact_logs(m, nu, z):
    """The log density, and the log of its integral above z, taken in t = asinh z."""
    with mp.workdps(22):
        m, nu, z = mp.mpf(m), mp.mpf(nu), mp.mpf(z)
        log_constant = 2 * (mp.loggamma(m + 0.5j * nu).real - mp.loggamma(m))
        log_constant -= mp.log(mp.beta(m - 0.5, 0.5))

        def log_kernel(t):
            return (1 - 2 * m) * mp.log(mp.cosh(t)) - nu * mp.atan(mp.sinh(t))

        t, decay = mp.asinh(z), 2 * m - 1
        here = log_kernel(t)
        width = 1 / (abs(decay * mp.tanh(t) + nu / mp.cosh(t)) + mp.sqrt(decay))
        cuts = [0, *(width * 2**j for j in range(60) if width * 2**j < 80 / decay + 20)]
        integral = mp.quad(
            lambda s: mp.exp(log_kernel(t + s) - here), cuts, method="gauss-legendre", maxdegree=4
        )
        log_height = log_constant + here
        return float(log_height - mp.log(mp.cosh(t))), float(log_height + mp.log(integral))


@pytest.mark.parametrize("m", [0.6, 2.5, 60, 1e4])
@pytest.mark.parametrize("nu", [-1e4, -3, 0, 15, 80, 1e4])
def test_agrees_with_mpmath(m, nu):
    curve, mirrored = type_iv(m, nu), type_iv(m, -nu)
    for p in (0.3, 1e-8, 1e-19, 1e-100):
        z = min(curve.isf(p), 1e300)  # the heaviest tails outrun the floats
        log_density, log_tail = exact_logs(m, nu, z)
        assert curve.logpdf(z) == pytest.approx(log_density, abs=1e-10)
        assert curve.logsf(z) == pytest.approx(log_tail, abs=1e-10)
        assert mirrored.logcdf(-z) == pytest.approx(log_tail, abs=1e-10)
        assert z == 1e300 or log_tail == pytest.approx(math.log(p), abs=1e-10)


@pytest.mark.parametrize(("m", "nu", "z"), [(10, -72, 1e100), (0.6, 600, 5), (1e4, 1e4, 3)])
def test_logs_go_on_beyond_underflow(m, nu, z):
    log_tail = exact_logs(m, nu, z)[1]
    assert log_tail < -800
    assert type_iv(m, nu).logsf(z) == pytest.approx(log_tail, rel=1e-12)


@pytest.mark.parametrize("nu", [-30, 0.5, 8])
def test_m_of_one_has_a_closed_form(nu):
    z = np.sinh(np.linspace(-60, 60, 2001))
    expected = np.expm1(nu * np.arctan2(1, z)) / np.expm1(nu * np.pi)
    assert_allclose(type_iv(1, nu).sf(z), expected, rtol=1e-11)


@given(st.floats(-1, 4), st.floats(-1e4, 1e4))
def test_quantiles_invert_the_cdf(log10_excess, nu):
    curve, p = type_iv(0.5 + 10**log10_excess, nu), np.geomspace(1e-40, 0.999, 30)
    z = curve.ppf(p)
    assert (np.diff(z) > 0).all()
    assert_allclose(curve.cdf(z), p, rtol=1e-9)


def test_moments_are_integrals_of_the_density():
    curve = type_iv(6, 4)
    mean, variance, skewness, kurtosis = curve.moments()
    integrals = [
        integrate.quad(lambda z, j=j: (z - mean) ** j * curve.pdf(z), -np.inf, np.inf)[0]
        for j in range(5)
    ]
    expected = [1, 0, variance, skewness * variance**1.5, kurtosis * variance**2]
    assert_allclose(integrals, expected, rtol=1e-7, atol=1e-10)


def test_skewed_variates_follow_the_cdf():
    curve = type_iv(0.8, -5)
    assert stats.kstest(curve.rvs(5000, rng=4), curve.cdf).pvalue > 1e-3
