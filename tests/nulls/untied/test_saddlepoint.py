import math

import numpy as np
import plain
import pytest
from scipy import stats
from support import by_ratio

import ranknull as rn

SERVED = [*plain.LINEAR, "kendall"]


def worst_errors(name, n, depths):
    support, worst = rn.null(name, n, method="exact").support, np.zeros(len(depths))
    for alternative in ("greater", "less"):
        exact, found = (
            rn.pvalue(support, n, name, alternative=alternative, method=method, log=True)
            for method in ("exact", "saddlepoint")
        )
        errors = np.abs(np.expm1(found - exact))
        worst = np.maximum(worst, [errors[exact >= math.log(depth)].max() for depth in depths])
    return worst


@pytest.mark.parametrize("n", range(26, 31))
def test_spearman_against_the_exact_tails(n):
    assert (worst_errors("spearman", n, (1e-10, 1e-15)) < (0.015, 0.06)).all()


@pytest.mark.parametrize("name", ["gini", "footrule", "kendall"])
@pytest.mark.parametrize("n", [50, 51, 52, 53, 64, 77, 100])
def test_other_lattices_against_the_exact_tails(name, n):
    assert (worst_errors(name, n, (1e-10, 1e-15)) < (0.015, 0.12)).all()


@pytest.mark.parametrize(("name", "n"), [("footrule", 137), ("footrule", 200), ("kendall", 400)])
def test_binned_ranks_against_the_exact_tails(name, n):
    assert worst_errors(name, n, [1e-15])[0] < 0.005


@pytest.mark.parametrize("name", plain.NORMAL_SCORES)
def test_normal_scores_against_their_tables(name):
    assert (worst_errors(name, 20, [1e-4, 1e-8]) < (0.03, 0.11)).all()


@pytest.mark.parametrize("name", SERVED)
@pytest.mark.parametrize("n", [4, 9, 31, 101, 1234, 10**5, 10**7])
def test_is_monotone_finite_and_ends_on_the_truth(name, n):
    near_ends = 1 - np.geomspace(1e-16, 0.1, 500)
    r = np.unique([-1, 1, *np.linspace(-1, 1, 4001), *near_ends, *-near_ends, *(1 - near_ends)])
    for alternative, sign in (("greater", -1), ("less", 1)):
        log_p = rn.pvalue(r, n, name, alternative=alternative, method="saddlepoint", log=True)
        assert np.isfinite(log_p).all()
        assert (sign * np.diff(log_p) >= -1e-13 * abs(log_p[1:])).all()
        assert log_p.max() == pytest.approx(0, abs=1e-12)
    top = rn.pvalue(1.0, n, name, alternative="greater", method="saddlepoint", log=True)
    assert top == pytest.approx(-math.lgamma(n + 1), rel=1e-7)


@pytest.mark.parametrize("name", SERVED)
def test_has_no_jumps(name):
    r = np.linspace(-0.45, 0.995, 400_001)
    log_p = rn.pvalue(r, 60, name, alternative="greater", method="saddlepoint", log=True)
    assert np.abs(np.diff(log_p, 2)).max() < 1e-3


@pytest.mark.parametrize("name", SERVED)
def test_tends_to_the_normal_curve(name):
    null, z = rn.null(name, 10**7), np.array([-1, 0.1, 2, 6])
    assert null.method == "saddlepoint"
    found = rn.pvalue(z * null.var() ** 0.5, 10**7, name, alternative="greater")
    assert found == by_ratio(stats.norm.sf(z), rel=0.02 if name == "footrule" else 1e-3)


@pytest.mark.parametrize("name", ["spearman", "gini", "gaussian"])
@pytest.mark.parametrize("n", [300, 5000])
def test_agrees_with_four_moments_at_large_n(name, n):
    r = np.array([1, 2, 3, 4]) * rn.null(name, n).var() ** 0.5
    assert rn.pvalue(r, n, name) == by_ratio(
        rn.pvalue(r, n, name, method="pearson_curve"), rel=0.004
    )
