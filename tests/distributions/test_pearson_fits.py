import math

import numpy as np
import pytest
from scipy import stats
from support import reference

from ranknull.distributions import pearson
from ranknull.distributions.pearson import _newton

NUMERALS = ["0", "I", "II", "III", "IV", "V", "VI", "VII"]
CASES = reference("pearson_from_samples")
TRUE_CURVES = [
    pearson.distribution(1, a=2, b=4, location=1, scale=-3),
    pearson.distribution(2, a=3, location=1, scale=3),
    pearson.distribution(3, shape=3, location=1, scale=-3),
    pearson.distribution(4, m=1.5, nu=2, location=1, scale=3),
    pearson.distribution(5, shape=0.7, location=1, scale=3),
    pearson.distribution(6, a=3, b=4, location=1, scale=-3),
    pearson.distribution(7, df=1, location=1, scale=3),
]


@pytest.mark.parametrize("case", CASES)
def test_likelihoods_reach_the_reference(case):
    selection = pearson.select(case["x"])
    assert not selection.failures and not selection.log_spacings
    for type, numeral in enumerate(NUMERALS):
        gain = selection.log_likelihood[type] - case["log_likelihood"][numeral]
        assert gain > -1e-9
        for name, values in case["criteria"].items():
            assert selection.criteria[name][type] == pytest.approx(values[numeral] - 2 * gain)
    for name, values in case["criteria"].items():
        assert NUMERALS[selection.best(name.lower()).type] == min(values, key=values.get)
    best = pearson.fit(case["x"])
    assert {"type": best.type, **best.parameters} == pytest.approx(case["best_fit"], rel=1e-3)


@pytest.mark.parametrize("truth", TRUE_CURVES, ids=NUMERALS[1:])
def test_the_fit_is_a_maximum_above_the_truth(truth):
    x = truth.rvs(1000, rng=5)
    found = pearson.fit(x, type=truth.type)
    height = found.logpdf(x).sum()
    assert 0 < height - truth.logpdf(x).sum() < 10
    for name, value in found.parameters.items():
        for factor in (1 - 1e-4, 1 + 1e-4):
            moved = pearson.distribution(found.type, **{**found.parameters, name: value * factor})
            assert moved.logpdf(x).sum() < height


@pytest.mark.parametrize("truth", TRUE_CURVES, ids=NUMERALS[1:])
@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-9)])
def test_shapes_ignore_origin_and_unit(truth, shift, scale):
    x = truth.rvs(400, rng=6)
    plain, moved = (pearson.fit(data, type=truth.type) for data in (x, shift + scale * x))
    *shapes, _, size = plain.parameters.values()
    *moved_shapes, _, moved_size = moved.parameters.values()
    assert [*moved_shapes, moved_size / scale] == pytest.approx([*shapes, size], rel=1e-4)


def test_selection_ignores_origin_and_unit():
    x = np.array(CASES[0]["x"])
    expected = pearson.select(x).log_likelihood
    assert pearson.select(x + 1e9).log_likelihood == pytest.approx(expected, abs=1e-3)
    shrunk = {type: value - x.size * math.log(1e-9) for type, value in expected.items()}
    assert pearson.select(x * 1e-9).log_likelihood == pytest.approx(shrunk, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_no_type_falls_below_its_own_limits(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=300) + (seed % 2) * 5 * (rng.random(300) < 0.3)
    height = pearson.select(x).log_likelihood
    for wide, narrow in [(1, 2), (1, 3), (2, 0), (3, 0), (4, 5), (4, 7), (6, 3), (6, 5), (7, 0)]:
        assert height[wide] > height[narrow] - 1e-3


def test_the_likelihood_alone_is_never_swapped_for_spacings():
    x = np.random.default_rng(7).gamma(0.5, size=300)
    with pytest.raises(ValueError, match="type III is unbounded"):
        pearson.fit(x, method="mle", type="III")
    with pytest.warns(UserWarning, match="type I is unbounded.*III is unbounded.*VI is unbounded"):
        assert pearson.fit(x, method="mle").estimator == "mle"


def test_a_spike_on_tied_values_is_not_a_fit():
    x = np.concatenate([np.zeros(150), np.random.default_rng(8).normal(size=100)])
    selection = pearson.select(x)
    assert "spike" in selection.failures[7]
    assert 4 in selection.failures
    with pytest.warns(UserWarning, match="left out.*spike"):
        pearson.fit(x)


def test_a_search_that_is_cut_short_is_reported(monkeypatch):
    monkeypatch.setattr(_newton, "_MOST_STEPS", 1)
    selection = pearson.select(CASES[0]["x"])
    assert selection.failures[4] == "the search for type IV did not converge"
    assert selection.best().type == 0


def test_fits_by_moments():
    x, moments = CASES[0]["x"], CASES[0]["moments"]
    assert pearson.fit(x, method="moments").moments()._asdict() == pytest.approx(moments)
    gamma = pearson.fit(x, method="moments", type=3)
    peer = stats.pearson3(moments["skewness"], moments["mean"], moments["variance"] ** 0.5)
    assert gamma.cdf(-1) == pytest.approx(peer.cdf(-1))
    assert pearson.fit(x, method="moments", type=7).moments()[2:] == pytest.approx(
        (0, moments["kurtosis"])
    )


@pytest.mark.parametrize("type", [3, 5])
@pytest.mark.parametrize("nudge", [0, 1e-12, 1e-7, -1e-7])
def test_no_skewness_is_the_normal_limit(type, nudge):
    curve = pearson.fit([1, 2, 3, 4, 5, 6, 7 + nudge], method="moments", type=type)
    assert curve.ppf(0.99) == pytest.approx(stats.norm(4, 2).ppf(0.99), rel=1e-7)
    assert curve.estimator == "moments"


@pytest.mark.parametrize("type", [1, 2, 4, 6, 7])
def test_normal_moments_are_on_the_border_of_every_type(type):
    curve = pearson.fit([-1, 0, 0, 0, 0, 1], method="moments", type=type)
    assert curve.type == 0
    assert curve.parameters == pytest.approx({"mean": 0, "sd": 3**-0.5})


@pytest.mark.parametrize(
    ("type", "x", "peer"),
    [
        (1, [1, 2, 2, 3], stats.beta(1.5, 1.5, 2 - 2**0.5, 8**0.5)),
        (4, [-1, *[0] * 10, 1], stats.t(6, scale=1 / 3)),
    ],
)
def test_a_symmetric_sample_keeps_the_skewed_type_asked_for(type, x, peer):
    curve = pearson.fit(x, method="moments", type=type)
    assert curve.type == type
    assert curve.ppf([0.01, 0.7]) == pytest.approx(peer.ppf([0.01, 0.7]))


@pytest.mark.parametrize("sign", [1, -1])
def test_type_v_matches_a_skewness_at_which_its_kurtosis_is_infinite(sign):
    x = np.array([*range(99), 2000])
    shape, location, scale = pearson.fit(sign * x, method="moments", type=5).parameters.values()
    assert shape < 4
    found = stats.invgamma.stats(shape, sign * location, sign * scale, moments="mvs")
    assert found == pytest.approx((x.mean(), x.var(), stats.skew(x)))


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: pearson.select([2.5] * 20), ValueError, "constant"),
        (lambda: pearson.select([1, 2, 4, 8]), ValueError, "too few points"),
        (lambda: pearson.fit([1, 2, 4], type=4), ValueError, "too few points: type IV needs 4"),
        (lambda: pearson.fit([0, 1, 1] * 3, method="moments"), ValueError, "3 distinct values"),
        (lambda: pearson.sample_moments([]), ValueError, "too few points"),
        (lambda: pearson.fit([1, 2, 3, 4, math.nan]), ValueError, "NaN"),
        (lambda: pearson.fit(np.eye(5)), ValueError, "one-dimensional"),
        (lambda: pearson.fit(list("12345")), TypeError, "not text"),
        (lambda: pearson.fit(range(9), method="ml"), ValueError, "method must be"),
        (lambda: pearson.fit(range(9), method="moments", type=4), ValueError, "belong to type II"),
        (lambda: pearson.select(range(9)).best("DIC"), ValueError, "ML, AIC, AICc, BIC, HQC"),
    ],
)
def test_bad_input(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_data_that_span_the_floats_do_not_stop_the_selection():
    selection = pearson.select([0, 1e-290, 1e-250, 1e-200, 1e-120, 1e-30, 1])
    assert sorted([*selection.fits, *selection.failures]) == list(range(8))
    assert np.isfinite(list(selection.log_likelihood.values())).all()
