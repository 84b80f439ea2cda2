"""Counting small nulls or one shard of a large one, and merging shards that are whole."""

import hashlib
import sys
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ranknull.building.progress import progress
from ranknull.coefficients.base import RankCoefficient
from ranknull.common.atomic import atomic_path
from ranknull.common.text import duration
from ranknull.common.types import Integers
from ranknull.counting.count import split
from ranknull.tables import exact, manifest


def count_sizes(coefficient: RankCoefficient, sizes: range, output: Path, threads: int) -> None:
    counts = [coefficient.count(n) for n in sizes]
    total, done, nulls = sum(count.seconds for count in counts), 0.0, []
    with progress(f"{coefficient.name} n = {manifest.as_ranges(sizes)}") as advance:

        def advance_within(share: float) -> None:
            if count.units > 1:  # the others do their work in `finish`
                advance((done + share * count.seconds) / total)

        for count in counts:
            whole = count.run_units(range(count.units), threads, advance_within)
            nulls.append((count.n, count.algorithm, count.finish(whole)))
            done += count.seconds
            advance(done / total)
    exact.write(output, coefficient, nulls)


def count_shard(
    coefficient: RankCoefficient, n: int, index: int, shards: int, output: Path, threads: int
) -> None:
    count = coefficient.count(n)
    units = split(range(count.units), shards)[index - 1]
    label = f"{coefficient.name} n = {n}"
    with progress(f"{label}, shard {index} of {shards}") as advance:
        result = count.run_units(units, threads, advance)
    output.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(output) as temporary, temporary.open("wb") as file:
        np.savez(file, result=result, seal=_seal(coefficient, n, units, result))
    done, cost = len(list(output.parent.glob(f"*-of-{shards}.npz"))), time.process_time()
    left = f"; about {duration(cost * (shards - done))} left on one core" if done < shards else ""
    print(f"{label}: {done} of {shards} shards done{left}", file=sys.stderr)


def merge_shards(coefficient: RankCoefficient, n: int, paths: Sequence[Path], output: Path) -> None:
    count = coefficient.count(n)
    ranges = split(range(count.units), len(paths))
    results = {
        path: _read(path, coefficient, n, units) for path, units in zip(paths, ranges, strict=True)
    }
    if bad := [path for path, result in results.items() if result is None]:
        for path in bad:
            path.replace(path.with_suffix(".rejected"))
        raise ValueError(
            f"damaged or stale shard, not merged: {', '.join(map(str, bad))}. It is set aside as "
            "*.rejected; run the workflow again to recount it, and the other shards are kept"
        )
    whole = count.join([result for result in results.values() if result is not None])
    exact.write(output, coefficient, [(n, count.algorithm, count.finish(whole))])


def _seal(coefficient: RankCoefficient, n: int, units: range, result: Integers) -> str:
    """A hash of the result and of the work that it answers, so it fits no other work."""
    count = coefficient.count(n)
    work = f"{coefficient.name} {n} {count.algorithm} {units.start} {units.stop} {count.units}"
    return hashlib.sha256(work.encode() + result.astype("<i8").tobytes()).hexdigest()


def _read(path: Path, coefficient: RankCoefficient, n: int, units: range) -> Integers | None:
    try:
        with path.open("rb") as file, np.load(file) as shard:
            result, seal = shard["result"], str(shard["seal"])
    except (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile):
        return None
    return result if seal == _seal(coefficient, n, units, result) else None
