"""Render a DataFrame of millions of results as lines of output.

The bytes are those of `record_lines`. The speed comes from rendering each distinct value once,
and from leaving the copying and joining to Arrow.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .record_lines import GAP, Render, are_numbers
from .rendering import aligned, text_cell

_BLOCK_ROWS = 200_000


class FrameLines:
    def __init__(self, frame: pd.DataFrame, names: Sequence[str] | None) -> None:
        frame = frame.reindex(columns=names) if names else frame
        self.names = [str(name) for name in frame.columns]
        self._columns = [column for _, column in frame.items()]
        self._blocks = [slice(at, at + _BLOCK_ROWS) for at in range(0, len(frame), _BLOCK_ROWS)]

    def delimited(self, render: Render, prefixes: list[str], end: str) -> Iterator[list[str]]:
        for block in self._blocks:
            parts = []
            for prefix, column in zip(prefixes, self._columns, strict=True):
                parts += [prefix, _rendered(column.iloc[block], render)]
            yield pc.binary_join_element_wise(*parts, end, "").to_pylist()

    def aligned(self) -> Iterator[list[str]]:
        headings, columns = [], []
        for name, column in zip(self.names, self._columns, strict=True):
            codes, values = _distinct(column)
            heading, *cells = aligned(
                list(map(text_cell, [name, *values])), right=are_numbers(values)
            )
            headings.append(heading)
            columns.append((pa.array(cells, pa.string()), codes))
        yield [GAP.join(headings).rstrip(" ")]
        for block in self._blocks:
            parts = [cells.take(codes[block]) for cells, codes in columns]
            yield pc.utf8_rtrim(pc.binary_join_element_wise(*parts, GAP), " ").to_pylist()


def _distinct(column: pd.Series) -> tuple[NDArray[np.intp], list[object]]:
    """Return each row's index into a list of values, in which None stands for a missing one."""
    if column.dtype == np.float64:
        # By their bits, or else -0.0 would be merged with 0.0.
        codes, bits = pd.factorize(column.to_numpy().view(np.int64))
        return codes, bits.view(np.float64).tolist()
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Mixed values can't be merged: True equals 1, and lists have no hash.
        return np.arange(len(column)), column.where(column.notna(), None).tolist()
    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    if (codes < 0).any():
        return np.where(codes < 0, len(values), codes), [*values, None]
    return codes, values


def _each_once(column: pd.Series, render: Render) -> pa.Array:
    codes, values = _distinct(column)
    return pa.array(list(map(render, values)), pa.string()).take(codes)


def _rendered(column: pd.Series, render: Render) -> pa.Array:
    if column.dtype != np.float64:
        return _each_once(column, render)
    values = column.to_numpy()
    size = np.abs(values)
    # Arrow and repr find the same digits, but differ on "1.0" and on when to use an exponent.
    with np.errstate(invalid="ignore"):
        differ = ~((size >= 1e-4) & (size < 1e9) & (values != np.floor(values)))
    digits = pa.array(values).cast(pa.string())
    return pc.replace_with_mask(digits, pa.array(differ), _each_once(column[differ], render))
