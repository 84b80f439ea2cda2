import mpmath
import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import reference

import ranknull as rn
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inputs.names import TIE_RULES

every_coefficient = pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
orders = st.integers(2, 40).flatmap(lambda n: st.permutations(range(1, n + 1)))


def tied_columns(n):
    column = st.lists(st.integers(0, 4), min_size=n, max_size=n)
    return column.filter(lambda v: len(set(v)) > 1 and max(map(v.count, v)) < 5)


@pytest.mark.parametrize("case", reference("untied"))
def test_reference_statistics(case):
    for name, expected in case["statistic"].items():
        assert rn.corr(case["x"], case["y"], name) == pytest.approx(expected, abs=1e-9)
        assert rn.corr_test(case["x"], case["y"], name)[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("case", reference("tied"))
@pytest.mark.parametrize("ties", ["midrank", "woodbury", "gideon_hollister"])
def test_reference_statistics_with_ties(case, ties):
    for name, expected in case.get(ties, case["midrank"]).items():
        rule = ties if ties in case else "midrank"
        assert rn.corr(case["x"], case["y"], name, ties=rule) == pytest.approx(expected, abs=1e-9)


@every_coefficient
@given(q=orders)
def test_every_rule_gives_the_untied_formula_without_ties(name, q):
    p = np.arange(1, len(q) + 1)
    expected = plain.untied(name, p, np.array(q))
    for ties in TIE_RULES:
        assert rn.corr(p, q, name, ties=ties) == pytest.approx(expected, abs=1e-9)
    assert rn.corr(q, np.exp(p), name) == pytest.approx(expected, abs=1e-9)


@every_coefficient
@given(columns=st.integers(3, 7).flatmap(lambda n: st.tuples(tied_columns(n), tied_columns(n))))
def test_tie_rules_follow_their_definitions(name, columns):
    for ties in TIE_RULES:
        expected = plain.tied(name, *columns, ties)
        assert rn.corr(*columns, name, ties=ties) == pytest.approx(expected, abs=1e-9), ties


@every_coefficient
@pytest.mark.parametrize("n", [2, 3, 20, 501, 6000])
def test_perfect_association_is_exactly_one(name, n):
    assert rn.corr(range(n), range(n), name) == 1
    assert rn.corr_test(np.arange(n), np.arange(n), name).statistic == 1


@pytest.mark.parametrize("classes", [2, 7, 500, 10**9])
def test_long_columns_agree_with_scipy(classes):
    x, noise = np.random.default_rng(classes).integers(classes, size=(2, 30_000))
    y = np.where(noise % 3, noise, x)
    assert rn.corr(x, y) == pytest.approx(stats.spearmanr(x, y).statistic, abs=1e-12)
    assert rn.corr(x, y, "kendall") == pytest.approx(stats.kendalltau(x, y).statistic, abs=1e-12)


@pytest.mark.parametrize("name", ["r4", "borroni_zenga"])
def test_simulated_mean_over_breakings_is_reproducible_and_near(name):
    x, y = np.random.default_rng(1).integers(4, size=(2, 40))
    noise = np.random.default_rng(2).random((2, 4000, 40)) / 2
    values = plain.untied(name, *stats.rankdata(noise + np.array([x, y])[:, None], axis=-1))
    found = rn.corr(x, y, name, ties="woodbury", rng=3)
    assert found == rn.corr(x, y, name, ties="woodbury", rng=3)
    assert found == pytest.approx(values.mean(), abs=5 * values.std() / 4000**0.5)


@pytest.mark.parametrize(("rank", "n"), [(1, 5), (2, 20), (1, 5000), (700, 5000), (3, 10**6)])
def test_expected_order_statistics_against_mpmath(rank, n):
    def density(z):
        return mpmath.ncdf(z) ** (rank - 1) * mpmath.ncdf(-z) ** (n - rank) * mpmath.npdf(z)

    points = stats.norm.ppf(
        stats.beta.ppf([1e-16, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-15], rank, n + 1 - rank)
    )
    peak = density(points[3])
    with mpmath.workdps(20):
        first, whole = (
            mpmath.quad(lambda z, k=k: z**k * density(z) / peak, points) for k in (1, 0)
        )
    found = RANK_COEFFICIENTS["fisher_yates"].untied_scores(np.array([rank]), n)[0]
    assert found == pytest.approx(float(first / whole), abs=1e-10)


def test_pearson_survives_extreme_scales_and_offsets():
    x, y = np.random.default_rng(0).integers(100, size=(2, 25))
    expected = stats.pearsonr(x, y).statistic
    for a in (x, x * 1e300, x * 1e-300, x + 1e15):
        assert rn.corr(a, y, "pearson") == pytest.approx(expected, abs=1e-12)
