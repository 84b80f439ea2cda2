"""Statistics and p-values given covariates, against fits and tails that share no code with them."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support import EXAMPLES, by_ratio

import ranknull as rn


def fitted(x, terms):
    """Each row's chances and residuals of every class, and its own residual."""
    terms = np.linalg.qr(terms - terms.mean(0))[0] * np.sqrt(len(x))
    terms, x = terms[~np.isnan(x)], x[~np.isnan(x)]
    codes, q, rows = np.unique(x, return_inverse=True)[1], terms.shape[1], np.arange(len(x))

    def cdf(theta):
        cuts = np.r_[-np.inf, theta[q] + np.r_[0, np.exp(theta[q + 1 :]).cumsum()], np.inf]
        return special.expit(cuts - (terms @ theta[:q])[:, None])

    def loss(theta):
        return (
            -np.log(np.diff(cdf(theta))[rows, codes] + 1e-300).sum() + 0.05 * theta[:q] @ theta[:q]
        )

    table = cdf(optimize.minimize(loss, np.r_[np.zeros(q), -np.ones(codes.max())], tol=1e-8).x)
    residuals = table[:, 1:] + table[:, :-1] - 1
    return np.diff(table), residuals, residuals[rows, codes]


def powers(z, degree):
    return stats.norm.ppf(stats.rankdata(z) / (len(z) + 1))[:, None] ** np.arange(1, degree + 1)


def counts(n, centre, link, seed=0):
    rng = np.random.default_rng(seed)
    depth, shared = rng.normal(size=(2, n))
    return *rng.poisson(np.exp(centre + 0.6 * depth + link * shared), (2, n)) * 1.0, depth


def tail_by_convolution(chances, residuals, weights, total, step=5e-4):
    """The upper tail of a sum of independent terms, each rounded to a fine grid."""
    masses, lowest = np.ones(1), 0
    for row, places in zip(
        chances, np.rint(residuals * weights[:, None] / step).astype(int), strict=True
    ):
        spread = np.zeros(len(masses) + np.ptp(places))
        for chance, shift in zip(row, places - places.min(), strict=True):
            spread[shift : shift + len(masses)] += chance * masses
        masses, lowest = spread, lowest + places.min()
    return masses[np.arange(len(masses)) + lowest >= total / step].sum()


@pytest.mark.parametrize(("n", "degree"), [(18, 1), (40, 2), (90, 3)])
def test_the_statistic_is_pearsons_r_of_the_residuals_of_ordinal_fits(n, degree):
    x, y, depth = counts(n, 0.5, 0.5)
    a, b = (fitted(one, powers(depth, degree))[2] for one in (x, y))
    assert rn.corr(x, y, covariates=depth) == pytest.approx(np.corrcoef(a, b)[0, 1], abs=1e-5)


def test_with_factors_and_gaps_each_column_is_fitted_on_its_own_rows():
    x, y, depth = counts(60, 0, 0.7)
    batch = np.arange(60) % 3
    x[:5] = y[-8:] = np.nan
    terms = np.c_[powers(depth, 2), batch == 1, batch == 2]
    expected = np.corrcoef(fitted(x, terms)[2][:-8], fitted(y, terms)[2][5:])[0, 1]
    given = {"depth": depth, "batch": np.take(list("abc"), batch)}
    one = rn.corr_test(x, y, covariates=given, nan_policy="omit")
    assert (one.statistic, one.n) == (pytest.approx(expected, abs=1e-5), 47)
    (row,) = rn.pairwise({"x": x, "y": y}, covariates=given).itertuples()
    assert (row.pvalue, row.n) == (by_ratio(one.pvalue), 47)


@pytest.mark.parametrize(
    ("centre", "link", "seed"),
    [(0, 0.5, 1), (0, 1.0, 2), (-1.5, 1.2, 3), (1, 0.8, 4), (1, 0.25, 5)],
)
def test_the_pvalue_is_the_larger_tail_of_drawing_either_column_anew(
    centre, link, seed, monkeypatch
):
    # The reference has the residuals as they are fitted.
    monkeypatch.setattr("ranknull.nulls.covariates.columns.remove_misfit", lambda *_: None)
    n = 60
    x, y, depth = counts(n, centre, link, seed)
    a, b = (fitted(one, powers(depth, 2)) for one in (x, y))
    tail = max(
        tail_by_convolution(*one[:2], held[2], a[2] @ b[2]) for one, held in ((a, b), (b, a))
    )
    expected = stats.norm.isf(tail) * np.sqrt((n - 3) / n)
    result = rn.corr_test(x, y, covariates=depth, alternative="greater")
    # The allowance for unequal spread can only lower it.
    assert 0.96 < stats.norm.isf(result.pvalue) / expected < 1.005
    assert (result.method, result.pvalue_bounds) == ("saddlepoint", None)
    less = rn.corr_test(x, -y, covariates=depth, alternative="less")
    assert less.pvalue == by_ratio(result.pvalue)


@pytest.mark.parametrize(
    ("name", "has_gaps", "n", "r", "p"),
    [
        ("spearman", False, 30, 0.4675626031752504, 0.012112968142942071),
        ("pearson", False, 30, 0.5056134753644023, 0.006055814856654013),
        ("spearman", True, 27, 0.4868649177507771, 0.013580781749298587),
        ("pearson", True, 27, 0.5108185737719967, 0.00907092622589544),
    ],
)
def test_the_linear_model_is_pingouins_partial_corr(name, has_gaps, n, r, p):
    table = pd.read_csv(EXAMPLES / "attitude.csv").astype(float)
    if has_gaps:
        table.loc[[1, 5], "rating"] = table.loc[7, "raises"] = np.nan
    names, settings = ["raises", "advance"], {"coefficient": name, "covariate_model": "linear"}
    one = rn.corr_test(
        table.rating, table.learning, covariates=table[names], nan_policy="omit", **settings
    )
    row = rn.pairwise(table, covariates=names, **settings).set_index(["x", "y"])
    for found in one, row.loc["rating", "learning"]:
        assert (found.n, found.method) == (n, "student")
        assert (found.statistic, found.pvalue) == by_ratio((r, p), 1e-9)


def test_order_and_monotone_changes_do_not_matter():
    x, y, depth = counts(150, -1, 0.8)
    batch, order = np.arange(150) % 4, np.random.default_rng(0).permutation(150)

    def test(x, y, depth, batch):
        result = rn.corr_test(x, y, covariates={"depth": depth, "batch": batch.astype(str)})
        return (*result, *result.confidence_interval())

    expected = by_ratio(test(x, y, depth, batch), 1e-7)
    assert test(y, x, depth, batch) == expected
    assert test(np.log1p(x), y, np.exp(depth), batch) == expected
    assert test(x[order], y[order], depth[order], batch[order]) == expected


@pytest.mark.parametrize("name", ["spearman", "kendall", "gini", "pearson"])
def test_equal_clusters_are_the_plain_test_of_their_mean_ranks(name):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(36, 2)), columns=["x", "y"])
    subject = np.tile(list("abcdefghijkl"), 3)
    means = table.rank().groupby(subject).mean()
    expected = rn.corr_test(means.x, means.y, name)
    (row,) = rn.pairwise(table.assign(id=subject), name, clusters="id").itertuples()
    for found in rn.corr_test(table.x, table.y, name, clusters=subject), row:
        assert (found.n, found.method) == (12, expected.method)
        assert (found.statistic, found.pvalue) == by_ratio(tuple(expected))


@pytest.mark.parametrize("gaps", [0, 25])
def test_unequal_clusters_have_their_complete_rows_as_a_covariate(gaps):
    rng = np.random.default_rng(1)
    subject = rng.integers(23, size=150)
    table = pd.DataFrame(rng.poisson(1, (150, 3)) * 1.0, columns=["x", "y", "z"])
    table.loc[: gaps - 1, "x"] = np.nan
    groups = table.dropna().rank().groupby(subject[gaps:])
    means = groups.mean()
    expected = rn.corr_test(means.x, means.y, covariates=groups.size())
    one = rn.corr_test(table.x, table.y, clusters=subject, nan_policy="omit")
    for found in one, rn.pairwise(table, clusters=subject).iloc[0]:
        assert (found.n, found.pvalue) == (len(means), by_ratio(expected.pvalue))


def rejections(table, **given):
    p = rn.pairwise(table, **given).pvalue.dropna()
    return np.array([np.mean(p <= level) / level for level in (0.05, 0.001)])


@pytest.mark.parametrize("has_strata", [False, True])
def test_unrelated_sparse_counts_keep_the_level_that_the_textbook_loses(has_strata):
    rng = np.random.default_rng(0)
    depth, strata = rng.normal(size=(300, 1)), np.arange(300) // (20 if has_strata else 300)
    table = rng.poisson(np.exp(1.2 * depth - 3 + rng.normal(size=(15, 200))[strata] * has_strata))
    given = {"covariates": depth, "strata": strata if has_strata else None}
    assert (rejections(table, **given) < [1.3, 2]).all()
    assert (rejections(table, **given, covariate_model="linear") > [1.5, 5]).all()


@pytest.mark.parametrize("n", [60, 1000])
def test_the_level_holds_between_two_runs_of_unlike_depth(n):
    rng = np.random.default_rng(0)
    depth = rng.lognormal(0, 0.3, (n, 1)) * 10 ** (np.arange(n)[:, None] % 2)
    assert (rejections(rng.poisson(0.3 * depth, (n, 200)), covariates=depth) < [1.3, 2]).all()


@pytest.mark.parametrize("argument", ["covariates", "strata"])
def test_the_level_holds_where_depth_and_batch_multiply(argument):
    rng, batch = np.random.default_rng(0), np.arange(1000) % 2
    depth = rng.lognormal(size=1000)
    table = rng.poisson(0.3 * (depth * 10**batch)[:, None], (1000, 200))
    both = {"depth": depth, "batch": batch.astype(str)}
    given = {"covariates": depth, "strata": batch} if argument == "strata" else {"covariates": both}
    assert (rejections(table, **given) < [1.3, 2]).all()


def test_clusters_keep_the_level_though_small_ones_have_wider_means():
    rng = np.random.default_rng(0)
    subject = np.arange(100).repeat(rng.choice([1, 20], 100))
    found = rejections(rng.normal(size=(len(subject), 200)), clusters=subject)
    assert (found < [1.3, 2]).all()
    assert found[0] > 0.7


def test_columns_with_a_few_values_among_thousands_are_not_discoveries():
    rng = np.random.default_rng(0)
    depth = rng.normal(size=(3000, 1))
    pairs = rn.pairwise(rng.poisson(np.exp(depth - 7.5), (3000, 80)), covariates=depth)
    assert pairs.pvalue.min() > 1e-4


def test_intervals_cover_the_correlation_of_a_large_sample():
    def sample(n, count):
        rng = np.random.default_rng(n)
        depth, shared = rng.normal(size=(n, 1)), rng.normal(size=(n, count))
        x, y = rng.poisson(np.exp(depth + shared - 1.5), (2, n, count))
        return rn.corr_test(x, y, covariates=depth)

    truth, (low, high) = sample(20000, 4).statistic.mean(), sample(100, 600).confidence_interval()
    assert 0.92 <= np.mean((low <= truth) & (truth <= high)) < 0.995
