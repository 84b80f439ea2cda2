import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

from ranknull.distributions.vggfr import VGGFR

SHAPES = [(2, 1), (1.92, 10.26), (0.46, 0.31), (2, -0.5), (3.5, 400), (30, 2)]


@pytest.mark.parametrize("lambda2", [-0.9, 0, 1, 11, 5e6])
def test_lambda1_of_two_is_a_stretched_beta(lambda2):
    ours, theirs = VGGFR(2, lambda2), stats.beta(lambda2 + 1, lambda2 + 1, loc=-1, scale=2)
    p = np.array([0.1, 0.3, 0.5, 0.8])
    r = theirs.ppf(p)
    for method in ("pdf", "cdf", "sf", "logcdf", "logsf"):
        assert_allclose(getattr(ours, method)(r), getattr(theirs, method)(r), rtol=1e-8)
    assert_allclose(ours.ppf(p), r, atol=1e-12)
    assert_allclose(ours.isf(p), -r, atol=1e-12)


@pytest.mark.parametrize(("lambda1", "lambda2"), SHAPES)
@pytest.mark.parametrize("order", [0, 1, 2, 4, 6])
def test_moments_are_integrals_of_the_density(lambda1, lambda2, order):
    curve = VGGFR(lambda1, lambda2)
    half, _ = integrate.quad(lambda r: r**order * curve.pdf(r), 0, 1, epsabs=1e-13, epsrel=1e-9)
    assert curve.moment(order) == pytest.approx(half * (1 + (-1) ** order), rel=1e-7)


@pytest.mark.parametrize(
    ("lambda1", "lambda2", "r"),
    [(1.92, 10.26, 1 - 1e-15), (1.99, 496, 0.95), (1.9999, 5e6, 0.02), (1.2, 3e4, 0.9)],
)
def test_logs_go_on_beyond_underflow(lambda1, lambda2, r):
    with mp.workdps(40):
        a, b, y = 1 / mp.mpf(lambda1), mp.mpf(lambda2) + 1, 1 - mp.mpf(r) ** lambda1
        log_beta = mp.log(mp.beta(a, b))
        integral = mp.quad(
            lambda s: mp.exp(-s) * (1 - y * mp.exp(-s / b)) ** (a - 1), [0, 1, 10, 100]
        )
        log_tail = float(b * mp.log(y) + mp.log(integral / b / 2) - log_beta)
        log_density = float(mp.log(mp.mpf(lambda1) / 2) + lambda2 * mp.log(y) - log_beta)
    curve = VGGFR(lambda1, lambda2)
    assert curve.logsf(r) == curve.logcdf(-r) == pytest.approx(log_tail, rel=1e-12)
    assert curve.logpdf(r) == pytest.approx(log_density, rel=1e-12)


def test_ends_of_the_support():
    curve = VGGFR(2, 3)
    assert curve.cdf([-np.inf, -1, 0, 1, 2]).tolist() == [0, 0, 0.5, 1, 1]
    assert curve.ppf([0, 0.5, 1]).tolist() == [-1, 0, 1]
    assert curve.pdf([-2, 1]).tolist() == [0, 0]
    assert VGGFR(2, 0).pdf(1) == pytest.approx(0.5)
    assert VGGFR(2, -0.5).pdf(1) == math.inf


@given(st.floats(0.5, 5), st.floats(2, 7), st.floats(-250, -0.01))
def test_isf_inverts_sf(lambda1, log10_lambda2, log10_p):
    curve = VGGFR(lambda1, 10**log10_lambda2)
    assert curve.sf(curve.isf(10**log10_p)) == pytest.approx(10**log10_p, rel=1e-9, abs=0)


@pytest.mark.parametrize(("lambda1", "lambda2"), SHAPES)
def test_variates_follow_the_cdf(lambda1, lambda2):
    curve = VGGFR(lambda1, lambda2)
    assert stats.kstest(curve.rvs(5000, rng=1), curve.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: VGGFR(0, 1), ValueError, "lambda1 must be greater than 0"),
        (lambda: VGGFR(2, -1), ValueError, "lambda2 must be greater than -1"),
        (lambda: VGGFR(2, math.nan), ValueError, "lambda2 must be finite"),
        (lambda: VGGFR("2", 1), TypeError, "lambda1 must be one real number"),
        (lambda: VGGFR(2, 1).cdf(["0.1"]), TypeError, "not text"),
        (lambda: VGGFR(2, 1).ppf([0.5, 5]), ValueError, "between 0 and 1, not 5"),
        (lambda: VGGFR(2, 1).moment(1.5), ValueError, "whole number"),
    ],
)
def test_bad_input(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
