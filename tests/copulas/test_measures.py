"""The measures against closed forms, and against the coefficients of large samples."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ranknull.copulas import (
    PSP,
    Clayton,
    Comonotone,
    Countermonotone,
    Frank,
    Gaussian,
    GumbelHougaard,
    Independence,
    blomqvist,
    concordance,
    footrule,
    gini,
    hoeffding_phi,
    kendall,
    schweizer_wolff,
    spearman,
)


def footrule_by_concordance(copula):
    return footrule(copula, by_concordance=True)


SIGNED = [footrule, footrule_by_concordance, gini, spearman, kendall, blomqvist]


def close(value, tolerance=1e-7):
    return pytest.approx(float(value), rel=0, abs=tolerance)


@pytest.mark.parametrize("copula", [PSP(), lambda u, v: u * v / (u + v - u * v)])
def test_psp(copula):
    assert footrule(copula) == close(12 * math.log(2) - 8)
    assert footrule_by_concordance(copula) == close(12 * math.log(2) - 8)
    assert spearman(copula) == close(4 * math.pi**2 - 39)
    assert schweizer_wolff(copula) == close(4 * math.pi**2 - 39)
    assert kendall(copula) == close(1 / 3)
    assert blomqvist(copula) == close(1 / 3)


@pytest.mark.parametrize("theta", [1.05, 2.3, 500])
def test_gumbel_hougaard(theta):
    copula = GumbelHougaard(theta)
    assert kendall(copula) == close(1 - 1 / theta)
    assert footrule(copula) == close(6 / (1 + 2 ** (1 / theta)) - 2)
    assert footrule_by_concordance(copula) == close(6 / (1 + 2 ** (1 / theta)) - 2)


@pytest.mark.parametrize("theta", [-0.8, -0.5, 0.1, 8, 200])
def test_clayton(theta):
    assert kendall(Clayton(theta)) == close(theta / (theta + 2))


@pytest.mark.parametrize("theta", [-30, 0.5, 5])
def test_frank(theta):
    def debye(k):
        return k / theta**k * mp.quad(lambda t: t**k / mp.expm1(t), [0, theta])

    assert kendall(Frank(theta)) == close(1 - 4 / theta * (1 - debye(1)))
    assert spearman(Frank(theta)) == close(1 - 12 / theta * (debye(1) - debye(2)))


@pytest.mark.parametrize("rho", [-0.999, 0.3])
def test_gaussian(rho):
    copula = Gaussian(rho)
    above, below = math.asin((1 + rho) / 2), math.asin((1 - rho) / 2)
    assert kendall(copula) == close(2 / math.pi * math.asin(rho))
    assert blomqvist(copula) == close(2 / math.pi * math.asin(rho))
    assert spearman(copula) == close(6 / math.pi * math.asin(rho / 2))
    assert schweizer_wolff(copula) == close(6 / math.pi * math.asin(abs(rho) / 2))
    assert footrule(copula) == close(3 / math.pi * above - 0.5)
    assert gini(copula) == close(2 / math.pi * (above - below))


@given(st.floats(-1, 1))
@settings(max_examples=15)
def test_farlie_gumbel_morgenstern(theta):
    def copula(u, v):
        return u * v * (1 + theta * (1 - u) * (1 - v))

    slopes = [1 / 5, 1 / 5, 4 / 15, 1 / 3, 2 / 9, 1 / 4]
    assert [measure(copula) for measure in SIGNED] == [close(theta * slope) for slope in slopes]
    assert hoeffding_phi(copula) == close(abs(theta) / math.sqrt(10))
    assert schweizer_wolff(copula) == close(abs(theta) / 3)


def test_dependence_that_changes_sign():
    def copula(u, v):
        return u * v + np.sin(3 * np.pi * u) * np.sin(np.pi * v) / 30

    assert spearman(copula) == close(12 / 30 * 4 / (3 * math.pi**2))
    assert schweizer_wolff(copula) == close(12 / 30 * 4 / math.pi**2)
    assert hoeffding_phi(copula) == close(math.sqrt(90) / 60)


@pytest.mark.parametrize(
    ("copula", "signed", "distance"),
    [
        (Comonotone(), [1] * 6, 1),
        (np.minimum, [1] * 6, 1),
        (Countermonotone(), [-0.5, -0.5, -1, -1, -1, -1], 1),
        (Independence(), [0] * 6, 0),
    ],
)
def test_bounds_and_independence(copula, signed, distance):
    assert [measure(copula) for measure in SIGNED] == [close(value, 1e-5) for value in signed]
    assert [hoeffding_phi(copula), schweizer_wolff(copula)] == [close(distance)] * 2


def test_singular_curve_off_the_diagonals():
    a, b = 0.3, 0.7

    def marshall_olkin(u, v):
        return np.minimum(u ** (1 - a) * v, u * v ** (1 - b))

    assert kendall(marshall_olkin) == close(a * b / (a + b - a * b), 1e-5)
    assert spearman(marshall_olkin) == close(3 * a * b / (2 * a + 2 * b - a * b))


def test_concordance_of_two_copulas():
    assert concordance(Comonotone(), Countermonotone()) == close(0, 1e-5)
    assert concordance(PSP(), Independence()) == close((4 * math.pi**2 - 39) / 3)
    assert concordance(Countermonotone(), Independence()) == close(-1 / 3)
    # The differences of two normal pairs are normal, with the mean of the correlations.
    assert concordance(Gaussian(0.9), Gaussian(-0.7)) == close(2 / math.pi * math.asin(0.1))


def test_functions_of_numbers_only():
    def gumbel(u, v):
        return math.exp(-(((-math.log(u)) ** 2.3 + (-math.log(v)) ** 2.3) ** (1 / 2.3)))

    assert footrule(gumbel) == close(0.5513380)
    assert kendall(gumbel) == close(1 - 1 / 2.3)
    assert spearman(min) == close(1)
    assert spearman(lambda u, v: (u * v + np.min([u, v])) / 2) == close(0.5)


def test_formulas_that_overflow_or_cancel():
    assert kendall(lambda u, v: (u**-50 + v**-50 - 1) ** (-1 / 50)) == close(50 / 52)

    def frank(u, v):
        return -np.log(1 + (np.exp(-20 * u) - 1) * (np.exp(-20 * v) - 1) / (np.exp(-20) - 1)) / 20

    debye = mp.quad(lambda t: t / mp.expm1(t), [0, 20]) / 20
    assert kendall(frank) == close(1 - (1 - debye) / 5)


def test_rough_copula_gets_a_warning():
    def checkerboard(u, v):
        return sum(np.clip(37 * u - i, 0, 1) * np.clip(37 * v - i, 0, 1) for i in range(37)) / 37

    with pytest.warns(RuntimeWarning, match="too rough"):
        assert footrule(checkerboard) == close(1 - 1 / 37, 1e-3)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda u, v: (u + v) / 2, ValueError, "uniform margins"),
        (lambda u, v: u * u * v, ValueError, "uniform margins"),
        (lambda u, v: u * v * np.sqrt(np.sign(u - 0.4)), ValueError, "is nan"),
        (
            lambda u, v: u * v + np.sin(9 * np.pi * u) * np.sin(np.pi * v) * u * (1 - u) / 10,
            ValueError,
            "negative probability",
        ),
        (lambda u, v: None, TypeError, "is None, not a real number"),
        (lambda u: u, TypeError, "argument"),
        (PSP, TypeError, "not the class"),
        (0.5, TypeError, "must be a function"),
    ],
)
def test_what_is_not_a_copula_is_refused(function, error, message):
    for measure in (blomqvist, spearman, lambda other: concordance(PSP(), other)):
        with pytest.raises(error, match=message):
            measure(function)


@pytest.mark.parametrize("copula", [PSP(), GumbelHougaard(2.3), Clayton(-0.6), Frank(-4)], ids=repr)
def test_sample_coefficients_converge(copula):
    n = 100_000
    x, y = copula.sample(n, 5).T
    p, q = stats.rankdata(x), stats.rankdata(y)
    cuts = (np.arange(100) + 0.5) / 100
    counts = np.histogram2d(p / n, q / n, bins=[np.append(0, cuts)] * 2)[0]
    departure = counts.cumsum(0).cumsum(1) / n - np.outer(cuts, cuts)
    in_sample = {
        spearman: stats.spearmanr(x, y).statistic,
        kendall: stats.kendalltau(x, y).statistic,
        footrule: 1 - 3 * np.abs(p - q).sum() / (n**2 - 1),
        gini: 2 * (np.abs(n + 1 - p - q) - np.abs(p - q)).sum() / n**2,
        blomqvist: np.mean(np.sign((p - (n + 1) / 2) * (q - (n + 1) / 2))),
        hoeffding_phi: math.sqrt(90 * np.mean(departure**2)),
        schweizer_wolff: 12 * np.mean(np.abs(departure)),
    }
    for measure, value in in_sample.items():
        assert measure(copula) == close(value, 3 / math.sqrt(n)), measure.__name__
