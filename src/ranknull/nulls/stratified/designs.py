"""What a stratified null depends on: the plain designs of its strata, and how many have each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form
from ranknull.coefficients.kendall import null_variance
from ranknull.common.arrays import ragged_take
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.numerics import extreme_tables
from ranknull.nulls.tied.designs import Designs, methods_for
from ranknull.nulls.tied.patterns import Patterns

# A stratum is sparse if one cell expects this share of its rows.
_MAX_CELL = 0.35


@dataclass(frozen=True)
class Parts:
    """The distinct designs of single strata in which both columns vary."""

    patterns: Patterns
    x: Integers
    y: Integers
    #: What the methods have worked out for single parts, kept for other pairs.
    known: dict[Any, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.x)

    @property
    def form(self) -> Form:
        return self.patterns.coefficient.form("midrank")

    @cached_property
    def n(self) -> Integers:
        return self.patterns.n[self.x]

    @cached_property
    def is_product(self) -> NDArray[np.bool_]:
        """Against two classes, Kendall's total is a sum of products too, over n."""
        x, y = self.patterns.n_unique[self.x], self.patterns.n_unique[self.y]
        is_sum = (np.minimum(x, y) == 2) & ((np.maximum(x, y) < self.n) | (self.n == 2))
        return is_sum | (self.form is Form.PRODUCT)

    @cached_property
    def divisors(self) -> Integers:
        """A part adds its own total over this."""
        if self.form is Form.CONCORDANCE:
            return np.where(self.is_product, self.n, 1)
        return self.patterns.coefficient.stratum_divisor(self.n) ** 2

    def designs(self, members: Integers) -> Iterator[tuple[Integers, Designs]]:
        """Yield those parts in batches of one form, each with its places in `members`."""
        for form in (Form.PRODUCT, Form.CONCORDANCE):
            if len(places := np.flatnonzero(self.is_product[members] == (form is Form.PRODUCT))):
                x, y = self.x[members[places]], self.y[members[places]]
                yield places, Designs(self.patterns, form, x, y, np.zeros(len(x)))

    @cached_property
    def variances(self) -> Floats:
        patterns, n = self.patterns, self.n
        if self.form is Form.PRODUCT:
            products = patterns.squares[self.x] * patterns.squares[self.y]
            return products / (n - 1) / (1.0 * self.divisors) ** 2
        return null_variance(n, patterns.untied[:, self.x], patterns.untied[:, self.y])

    @cached_property
    def entropies(self) -> Floats:
        """The log of how many tables are likely, or less. It is 0 where overlaps make lumps."""
        from scipy.special import gammaln

        orders, largest = self.patterns.log_orders, self.patterns.largest
        logs = np.maximum(orders[self.x] + orders[self.y] - gammaln(self.n + 1), 0)
        return logs * (largest[self.x] * largest[self.y] < _MAX_CELL * self.n**2)

    @cached_property
    def parities(self) -> Floats:
        """How much likelier than not it is that an even number of pairs tie in both columns."""
        pairs, untied = self.n * (self.n - 1.0), self.patterns.untied[0]
        return np.exp(-(pairs - untied[self.x]) * (pairs - untied[self.y]) / pairs)

    @cached_property
    def steps(self) -> tuple[Integers, Integers]:
        """What a part adds differs by multiples of this fraction, or it is 0 and there is none."""
        patterns = self.patterns
        products = (patterns.spacing[self.x] * patterns.spacing[self.y]).astype(np.int64)
        is_trend = np.maximum(patterns.n_unique[self.x], patterns.n_unique[self.y]) == self.n
        own = np.where(self.is_product, products, 1 + is_trend)
        common = np.gcd(own, self.divisors)
        return own // common, self.divisors // common

    @cached_property
    def ends(self) -> tuple[Floats, Floats]:
        """[part, upper and lower]: the extreme amounts that it adds, and their log chances."""
        ends = self.patterns.ends(self.x, self.y)
        totals = np.where(
            self.is_product[:, None],
            ends[..., extreme_tables.PRODUCTS],
            ends[..., extreme_tables.CONCORDANCE],
        )
        return totals / self.divisors[:, None], ends[..., extreme_tables.LOG_P]


@dataclass(frozen=True)
class StratifiedDesigns:
    """Design k has counts[e] strata of the part members[e], for e in starts[k]:starts[k + 1]."""

    parts: Parts
    starts: Integers
    members: Integers
    counts: Integers
    totals: Floats

    @classmethod
    def of(cls, patterns: Patterns, x: Integers, y: Integers, totals: Floats) -> Self:
        """Make them from patterns by [pair, stratum], with -1 where a column does not vary.

        Parts come in an order that only their patterns decide. Each pair needs one.
        """
        first, kinds = patterns.kinds
        pairs, strata = ((x >= 0) & (y >= 0)).nonzero()
        a, b = kinds[x[pairs, strata]], kinds[y[pairs, strata]]
        codes, places = np.unique_inverse(np.minimum(a, b) * len(first) + np.maximum(a, b))
        entries, counts = np.unique_counts(pairs * len(codes) + places)
        used, sides = np.unique_inverse(np.ravel(np.divmod(codes, len(first))))
        parts = Parts(patterns.take(first[used]), sides[: len(codes)], sides[len(codes) :])
        starts = entries.searchsorted(np.arange(len(totals) + 1) * len(codes))
        return cls(parts, starts, entries % len(codes), counts, totals)

    def __len__(self) -> int:
        return len(self.totals)

    def take(self, index: Integers) -> Self:
        starts, at = ragged_take(self.starts, index)
        return replace(
            self,
            starts=starts,
            members=self.members[at],
            counts=self.counts[at],
            totals=self.totals[index],
        )

    def entries(self, k: int) -> tuple[Integers, Integers]:
        own = slice(self.starts[k], self.starts[k + 1])
        return self.members[own], self.counts[own]

    def sum(self, of_parts: NDArray) -> NDArray:
        """Add up a value of each part over each design's strata."""
        return np.add.reduceat((of_parts[self.members].T * self.counts).T, self.starts[:-1])

    def distinct(self) -> tuple[Self, Integers]:
        """Return them all, since stratified designs seldom repeat."""
        return self, np.arange(len(self))

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return "on these strata", methods_for(self.n[0], serves)

    @cached_property
    def n(self) -> Integers:
        return self.sum(self.parts.n)

    @cached_property
    def deviations(self) -> Floats:
        return np.sqrt(self.sum(self.parts.variances))

    @cached_property
    def tolerances(self) -> Floats:
        """Totals this near each other are equal, but for rounding."""
        return ROUNDING * self.deviations * np.sqrt(self.n)

    @cached_property
    def steps(self) -> Floats:
        """Totals differ by multiples of this; 0 if there is no such number worth knowing."""
        numerators, denominators = (one[self.members] for one in self.parts.steps)
        common = np.lcm.reduceat(denominators, self.starts[:-1])
        # A multiple that has overflowed is not a multiple.
        rests = np.add.reduceat(
            common.repeat(np.diff(self.starts)) % denominators, self.starts[:-1]
        )
        steps = np.gcd.reduceat(numerators, self.starts[:-1]) / np.maximum(common, 1)
        return np.where((rests == 0) & (common > 0) & (steps > 10 * self.tolerances), steps, 0.0)
