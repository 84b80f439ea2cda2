"""--covariates, --clusters and --depth give what the library does."""

import numpy as np
import pandas as pd
import pytest
from support import by_ratio

import ranknull as rn

N = 40


@pytest.fixture
def counts():
    rng = np.random.default_rng(0)
    table = rng.poisson(np.exp(rng.normal(size=(N, 1)) + 0.5 * rng.normal(size=(N, 90))))
    return pd.DataFrame(table, pd.Index([f"s{k}" for k in range(N)], name="id")).add_prefix("t")


@pytest.fixture
def about(counts):
    rng = np.random.default_rng(1)
    day = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.permutation(N), "D")
    columns = {"ph": rng.normal(size=N).round(2), "day": day, "site": rng.choice(["a", "b"], N)}
    return pd.DataFrame(columns | {"subject": rng.integers(20, size=N)}, counts.index)


def pvalues(rows):
    return [row["pvalue"] for row in rows]


def test_pairs_takes_names_from_the_second_file_by_id(rows, saved, counts, about):
    paths = saved(counts.to_csv()), saved(about[::-1].to_csv(), "about.csv")
    found = rows("pairs", *paths, "--covariates", "day", "Site", "--clusters", "subject")
    expected = rn.pairwise(counts, other=about, covariates=["day", "site"], clusters="subject")
    assert pvalues(found) == by_ratio(expected.pvalue.tolist())
    assert found[0]["n"] == about.subject.nunique()


@pytest.mark.parametrize("is_turned", [False, True])
def test_depth_sums_all_counts_before_any_are_chosen(ranknull, saved, counts, is_turned):
    path = saved((counts.T.rename_axis("taxon") if is_turned else counts).to_csv())
    flags = "--depth", "--columns", "t1", "t2", "--format", "json", *["--rows"] * is_turned
    run = ranknull("pairs", path, *flags)
    expected = rn.corr_test(counts.t1, counts.t2, covariates=counts.sum(axis=1))
    assert pvalues(run.rows) == by_ratio([expected.pvalue])
    assert "depth (total of 90)" in run.err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda counts: counts.iloc[:, :20], "too few columns"),
        (lambda counts: counts.assign(t0=1000 * counts.t0 + 1), "too few columns"),
        (lambda counts: counts.div(counts.sum(axis=1), axis=0).round(4), "the same total"),
        (lambda counts: counts - 1, "negative"),
    ],
)
def test_a_total_that_would_mislead_is_refused(ranknull, saved, counts, change, message):
    run = ranknull("pairs", saved(change(counts).to_csv()), "--depth")
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert "--covariates" in run.err


@pytest.mark.parametrize("more", [{}, {"covariate_model": "linear"}, {"clusters": "subject"}])
def test_one_test_agrees_with_pairs_and_says_what_it_allowed_for(rows, saved, counts, about, more):
    table = counts[["t1", "t2"]].join(about[["ph", "site", "subject"]]).astype({"t1": float})
    table.loc["s3", "t1"] = table.loc["s4", "ph"] = np.nan
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in more.items()]
    (found,) = rows("test", saved(table.to_csv()), "t1", "t2", "--covariates", "ph,site", *flags)
    expected = rn.pairwise(table, covariates=["ph", "site"], **more).iloc[0]
    assert (found["pvalue"], found["n"]) == (by_ratio(expected.pvalue), expected.n)
    assert (found["covariates"], found["n_dropped"]) == ("ph, site", 2)
