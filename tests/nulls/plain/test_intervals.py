import numpy as np
import plain
import populations
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate, stats

import ranknull as rn
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain import jackknife
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.model import Plain

pytestmark = pytest.mark.filterwarnings("ignore:.*no radius")
RESCALED = ["spearman", "kendall", "gaussian", "fisher_yates", "filliben"]
EVERY = [*plain.RANK_COEFFICIENTS, "robust_gamma", "pearson"]


def ends_of(x, y, name, level=0.95):
    """Without the cost of p-values."""
    ((_, pairs),) = Plain().pair_up(x * 1.0, y * 1.0, None, checked_options(name))
    return pairs.intervals(pairs.statistics, level)


def interval(x, y, name="spearman", **options):
    found = rn.corr_test(x, y, name, method="permutation", n_resamples=1, rng=0, **options)
    return found.confidence_interval()


def normal_population(name, rho=0.5):
    if name in (*RESCALED, "pearson"):
        return populations.value(name, "untied", "untied", rho)
    if name == "gini":
        return 2 / np.pi * (np.arcsin((1 + rho) / 2) - np.arcsin((1 - rho) / 2))
    if name == "footrule":
        return 3 / np.pi * np.arcsin((1 + rho) / 2) - 0.5
    if name == "r4":  # it has no limit, so its interval is for its mean at the same n
        samples = populations.draw(np.random.default_rng(0), "untied", "untied", rho, 20_000, 30)
        p, q = stats.rankdata(samples, axis=2)

        def g(a, b):
            return np.maximum(a / b, b / a).sum(1)

        top = g(p, 31 - p) ** 2 - 30**2
        return np.mean((g(p, 31 - q) * g(31 - p, q) - g(31 - p, 31 - q) * g(p, q)) / top)
    # The other two are means over two independent rows.
    x, y = populations.draw(np.random.default_rng(0), "untied", "untied", rho, 2, 500_000)
    if name == "borroni_zenga":
        du, dv = (np.diff(stats.norm.cdf(v), axis=0) for v in (x, y))
        return 1.5 * np.mean(abs(du + dv) - abs(du - dv))
    dx, dy = np.diff(x, axis=0), np.diff(y, axis=0)
    degrees = np.minimum(np.minimum(abs(dx), abs(dy)) / (0.2 * stats.norm.ppf(0.75)), 1)
    return (degrees * np.sign(dx * dy)).sum() / degrees.sum()


def test_the_populations_agree_with_a_closed_form():
    phi = 2 / np.pi * np.arcsin(0.6)
    biserial = integrate.quad(
        lambda z: stats.norm.pdf(z) * stats.norm.cdf(z) * stats.norm.cdf(0.75 * z), -9, 9
    )[0]
    for name in RESCALED:
        assert populations.value(name, "binary", "binary", 0.6) == pytest.approx(phi, rel=1e-5)
    found = populations.value("spearman", "untied", "binary", 0.6)
    assert found == pytest.approx((biserial - 0.25) * 48**0.5, rel=1e-4)


@pytest.mark.parametrize("name", EVERY)
def test_intervals_cover_at_thirty(name):
    x, y = populations.draw(np.random.default_rng(3), "untied", "untied", 0.5, 1500, 30)
    low, high = rn.corr_test(x, y, name, axis=1, n_resamples=1, rng=0).confidence_interval()
    target = normal_population(name)
    assert 0.93 <= np.mean((low <= target) & (target <= high)) <= 0.97


@pytest.mark.parametrize("name", ["spearman", "kendall", "gaussian", "fisher_yates"])
@pytest.mark.parametrize(
    ("x_kind", "y_kind", "rho", "n", "least", "widest"),
    [
        ("untied", "untied", 0.5, 10, 0.93, 1.4),
        ("five levels", "five levels", 0.5, 50, 0.93, 1.2),
        ("untied", "5% events", 0.3, 100, 0.93, 1.4),
        ("5% events", "5% events", 0, 1000, 0.93, 1.5),
        ("5% events", "5% events", 0.5, 100, 0.93, 1.8),
        ("0.5% events", "0.5% events", 0.5, 2000, 0.93, 2),
        ("binary", "binary", 0.95, 20, 0.9, 1.5),
        ("untied", "binary", 0.95, 20, 0.9, 2.5),
        ("untied", "untied", 0.995, 30, 0.9, 3),
    ],
)
def test_coverage_and_width(name, x_kind, y_kind, rho, n, least, widest):
    """A width is measured against the spread of r itself, which no method can know."""
    x, y = populations.draw(np.random.default_rng(n), x_kind, y_kind, rho, 1000, n)
    (low, high), target = ends_of(x, y, name), populations.value(name, x_kind, y_kind, rho)
    assert np.mean((low <= target) & (target <= high)) >= least
    assert np.mean(high - low) < widest * 2 * 1.96 * rn.corr(x, y, name, axis=1).std()


@pytest.mark.parametrize("name", ["spearman", "kendall", "borroni_zenga"])
@pytest.mark.parametrize("n", [200, 201, 6000])
def test_rare_events_that_never_coincide_leave_room_for_independence(name, n):
    x, y = np.zeros((2, n))
    x[: n // 200], y[-(n // 200) :] = 1, 1
    low, high = interval(x, y, name)
    assert low < 0 < high


@pytest.mark.parametrize("cells", [(5, 1, 1, 993), (3, 1, 0, 996), (4, 1, 1, 94)])
def test_rare_events_that_mostly_coincide_leave_no_room_for_independence(cells):
    x, y = np.repeat([[1, 1, 0, 0], [1, 0, 1, 0]], cells, axis=1)
    assert 0.1 < interval(x, y).low < 0.5


def test_a_gamma_of_minus_one_from_rare_events_leaves_room_for_independence():
    x = np.arange(100) < 3
    low, high = interval(x, x[::-1], "robust_gamma")
    assert low == -1 < 0.5 < high


@pytest.mark.parametrize("name", RESCALED)
def test_a_perfect_separation_that_is_not_significant_covers_zero(name):
    low, high = interval([0, 0, 0, 1, 1, 1], range(6), name)
    assert low < 0 < 0.88 < high


@pytest.mark.parametrize("name", EVERY)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 9)), min_size=2, max_size=12))
def test_an_interval_has_width_and_treats_x_and_y_alike(name, rows):
    x, y = np.transpose(rows)
    assume(np.ptp(x) and np.ptp(y))
    for a, b in ((x, y), (np.sort(x), np.sort(y)), (x, x), (range(6), [1, 0, 3, 2, 5, 4])):
        (low, high), r = interval(a, b, name), rn.corr(a, b, name)
        assert low <= r <= high and high - low > 0.01
        assert interval(b[::-1], a[::-1], name) == pytest.approx((low, high), abs=1e-6)


@pytest.mark.parametrize("name", ["spearman", "kendall", "filliben", "gini"])
def test_a_long_sample_treats_x_and_y_alike(name):
    x, y = (
        v[0]
        for v in populations.draw(np.random.default_rng(1), "untied", "five levels", 0.4, 1, 20_000)
    )
    assert interval(y[::-1], x[::-1], name) == pytest.approx(interval(x, y, name), abs=1e-8)


@pytest.mark.parametrize("name", RESCALED)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 20)), min_size=4, max_size=25))
def test_the_kernel_leaves_out_each_row(name, rows):
    x, y = np.transpose(rows)
    assume(np.ptp(x) and np.ptp(y))
    n, r, left = len(x), rn.corr(x, y, name), []
    for a, b in ((np.delete(x, row), np.delete(y, row)) for row in range(n)):
        left.append(rn.corr(a, b, name) if np.ptp(a) and np.ptp(b) else 0.0)
    columns = RankedColumns.of(checked_options(name), x[None], y[None])
    for sides in np.array([[[0], [1]], [[1], [0]]]):
        found = jackknife.by_kernel(columns, *sides, np.array([r]))
        expected = (n - 1) * np.var(left), (n - 1) * (np.mean(left) - r), n
        assert np.ravel(found) == pytest.approx(expected, abs=1e-10)


def test_without_ties_every_tie_rule_gives_one_interval():
    x, y = np.random.default_rng(6).normal(size=(2, 15))
    assert interval(x, y, ties="woodbury") == pytest.approx(interval(x, y))
