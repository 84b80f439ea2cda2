"""Interpreted and compiled kernels give the same bits, through the public functions."""

import os
import pickle
import subprocess
import sys
import warnings
from functools import partial

import numpy as np

import ranknull as rn
from ranknull.coefficients import RANK_COEFFICIENTS, r4
from ranknull.counting.enumeration import CrossProductCount

NAMES = "spearman", "kendall"
GAMMAS = rn.RobustGamma(radius=1.5), rn.RobustGamma(tnorm="prod", radius=1.5)


def sample(n, levels, noise=1.0):
    x, error = np.random.default_rng(n).normal(size=(2, n))
    return (levels / 4 * x).round(), (levels / 4 * (x + noise * error)).round()


def sparse(n):
    return np.maximum(np.array(sample(n, 12)) - 2, 0)


def result(data, name, **options):
    found = rn.corr_test(*data, name, rng=0, **options)
    interval = tuple(found.confidence_interval())
    return found.statistic, found.log_pvalue, found.pvalue_bounds, found.method, interval


def table(name):
    columns = np.transpose([*sample(24, 3), *sparse(24), *sample(24, 2, 3)])
    columns[3, 0] = np.nan
    return rn.pairwise(columns, name).to_dict("list")


def table_within_strata(name):
    columns = np.random.default_rng(1).poisson(2, (36, 9))
    return rn.pairwise(columns, name, strata=np.arange(36) % 3).to_dict("list")


def jobs():
    for name in NAMES:
        yield partial(table, name)
        yield partial(table_within_strata, name)
        for data in sample(9, 5), sample(30, 2), sample(40, 3, 0.3), sparse(30):
            yield partial(result, data, name, method="exact")
        for data in sample(60, 5), sample(300, 3, 3), sample(150, 30), sparse(200):
            yield partial(result, data, name, method="saddlepoint")
        yield partial(result, sparse(200), name, method="mixture")
        yield partial(result, sample(10, 3), name, method="simulated")
        for n, method in (18, "exact"), (90, "saddlepoint"), (12, "simulated"):
            yield partial(result, sample(n, 3), name, strata=np.arange(n) % 3, method=method)
        yield partial(result, sample(80, 9), name, strata=np.arange(80) % 16)
    for data in sparse(30), sample(12, 30, 0.3):
        yield partial(result, data, "spearman", covariates=np.arange(len(data[0])) % 7)
    depth = np.arange(60)
    stepped = np.array(sample(60, 9)) + 9 * (depth > 22)  # which no polynomial fits
    yield partial(result, stepped, "spearman", covariates=depth)
    for name in "gini", "footrule", "gaussian":
        yield partial(result, sample(10, 4), name, method="exact")
        yield partial(result, sample(80, 4), name, method="saddlepoint")
    shuffled = {"method": "permutation", "n_resamples": 30}
    for name in *NAMES, "gini", "r4", "borroni_zenga", *GAMMAS:
        yield partial(result, sample(20, 9), name, **shuffled)
    for ties in "woodbury", "gideon_hollister", "dubois":
        yield partial(result, sample(6, 3), "spearman", ties=ties, method="exact")
        yield partial(result, sample(15, 6), "r4", ties=ties, **shuffled)
    yield partial(result, sample(300, 9), "spearman", strata=np.arange(300) % 2, **shuffled)
    by_mcmc = {"method": "simulated", "alternative": "greater"}
    for name in "r4", "borroni_zenga", GAMMAS[0]:
        yield partial(result, sample(6, 9), name, method="exact")
        yield partial(result, ([0, 1, 2, 3], [0, 2, 1, 3]), name, **by_mcmc)
    for name, n in ("spearman", 7), ("spearman", 8), ("borroni_zenga", 7):
        yield RANK_COEFFICIENTS[name].count(n).run
    yield lambda: rn.trend_test(sample(360, 90)[0]).to_frame().to_dict("list")
    yield CrossProductCount(7, r4._matrices).run
    yield partial(rn.pvalue, 0.3, 5000, "gini", method="saddlepoint")


def answers():
    with warnings.catch_warnings(), np.printoptions(floatmode="unique", threshold=sys.maxsize):
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        # A float's repr tells every bit.
        return [repr(job()) for job in jobs()]


def test_both_ways_give_the_same_bits():
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, __file__], env=settings)
    assert pickle.loads(printed) == answers()


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(answers()))
    assert "numba" not in sys.modules
