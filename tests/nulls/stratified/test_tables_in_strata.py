"""The methods that serve a table's pairs within strata, each alone."""

from functools import partial

import budgets
import numpy as np
import pytest
import stratified
from stratified import sample
from support import by_ratio

from ranknull.nulls.budget import Budget
from ranknull.nulls.options import checked_options
from ranknull.nulls.stratified import joint, particles
from ranknull.nulls.stratified.model import Stratified

NAMES = ["spearman", "kendall"]
SAMPLED = partial(particles.tails, error=0.005, max_rows=1e7)


def by(method, name, x, y, strata):
    """The upper tail, the lower, and the method's own error."""
    ((_, pairs),) = Stratified(strata).pair_up(x[None], y[None], None, checked_options(name))
    ((_, designs, _),) = pairs.batches()
    greater, less, error = method(designs).values[0]
    return np.exp(greater), np.exp(less), error


def counted(name, x, y, strata):
    options = {"strata": strata, "alternative": "greater", "method": "exact"}
    result = budgets.corr_test(Budget(requested_work=2e9), x, y, name, **options)
    assert result.pvalue_bounds[0] > 0.995 * result.pvalue
    return result.pvalue


@pytest.mark.parametrize("name", [*NAMES, "gaussian"])
@pytest.mark.parametrize("slope", [-2, 0, 1])
@pytest.mark.parametrize("levels", [(None, None), (3, 4), (2, None)])
def test_listed_strata_are_exact(name, slope, levels):
    data = sample([5, 3, 6], slope, 3, *levels)
    found = by(partial(particles.tails, error=0, max_rows=0), name, *data)
    assert found == by_ratio((*stratified.enumerated(name, *data), 0), 1e-9)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("slope", [-0.2, 0.3, 2])
@pytest.mark.parametrize("levels", [None, 3])
def test_particles_against_rationals(name, slope, levels):
    data = sample([4, 5, 3, 4, 3, 2], slope, 1, levels, levels)
    assert by(SAMPLED, name, *data)[0] == by_ratio(stratified.convolved(name, *data), 0.02)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("slope", [-0.5, 0.5, 2])
def test_sampled_strata_against_rationals(name, slope):
    data = sample([7, 7], slope, 2)
    p, _, error = by(SAMPLED, name, *data)
    assert error > 0
    assert p == by_ratio(stratified.convolved(name, *data), 0.02)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("slope", [0.2, 1.5])
def test_sampled_sparse_strata_against_counts(name, signs, slope):
    x, y, strata = sample([30, 30], slope, 5, 12, 12)
    x, y = (sign * np.maximum(v - 10 * strata, 6) for sign, v in zip(signs, (x, y), strict=True))
    greater, less, error = by(SAMPLED, name, x, y, strata)
    direction = signs[0] * signs[1]
    assert error > 0
    assert (greater, less)[direction < 0] == by_ratio(counted(name, x, direction * y, strata), 0.02)


@pytest.mark.parametrize("name", NAMES)
def test_tables_too_rare_for_a_float_are_not_lost(name):
    x, strata = np.tile([0.0, 1], 2000), np.arange(2).repeat(2000)
    near, far = (np.where(np.arange(4000) % 100 < agreeing, x, 1 - x) for agreeing in (56, 98))
    assert by(SAMPLED, name, x, near, strata)[0] == by_ratio(counted(name, x, near, strata), 1e-6)
    assert not by(SAMPLED, name, x, far, strata)[2] < 1


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("slope", [-0.2, 0.1, 0.6])
@pytest.mark.parametrize(("sizes", "levels"), [([22, 25, 25], (None, None)), ([24] * 5, (5, 4))])
def test_the_joint_saddlepoint_against_counts(name, slope, sizes, levels):
    data = sample(sizes, slope, 4, *levels)
    assert by(joint.tails, name, *data)[0] == by_ratio(counted(name, *data), 0.02)


@pytest.mark.parametrize("seed", range(4))
def test_the_joint_saddlepoint_follows_kendalls_parity(seed):
    x, y, strata = sample([9, 10], 0.4, seed)
    x[1], y[3] = x[0], y[2]
    assert by(joint.tails, "kendall", x, y, strata)[0] == by_ratio(
        counted("kendall", x, y, strata), 0.02
    )
