import math

import mpmath
import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import by_ratio

import ranknull as rn

ALTERNATIVES = ["two-sided", "greater", "less"]
APPROXIMATIONS = ["saddlepoint", "vggfr", "pearson_curve", "student", "normal"]
names = st.sampled_from(plain.RANK_COEFFICIENTS)


def test_known_pvalues():
    assert rn.pvalue(0.5, 20) == by_ratio(0.02602820855, rel=1e-9)
    assert rn.pvalue(1, 200, "kendall", log=True) == pytest.approx(-862.53884, abs=1e-5)
    assert rn.pvalue(1, 200, "kendall") > 0


def test_a_printed_r_finds_its_attainable_value():
    assert rn.pvalue(0.98529412, 16) == rn.pvalue(67 / 68, 16) > rn.pvalue(0.9853, 16)
    assert rn.pvalue(0.648485, 10) == rn.pvalue(107 / 165, 10)
    assert rn.pvalue(1 + 1e-12, 5) == rn.pvalue(1.0, 5)


@given(
    names,
    st.sampled_from([2, 5, 11, 14, 40, 3000]),
    st.sampled_from(ALTERNATIVES),
    st.floats(-1, 1),
)
def test_scalars_arrays_and_logs_agree_within_the_limits(name, n, alternative, r):
    p, log_p = (rn.pvalue(r, n, name, alternative=alternative, log=log) for log in (False, True))
    many = rn.pvalue(np.append(np.linspace(-1, 1, 5000), r), n, name, alternative=alternative)
    assert (type(p), many[-1]) == (float, p)
    assert 0 < p <= 1
    assert -math.lgamma(n + 1) * (1 + 1e-12) <= log_p <= 0
    assert p == pytest.approx(math.exp(log_p), rel=1e-12, abs=1e-320)


@pytest.mark.parametrize(
    ("name", "n"), [("spearman", 4), ("r4", 9), ("footrule", 30), ("gaussian", 15)]
)
def test_long_arrays_give_what_short_ones_do(name, n):
    support = rn.null(name, n).support
    r = np.concatenate([support, support * (1 - 2e-7), np.linspace(-1, 1, 40_000)])
    short = np.concatenate([rn.pvalue(part, n, name) for part in np.array_split(r, 200)])
    assert np.array_equal(rn.pvalue(r, n, name), short)


@pytest.mark.parametrize("method", ["vggfr", "pearson_curve", "student", "normal"])
@pytest.mark.parametrize(
    ("name", "n"), [("r4", 6), ("r4", 1000), ("gini", 10**6), ("spearman", 30)]
)
def test_long_arrays_of_a_fitted_null_keep_eight_digits(name, n, method):
    r = np.linspace(-1, 1, 30_001) ** 3
    options = {"method": method, "alternative": "greater", "log": True}
    direct = rn.pvalue(r[::10], n, name, **options)
    assert np.allclose(rn.pvalue(r, n, name, **options)[::10], direct, 1e-8, 1e-8)


def test_broadcasts_over_r_and_n():
    found = rn.pvalue([[0.5], [np.nan]], [10, 20.0, 50])
    assert found[0].tolist() == [rn.pvalue(0.5, n) for n in (10, 20, 50)]
    assert np.isnan(found[1]).all()
    assert rn.pvalue([], 10).shape == (0,)


@pytest.mark.parametrize(
    ("name", "n", "method", "source"),
    [
        ("spearman", 24, "exact", "table"),
        ("spearman", 31, "saddlepoint", "live"),
        ("kendall", 151, "exact", "live"),
        ("kendall", 5000, "saddlepoint", "live"),
        ("r4", 16, "simulated", "table"),
        ("r4", 10**7, "vggfr", "live"),
        ("borroni_zenga", 40, "simulated", "table"),
        ("borroni_zenga", 4000, "pearson_curve", "live"),
        ("pearson", 10, "student", "live"),
    ],
)
def test_auto_says_what_it_did(name, n, method, source):
    null = rn.null(name, n)
    assert (null.method, null.source) == (method, source)


@pytest.mark.parametrize("method", APPROXIMATIONS)
@pytest.mark.parametrize("name", ["spearman", "kendall", "gini", "filliben"])
def test_approximations_are_near_in_the_middle_and_floored_at_the_end(name, method):
    r = rn.critical_value(0.1, 20, name)
    tolerance = {"student": 0.12, "normal": 0.04}.get(method, 0.015)
    assert rn.pvalue(r, 20, name, method=method) == by_ratio(rn.pvalue(r, 20, name), rel=tolerance)
    assert rn.pvalue(1.0, 20, name, method=method) >= 1 / math.factorial(20) * (1 - 1e-12)


def test_student_is_uncorrected_and_goes_on_in_logs():
    t = 0.5 * (18 / 0.75) ** 0.5
    for name in ("spearman", "pearson"):
        assert rn.pvalue(0.5, 20, name, method="student") == by_ratio(2 * stats.t.sf(t, 18))
    expected = mpmath.log(mpmath.betainc(499, 0.5, 0, 1 - mpmath.mpf(0.99) ** 2, regularized=True))
    assert rn.pvalue(0.99, 1000, "pearson", log=True) == by_ratio(float(expected))


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("alpha", [0.2, 0.05, 1 / 120, 0.001])
def test_critical_values_against_every_permutation(name, alternative, alpha):
    sign, values = (-1 if alternative == "less" else 1), plain.every_value(name, 6)
    distinct = np.unique((sign * values).round(10))
    tail = np.array([np.mean(sign * values >= r - 1e-9) for r in distinct])
    passing = np.flatnonzero(tail <= alpha / (2 if alternative == "two-sided" else 1) + 1e-12)
    for bound, below in (("conservative", 0), ("liberal", 1)):
        expected = sign * distinct[passing[0] - below] if len(passing) else np.nan
        found = rn.critical_value(alpha, 6, name, alternative=alternative, bound=bound)
        assert found == pytest.approx(expected, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("method", ["auto", *APPROXIMATIONS])
@pytest.mark.parametrize(("name", "n"), [("spearman", 45), ("gaussian", 16), ("footrule", 33)])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_critical_values_straddle_alpha(name, n, method, alternative):
    if (name, method) == ("footrule", "vggfr"):
        method = "auto"
    options = {"alternative": alternative, "method": method}
    alpha = np.array([0.05, 0.0123, 0.001])
    safe, liberal = (
        rn.critical_value(alpha, n, name, bound=b, **options) for b in ("conservative", "liberal")
    )
    assert (rn.pvalue(safe, n, name, **options) <= alpha * (1 + 1e-9)).all()
    assert (rn.pvalue(liberal, n, name, **options) >= alpha * (1 - 1e-9)).all()


@pytest.mark.parametrize("name", ["spearman", "footrule", "r4", "gaussian", "pearson"])
@pytest.mark.parametrize("n", [5, 12, 100, 700])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_no_critical_value_has_a_pvalue_above_its_level(name, n, alternative):
    alpha = np.r_[0.9, 0.5, 1 - 0.9, 0.05, 0.01, 0.005, 1 / 60, np.geomspace(1e-12, 0.3, 20)]
    for method in ["auto", *APPROXIMATIONS]:
        try:
            r = rn.critical_value(alpha, n, name, alternative=alternative, method=method)
        except ValueError:
            assert method in ("saddlepoint", "vggfr")
            continue
        assert not np.isnan(r[:2]).any()
        assert not (rn.pvalue(r, n, name, alternative=alternative, method=method) > alpha).any()


@pytest.mark.parametrize("n", [20, 45])
def test_a_level_that_equals_a_pvalue_gives_its_r_and_a_hair_less_gives_the_next(n):
    step = 12 / (n**3 - n)
    p = rn.pvalue(r := 1 - step * np.arange(n**3 // 30, n**3 // 30 + 50), n)
    assert rn.critical_value(p, n) == pytest.approx(r)
    assert rn.critical_value(np.nextafter(p, 0), n) == pytest.approx(r + step)
    assert rn.critical_value(np.nextafter(p, 0), n, bound="liberal") == pytest.approx(r)


def test_critical_values_of_pearsons_r():
    n = np.array([3, 30, 1000, 5000])
    t = stats.t.isf(0.025, n - 2)
    assert rn.critical_value(0.05, n, "pearson") == pytest.approx(t / np.sqrt(n - 2 + t**2))


@pytest.mark.parametrize("name", ["spearman", "footrule"])
def test_an_exact_null_means_what_scipy_means(name):
    null = rn.null(name, 7)
    support, pmf = null.support, null.pmf
    peer = stats.rv_discrete(values=(np.arange(len(pmf)), pmf))
    k, q = np.arange(len(pmf)), np.array([0.001, 0.3, 0.77, 0.99])
    assert (sum(null.counts), type(null.counts[0])) == (5040, int)
    for r in (support, support + 1e-4):
        assert null.cdf(r) == by_ratio(peer.cdf(k))
        assert null.sf(r) == pytest.approx(peer.sf(k), abs=1e-14)
    assert null.ppf(q).tolist() == support[peer.ppf(q).astype(int)].tolist()
    assert null.isf(q).tolist() == support[peer.isf(q).astype(int)].tolist()
    assert (
        null.ppf(null.cdf(support)).tolist()
        == null.isf(null.sf(support)).tolist()
        == support.tolist()
    )
    assert (null.cdf(-2), null.sf(-2), null.logsf(1), null.logcdf(1)) == (0, 1, -np.inf, 0)
    assert (null.mean(), null.var()) == pytest.approx(
        (0, np.var(plain.every_value(name, 7))), abs=1e-12
    )


@pytest.mark.parametrize("method", APPROXIMATIONS)
def test_an_approximate_null_is_a_distribution(method):
    null, q = rn.null("kendall", 40, method=method), np.array([1e-6, 0.2, 0.9])
    assert null.cdf(null.ppf(q)) == by_ratio(q)
    assert null.sf(null.isf(q)) == by_ratio(q)
    assert null.cdf(0.1) + null.sf(0.1) == by_ratio(1)


def test_counts_above_the_stored_ones_are_found_where_cheap():
    assert sum(rn.null("kendall", 60).counts) == math.factorial(60)
    assert rn.null("gini", 100).counts is None


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: rn.pvalue(1.01, 10), ValueError, "between -1 and 1"),
        (lambda: rn.pvalue([np.nan, -3], 10), ValueError, "between -1 and 1"),
        (lambda: rn.pvalue(0.5, 1), ValueError, "at least 2"),
        (lambda: rn.pvalue(0.5, 10.5), ValueError, "whole number"),
        (lambda: rn.pvalue(0.5, np.nan), ValueError, "whole number"),
        (lambda: rn.pvalue(0.5, 10**30), ValueError, "at most"),
        (lambda: rn.pvalue("0.5", 10), TypeError, "text"),
        (lambda: rn.pvalue([0.1, 0.2], [5, 6, 7]), ValueError, "broadcast"),
        (lambda: rn.pvalue(0.5, 10, "sperman"), ValueError, "spearman, kendall"),
        (lambda: rn.pvalue(0.5, 10, ["spearman"]), TypeError, "coefficient must be"),
        (lambda: rn.pvalue(0.5, 10, alternative="both"), ValueError, "two-sided, greater"),
        (lambda: rn.pvalue(0.5, 40, method="exact"), ValueError, "RANKNULL_TABLES.*saddlepoint"),
        (lambda: rn.pvalue(0.5, 10**7, method="exact"), ValueError, "too large"),
        (
            lambda: rn.pvalue(0.5, 40, "footrule", method="vggfr"),
            ValueError,
            "skewed.*pearson_curve",
        ),
        (lambda: rn.pvalue(0.5, 40, "r4", method="saddlepoint"), ValueError, "linear.*vggfr"),
        (lambda: rn.pvalue(0.5, 40, method="permutation"), ValueError, "corr_test"),
        (lambda: rn.pvalue(1.0, 2, method="student"), ValueError, "degrees of freedom"),
        (lambda: rn.critical_value(5, 10), ValueError, "alpha must lie"),
        (lambda: rn.vggfr_parameters(4, "spearman"), ValueError, "no VGGFR solution"),
        (lambda: rn.pearson_critical_value(0.05, 2, 3), ValueError, "kurtosis"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
