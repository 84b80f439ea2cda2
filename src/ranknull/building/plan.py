"""From a config to the jobs that count its exact nulls, and what they will cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ranknull._text import duration
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.tables import exact
from ranknull.tables.locations import SHIPPED


@dataclass(frozen=True)
class Part:
    """Several cheap n that one job counts, or one costly n in shards."""

    coefficient: str
    sizes: range
    seconds: float
    shards: int = 1

    @property
    def path(self) -> str:
        first, last = self.sizes[0], self.sizes[-1]
        label = f"{first}" if self.shards > 1 else f"{first}-{last}"
        return f"results/counts/{self.coefficient}/{label}.h5"

    @property
    def shard_paths(self) -> list[str]:
        folder = f"results/shards/{self.coefficient}/{self.sizes[0]}"
        return [f"{folder}/{index}-of-{self.shards}.npz" for index in range(1, self.shards + 1)]


class Plan:
    """The parts to count here, and the n to copy from the shipped tables instead."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.parts: list[Part] = []
        self.reused: dict[str, list[int]] = {}
        for name, wanted in config["exact"].items():
            sizes = range(wanted.get("min_n", 2), wanted["max_n"] + 1)
            if not sizes:
                raise ValueError(f"exact: {name}: min_n is above max_n")
            shipped = _shipped_sizes(name) if config["reuse_shipped"] else set()
            _refuse_if_hopeless(name, sizes[-1], shipped, config["max_core_hours"])
            self.reused[name] = []
            for part in _parts(name, sizes, wanted.get("shards"), 60 * config["shard_minutes"]):
                # What was counted here stays in the plan, so publishing it leaves nothing to do.
                if shipped.issuperset(part.sizes) and not Path(part.path).exists():
                    self.reused[name] += part.sizes
                else:
                    self.parts.append(part)
        self.seconds = sum(map(_seconds_left, self.parts))
        if self.seconds > 3600 * config["max_core_hours"]:
            raise _refusal("this config", self.seconds, config["max_core_hours"])

    def paths(self, coefficient: str) -> list[str]:
        return [part.path for part in self.parts if part.coefficient == coefficient]

    def part(self, coefficient: str, n: int) -> Part:
        return next(p for p in self.parts if p.coefficient == coefficient and n in p.sizes)

    def __str__(self) -> str:
        return f"Exact counts still to do: about {duration(self.seconds)} on one core."


def _shipped_sizes(name: str) -> set[int]:
    path = SHIPPED / exact.file_name(RANK_COEFFICIENTS[name])
    return set(exact.sizes(path)) if path.exists() else set()


def _refuse_if_hopeless(name: str, n: int, shipped: set[int], limit: float) -> None:
    seconds = RANK_COEFFICIENTS[name].count(n).seconds
    if math.isinf(seconds):
        raise ValueError(f"{name} at n = {n} is beyond what ranknull can count; lower its max_n")
    if n not in shipped and seconds > 3600 * limit:
        raise _refusal(f"{name} at n = {n}", seconds, limit)


def _refusal(what: str, seconds: float, limit: float) -> ValueError:
    return ValueError(
        f"counting {what} would take an estimated {seconds / 3600:.3g} core-hours "
        f"({duration(seconds)} on one core), and max_core_hours is {limit:g}. "
        "Lower max_n, or raise max_core_hours if you have the machines"
    )


def _parts(name: str, sizes: range, shards: int | None, job_seconds: float) -> list[Part]:
    coefficient = RANK_COEFFICIENTS[name]
    shard_seconds = coefficient.count(sizes[-1]).seconds / shards if shards else job_seconds
    parts: list[Part] = []
    for n in sizes:
        count = coefficient.count(n)
        pieces = min(count.units, math.ceil(count.seconds / shard_seconds - 1e-9))
        last = parts[-1] if parts else None
        if last and pieces <= 1 == last.shards and last.seconds + count.seconds <= job_seconds:
            parts[-1] = Part(name, range(last.sizes.start, n + 1), last.seconds + count.seconds)
        else:
            parts.append(Part(name, range(n, n + 1), count.seconds, max(1, pieces)))
    return parts


def _seconds_left(part: Part) -> float:
    if Path(part.path).exists():
        return 0.0
    return part.seconds * sum(not Path(path).exists() for path in part.shard_paths) / part.shards
