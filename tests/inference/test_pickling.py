"""Nulls and results cross to other processes, as `multiprocessing` needs."""

import pickle

import numpy as np
import plain
import pytest

import ranknull as rn
from ranknull.inputs.names import APPROXIMATIONS

X, Y = np.random.default_rng(0).normal(size=(2, 12))


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", [*plain.RANK_COEFFICIENTS, "pearson"])
@pytest.mark.parametrize("n", [7, 12, 100, 700])
def test_every_null_before_and_after_it_is_used(name, n):
    r = np.linspace(-0.6, 0.6, 20_000 if n == 100 else 5)  # so many are interpolated
    for method in ("auto", "simulated", *APPROXIMATIONS):
        try:
            null = rn.null(name, n, method=method)
        except ValueError:
            assert method in ("simulated", "saddlepoint", "vggfr")
            continue
        fresh, expected = copied(null), (null.logsf(r), null.logcdf(r))
        for copy in (fresh, copied(null)):
            assert (copy.method, copy.source) == (null.method, null.source)
            assert np.array_equal((copy.logsf(r), copy.logcdf(r)), expected)


def test_an_exact_null_keeps_its_counts():
    for null in (rn.null("kendall", 40), rn.null("gaussian", 5), rn.null("pearson", 2)):
        assert copied(null).counts == null.counts is not None


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"coefficient": "gaussian", "method": "saddlepoint"},
        {"coefficient": "pearson"},
        {"coefficient": rn.RobustGamma(ordering="gauss"), "n_resamples": 99, "rng": 1},
        {"method": "permutation", "n_resamples": 99, "rng": np.random.default_rng(1)},
        {"strata": np.arange(12) % 2},
        {"x": X.round()},
        {"x": np.c_[X, -X], "y": np.r_[np.nan, Y[1:]], "nan_policy": "omit"},
    ],
)
def test_a_result_keeps_its_interval(options):
    result = rn.corr_test(**{"x": X, "y": Y, **options})
    fresh, expected = copied(result), result.confidence_interval()
    for copy in (fresh, copied(result)):
        assert repr(copy) == repr(result)
        assert np.array_equal(copy.confidence_interval(), expected)


def test_other_results():
    for result in (
        rn.permutation_test(X, Y, n_resamples=99, rng=1),
        rn.vggfr_parameters(20),
        rn.power(10, "spearman", rn.copulas.Gaussian(0.5), rng=1),
        rn.pairwise({"x": X, "y": Y}),
    ):
        assert repr(copied(result)) == repr(result)
