"""What users bring as covariates and clusters, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import by_ratio

import ranknull as rn
from ranknull.nulls.covariates import columns, cumulative_logit

N = 48


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    ids = pd.Index([f"s{k}" for k in range(N)], name="id")
    return pd.DataFrame(rng.poisson(2, (N, 4)) * 1.0, ids, list("abcd"))


@pytest.fixture
def about(table):
    rng = np.random.default_rng(1)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.permutation(N), "D")
    site = ["rare", *np.take(["hill", "marsh"], rng.integers(2, size=N - 1))]
    return pd.DataFrame({"age": rng.normal(50, 9, N), "day": days, "site": site}, table.index)


def test_covariates_are_matched_by_id_however_they_are_given(table, about):
    numbers = {"age": about.age.values, "day": about.day.rank().values, "site": list(about.site)}
    expected = by_ratio(rn.pairwise(table, covariates=numbers).pvalue.tolist())
    shuffled, names = about.sample(frac=1, random_state=0), list(about)
    for found in (
        rn.pairwise(table, covariates=shuffled),
        rn.pairwise(table, covariates=shuffled.astype({"site": "category"})),
        rn.pairwise(table, other=shuffled, covariates=names),
        rn.pairwise(table.join(shuffled), covariates=names),
        rn.pairwise(table.join(about.age), covariates=["age", shuffled.day, shuffled.site]),
    ):
        assert found.pvalue.tolist() == expected
        assert found.attrs["covariates"] == ("age", "day", "site")
    as_list = rn.pairwise(table, covariates=list(numbers.values()))
    assert as_list.pvalue.tolist() == expected
    assert rn.matrix(found).shape == (4, 4)


def test_files_and_rows_name_covariates_too(table, about, tmp_path):
    table.to_csv(first := tmp_path / "a.csv")
    about.iloc[::-1].to_csv(second := tmp_path / "b.csv")
    found = rn.pairwise(first, other=second, id_column="id", covariates=list(about))
    assert found.pvalue.tolist() == by_ratio(rn.pairwise(table, covariates=about).pvalue.tolist())
    turned = rn.pairwise(table.join(about.age).T, variables="rows", covariates="age")
    assert turned.equals(rn.pairwise(table, covariates=about.age))


def test_a_sparse_matrix_in_small_blocks_gives_the_same(table, about, monkeypatch):
    given = {"covariates": about.age.values, "confidence_level": 0.9}
    expected = rn.pairwise(table.values, **given)
    monkeypatch.setattr(columns, "_BLOCK_CELLS", N)
    pd.testing.assert_frame_equal(rn.pairwise(sparse.csr_array(table.values), **given), expected)


def test_a_sample_without_a_covariate_is_left_out(table, about):
    expected = rn.pairwise(table[2:], covariates=about[2:])
    about.loc["s0", "age"], about.loc["s1", "site"] = np.nan, None
    with pytest.warns(UserWarning, match="left out 2 sample"):
        assert rn.pairwise(table, covariates=about).equals(expected)
    one = rn.corr_test(table.a, table.b, covariates=about, nan_policy="omit")
    assert (one.pvalue, one.n) == (by_ratio(expected.pvalue[0]), N - 2)
    assert np.isnan(rn.corr(table.a, table.b, covariates=about))


def test_covariates_that_add_nothing_are_dropped(table, about):
    given = {"age": about.age, "flat": 0 * about.age, "log_age": np.log(about.age)}
    with pytest.warns(UserWarning, match="dropped") as caught:
        result = rn.corr_test(table.a, table.b, covariates=given)
    assert ["'flat'" in str(caught[0].message), "'log_age'" in str(caught[1].message)] == [1, 1]
    assert result == rn.corr_test(table.a, table.b, covariates=about.age)
    assert "covariates=('age',), covariate_model='ordinal'" in repr(result)


def test_a_column_that_is_a_covariate_is_left_out(table, about):
    with pytest.warns(UserWarning, match="left out months: each is itself a covariate"):
        found = rn.pairwise(table.assign(months=12 * about.age), covariates=about.age)
    assert found.equals(rn.pairwise(table, covariates=about.age))
    with pytest.warns(UserWarning, match="itself a covariate"):
        assert np.isnan(rn.corr_test(about.age, table.a, covariates=about.age).pvalue)


def test_a_separated_column_can_show_nothing(about):
    is_old = about.age > 50
    result = rn.corr_test(is_old, is_old, covariates=about.age)
    assert (result.pvalue, result.confidence_interval()) == (1, (-1, 1))
    assert result.method != "exact"


def test_variables_that_the_covariates_all_but_determine_get_a_warning(about):
    x, y = about.age.values + np.random.default_rng(0).normal(size=(2, N))
    with pytest.warns(UserWarning, match="may be too small"):
        rn.corr_test(x, y, covariates=about.age)


def test_a_rare_variable_is_fitted_in_many_small_strata():
    rng = np.random.default_rng(0)
    subject = np.arange(60).repeat(rng.integers(1, 20, 60))
    logs = 4 * rng.normal(size=(60, 6))[subject] + rng.normal(size=(len(subject), 6))
    found = rn.pairwise(np.maximum(logs, 0), strata=subject, covariates=rng.random(len(subject)))
    assert found.pvalue.min(skipna=False) > 0.001


def test_a_column_that_cannot_be_tested_costs_only_its_own_pairs(table, about, monkeypatch):
    def fit(terms, fits, places, values):
        cumulative_logit.fit(terms, fits, places, values)
        fits.status[4] = cumulative_logit.FAILED

    expected = rn.pairwise(table, covariates=about.age)
    monkeypatch.setattr(columns, "fit", fit)
    odd = table.assign(lost=table.a, flat=1, empty=np.nan, short=[1, 2, 3, 1] + [np.nan] * (N - 4))
    found = rn.pairwise(odd, covariates=about.age)
    assert found.dropna().reset_index(drop=True).equals(expected)
    notes = found[found.x == "a"].set_index("y").note
    for name, words in {"lost": "fitted", "flat": "constant", "short": "too few rows"}.items():
        assert words in notes[name]


def test_gaps_that_make_clusters_unequal_cost_kendall_those_pairs(table):
    table.loc["s0", "a"] = np.nan
    found = rn.pairwise(table, "kendall", clusters=np.arange(N) // 4)
    assert found.pvalue.isna().tolist() == [True] * 3 + [False] * 3
    assert "clusters of one size" in found.note[0]


def test_the_note_on_a_variable_that_is_constant_in_strata_names_clusters(table, about):
    subject = np.arange(N) // 6
    for given in None, about.age:
        found = rn.pairwise(table.assign(a=subject), strata=subject, covariates=given)
        assert ["clusters" in note for note in found.note] == [True] * 3 + [False] * 3


ROWS = np.arange(N)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"coefficient": "kendall"}, "use spearman"),
        ({"coefficient": "pearson"}, "only the linear model"),
        ({"method": "exact"}, "fitted model"),
        ({"method": "permutation"}, "fitted model"),
        ({"ties": "woodbury"}, "midrank"),
        ({"covariate_model": "linar"}, "linear"),
        ({"covariates": ROWS[1:]}, "each of the 48"),
        ({"covariates": ROWS.astype(str)}, "read as a factor"),
        ({"covariates": (ROWS // 2).astype(str)}, "too few rows"),
        ({"strata": ROWS // 3}, "5 rows each"),
        ({"strata": ROWS // 8, "clusters": ROWS // 4}, "choose one"),
        ({"clusters": ROWS // 4, "covariate_model": "linear"}, "ordinal model"),
        ({"covariates": None, "clusters": ROWS // 5, "coefficient": "gini"}, "one size"),
        ({"covariates": None, "clusters": ROWS // 5, "method": "exact"}, "fitted model"),
        ({"covariates": None, "clusters": ROWS // 24}, "3 or more"),
    ],
)
def test_refusals_say_what_to_do(table, about, given, message):
    given = {"covariates": about.age.values} | given
    with pytest.raises(ValueError, match=message):
        rn.corr_test(table.a, table.b, **given)
    with pytest.raises(ValueError, match=message):
        rn.pairwise(table.values, **given)
