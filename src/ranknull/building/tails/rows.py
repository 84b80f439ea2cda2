"""From shards to the rows of tails.h5."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Floats, Integers
from ranknull.nulls.resampling.mcmc.weights import jackknife_error
from ranknull.nulls.tails import LOG_2
from ranknull.tables.fitted import TAILS, Arrays, Table, read_all
from ranknull.tables.locations import SHIPPED

SHARD = Table(
    "",
    "One simulated tail, before it is thinned into a row of tails.h5.",
    TAILS.algorithm,
    {
        "n": "sample size",
        "draws": "as in the config",
        "seed": "as in the config",
        "r": "values of the coefficient above 0, ascending",
        "log_p": "log P(R >= r) without each walker in turn, and then with all",
    },
)

# A point is dropped if the line between its neighbours is this near it, in log p and in errors.
_TOLERANCE, _TOLERATED_SHARE_OF_ERROR = 0.001, 0.4
# In standard errors.
_MOST_MISS_AT_THE_END = 6


def planned(
    config: Mapping[str, Any], prefixed: Callable[[str], str]
) -> tuple[list[str], dict[str, list[int]]]:
    """The shards to simulate, and the sizes to copy from the shipped table instead."""
    shards: list[str] = []
    reused: dict[str, list[int]] = {}
    for name, wanted in config.get("tails", {}).items():
        settings = name, wanted["draws"], config["seed"]
        shipped = _shipped_sizes(*settings) if config["reuse_shipped"] else []
        for n in wanted["sizes"]:
            path = f"results/shards/tails/{name}/{n}.h5"
            # What was simulated here stays in the plan, so publishing it leaves nothing to do.
            if n in shipped and not Path(prefixed(path)).exists():
                reused.setdefault(name, []).append(n)
            else:
                shards.append(path)
    return shards, reused


def assemble(shards: Iterable[str], reused: Mapping[str, list[int]], output: str) -> None:
    """`reused` names the rows to copy from the shipped table."""
    rows: dict[str, dict[int, Arrays]] = {}
    shipped = read_all(SHIPPED / TAILS.file_name) if any(reused.values()) else {}
    for name, group in shipped.items():
        for at in np.flatnonzero(np.isin(group["n"], reused.get(name, []))).tolist():
            rows.setdefault(name, {})[int(group["n"][at])] = row_of(group, at)
    for path in shards:
        for name, shard in read_all(Path(path)).items():
            rows.setdefault(name, {})[int(shard["n"][0])] = _row(name, shard)
    groups = {name: _stacked([own[n] for n in sorted(own)]) for name, own in sorted(rows.items())}
    TAILS.write(Path(output), groups)


def row_of(group: Arrays, at: int) -> Arrays:
    """Without its padding."""
    count = np.count_nonzero(~np.isnan(group["r"][at]))
    return {key: array[at, :count] if array.ndim > 1 else array[at] for key, array in group.items()}


def _shipped_sizes(name: str, draws: int, seed: int) -> list[int]:
    """Those whose shipped rows these settings would make again."""
    path = SHIPPED / TAILS.file_name
    group = read_all(path).get(name) if path.exists() else None
    return group["n"][(group["draws"] == draws) & (group["seed"] == seed)].tolist() if group else []


def _row(name: str, shard: Arrays) -> Arrays:
    n, r, logs = int(shard["n"][0]), shard["r"], shard["log_p"]
    if r[-1] == 1:
        logs = _pinned(logs, -math.lgamma(n + 1), f"{name} at n = {n}")
    log_p, error = np.minimum.accumulate(np.minimum(logs[-1], -LOG_2)), jackknife_error(logs)
    if r[-1] == 1:
        log_p[-1], error[-1] = -math.lgamma(n + 1), 0
        log_p = np.maximum(log_p, log_p[-1])
    kept = _corners(r, log_p, np.maximum(_TOLERANCE, _TOLERATED_SHARE_OF_ERROR * error))
    return {
        **{key: shard[key][0] for key in ("n", "draws", "seed")},
        "variance": np.array(RANK_COEFFICIENTS[name].moments(n).mu2),
        "r": r[kept],
        "log_p": log_p[kept],
        "standard_error": np.hypot(error[kept], _TOLERANCE * (r[kept] < 1)).astype(np.float32),
    }


def _pinned(logs: Floats, log_end: float, label: str) -> Floats:
    """The tail at r = 1 is known. Errors add up on the way there, and so share the miss."""
    variance = np.maximum.accumulate(jackknife_error(logs) ** 2)
    misses = logs[:, -1:] - log_end
    if not abs(misses[-1, 0]) <= _MOST_MISS_AT_THE_END * variance[-1] ** 0.5 < math.inf:
        raise ValueError(f"the simulated tail of {label} does not end on 1/n!; raise its draws")
    return logs - misses * (variance / variance[-1])


def _corners(x: Floats, y: Floats, tolerance: Floats) -> Integers:
    """The points that a broken line needs, found by splitting at the worst miss."""
    kept, spans = {0, len(x) - 1}, [(0, len(x) - 1)]
    while spans:
        first, last = spans.pop()
        ends, inside = [first, last], slice(first, last)
        misses = np.abs(y[inside] - np.interp(x[inside], x[ends], y[ends])) / tolerance[inside]
        if last - first > 1 and misses.max() > 1:
            kept.add(worst := first + int(misses.argmax()))
            spans += [(first, worst), (worst, last)]
    return np.array(sorted(kept))


def _stacked(rows: list[Arrays]) -> Arrays:
    width = max(len(row["r"]) for row in rows)

    def padded(values: Floats) -> Floats:
        spare = (0, width - values.size)
        return np.pad(values, spare, constant_values=np.nan) if values.ndim else values

    return {key: np.array([padded(row[key]) for row in rows]) for key in TAILS.meanings}
