"""What the rules must know of a data set: whether to split it, and what its jobs take.

`python -m benchmarks wide_table` measures the peaks behind these allowances.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

# Files of this size are read while Snakemake plans, which is quicker than a job for it.
_SMALL_BYTES = 2**18
_BLOCK_MB, _WHOLE_MB = 1200, 2000
_BYTES_FOR_A_CELL, _BYTES_FOR_A_ROW, _BYTES_FOR_A_FILE_BYTE = 60, 400, 40
_LEAST_MINUTES, _MARGIN_OF_TIME = 60, 10
#: A block's file ends with the number of rows that it keeps, in so many bytes.
COUNT_BYTES = 8


class Block(NamedTuple):
    #: The coefficient's place in `StudyOptions.tests`.
    test: int
    #: Its pairs are start:stop.
    start: int
    stop: int


class Plan(NamedTuple):
    #: Empty if one job does it all.
    blocks: list[Block]
    #: Variables times samples.
    cells: int
    #: Of the result; with a threshold, as many as chance alone would keep.
    rows: int
    #: Of testing, in the longest job.
    minutes: int = 1

    @classmethod
    def read(cls, path: str | Path) -> Self:
        saved = json.loads(Path(path).read_text())
        blocks = [Block(*block) for block in saved["blocks"]]
        return cls(blocks, saved["cells"], saved["rows"], saved.get("minutes", 1))

    @property
    def time_limit(self) -> int:
        return max(_LEAST_MINUTES, _MARGIN_OF_TIME * self.minutes)

    @property
    def block_megabytes(self) -> int:
        return _BLOCK_MB + self.cells * _BYTES_FOR_A_CELL // 10**6

    def analysis_megabytes(self, data_files: Iterable[str], block_files: Iterable[str]) -> int:
        rows = max(self.rows, rows_kept(block_files))
        base = _WHOLE_MB if self.blocks else reading_megabytes(data_files)
        return base + (self.cells * _BYTES_FOR_A_CELL + rows * _BYTES_FOR_A_ROW) // 10**6


def reading_megabytes(data_files: Iterable[str]) -> int:
    return _WHOLE_MB + _bytes_of(data_files) * _BYTES_FOR_A_FILE_BYTE // 10**6


def are_small(data_files: Iterable[str]) -> bool:
    return _bytes_of(data_files) <= _SMALL_BYTES


def rows_kept(block_files: Iterable[str | Path]) -> int:
    """By those that are finished."""
    rows = 0
    for path in filter(Path.exists, map(Path, block_files)):
        with path.open("rb") as file:
            file.seek(-COUNT_BYTES, 2)
            rows += int.from_bytes(file.read())
    return rows


def say_peak_memory() -> None:
    """For a job's log, to hold against its allowance."""
    with suppress(OSError, IndexError):  # only Linux tells
        kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        print(f"peak memory: {int(kilobytes) * 1024 // 10**6} MB")


def _bytes_of(paths: Iterable[str]) -> int:
    return sum(path.stat().st_size for path in filter(Path.exists, map(Path, paths)))
