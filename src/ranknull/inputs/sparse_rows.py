"""Hold a matrix that is too large to be dense, and make its rows dense a few at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.common.arrays import chunks, ragged_take
from ranknull.common.types import Integers


@dataclass(frozen=True)
class SparseRows:
    """Row k is fills[k], except for the entries starts[k]:starts[k + 1]."""

    fills: NDArray
    starts: Integers
    places: Integers
    entries: NDArray
    shape: tuple[int, int]

    @classmethod
    def of(cls, blocks: Iterable[NDArray]) -> Self:
        """Build the matrix from dense blocks of rows, holding only one at a time."""
        parts = []
        for block in blocks:
            # A value that fills most of a row is its median, and very likely that of a sample.
            sample = np.sort(block[:, :: max(1, block.shape[1] // 100)], axis=1)
            fills = sample[:, sample.shape[1] // 2].copy()
            rows, places = (block != fills[:, None]).nonzero()
            counts = np.bincount(rows, minlength=len(block))
            parts.append((fills, counts, places.copy(), block[rows, places]))
        fills, counts, places, entries = map(np.concatenate, zip(*parts, strict=True))
        starts = np.append(0, counts.cumsum())
        return cls(fills, starts, places, entries, (len(fills), block.shape[1]))

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: Any) -> NDArray:
        """Return a row, or an array of them, dense."""
        wanted = np.ravel(rows)
        dense = self.fills[wanted, None].repeat(self.shape[1], axis=1)
        starts, at = ragged_take(self.starts, wanted)
        dense[np.arange(len(wanted)).repeat(np.diff(starts)), self.places[at]] = self.entries[at]
        return dense if np.ndim(rows) else dense[0]


def blocks_of(matrix: NDArray | SparseRows) -> Iterator[NDArray]:
    """Return all the rows of a matrix, in dense blocks."""
    if isinstance(matrix, np.ndarray):
        return iter([matrix])
    return (matrix[rows] for rows in chunks(np.arange(len(matrix)), matrix.shape[1]))


def like(matrix: NDArray | SparseRows, blocks: Iterable[NDArray]) -> NDArray | SparseRows:
    """Join blocks of rows into a matrix that is dense or sparse as `matrix` is."""
    return next(iter(blocks)) if isinstance(matrix, np.ndarray) else SparseRows.of(blocks)
