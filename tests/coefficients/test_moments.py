import numpy as np
import plain
import pytest

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.coefficients.joint_moments import centred, joint_moment
from ranknull.nulls.untied.moments import null_moments


@pytest.mark.parametrize("name", plain.RANK_COEFFICIENTS)
@pytest.mark.parametrize("n", range(2, 9))
def test_moments_against_every_permutation(name, n):
    values, moments = plain.every_value(name, n), null_moments(RANK_COEFFICIENTS[name], n)
    expected = [np.mean(values**power) for power in (1, 2, 3, 4)]
    assert [moments.mean, moments.mu2, moments.mu3, moments.mu4] == pytest.approx(
        expected, abs=1e-10
    )


@pytest.mark.parametrize(("name", "n"), [("r4", 30), ("r4", 400), ("borroni_zenga", 21)])
def test_derived_moments_against_simulation(name, n):
    draws, ranks = 4_000_000 // n, np.arange(1, n + 1)
    values = plain.untied(
        name, ranks, np.random.default_rng(n).permuted(np.tile(ranks, (draws, 1)), axis=1)
    )
    moments = null_moments(RANK_COEFFICIENTS[name], n)
    for power, found in ((2, moments.mu2), (4, moments.mu4)):
        assert found == pytest.approx(
            np.mean(values**power), abs=4 * np.std(values**power) / draws**0.5
        )


@pytest.mark.parametrize("n", [3, 4, 6])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_joint_moments_against_every_permutation(n, order):
    rows, columns = np.array([2] + [1] * (n - 2)), np.ones(n, int)
    random = np.random.default_rng(order).normal(size=(order, n - 1, n))
    matrices = [centred(matrix, rows, columns) for matrix in random]
    row_of = np.repeat(np.arange(n - 1), rows)
    sums = [matrix[row_of, plain.every_permutation(n) - 1].sum(1) for matrix in matrices]
    assert joint_moment(matrices, rows, columns) == pytest.approx(np.prod(sums, axis=0).mean())
