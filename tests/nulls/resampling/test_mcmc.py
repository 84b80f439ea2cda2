"""Walks among the pairings, which take over where shuffles find almost nothing as extreme."""

import itertools
import math

import budgets
import numpy as np
import plain
import pytest
from scipy import stats
from support import by_ratio

import ranknull as rn
from ranknull.coefficients import find_coefficient
from ranknull.nulls.budget import Budget
from ranknull.nulls.resampling.mcmc import kernels, proposals, tempering
from ranknull.nulls.resampling.statistics import statistic_of
from ranknull.nulls.tied.designs import Designs

pytestmark = pytest.mark.filterwarnings("ignore:the interquartile range")

GAMMAS = [rn.RobustGamma(tnorm=name, radius=1.5) for name in ("min", "prod", "lukasiewicz")]
CASES = [
    *itertools.product(("r4", "borroni_zenga"), ("midrank", "dubois", "gideon_hollister")),
    *(("gaussian", "midrank_raw"), ("spearman", "gideon_hollister"), ("gini", "woodbury")),
    *((gamma, "midrank") for gamma in GAMMAS),
]
X, Y = np.array([1, 2, 2, 3, 4, 5, 6, 7, 7, 8.0]), np.array([1, 1, 3, 2, 4, 5, 5, 6, 8, 7.0])


def corr_test(*data, work=3e8, **options):
    """With less work than a single test is allowed."""
    return budgets.corr_test(Budget(mcmc_work=work), *data, **options)


def walked(name, ties, x, y, tilt, records, stride):
    rng = np.random.default_rng(1)
    proposal = proposals.proposal_for_sample(find_coefficient(name), ties, x, y, rng)
    ensemble, values = (
        tempering.Ensemble(proposal, 1, 1.0, rng),
        np.empty((proposal.walkers, records)),
    )
    states = ensemble._shuffled()
    settings = kernels.Settings(proposal.picks(), ensemble._jumps(), tilt, 2.0, stride, 1.0)
    proposal.move(states, rng, settings, values, 2)
    return states, values


def sample(n, noise, seed=0):
    """With a few ties in each column."""
    x, error = np.random.default_rng(seed).normal(size=(2, n))
    return (n / 4 * x).round(), (n / 4 * (x + noise * error)).round()


@pytest.mark.parametrize(("name", "ties"), CASES, ids=str)
@pytest.mark.parametrize("n", [7, 8, 41])
def test_a_walk_keeps_track_of_its_statistic(name, ties, n):
    x, y = np.sort(sample(n, 1))
    states, values = walked(name, ties, x, y, 3.0, 2, 60)
    assert (np.argsort(states[:, 0]) == states[:, 1]).all()
    expected = rn.corr(x, y[states[:, 0]], name, ties=ties, axis=1)
    assert values[:, -1] == pytest.approx(expected, abs=1e-6 if ties == "dubois" else 1e-12)


@pytest.mark.parametrize("name", ["r4", "borroni_zenga"])
def test_layers_average_over_the_breakings(name):
    """A lone tie of two has two breakings, and each is drawn as often as the other."""
    x, y = np.array([0, 0, *range(1, 9)]), np.arange(10)
    states, values = walked(name, "woodbury", x, y, 2.0, 1, 50)
    expected = rn.corr(x, y[states[:, 0]], name, ties="woodbury", axis=1)
    design = Designs.of_sample(find_coefficient(name), "woodbury", x, y)
    assert values[:, -1] == pytest.approx(expected, abs=1e-12)
    assert statistic_of(design, 0)(states[:, 0].copy()) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("n", [proposals._MAX_N_IN_32_BITS, proposals._MAX_N_IN_32_BITS + 1])
def test_borroni_zenga_does_not_overflow(n):
    x, rng = np.append(0, np.arange(n - 1)), np.random.default_rng(0)
    proposal = proposals.proposal_for_sample(
        find_coefficient("borroni_zenga"), "midrank", x, x, rng
    )
    state, value = np.tile(np.arange(n, dtype=np.uint32), (1, 2, 1)), np.empty((1, 1))
    ends = np.full(kernels.JUMPS, n - 1, np.uint32)
    proposal.move(
        state, rng, kernels.Settings(state[0, 0, :1].copy(), ends, 0.0, 2.0, 3, 1.0), value, 1
    )
    assert 0.9 < value.item() == pytest.approx(rn.corr(x, x[state[0, 0]], "borroni_zenga")) != 1


@pytest.mark.parametrize(
    ("name", "ties"), [("r4", "midrank"), ("borroni_zenga", "midrank"), ("gini", "midrank")]
)
def test_a_walk_visits_pairings_in_proportion_to_their_weights(name, ties):
    x = np.arange(5)
    values = walked(name, ties, x, x, 1.5, 60, 40)[1][:, 1:].round(9)
    support, ways = np.unique_counts(plain.every_value(name, 5).round(9))
    weights = ways * np.exp(1.5 * support)
    seen = [np.count_nonzero(values == value) for value in support]
    assert stats.chisquare(seen, values.size * weights / weights.sum()).pvalue > 0.001


@pytest.mark.parametrize(("name", "ties"), CASES, ids=str)
@pytest.mark.parametrize(("alternative", "sign"), [("two-sided", -1), ("greater", 1)])
def test_simulated_tails_against_every_pairing(name, ties, alternative, sign):
    options = {"ties": ties, "alternative": alternative}
    exact = corr_test(X, sign * Y, name, method="exact", **options).pvalue
    found = corr_test(X, sign * Y, name, method="simulated", rng=1, **options)
    low, high = found.pvalue_bounds
    assert (found.method, found.source) == ("simulated", "live")
    assert low / 1.02 <= exact <= high * 1.02 < 3 * low < 2e-3


def test_the_larger_tail_can_be_simulated_too():
    exact, found = (
        corr_test(X, np.roll(Y, 2), "r4", alternative="less", method=method, rng=0).pvalue
        for method in ("exact", "simulated")
    )
    assert found == by_ratio(exact, 0.05)


@pytest.mark.parametrize("name", ["r4", "borroni_zenga", GAMMAS[0]], ids=str)
def test_only_a_single_automatic_test_goes_on(name):
    x, y = sample(30, 0.3)
    found = corr_test(x, y, name, rng=5)
    assert (found.method, found.source) == ("simulated", "live")
    assert found.pvalue_bounds[0] < found.pvalue < found.pvalue_bounds[1] < 1e-9
    assert found.log_pvalue == pytest.approx(math.log(found.pvalue))
    assert found.pvalue == corr_test(x, y, name, rng=5).pvalue
    assert found.pvalue != corr_test(x, y, name, rng=6).pvalue
    for other in (
        corr_test(x, y, name, method="permutation"),
        rn.corr_test([x, x], y, name, axis=1),
        rn.pairwise({"x": x, "y": y}, name).iloc[0],
    ):
        assert (other.method, np.min(other.pvalue) >= 1e-4) == ("permutation", True)


def test_shuffles_stand_until_fewer_than_ten_are_as_extreme():
    samples = (sample(25, 1.25, seed) for seed in itertools.count())
    x, y = next(
        pair
        for pair in samples
        if 7 < rn.permutation_test(*pair, "r4", alternative="greater", rng=0).count < 12
    )
    options, seen = {"alternative": "greater"}, set()
    for seed in itertools.count():
        count = rn.permutation_test(x, y, "r4", rng=seed, **options).count
        if count in {9, 10} - seen:
            found = corr_test(x, y, "r4", rng=seed, **options)
            assert found.method == ("simulated" if count == 9 else "permutation")
            assert found.pvalue == by_ratio(1e-3, 0.7)
            seen.add(count)
        if len(seen) == 2:
            break
        assert seed < 200


@pytest.mark.parametrize("name", ["r4", "borroni_zenga"])
def test_the_best_pairing_has_the_least_p(name):
    x = np.append(7, np.arange(19))
    found = corr_test(x, x, name, alternative="greater", rng=0)
    assert found.pvalue_bounds[0] == by_ratio(2 / math.factorial(20))
    assert found.pvalue == by_ratio(2 / math.factorial(20), 0.4)


def test_one_tie_is_near_the_untied_tail():
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    x, y = np.argsort(np.argsort(x)), y + 1.3 * x
    untied = corr_test(x, y, "borroni_zenga").pvalue
    assert untied < 1e-9
    found = corr_test(np.where(x == 30, 29, x), y, "borroni_zenga", rng=0)
    assert found.pvalue == by_ratio(untied, 0.4)


def test_a_walk_that_runs_out_of_work_gives_an_upper_bound():
    x, y = sample(60, 0.3)
    whole = corr_test(x, y, "r4", rng=0)
    short = corr_test(x, y, "r4", rng=0, work=4e6)
    assert short.pvalue_bounds[0] < whole.pvalue < short.pvalue == short.pvalue_bounds[1] < 1e-4
    assert corr_test(x, y, "r4", rng=0, work=1e3).method == "permutation"
    with pytest.raises(ValueError, match="do not reach r"):
        corr_test(x, y, "r4", method="simulated", work=1e3)


def assert_holds(found, true):
    """Shuffles may stand, but no interval may miss, and no p be far too small."""
    low, high = found.pvalue_bounds
    assert low / 1.05 <= true <= high * 1.05
    assert found.pvalue > true / 3


@pytest.mark.parametrize(("n", "seed"), [(40, 1), (40, 2), (80, 1), (300, 1)])
@pytest.mark.parametrize("spread", [0, 0.01])
def test_a_null_that_is_nearly_all_one_value(n, seed, spread):
    """Only the first and the last row are far enough apart to count."""
    x = np.r_[0, 1 + spread * np.linspace(-1, 1, n - 2), 2]
    gamma = rn.RobustGamma("epstol", radius=1.5)
    found = corr_test(x, x, gamma, alternative="greater", rng=seed)
    assert_holds(found, 1 / (n * (n - 1)))


@pytest.mark.parametrize(("n", "seed"), [(300, 1), (3000, 1), (3000, 2), (10_000, 3)])
def test_a_few_rows_among_very_many(n, seed):
    x = np.arange(n) < 5
    options = {"alternative": "greater", "method": "simulated", "n_resamples": 99, "rng": seed}
    try:
        found = corr_test(x, np.roll(x, 3), "r4", **options)
    except ValueError as error:
        assert n > 300 and "do not reach r" in str(error)
        return
    assert_holds(found, stats.hypergeom.sf(1, n, 5, 5))


@pytest.mark.parametrize("name", ["r4", "borroni_zenga"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_interval_allows_for_the_luck_of_the_breakings(name, seed):
    x, y = (np.repeat(side, [38, 12, 12, 38]) for side in ([0, 0, 1, 1], [0, 1, 0, 1]))
    found = corr_test(x, y, name, ties="woodbury", alternative="greater", rng=seed, work=8e8)
    assert_holds(found, stats.hypergeom.sf(37, 100, 50, 50))
