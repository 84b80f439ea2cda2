"""What the methods are given, and what they give back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.arrays import distinct_pairs, groups_of, nans
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.tied.margins import Margins
from ranknull.nulls.tied.patterns import Patterns

NO_TERMS = np.empty((0, 0))
_BOTH = np.arange(2)


@dataclass(frozen=True)
class Designs:
    """Pairs of tie patterns, each with an observed total whose tails are wanted.

    A total is the sum of products of the patterns' scores, or Kendall's concordant less
    discordant pairs. For the other forms it is the statistic itself.
    """

    patterns: Patterns
    form: Form
    x: Integers
    y: Integers
    totals: Floats

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: Any) -> Self:
        return replace(self, x=self.x[index], y=self.y[index], totals=self.totals[index])

    @cached_property
    def n(self) -> Integers:
        return self.patterns.n[self.x]

    @cached_property
    def norms(self) -> Floats:
        """The sum of products of scores that would make their correlation 1."""
        return np.sqrt(self.patterns.squares[self.x] * self.patterns.squares[self.y])

    @cached_property
    def steps(self) -> Floats:
        """Totals differ by multiples of this; 0 if there is no such number."""
        if self.form is Form.CONCORDANCE:
            return np.ones(len(self))
        if self.form is not Form.PRODUCT:
            return np.zeros(len(self))
        return self.patterns.spacing[self.x] * self.patterns.spacing[self.y]

    @cached_property
    def tolerances(self) -> Floats:
        """Totals this near each other are equal, but for rounding."""
        if self.steps.all():
            return self.steps / 2
        return ROUNDING * (self.norms if self.form is Form.PRODUCT else np.ones(len(self)))

    def margins(self, index: int) -> Margins:
        patterns = self.patterns
        x, y = (patterns.sizes[patterns.classes_of(side[index])] for side in (self.x, self.y))
        return Margins(patterns.coefficient, patterns.ties, x, y)

    def simplified(self) -> Iterator[tuple[Any, Self]]:
        """In batches of one form: against two classes, Kendall's total is a sum of ranks."""
        if self.form is Form.CONCORDANCE:
            x, y = self.patterns.classes[self.x], self.patterns.classes[self.y]
            # Against an untied column it has a closed form as it is.
            if (is_sum := (np.minimum(x, y) == 2) & (np.maximum(x, y) < self.n)).any():
                sums = self.take(is_sum)
                yield is_sum, replace(sums, form=Form.PRODUCT, totals=sums.totals * sums.n)
                if not is_sum.all():
                    yield ~is_sum, self.take(~is_sum)
                return
        yield slice(None), self

    def distinct(self) -> tuple[Self, Integers]:
        """Each design and total once, with x and y in an order that only their patterns decide.

        Also where among those each of these is.
        """
        keys = self.patterns.keys
        if len(self) == 1:
            is_turned = keys[self.x[0]] > keys[self.y[0]]
            return replace(self, x=self.y, y=self.x) if is_turned else self, np.zeros(1, np.int64)
        first, kinds = self.patterns.kinds
        x, y = np.minimum(kinds[self.x], kinds[self.y]), np.maximum(kinds[self.x], kinds[self.y])
        leaders, places = distinct_pairs(x * len(first) + y, (self.totals + 0.0).view(np.int64))
        return replace(
            self, x=first[x[leaders]], y=first[y[leaders]], totals=self.totals[leaders]
        ), places

    def extreme(self, index: int, sign: int) -> float:
        """The greatest total that a design allows, or the least."""
        margins = self.margins(index)
        if self.form is Form.PRODUCT:
            a, b = (
                self.patterns.scores[self.patterns.classes_of(s[index])] for s in (self.x, self.y)
            )
            rows, columns, counts = margins.sorted_table(sign)
            return float(counts @ (a[rows] * b[columns]))
        return margins.extreme(sign) * (margins.scale[1] if self.form is Form.CONCORDANCE else 1)

    def statistics(self, members: Integers) -> Floats:
        """The r of totals that share a design."""
        totals, margins = self.totals[members], self.margins(members[0])
        if self.form is Form.CONCORDANCE:
            return totals / margins.scale[1]
        if self.form is not Form.PRODUCT:
            return totals
        # r is linear in the total, so the two ends fix it.
        (least, most), (low, high) = (
            [end(sign) for sign in (-1, 1)]
            for end in (partial(self.extreme, members[0]), margins.extreme)
        )
        r = low + (totals - least) * ((high - low) / (most - least))
        return np.where(np.abs(np.abs(r) - 1) < 1e-14, np.sign(r), r)

    def used(self) -> tuple[Integers, Integers, Integers]:
        """The patterns that occur, and the place among them of each design's x and y."""
        if len(self.patterns) == 2:
            return _BOTH, self.x, self.y
        occurs = np.zeros(len(self.patterns), bool)
        occurs[self.x] = occurs[self.y] = True
        places = occurs.cumsum() - 1
        return occurs.nonzero()[0], places[self.x], places[self.y]

    def groups(self) -> Iterator[Integers]:
        """The members of each distinct pair of patterns."""
        for _, members in groups_of(self.x * len(self.patterns) + self.y):
            yield members

    def sums(self) -> Iterator[tuple[Any, Floats, Floats, Floats]]:
        """In batches for a kernel: members, a term for each cell, totals, and their tolerances.

        Products and Kendall's total need no table of terms, so they make one batch.
        """
        if self.form is not Form.SUM:
            yield slice(None), NO_TERMS, self.totals, self.tolerances
            return
        for members in self.groups():
            margins = self.margins(members[0])
            offset, divisor = margins.scale
            totals = self.totals[members] * divisor - offset
            yield members, margins.class_terms(), totals, np.full(len(members), ROUNDING * divisor)


class Tails(NamedTuple):
    """The logs of P(R ≥ r) and of P(R ≤ r), and how far they can be trusted."""

    #: [design, 3]: the two logs, then the error. NaN where a method has no answer.
    values: Floats

    @classmethod
    def unknown(cls, count: int) -> Self:
        return cls(nans(count, 3))

    @property
    def log_greater(self) -> Floats:
        return self.values[:, 0]

    @property
    def log_less(self) -> Floats:
        return self.values[:, 1]

    @property
    def log_smaller(self) -> Floats:
        return np.minimum(self.values[:, 0], self.values[:, 1])

    @property
    def error(self) -> Floats:
        """As a share of the smaller tail: an estimate for a curve, a bound for a grid."""
        return self.values[:, 2]
