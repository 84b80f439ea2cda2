"""The shipped numbers, against ways of finding them that share nothing with the kernels."""

import math
from collections import Counter, defaultdict

import numpy as np
import plain
import pytest
from scipy.special import betaln
from support import reference

import ranknull as rn
from ranknull.building.verify import verify
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.distributions import pearson, vggfr
from ranknull.tables import exact, fitted
from ranknull.tables.locations import SHIPPED

LARGEST = {
    "spearman": 30,
    "kendall": 150,
    "gini": 100,
    "footrule": 200,
    "fisher_yates": 20,
    "filliben": 20,
    "gaussian": 20,
    "r4": 15,
    "borroni_zenga": 14,
}


@pytest.mark.parametrize(("name", "largest"), LARGEST.items())
def test_coverage(name, largest):
    assert exact.sizes(SHIPPED / f"exact/{name}.h5") == list(range(2, largest + 1))


def test_every_table_verifies_and_all_fit_in_40_mb():
    findings = list(verify(SHIPPED))
    assert [finding.problem for finding in findings] == [None] * 15
    assert sum(finding.path.stat().st_size for finding in findings) < 40e6


@pytest.mark.parametrize("case", reference("exact_tails"))
def test_reference_tails(case):
    found = rn.pvalue(case["r"], case["n"], case["coefficient"], alternative="greater", log=True)
    assert found == pytest.approx(case["log_p_greater"], abs=1e-9)


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
def test_every_pvalue_at_eight(name):
    values = plain.every_value(name, 8)
    at_least = 1 - values.searchsorted(values - 1e-11) / len(values)
    at_most = values.searchsorted(values + 1e-11) / len(values)
    both = np.minimum(1, 2 * np.minimum(at_least, at_most))
    for alternative, expected in (("greater", at_least), ("less", at_most), ("two-sided", both)):
        assert np.allclose(rn.pvalue(values, 8, name, alternative=alternative), expected, 1e-10, 0)


def near_identity(n, most):
    """How many permutations have each Σ(i - π(i))² up to `most`, by placing one row at a time."""
    states = {0: Counter({0: 1})}
    for row in range(n):
        following = defaultdict(Counter)
        for used, sums in states.items():
            lowest_free = (~used & used + 1).bit_length() - 1
            allowed = most - min(sums)
            if (row - lowest_free) ** 2 > allowed:
                continue
            for column in (j for j in range(n) if not used >> j & 1 and (row - j) ** 2 <= allowed):
                for total, ways in sums.items():
                    if total + (row - column) ** 2 <= most:
                        following[used | 1 << column][total + (row - column) ** 2] += ways
        states = following
    return states[2**n - 1]


@pytest.mark.parametrize("n", range(19, LARGEST["spearman"] + 1))
def test_spearmans_extreme_tail_against_permutations_near_the_identity(n):
    expected, null = near_identity(n, 80), rn.null("spearman", n)
    assert null.source == "table"
    assert null.counts[::-1][:41] == [expected[total] for total in range(0, 81, 2)]


@pytest.mark.parametrize(
    ("name", "n"), [*LARGEST.items(), *(("spearman", n) for n in range(25, LARGEST["spearman"]))]
)
def test_the_middle_against_simulation(name, n):
    draws, ranks = (4000 if name == "kendall" else 4_000_000 // n), np.arange(1, n + 1)
    orders = np.random.default_rng(n).permuted(np.tile(ranks, (draws, 1)), axis=1)
    values, null = np.sort(plain.untied(name, ranks, orders)), rn.null(name, n)
    distance = np.abs(null.cdf(values) - values.searchsorted(values + 1e-11) / draws).max()
    assert null.source == "table"
    assert distance < 2 / draws**0.5 + 5e-4  # Kolmogorov's 0.1% point, and a cell of the grid


def sorted_values(name, n):
    """The size of the statistic, for one of each pair of permutations that reverse each other."""
    ranks, tails = np.arange(1, n + 1), plain.every_permutation(n - 2) - 1
    if name == "r4":
        pairs = [
            (ranks, n + 1 - ranks),
            (n + 1 - ranks, ranks),
            (n + 1 - ranks,) * 2,
            (ranks, ranks),
        ]
        matrices = [np.maximum(a[:, None] / b, b / a[:, None]) for a, b in pairs]
    else:
        matrices = [np.outer(*[plain.scores(name, ranks)] * 2)]
    blocks = []
    for first in range(n):
        for last in range(first + 1, n):
            inner = np.delete(np.arange(n), [first, last])
            sums = [
                w[0, first]
                + w[-1, last]
                + sum(w[i + 1, inner].take(tails[:, i]) for i in range(n - 2))
                for w in matrices
            ]
            blocks.append(abs(sums[0] * sums[1] - sums[2] * sums[3] if name == "r4" else sums[0]))
    sizes = np.sort(np.concatenate(blocks))
    return sizes / sizes[-1]


@pytest.mark.parametrize("name", [*plain.NORMAL_SCORES, "r4"])
@pytest.mark.parametrize("n", [10, 11])
def test_gridded_bounds_hold_and_are_within_two_percent(name, n):
    sizes = sorted_values(name, n)
    r = np.concatenate([sizes[1000::997], sizes[-50_000:], np.linspace(0.001, 1, 5000)])
    true = (len(sizes) - sizes.searchsorted(r - 1e-12)) / math.factorial(n)
    null = rn.null(name, n)
    low, high = null._lowest_pvalues(r, "greater"), rn.pvalue(r, n, name, alternative="greater")
    assert (low <= true * (1 + 1e-12)).all()
    assert (high >= true * (1 - 1e-12)).all()
    assert (high / low)[true >= 5e-5].max() < 1.02


@pytest.mark.parametrize("name", [*plain.NORMAL_SCORES, "r4"])
def test_bounds_stay_within_two_percent_at_every_larger_n(name):
    r = np.linspace(0, 1, 100_001)
    for n in range(12, LARGEST[name] + 1):
        high = rn.pvalue(r, n, name, alternative="greater")
        assert (high / rn.null(name, n)._lowest_pvalues(r, "greater"))[high >= 5e-5].max() < 1.02


@pytest.mark.parametrize("name", [name for name in LARGEST if name != "footrule"])
def test_vggfr_table_matches_variance_and_kurtosis(name):
    table = fitted.read_all(SHIPPED / "vggfr.h5")[name]
    a, b = 1 / table["lambda1"], table["lambda2"] + 1
    mu2, mu4 = (np.exp(betaln(k * a, b) - betaln(a, b)) for k in (3, 5))
    assert set(range(7, 1001)) <= set(table["n"])
    assert np.allclose(mu2, table["mu2"], 1e-10, 0)
    assert np.allclose(mu4 / mu2**2, table["mu4"] / table["mu2"] ** 2, 1e-10, 0)
    for row in (10, 100, -1):
        assert table["mu2"][row] == pytest.approx(
            RANK_COEFFICIENTS[name].moments(int(table["n"][row])).mu2
        )
        searched = vggfr.fit(table["mu2"][row], table["mu4"][row], solver="crs", rng=0)
        assert searched.lambda2 == pytest.approx(table["lambda2"][row], rel=1e-7)


def test_published_vggfr_parameters():
    for n, expected in ((26, (1.921964726, 10.262098191)), (40, (1.95411743, 17.1347289))):
        fit = rn.vggfr_parameters(n, "spearman")
        assert (fit.lambda1, fit.lambda2) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("case", reference("pearson_from_moments"))
def test_pearson_critical_values_on_and_off_the_grid(case):
    mean, variance, skewness, kurtosis = case["moments"].values()
    found = rn.pearson_critical_value(1 - np.array(case["probability"]), skewness, kurtosis)
    assert mean + variance**0.5 * found == pytest.approx(case["quantile"], abs=1e-6)


def test_pearson_critical_values_come_from_the_table_only_on_its_grid(monkeypatch):
    expected = pearson.from_moments(0, 1, -0.7, 4.3).isf(0.01)
    monkeypatch.delattr(pearson, "from_moments")
    assert rn.pearson_critical_value(0.01, -0.7, 4.3) == pytest.approx(expected)
    with pytest.raises(AttributeError):
        rn.pearson_critical_value(0.01, -0.7001, 4.3)
