"""Fits by maximum product of spacings, against SciPy's distributions and the true curves."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from ranknull.distributions import pearson

TRUTHS = {"chi-squared": stats.chi2(1), "uniform": stats.uniform(), "U": stats.beta(0.5, 0.5)}
PEERS = {
    0: stats.norm,
    1: stats.beta,
    2: lambda a: stats.beta(a, a),
    3: stats.gamma,
    5: stats.invgamma,
    6: stats.betaprime,
    7: stats.t,
}


def draws(name, n, seed=0):
    return TRUTHS[name].rvs(n, random_state=np.random.default_rng(seed))


def plain_log_spacings(x, type, parameters):
    """The definition, from SciPy's cdf."""
    *shapes, location, scale = parameters
    values, counts = np.unique((x - location) / scale, return_counts=True)
    peer = PEERS[type](*shapes)

    def log_mass(low, high):
        return np.log(np.maximum(peer.cdf(high) - peer.cdf(low), peer.sf(low) - peer.sf(high)))

    cuts = np.array([-np.inf, *values, np.inf])
    margins = np.minimum(np.diff(cuts)[:-1], np.diff(cuts)[1:]) / 2
    cells = log_mass(values - margins, values + margins)
    return log_mass(cuts[:-1], cuts[1:]).sum() + ((counts - 1) * cells).sum()


@pytest.mark.parametrize("name", TRUTHS)
@pytest.mark.parametrize(("n", "seed"), [(1000, 0), (1000, 1), (1000, 2), (10_000, 3)])
def test_the_99_percent_point(name, n, seed):
    curve = pearson.fit(draws(name, n, seed))
    assert curve.ppf(0.99) == pytest.approx(TRUTHS[name].ppf(0.99), rel=0.2 if n < 5000 else 0.05)
    assert math.isfinite(curve.moments().mean)


@pytest.mark.parametrize("name", TRUTHS)
@pytest.mark.parametrize("decimals", [1, 2])
def test_the_99_percent_point_of_a_rounded_sample(name, decimals):
    curve = pearson.fit(draws(name, 1000, seed=4).round(decimals))
    assert curve.estimator == "spacings"
    assert curve.ppf(0.99) == pytest.approx(TRUTHS[name].ppf(0.99), rel=0.2)


@pytest.mark.parametrize(
    "x",
    [draws("chi-squared", 300), -draws("U", 40), draws("chi-squared", 2000).round(2)],
    ids=["untied", "small", "rounded"],
)
def test_every_type_is_scored_by_its_spacings(x):
    selection = pearson.select(x)
    assert not selection.failures
    assert {selection.fits[type].estimator for type in (1, 3, 6)} == {"spacings"}
    assert selection.fits[0].estimator == "mle"
    for type in PEERS:
        curve = selection.fits[type]
        expected = plain_log_spacings(x, type, curve.parameters.values())
        penalty = len(curve.parameters) * math.log(x.size)
        assert selection.log_spacings[type] == pytest.approx(expected, abs=0.01)
        assert selection.criteria["BIC"][type] == pytest.approx(penalty - 2 * expected, abs=0.02)
        assert selection.log_likelihood[type] == curve.logpdf(x).sum()


def test_a_steep_end_does_not_count_against_a_type_whose_likelihood_has_a_maximum():
    def has_both_kinds(x):
        return [pearson.fit(x, type=type).estimator for type in (3, 1)] == ["mle", "spacings"]

    samples = (np.random.default_rng(seed).exponential(size=300) for seed in range(200))
    x = next(filter(has_both_kinds, samples))
    selection = pearson.select(x)
    assert selection.fits[3].estimator == "spacings"
    by_likelihood = plain_log_spacings(x, 3, pearson.fit(x, type=3).parameters.values())
    assert selection.log_spacings[3] > by_likelihood + 0.5


def test_a_large_sample_keeps_its_score():
    x = (np.arange(30_000) + np.random.default_rng(0).uniform(0.1, 0.9, 30_000)) / 30_000
    selection = pearson.select(x)
    for type in (0, 1):
        expected = plain_log_spacings(x, type, selection.fits[type].parameters.values())
        assert selection.log_spacings[type] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("type", "x", "truth"),
    [
        (1, draws("U", 100), (0.5, 0.5, -1e-4, 1.0002)),
        (2, draws("U", 100), (0.5, -1e-4, 1.0002)),
        (3, draws("chi-squared", 100), (0.5, -1e-4, 2)),
        (3, draws("chi-squared", 300).round(1), (0.5, -0.01, 2)),
        (6, stats.betaprime(0.5, 2).rvs(100, random_state=1), (0.5, 2, -1e-4, 1)),
        (7, stats.t(2, scale=0.4).rvs(500, random_state=1).round(), (2, 0.01, 0.4)),
    ],
)
def test_a_search_from_the_truth_finds_nothing_better(type, x, truth):
    curve = pearson.fit(x, type=type)
    assert curve.estimator == "spacings"
    with np.errstate(all="ignore"):
        rival = optimize.fmin(
            lambda parameters: -plain_log_spacings(x, type, parameters), truth, disp=False
        )
    found = plain_log_spacings(x, type, curve.parameters.values())
    assert found > plain_log_spacings(x, type, rival) - 0.01


@pytest.mark.parametrize("name", ["chi-squared", "U"])
@pytest.mark.parametrize(("shift", "scale"), [(0, -1), (5, -1e-6), (0, 1e200), (1e13, 1)])
def test_the_fit_follows_origin_unit_and_direction(name, shift, scale):
    # At 1e13 the floats are 0.002 apart, which ties the values next to an end.
    x = draws(name, 300, seed=5)
    plain, moved = (pearson.fit(data, type=1) for data in (x, shift + scale * x))
    p = np.array([0.5, 0.9, 0.99])
    found = ((moved.ppf if scale > 0 else moved.isf)(p) - shift) / scale
    assert found == pytest.approx(plain.ppf(p), rel=0.1 if shift > 5 else 1e-4)
    assert np.isfinite(moved.logpdf(shift + scale * x)).all()


def test_ties_that_arithmetic_has_blurred_are_still_ties():
    x = draws("chi-squared", 500).round(1)
    baseline = np.random.default_rng(1).integers(1000, size=500) / 10
    blurred = (x + baseline) - baseline
    assert np.unique(blurred).size > 1.5 * np.unique(x).size
    expected = pearson.fit(x, type=3).parameters
    assert pearson.fit(blurred, type=3).parameters == pytest.approx(expected, rel=1e-3)


def test_an_outlier_does_not_cancel_the_other_spacings():
    x = np.array([*draws("chi-squared", 30), 1e18])
    selection = pearson.select(x)
    normal = stats.norm(x.mean(), x.std())
    bulk = np.sort(x)[:-1]
    wide = [normal.cdf(0), normal.sf(0) - normal.sf(1e18), normal.sf(1e18)]
    expected = np.log([*wide, *(np.diff(bulk) * normal.pdf(0))]).sum()
    assert selection.log_spacings[0] == pytest.approx(expected)


def test_two_values_cannot_place_a_curve_by_spacings():
    with pytest.raises(ValueError, match="needs 3 distinct values, not 2"):
        pearson.fit([0] * 9 + [1], type=5)


def test_a_curve_from_parameters_has_no_estimator_and_equals_the_fit():
    fitted = pearson.fit(draws("U", 50), type=1)
    rebuilt = pearson.distribution(1, **fitted.parameters)
    assert (rebuilt.estimator, fitted.estimator) == (None, "spacings")
    assert rebuilt == fitted
