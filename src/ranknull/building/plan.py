"""From a config to the jobs that count its exact nulls, and what they will cost."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ranknull.building.speed import seconds_here
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.text import duration
from ranknull.tables import exact
from ranknull.tables.locations import SHIPPED


@dataclass(frozen=True)
class Part:
    """Several cheap n that one job counts, or one costly n in shards."""

    coefficient: str
    sizes: range
    #: 0 for an n that was merged from shards that have since been deleted.
    shards: int = 1

    @property
    def seconds(self) -> float:
        """The same on every machine."""
        return sum(RANK_COEFFICIENTS[self.coefficient].count(n).seconds for n in self.sizes)

    @property
    def path(self) -> str:
        first, last = self.sizes[0], self.sizes[-1]
        label = f"{first}-{last}" if self.shards == 1 else f"{first}"
        return f"results/counts/{self.coefficient}/{label}.h5"

    @property
    def shard_paths(self) -> list[str]:
        folder = f"results/shards/{self.coefficient}/{self.sizes[0]}"
        # Snakemake leaves a file alone if no rule can make its input.
        return [
            f"{folder}/{index}-of-{self.shards}.npz" for index in range(1, self.shards + 1)
        ] or [f"{folder}/deleted"]


class Plan:
    """The parts that hold the wanted n, and the n to copy from the shipped tables instead.

    What is counted already stays in the plan as it is, whatever config it was counted for. Only
    the rest is divided. `located` says where a path under results/ really is.
    """

    def __init__(self, config: Mapping[str, Any], located: Callable[[str], str] = str) -> None:
        self._located, self._limit = located, config["max_core_hours"]
        self.parts: list[Part] = []
        self.sizes: dict[str, range] = {}
        self.reused: dict[str, list[int]] = {}
        for name, wanted in config["exact"].items():
            self.sizes[name] = sizes = range(wanted.get("min_n", 2), wanted["max_n"] + 1)
            if not sizes:
                raise ValueError(f"exact: {name}: min_n is above max_n")
            largest = RANK_COEFFICIENTS[name].count(sizes[-1]).seconds
            if math.isinf(largest):
                raise ValueError(
                    f"{name} at n = {sizes[-1]} is beyond what ranknull can count; lower its max_n"
                )
            job_seconds = 60 * config["shard_minutes"]
            shard_seconds = largest / wanted["shards"] if "shards" in wanted else job_seconds
            shipped = _shipped_sizes(name) if config["reuse_shipped"] else set()
            self._divide(name, shipped, job_seconds, shard_seconds)

    def paths(self, coefficient: str) -> list[str]:
        return [part.path for part in self.parts if part.coefficient == coefficient]

    def shard_paths(self, coefficient: str, n: int) -> list[str]:
        merged = f"results/counts/{coefficient}/{n}.h5"
        absent = Part(coefficient, range(n, n + 1), shards=0)
        return next((part for part in self.parts if part.path == merged), absent).shard_paths

    def seconds_left(self) -> float:
        """On one core of this machine. More than `max_core_hours` is an error."""
        left = {part: part.seconds * self._share_left(part) for part in self.parts}
        # The costliest first, so that its trial serves the others too.
        order = sorted(left, key=left.__getitem__, reverse=True)
        seconds = sum(_seconds_here(part, left[part]) for part in order)
        if seconds > 3600 * self._limit:
            most = order[0]
            raise ValueError(
                f"counting would take an estimated {seconds / 3600:.3g} core-hours here "
                f"({duration(seconds)} on one core), most of all for {most.coefficient} at "
                f"n = {most.sizes[-1]}, and max_core_hours is {self._limit:g}. "
                "Lower max_n, or raise max_core_hours if you have the machines"
            )
        return seconds

    def _divide(self, name: str, shipped: set[int], job: float, shard: float) -> None:
        counted, self.reused[name] = self._counted(name), []
        growing, seconds = False, 0.0  # of the last part, while it can take another n
        for n in self.sizes[name]:
            if n in counted:
                if counted[n] not in self.parts[-1:]:
                    self.parts.append(counted[n])
                growing = False
                continue
            if n in shipped:
                self.reused[name].append(n)
                growing = False
                continue
            count = RANK_COEFFICIENTS[name].count(n)
            pieces = max(1, min(count.units, math.ceil(count.seconds / shard - 1e-9)))
            pieces = self._begun(name, n, at_least=pieces) or pieces
            if growing and pieces == 1 and seconds + count.seconds <= job:
                self.parts[-1] = Part(name, range(self.parts[-1].sizes.start, n + 1))
                seconds += count.seconds
            else:
                self.parts.append(Part(name, range(n, n + 1), pieces))
                growing, seconds = pieces == 1, count.seconds

    def _counted(self, name: str) -> dict[int, Part]:
        """For each n in a finished file, the one of them that reaches furthest."""
        parts = []
        for path in Path(self._located(f"results/counts/{name}")).glob("*.h5"):
            if match := re.fullmatch(r"(\d+)(?:-(\d+))?", path.stem):
                first, last = int(match[1]), int(match[2] or match[1])
                shards = 1 if match[2] else self._begun(name, first, at_least=math.inf)
                parts.append(Part(name, range(first, last + 1), shards))
        parts.sort(key=lambda part: (part.sizes.stop, -part.sizes.start, part.shards))
        return {n: part for part in parts for n in part.sizes}

    def _begun(self, name: str, n: int, at_least: float) -> int:
        """The split of n that is furthest on, of those that are whole or fine enough; or 0."""
        written = defaultdict(list)
        for path in Path(self._located(f"results/shards/{name}/{n}")).glob("*.npz"):
            if match := re.fullmatch(r"\d+-of-(\d+)", path.stem):
                written[int(match[1])].append(path.stat().st_mtime)
        usable = (
            (len(times) / shards, max(times), shards)
            for shards, times in written.items()
            if shards > 1 and (shards >= at_least or len(times) == shards)
        )
        return max(usable, default=(0, 0, 0))[2]

    def _share_left(self, part: Part) -> float:
        if Path(self._located(part.path)).exists():
            return 0.0
        folder = Path(self._located(f"results/shards/{part.coefficient}/{part.sizes[0]}"))
        return 1 - len(list(folder.glob(f"*-of-{part.shards}.npz"))) / part.shards


def minutes_allowed(part: Part, attempt: int = 1) -> int:
    """A job's run time, with room for a node that is slower than the machine that submits it."""
    seconds = max(part.seconds, _seconds_here(part, part.seconds)) / part.shards
    return attempt * (5 + round(5 * seconds / 60))


def _seconds_here(part: Part, seconds: float) -> float:
    return seconds_here(RANK_COEFFICIENTS[part.coefficient], part.sizes[-1], seconds)


def _shipped_sizes(name: str) -> set[int]:
    path = SHIPPED / exact.file_name(RANK_COEFFICIENTS[name])
    return set(exact.sizes(path)) if path.exists() else set()
