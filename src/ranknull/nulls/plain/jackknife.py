"""How a statistic changes when rows are left out, which measures its error and its bias."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.nulls.options import Options
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.tied.patterns import Patterns

# By formula, a long sample leaves out groups of rows, few enough to rank this many rows in all.
_ROWS_TO_RANK = 2_000_000
_MIN_GROUPS, MAX_GROUPS = 20, 200


class Jackknife(NamedTuple):
    variance: Floats
    bias: Floats
    #: How many parts of the sample were left out in turn.
    parts: NDArray

    @classmethod
    def of_changes(cls, mean: Floats, square: Floats, parts: NDArray) -> Self:
        """Make it from the mean change in the statistic, and the mean of its square."""
        return cls((parts - 1) * np.maximum(square - mean**2, 0), (parts - 1) * mean, parts)


def by_kernel(columns: RankedColumns, x: Integers, y: Integers, r: Floats) -> Jackknife:
    """Leave out single rows at any n, for a coefficient that `is_rescaled`."""
    pairs = columns.patterns.untied[0] / 2
    totals, nothing = r * np.sqrt(pairs[x] * pairs[y]), np.zeros(len(pairs))
    mean, square = changes(columns, x, y, r, totals, 0 * r, nothing).T
    return Jackknife.of_changes(mean, square, columns.patterns.n[x])


def changes(
    columns: RankedColumns,
    x: Integers,
    y: Integers,
    r: Floats,
    concordances: Floats,
    other_totals: Floats,
    other_squares: Floats,
) -> Floats:
    """Return [pair, 2]: the mean change in r from leaving out a row, and its mean square.

    Other strata add to each pair's total, and to each column's squares. Only Kendall needs its
    own totals, the `concordances`.
    """
    from ranknull.nulls.plain.left_out import left_out_moments

    patterns, known = columns.patterns, np.stack([r, other_totals, 1 + 0 * r], axis=1)
    if isinstance(patterns.coefficient, ProductCoefficient):
        effects = _effects_on_scores(patterns, patterns.coefficient)
    else:
        # With signs for values, the kernel's sum is what the row itself adds to Kendall's total.
        effects = np.zeros((len(patterns.sizes), 5))
        effects[:, :3] = -1, 0, 1
        effects[:, 4] = (patterns.untied[0] / 2 - patterns.n).repeat(
            patterns.n_unique
        ) + patterns.sizes
        known[:, 1], known[:, 2] = other_totals + concordances, -1
    effects[:, 4] = inverse_root(effects[:, 4] + other_squares.repeat(patterns.n_unique))
    return left_out_moments(columns.codes, patterns, effects, x, y, known)


def _effects_on_scores(patterns: Patterns, coefficient: ProductCoefficient) -> Floats:
    """Return the kernel's `effects`, but with the remaining column's squares in last place."""
    sizes, n_unique = patterns.sizes, patterns.n_unique
    values, left = np.empty((3, len(sizes))), np.maximum(patterns.n - 1, 1).repeat(n_unique)
    for n, members in groups_of(left):
        first, size = patterns.first_ranks[members], sizes[members]
        # Ranks that cannot occur, such as those below the lowest, may get any finite score.
        lengths = np.maximum([size, size - 1, size], 1).clip(max=n)
        starts = np.clip([first, first, first - 1], 1, n + 1 - lengths)
        values[:, members] = coefficient.scores(Ranks(starts, lengths, n), "midrank")
    # Strata are weighted on the scale of `centred_scores`, where whole ones are doubled.
    values *= (1 + coefficient.has_whole_scores("midrank")) / coefficient.stratum_divisor(left)

    def totals(below: Floats, within: Floats, above: Floats) -> Floats:
        steps = sizes * (below - above)
        steps[patterns.starts[1:] - 1] -= patterns.total(steps)  # so that each column starts at 0
        before = np.append(0.0, steps.cumsum()[:-1])
        before += (patterns.total(sizes * above) - before[patterns.starts[:-1]]).repeat(n_unique)
        return before + (sizes - 1) * within - sizes * above

    sums = totals(*values) / np.sqrt(left)
    is_constant = (n_unique.repeat(n_unique) - (sizes == 1)) < 2
    squares = np.where(is_constant, 0.0, totals(*values**2) - sums**2)
    return np.column_stack([*values, sums, squares])


def inverse_root(squares: Floats) -> Floats:
    """Return 1/√squares, or 0 for a column that is left constant and so has no association."""
    return np.where(squares > 0, squares, np.inf) ** -0.5


def by_formula(x: NDArray, y: NDArray, r: Floats, options: Options) -> Jackknife:
    """Leave out rows for any coefficient. Past `MAX_GROUPS` rows, groups of them go at once."""
    n = x.shape[1]
    groups = min(n, MAX_GROUPS, max(_MIN_GROUPS, _ROWS_TO_RANK // n))
    changes = np.array([_left_out(*sample, groups, options) for sample in zip(x, y, strict=True)])
    changes -= r[:, None]
    return Jackknife.of_changes(changes.mean(1), (changes**2).mean(1), np.full(len(r), groups))


def _left_out(x: NDArray, y: NDArray, groups: int, options: Options) -> Floats:
    """Return the statistic without each group, or 0 where what is left is constant."""
    n, order, statistics = len(x), _shuffled_order(x, y), np.zeros(groups)
    options = options._replace(coefficient=options.coefficient.fixed_for(x, y), rng=0)
    # The first n % groups groups have one row more, so what they leave is an array of its own.
    # A very long sample goes one group at a time.
    for block in np.split(
        np.arange(groups), [n % groups] if n < _ROWS_TO_RANK / groups else groups
    ):
        if len(block):
            is_kept = np.arange(n) % groups != block[:, None]
            kept = np.broadcast_to(order, is_kept.shape)[is_kept].reshape(len(block), -1)
            a, b = x[kept], y[kept]
            if (varies := (a != a[:, :1]).any(1) & (b != b[:, :1]).any(1)).any():
                statistics[block[varies]] = options.statistics(a[varies], b[varies])
    return statistics


def _shuffled_order(x: NDArray, y: NDArray) -> Integers:
    """Shuffle the rows to the same places, whatever their order and whichever column is first."""
    a, b = (np.unique_inverse(values).inverse_indices for values in (x, y))
    keys = a * len(a) + b, b * len(a) + a
    key = min(keys, key=lambda key: np.sort(key).tobytes())
    return key.argsort()[np.random.default_rng(0).permutation(len(x))]
