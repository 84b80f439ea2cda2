"""A table's columns, each fitted once. Residuals are made for a few columns at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ranknull.common.arrays import chunks, groups_of, starts_of
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.sparse_rows import SparseRows
from ranknull.jit.threads import in_parts
from ranknull.nulls.covariates.cumulative_logit import Fits, fit
from ranknull.nulls.covariates.lack_of_fit import Binnings, remove_misfit
from ranknull.nulls.covariates.residuals import Residuals
from ranknull.nulls.options import Options

#: Residuals take 56 bytes a cell, and two blocks of so many cells are held at a time.
_BLOCK_CELLS = 2**19
#: Fewer cells than this do not repay a thread.
THREAD_CELLS = 2**14


@dataclass(frozen=True)
class FittedColumns:
    options: Options
    #: [row, term]
    terms: Floats
    binnings: Binnings
    table: Floats | SparseRows
    fits: Fits
    #: The row of the table that each column is.
    places: Integers
    #: The latest residuals, under the bytes of their columns. A small table needs no others.
    latest: dict[bytes, Residuals] = field(default_factory=dict)

    @classmethod
    def of(
        cls, options: Options, terms: Floats, binnings: Binnings, table: Floats | SparseRows
    ) -> Self:
        (count, n), places = table.shape, np.arange(len(table))
        classes = (_classes(table[some]) for some in chunks(places, n))
        lengths, levels, counts = map(np.concatenate, zip(*classes, strict=True))
        slopes, status = np.zeros((count, terms.shape[1])), np.zeros(count, np.int64)
        fits = Fits(starts_of(lengths), levels, counts, np.zeros(len(levels)), slopes, status)
        for some in chunks(places, n):
            each = some, np.ascontiguousarray(table[some])
            in_parts(fit, each, 1 + THREAD_CELLS // n, terms, fits)
        return cls(options, terms, binnings, table, fits, places)

    @property
    def is_constant(self) -> Mask:
        return np.diff(self.fits.starts)[self.places] < 2

    @property
    def status(self) -> Integers:
        return self.fits.status[self.places]

    def shared(self, x: Integers, y: Integers) -> Self:
        """Return all of x and then all of y. Each keeps the fit to all of its own rows."""
        return replace(self, places=self.places[np.append(x, y)])

    def parts(
        self, x: Integers, y: Integers
    ) -> Iterator[tuple[Integers, Residuals, Integers, Integers]]:
        """Yield some of the pairs at a time, their residuals, and the places of x and y in them."""
        x, y, count = self.places[x], self.places[y], len(self.table)
        size = max(1, _BLOCK_CELLS // len(self.terms))
        for _, members in groups_of(x // size * count + y // size):
            is_used = np.full(count, count <= size)
            is_used[x[members]] = is_used[y[members]] = True
            used, places = is_used.nonzero()[0], is_used.cumsum() - 1
            if (key := used.tobytes()) not in self.latest:
                self.latest.clear()
                table = np.ascontiguousarray(self.table[used])
                self.latest[key] = Residuals.of(self.terms, self.fits, used, table)
                remove_misfit(self.binnings, self.latest[key].rows)
            yield members, self.latest[key], places[x[members]], places[y[members]]


def _classes(table: Floats) -> tuple[Integers, Floats, Integers]:
    """Return each row's number of distinct values, and then all those values and their counts."""
    ordered, is_first = np.sort(table), np.ones(table.shape, bool)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    firsts = np.flatnonzero(is_first)
    levels, counts = ordered.ravel()[firsts], np.diff(firsts, append=table.size)
    is_value = ~np.isnan(levels)
    lengths = np.bincount(firsts[is_value] // table.shape[1], minlength=len(table))
    return lengths, levels[is_value], counts[is_value]
