"""The results of a batch of pairs, as arrays."""

from typing import NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats, Integers


class Labels(dict[str, int]):
    """Numbers each note on first sight."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


class Outcomes(NamedTuple):
    """`x` and `y` number the variables; `method` is as in `Results`, and `note` as in `Labels`."""

    x: Integers
    y: Integers
    n: Integers
    statistic: Floats
    pvalue: Floats
    log_pvalue: Floats
    method: np.ndarray
    note: np.ndarray

    @classmethod
    def undefined(cls, x: Integers, y: Integers, n: Integers) -> Self:
        statistic, pvalue, log_pvalue = np.full((3, len(x)), np.nan)
        method, note = np.zeros(len(x), np.int8), np.zeros(len(x), np.int32)
        return cls(x, y, n, statistic, pvalue, log_pvalue, method, note)

    def take(self, index: Integers) -> "Outcomes":
        return Outcomes._make(field[index] for field in self)
