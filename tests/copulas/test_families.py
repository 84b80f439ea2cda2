"""The copulas against their textbook formulas in high precision, and their samplers."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from ranknull.copulas import (
    PSP,
    Clayton,
    Comonotone,
    Countermonotone,
    Frank,
    Gaussian,
    GumbelHougaard,
    Independence,
)

POINTS = [1e-12, 0.01, 0.3, 0.5, 0.72, 0.99, 1 - 1e-9]
TEXTBOOK = {
    GumbelHougaard: lambda u, v, t: mp.exp(-(((-mp.log(u)) ** t + (-mp.log(v)) ** t) ** (1 / t))),
    Clayton: lambda u, v, t: max(u**-t + v**-t - 1, 0) ** (-1 / t),
    Frank: lambda u, v, t: -mp.log(1 + mp.expm1(-t * u) * mp.expm1(-t * v) / mp.expm1(-t)) / t,
}
ARCHIMEDEAN = [
    *map(GumbelHougaard, [1, 1 + 1e-9, 2.3, 800]),
    *map(Clayton, [-1, -0.9, -0.3, -1e-12, 1e-12, 2, 800]),
    *map(Frank, [-800, -6, -1e-12, 1e-12, 0.7, 6, 800]),
]
LIMITS = [
    *[(c, Independence()) for c in (Clayton(0), Frank(0), Frank(5e-324), Gaussian(0))],
    *[(c, Comonotone()) for c in (GumbelHougaard(1e308), Clayton(1e308), Frank(1e308))],
    *[(c, Countermonotone()) for c in (Frank(-1e308), Gaussian(-1))],
    (Gaussian(1), Comonotone()),
]
EVERY_KIND = [
    Independence(),
    Comonotone(),
    Countermonotone(),
    PSP(),
    *ARCHIMEDEAN,
    *map(Gaussian, [-0.999, -0.4, 0.8]),
    *(copula for copula, _ in LIMITS),
]


@pytest.mark.parametrize("copula", ARCHIMEDEAN, ids=repr)
def test_archimedean_cdf_has_small_relative_error(copula):
    with mp.workdps(400):
        for u, v in itertools.combinations_with_replacement(POINTS, 2):
            expected = float(TEXTBOOK[type(copula)](*map(mp.mpf, (u, v, copula.theta))))
            assert copula(u, v) == copula(v, u) == pytest.approx(expected, rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("rho", [-0.9999, -0.5, 0.3, 0.9999])
def test_gaussian_cdf_against_an_integral_over_the_correlation(rho):
    def slope(angle, x, y):
        return math.exp(-(x * x - 2 * x * y * math.sin(angle) + y * y) / (2 * math.cos(angle) ** 2))

    for u, v in itertools.product(POINTS, repeat=2):
        scores = tuple(special.ndtri([u, v]))
        gain, _ = integrate.quad(slope, 0, math.asin(rho), scores, epsabs=1e-16, epsrel=1e-13)
        # The error is absolute, at the level of rounding: three digits of a probability of 1e-12.
        expected = pytest.approx(u * v + gain / (2 * math.pi), rel=1e-13, abs=1e-15)
        assert Gaussian(rho)(u, v) == expected


def test_copulas_without_parameters():
    assert Independence()(0.5, 0.75) == 0.375
    assert Comonotone()(0.5, 0.75) == 0.5
    assert Countermonotone()([0.125, 0.5], 0.75).tolist() == [0, 0.25]
    assert PSP()(0.5, 0.75) == pytest.approx(3 / 7)


@pytest.mark.parametrize(("copula", "limit"), LIMITS, ids=repr)
def test_ends_of_the_parameter_range(copula, limit):
    u, v = np.meshgrid(*[[5e-324, *POINTS]] * 2)
    # Only the Gaussian's error is absolute. The others must get 1e-24 right too.
    atol = 1e-15 if copula == Gaussian(0) else 1e-300
    np.testing.assert_allclose(copula(u, v), limit(u, v), rtol=1e-15, atol=atol)


def test_edges_broadcasting_and_missing_values():
    values = PSP().cdf([[-1], [0], [1], [np.inf], [np.nan]], [0, 0.3, 1])
    np.testing.assert_array_equal(values, [[0] * 3] * 2 + [[0, 0.3, 1]] * 2 + [[np.nan] * 3])
    assert type(PSP().cdf(0.2, 0.3)) is float


@given(
    copula=st.builds(GumbelHougaard, st.floats(1, 1e300))
    | st.builds(Clayton, st.floats(-1, 1) | st.floats(1, 1e300))
    | st.builds(Frank, st.floats(-50, 50) | st.floats(-1e300, 1e300))
    | st.builds(Gaussian, st.floats(-1, 1)),
    cuts=st.lists(st.floats(0, 1), min_size=4, max_size=12),
)
def test_no_rectangle_has_negative_probability(copula, cuts):
    values = copula(*np.meshgrid(sorted(cuts), sorted(cuts)))
    assert np.diff(np.diff(values, axis=0), axis=1).min() > -1e-13


@pytest.mark.parametrize("copula", EVERY_KIND, ids=repr)
def test_sample_follows_the_cdf(copula):
    n = 100_000
    cuts = np.array([0, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1])
    counts = np.histogram2d(*copula.sample(n, 1).T, bins=[cuts, cuts])[0].cumsum(0).cumsum(1)
    expected = copula(cuts[1:, None], cuts[1:])
    standard_error = np.sqrt(expected * (1 - expected) / n)
    assert np.all(np.abs(counts / n - expected) <= 4.5 * standard_error + 1 / n)


def test_seed_or_generator():
    seeded = Frank(3).sample(5, 7)
    assert seeded.shape == (5, 2)
    np.testing.assert_array_equal(seeded, Frank(3).sample(5, rng=np.random.default_rng(7)))
    assert not np.array_equal(Frank(3).sample(5), Frank(3).sample(5))
    assert Frank(3).sample(0).shape == (0, 2)


def test_repr():
    assert repr([Clayton(np.float64(2)), PSP()]) == "[Clayton(theta=2.0), PSP()]"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: GumbelHougaard(0.9), ValueError, "theta must be at least 1"),
        (lambda: Clayton(-1.1), ValueError, "at least -1"),
        (lambda: Gaussian(1.1), ValueError, "rho must be between -1 and 1"),
        (lambda: Frank(math.nan), ValueError, "finite"),
        (lambda: Frank("2"), TypeError, "must be a number"),
        (lambda: PSP().sample(2.5), TypeError, "integer"),
        (lambda: PSP().sample(-1), ValueError, "negative"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
