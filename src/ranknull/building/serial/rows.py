"""The rows of serial.h5: which to simulate, joining them, and checking them."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ranknull.common.types import Floats
from ranknull.tables.fitted import SERIAL, Arrays, read_all
from ranknull.tables.locations import SHIPPED

STATISTICS = ("kendall", "spearman", "trend")
_CHECKED_AT = np.array([-0.3, 0.0, 0.3, 0.6])
# Of critical values, in logs. A search ends a little apart on two processors; more for two seeds.
_SAME_DRAWS, _OTHER_DRAWS = 0.1, 0.4


def planned(
    config: Mapping[str, Any], prefixed: Callable[[str], str]
) -> tuple[list[str], list[tuple[str, int]]]:
    """Return the shards to simulate, and the rows to copy from the shipped table instead."""
    wanted, shards, reused = config.get("serial", {}), [], []
    shipped = _rows([SHIPPED / SERIAL.file_name]) if wanted and config["reuse_shipped"] else {}
    for name, n in product(STATISTICS, wanted.get("sizes", ())):
        path, row = f"results/shards/serial/{name}/{n}.h5", shipped.get((name, n))
        is_same = row and (row["draws"], row["seed"]) == (wanted["draws"], config["seed"])
        # What was simulated here stays in the plan, so publishing it leaves nothing to do.
        if is_same and not Path(prefixed(path)).exists():
            reused.append((name, n))
        else:
            shards.append(path)
    return shards, reused


def assemble(shards: Iterable[str], reused: list[tuple[str, int]], output: str) -> None:
    shipped = _rows([SHIPPED / SERIAL.file_name]) if reused else {}
    rows = {(name, n): shipped[name, n] for name, n in reused} | _rows(map(Path, shards))
    groups = {
        name: {
            key: np.array([rows[place][key] for place in sorted(rows) if place[0] == name])
            for key in SERIAL.meanings
        }
        for name in STATISTICS
    }
    SERIAL.write(Path(output), groups)


def _rows(paths: Iterable[Path]) -> dict[tuple[str, int], Arrays]:
    return {
        (name, n): {key: values[at] for key, values in group.items()}
        for path in filter(Path.exists, paths)
        for name, group in read_all(path).items()
        for at, n in enumerate(group["n"].tolist())
    }


def is_sound(name: str, group: Arrays) -> bool:
    """Tell whether critical values rise with the autocorrelation, and near their known limit."""
    for at, n in enumerate(group["n"].tolist()):
        critical, limit = _log_critical(name, group, at)
        excess = critical - limit
        is_near = (excess > -0.1 - 10 / n).all() and (excess < 0.1 + 50 / n).all()
        if not (is_near and critical[0] < critical[1] < critical[-1]):
            return False
    return name in STATISTICS and bool((np.diff(group["n"]) > 0).all())


def agree(name: str, ours: Arrays, theirs: Arrays) -> bool:
    """Tell whether the rows of each n that both have give the same critical values."""
    for at, other in np.transpose(np.intersect1d(ours["n"], theirs["n"], return_indices=True)[1:]):
        is_same = all(ours[key][at] == theirs[key][other] for key in ("draws", "seed"))
        miss = _log_critical(name, ours, at)[0] - _log_critical(name, theirs, other)[0]
        if not np.abs(miss).max() <= (_SAME_DRAWS if is_same else _OTHER_DRAWS):
            return False
    return True


def _log_critical(name: str, group: Arrays, at: int) -> tuple[Floats, Floats]:
    """Return a row's critical values at 5%, and those of the limit for long series."""
    from ranknull.nulls.serial.curve import Terms

    n = np.full(len(_CHECKED_AT), group["n"][at])
    terms = Terms.of(n, _CHECKED_AT, None if name == "trend" else np.full(len(n), 0.6))
    curve = terms.curve(group["variance"][at], group["df"][at])
    return np.log(curve.statistic(1.96)), np.log(terms.limit.statistic(1.96))
