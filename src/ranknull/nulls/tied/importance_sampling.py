"""Tails by drawing tables from a tilted law, and weighting them back: unbiased at any depth.

The tilt makes the observed total a typical one. x's classes are filled from the outside in, and
its largest takes what is left, so the cost of a draw does not grow with a column's zeros. y's
classes are merged into bins for the tilt, and drawn evenly within them.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.binning import cosine_bins
from ranknull.nulls.numerics.masses import log_choose, log_factorial_table
from ranknull.nulls.numerics.tilting import likeliest_shares, standardized
from ranknull.nulls.resampling.concordance import balance, enter
from ranknull.nulls.resampling.kernels import GOLDEN, split_mix
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.designs import NO_TERMS, Designs

_BINS = 48
_FIRST_DRAWS, _MAX_DRAWS_AT_ONCE = 2000, 500_000
# From this size on, a class is filled cell by cell rather than row by row.
_LARGE_CLASS = 24
_CONCORDANCE_ROUNDS = 6
_NEGLIGIBLE = 1e-9


def tails(designs: Designs, error: float, max_steps: float) -> Tails:
    """Draw until the standard error is small enough, or the steps are spent."""
    tails = Tails.unknown(len(designs))

    def simulate(terms: Floats, members: Integers, totals: Floats, tolerances: Floats) -> None:
        for k, total, tolerance in zip(members, totals, tolerances, strict=True):
            tails.values[k] = Sampler(designs, k, terms, total).tails(tolerance, error, max_steps)

    for members, terms, *each in designs.sums():
        in_parts(simulate, (np.arange(len(designs))[members], *each), 1, terms)
    return tails


class Sampler:
    """Draws tables for the tail that lies away from the mean, reversing y for the lower."""

    def __init__(self, designs: Designs, k: int, terms: Floats, total: float) -> None:
        patterns, x, y = designs.patterns, designs.x[k], designs.y[k]
        if patterns.largest[y] > patterns.largest[x]:
            x, y, terms = y, x, terms.T
        rows, columns = patterns.sizes_of(x), patterns.sizes_of(y)
        a, b = patterns.scores_of(x), patterns.scores_of(y)
        self._n = n = int(patterns.n[x])
        self.sign = sign = 1 if total >= (rows @ terms @ columns / n if terms.size else 0) else -1
        self._total, self._seed = sign * total, patterns.keys[[x, y]]
        self._is_concordance = designs.form is Form.CONCORDANCE
        columns, b = columns[::sign].copy(), sign * b[::sign]
        terms = np.ascontiguousarray(sign * terms[:, ::sign]) if terms.size else NO_TERMS
        row_starts, starts = _bin_starts(rows), _bin_starts(columns)
        row_bins, bins = np.add.reduceat(rows, row_starts), np.add.reduceat(columns, starts)
        if terms.size:
            sums = np.add.reduceat(
                np.add.reduceat(terms * columns, starts, 1).T * rows, row_starts, 1
            ).T
        else:
            sums = np.outer(
                np.add.reduceat(a * rows, row_starts), np.add.reduceat(b * columns, starts)
            )
        shares = self._tilted(sums / np.outer(row_bins, bins), row_bins / n, bins / n)
        shares = shares.repeat(np.diff(row_starts, append=len(rows)), axis=0)

        is_heavy = rows.max() > n / 4
        last = int(rows.argmax() if is_heavy else np.abs(a).argmin())
        order = np.argsort(-np.abs(a - a[last]), kind="stable")
        # A large class is one step, and a small one a step for each of its rows.
        order = order.repeat(
            np.where((rows[order] < _LARGE_CLASS) & (order != last), rows[order], 1)
        )
        counts = np.where((rows[order] < _LARGE_CLASS) & (order != last), 1, rows[order])
        expected = counts[:, None] * shares[order]
        later = expected[::-1].cumsum(0)[::-1][1:]
        self._plan = (
            np.stack([order, counts, np.sign(last - order)], axis=1)[:-1],
            expected[:-1],
            # The small addition keeps a nearly spent bin from being forced.
            later + 0.1 * shares[order[:-1]],
            bins,
            np.arange(len(columns)).repeat(columns),
            a - a[last],
            b,
            terms - terms[last] if terms.size else terms,
        )
        self._base = float(terms[last] @ columns) if terms.size else 0.0
        mixed = n - rows[last] if len(bins) < len(columns) else 0
        self.steps = (len(bins) + 10) * np.minimum(counts[:-1], _LARGE_CLASS).sum() + 10 * mixed

    def _tilted(self, scores: Floats, rows: Floats, columns: Floats) -> Floats:
        """Return each row's shares in the likeliest table that has about the observed total."""
        if not self._is_concordance:
            return _shares(scores, rows, columns, self._total / self._n)
        # Kendall's total is quadratic, so its scores are its gradient at the table so far.
        across, up = (np.sign(np.subtract.outer(k, k)) for k in map(np.arange, scores.shape))
        table, goal = np.outer(rows, columns), self._total / self._n**2
        for step in range(_CONCORDANCE_ROUNDS):
            gradient = across @ table @ up.T
            shares = _shares(gradient, rows, columns, goal + (gradient * table).sum() / 2)
            table = (table + rows[:, None] * shares) / 2 if step else rows[:, None] * shares
        return shares

    def draw(self, count: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Return the totals of so many tables, times `sign`, and the logs of their weights."""
        state, drawn = generator.integers(2**64, dtype=np.uint64), np.empty((2, count))
        _draw(*self._plan, self._is_concordance, log_factorial_table(self._n), state, drawn)
        return drawn[0] + self._base, drawn[1]

    def tails(self, tolerance: float, error: float, max_steps: float) -> Floats:
        generator, most = np.random.default_rng(self._seed), max_steps / self.steps
        # Logs of the sums of weights and of their squares: at or past the total, and past it.
        sums, done, wanted = np.full((2, 2), -np.inf), 0, _FIRST_DRAWS
        while wanted:
            totals, every_log_weight = self.draw(wanted, generator)
            done += wanted
            for side, shift in enumerate((-tolerance, tolerance)):
                log_weights = every_log_weight[totals > self._total + shift]
                if len(log_weights):
                    top = log_weights.max()
                    weights = np.exp(log_weights - top)
                    more = top + np.log(weights.sum()), 2 * top + np.log((weights**2).sum())
                    sums[side] = np.logaddexp(sums[side], more)
            reached, beyond = np.minimum(sums[:, 0] - math.log(done), 0.0)
            with np.errstate(all="ignore"):
                errors = np.sqrt(np.abs(np.exp(sums[:, 1] - 2 * sums[:, 0]) - 1 / done))
                other = np.log1p(-np.exp(beyond))
                reached_error = errors[0] if reached < other else errors[1] * np.exp(beyond - other)
            reached_error = 0.0 if reached == 0 and beyond == -np.inf else reached_error
            needed = (
                done * (1.1 * (reached_error / error) ** 2 - 1) if reached_error < 0.3 else 3 * done
            )
            further = 0 if reached_error <= error else min(needed, 20 * done, most - done)
            wanted = int(np.clip(further, 0, _MAX_DRAWS_AT_ONCE))
        return np.array([*(reached, other)[:: self.sign], reached_error])


def _bin_starts(sizes: Integers) -> Integers:
    """Return the first class of each bin. A large class has its own."""
    if len(sizes) <= _BINS:
        return np.arange(len(sizes))
    width = (sizes.sum() - sizes.max()) / _BINS
    large = np.flatnonzero(sizes > width)
    starts = np.concatenate([cosine_bins(np.minimum(sizes, width), _BINS), large, large + 1])
    return np.unique(starts[starts < len(sizes)])


def _shares(scores: Floats, rows: Floats, columns: Floats, mean: float) -> Floats:
    """Return the likeliest table's shares. At the null's very end, aim lower until a tilt does."""
    scores, centre, deviation = standardized(scores, rows, columns)
    for shortfall in 2.0 ** np.arange(-10, 0):
        goal = (1 - shortfall) * (mean - centre) / deviation
        if goal > 0 and (shares := likeliest_shares(scores, rows, columns, goal)) is not None:
            return shares + 1e-12 * columns
    return np.tile(columns, (len(rows), 1))


@compiled
def _draw(
    steps: Integers,
    expected: Floats,
    later: Floats,
    bins: Integers,
    codes: Integers,
    a: Floats,
    b: Floats,
    terms: Floats,
    is_concordance: bool,
    log_factorials: Floats,
    state: np.uint64,
    drawn: Floats,
) -> None:
    """Fill `drawn` with each table's total, and the log of its weight."""
    n, width = len(codes), len(bins)
    free, ends = np.empty(width, np.int64), np.empty(width, np.int64)
    picks = np.empty((n + 1, 2), np.int64)
    used = np.empty(len(b) + 1, np.int64)
    odds, sums = np.empty((len(steps), width), np.float64), np.empty(n + width, np.float64)
    for j in range(width):
        ends[j] = bins[j] + (ends[j - 1] if j else 0)
        for step in range(len(steps)):
            odds[step, j] = expected[step, j] / later[step, j]
    for j in range(len(b) + 1):
        used[j] = 0
    for draw in range(drawn.shape[1]):
        for j in range(width):
            free[j] = bins[j]
        total = log_weight = 0.0
        weight, left, picked, entered = 1.0, n, 0, 0
        for step in range(len(steps)):
            row, need, first, j = steps[step, 0], steps[step, 1], picked, 0
            is_single, after = need == 1, left
            if is_single:
                state, uniform = _uniform(state)
                j, whole = _choose(free, odds[step], sums, uniform)
                weight *= whole / (odds[step, j] * left)
                if not 1e-100 < weight < 1e100:
                    weight, log_weight = 1.0, log_weight + math.log(weight)
            else:
                log_weight -= log_choose(log_factorials, left, need)
            left -= need
            while need:
                count = 1
                if not is_single:
                    after -= free[j]
                    ratio = _odds_ratio(expected[step], later[step], j)
                    state, uniform = _uniform(state)
                    count, log_share = _noncentral(free[j], after, need, ratio, sums, uniform)
                    log_weight += log_choose(log_factorials, free[j], count) - log_share
                need -= count
                start = ends[j] - bins[j]
                if width == len(b):
                    picks[picked, 0], picks[picked, 1] = j, count
                    picked += count > 0
                    free[j] -= count
                else:
                    for _ in range(count):
                        state, uniform = _uniform(state)
                        at, end = start + int(uniform * free[j]), start + free[j] - 1
                        picks[picked, 0], picks[picked, 1] = codes[at], 1
                        codes[at], codes[end] = codes[end], codes[at]
                        picked += 1
                        free[j] -= 1
                j += 1
            if is_concordance and row != steps[step - 1 if step else 0, 0]:
                for k in range(entered, first):
                    enter(used, picks[k, 0], picks[k, 1])
                entered = first
            for k in range(first, picked):
                column = picks[k, 0]
                if is_concordance:
                    term = steps[step, 2] * (-b[column] - balance(used, column))
                else:
                    term = terms[row, column] if terms.size else a[row] * b[column]
                total += picks[k, 1] * term
        for k in range(entered):
            enter(used, picks[k, 0], -picks[k, 1])
        drawn[0, draw], drawn[1, draw] = total, log_weight + math.log(weight)


@inner
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Return the next state of a SplitMix64 stream, and a number in [0, 1)."""
    state += GOLDEN
    return state, (split_mix(state) >> np.uint64(12)) * 2.0**-52


@inner
def _choose(free: Integers, odds: Floats, sums: Floats, uniform: float) -> tuple[int, float]:
    """Return a bin, drawn with chances in proportion to free·odds, and the sum of those."""
    whole, chosen = 0.0, 0
    for j in range(len(free)):
        whole += free[j] * odds[j]
        sums[j] = whole
    for j in range(len(free)):
        chosen += sums[j] <= uniform * whole
    return chosen, whole


@inner
def _odds_ratio(own: Floats, later: Floats, column: int) -> float:
    """Return the odds of this row against the later ones, in this bin against the later ones."""
    own_rest = later_rest = 1e-300
    for j in range(column + 1, len(own)):
        own_rest, later_rest = own_rest + own[j], later_rest + later[j]
    return own[column] / later[column] * (later_rest / own_rest)


@inner
def _noncentral(
    here: int, after: int, need: int, ratio: float, chances: Floats, uniform: float
) -> tuple[int, float]:
    """Return a draw from Fisher's noncentral hypergeometric law, and its log probability."""
    least, most = need - after if need > after else 0, need if need < here else here
    linear = ratio * (here + need) + after - need
    root = math.sqrt(abs(linear * linear - 4 * (ratio - 1) * ratio * here * need))
    mode = int(2 * ratio * here * need / (linear + root + 1e-300) + 0.5) if least < most else least
    low = high = least if mode < least else most if mode > most else mode
    chances[low] = whole = 1.0
    while high < most and chances[high] > _NEGLIGIBLE * whole:
        factor = ratio * (here - high) * (need - high) / ((high + 1) * (after - need + high + 1))
        chances[high + 1] = chances[high] * factor
        high += 1
        whole += chances[high]
    while low > least and chances[low] > _NEGLIGIBLE * whole:
        factor = low * (after - need + low) / (ratio * (here - low + 1) * (need - low + 1))
        chances[low - 1] = chances[low] * factor
        low -= 1
        whole += chances[low]
    left = uniform * whole - chances[low]
    while left >= 0 and low < high:
        low += 1
        left -= chances[low]
    return low, math.log(chances[low] / whole)
