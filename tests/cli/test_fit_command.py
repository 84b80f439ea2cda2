import numpy as np
import pytest
from scipy import stats
from support import EXAMPLES


def test_fit_says_which_types_were_fitted_by_spacings(ranknull, saved):
    x = np.sort(np.random.default_rng(0).chisquare(1, 200))
    path = saved("v\n" + "\n".join(map(str, x)) + "\n")
    run = ranknull("fit", path, "v", "--format", "json")
    assert "ranked by log_spacings" in run.err
    by_type = {row["type"]: row for row in run.rows}
    assert [type for type in range(8) if by_type[type]["estimator"] == "spacings"] == [1, 3, 6]
    assert run.rows[0]["estimator"] == "spacings"

    tails = stats.norm(x.mean(), x.std()).sf([-np.inf, *x, np.inf])
    expected = np.log(-np.diff(tails)).sum()
    normal = by_type[0]
    assert normal["estimator"] == "mle"
    assert (normal["log_spacings"], normal["AIC"]) == pytest.approx((expected, 4 - 2 * expected))

    heading, best = ranknull("fit", path, "v").out.splitlines()[:2]
    assert "log_spacings" in heading and "log_likelihood" not in heading and "spacings" in best


def test_fit_has_no_spacings_where_every_likelihood_has_a_maximum(ranknull):
    run = ranknull("fit", EXAMPLES / "iris.csv", "Sepal.Width", "--format", "json")
    assert {(row["estimator"], row["log_spacings"]) for row in run.rows} == {("mle", None)}
    assert not run.err
