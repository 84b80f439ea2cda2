import mpmath as mp
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ranknull.distributions import vggfr


def spearman_moments(n):
    return 1 / (n - 1), 3 * (25 * n**3 - 38 * n**2 - 35 * n + 72) / (
        25 * n * (n + 1) * (n - 1) ** 3
    )


def exact_moments(lambda1, lambda2):
    with mp.workdps(120):
        a, b = 1 / mp.mpf(lambda1), mp.mpf(lambda2) + 1
        return [float(mp.beta((order + 1) * a, b) / mp.beta(a, b)) for order in (2, 4)]


def assert_matches(found, mu2, mu4):
    variance, fourth = exact_moments(found.lambda1, found.lambda2)
    assert variance == pytest.approx(mu2, rel=1e-10, abs=0)
    assert fourth / variance**2 == pytest.approx(mu4 / mu2**2, rel=1e-10)
    assert 0 <= found.loss < 1e-10 * mu2


CASES = [
    *(spearman_moments(n) for n in (3, 5, 10, 26, 1000, 10**7)),
    (0.0048, 0.000067),
    (1e-4, 9e-8),
]


@pytest.mark.parametrize(
    ("n", "expected"), [(26, (1.921964726, 10.262098191)), (40, (1.95411743, 17.1347289))]
)
def test_published_parameters(n, expected):
    found = vggfr.fit(*spearman_moments(n))
    assert (found.lambda1, found.lambda2) == pytest.approx(expected, rel=5e-9)


@pytest.mark.parametrize(("mu2", "mu4"), CASES)
def test_both_solvers_match_the_moments_and_each_other(mu2, mu4):
    root, search = vggfr.fit(mu2, mu4), vggfr.fit(mu2, mu4, solver="crs", rng=0)
    assert_matches(root, mu2, mu4)
    assert_matches(search, mu2, mu4)
    assert (search.lambda1, search.lambda2) == pytest.approx((root.lambda1, root.lambda2), rel=1e-9)


@given(st.floats(-1, 1.5), st.floats(-2, 9))
def test_any_member_of_the_family_is_matched(log10_lambda1, log10_b):
    assume(abs(log10_b) > 1e-3)
    moments = exact_moments(10**log10_lambda1, 10**log10_b - 1)
    assume(moments[1] > 1e-290)
    assert_matches(vggfr.fit(*moments), *moments)


@pytest.mark.parametrize(
    "bounds", [((3, 3.5), (100, 200)), ((0.5, 1), (0, 1)), ((1.5, 3.5), (7, 9))]
)
def test_a_box_that_misses_the_root_is_widened(bounds):
    found = vggfr.fit(*spearman_moments(26), solver="crs", bounds=bounds, rng=0)
    assert (found.lambda1, found.lambda2) == pytest.approx((1.921964726, 10.262098191), rel=1e-9)


def test_a_seed_repeats_the_search():
    first, second = (vggfr.fit(0.04, 0.0044, solver="crs", rng=7) for _ in range(2))
    assert first == second


def test_the_uniform_distribution():
    assert vggfr.fit(1 / 3, 1 / 5).lambda2 == 0


@pytest.mark.parametrize("solver", ["root", "crs"])
@pytest.mark.parametrize(
    "moments", [spearman_moments(4), (1, 1), (0.1, 0.017), (0.1, 0.04), (0.5, 0.45), (0.5, 0.3)]
)
def test_moments_outside_the_family(moments, solver):
    with pytest.raises(ValueError, match="no VGGFR solution"):
        vggfr.fit(*moments, solver=solver)


def test_a_solution_that_overflows_is_not_returned():
    with pytest.raises(ValueError, match="too close to a limit"):
        vggfr.fit(1e-7, 1.80001e-14)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "newton"}, "solver must be"),
        ({"rng": 1}, "belong to solver='crs'"),
        ({"solver": "crs", "bounds": (1, 2)}, "bounds must be"),
        ({"solver": "crs", "bounds": ((3, 2), (1, 2))}, "low1 < high1"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        vggfr.fit(0.04, 0.0044, **options)
