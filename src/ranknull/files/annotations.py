"""Point out what was taken for a variable or a sample, but looks like none."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ranknull.common.warnings import warn

from .advice import quoted
from .errors import InputError, listed, shown
from .matching import LIKE_AN_ID, id_columns
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

# Libraries of one study can differ tenfold in depth, but gene lengths and ids lie further off.
MAX_SIZE_RATIO = 20
MIN_FAMILY_SIZE = 3
_NO_SAMPLE_NAME = re.compile(
    r"(grand |row ?|base)?(total|sum|mean|average|median)s?|stdev|(.*[\W_])?(id|length|start|end)",
    re.IGNORECASE,
)


def note_ids(table: Table, frame: pd.DataFrame) -> None:
    """Point out variables of whole numbers, named like ids, that are distinct or end in "id"."""
    named = (frame[name].dropna() for name in frame if LIKE_AN_ID.fullmatch(name))
    ids = [
        column.name
        for column in named
        if (column % 1 == 0).all() and (column.is_unique or column.name.lower().endswith("id"))
    ]
    # Where most columns have such names, as gene1_id would, the names say nothing.
    if 0 < len(ids) <= 10:
        warn(
            f"{table.source}: took {listed(ids)} for {'variables' if ids[1:] else 'a variable'}, "
            f"though named like an id. If it is one, pass --exclude {' '.join(map(quoted, ids))}."
        )


def note_repeated_ids(table: Table, strata: Collection[str] = ()) -> None:
    """Point out a table that has each sample several times, as for means and their deviations."""
    for column in id_columns(table):
        if column not in strata and (advice := table.repeats_advice(column)):
            place = shown(column) if column else "the first column"
            repeat = f"the ids in {place} repeat, and {advice}"
            if table.names_samples(column):
                raise InputError(f"{table.source}: this holds several tables: {repeat}")
            warn(f"{table.source}: each row was taken for a sample, but {repeat}")
            return


def note_odd_samples(table: Table, frame: pd.DataFrame) -> None:
    """Among the samples of a turned table, point out what looks like an annotation."""
    sizes = np.abs(frame.to_numpy()[:, :: 1 + frame.shape[1] // 300])
    present = [row[(row > 0) & (row < np.inf)] for row in sizes]
    log_sizes = {
        name: np.log(row).mean() for name, row in zip(frame.index, present, strict=True) if len(row)
    }
    far = _far_from_median(log_sizes)
    families = _families(table, log_sizes) if far else {}
    # Where the odd ones are a family, they may well be the samples.
    if any(not set(far).isdisjoint(names) for names in families.values()):
        first, *others = families
        warn(
            f"{table.source}: took every column for a sample, though they are on wholly different "
            f"scales. Pass --samples {quoted(first)} if those are the samples"
            + (f"; other families of columns are {listed(others)}." if others else ".")
        )
        return
    if len(far) >= max(MIN_FAMILY_SIZE, len(log_sizes) / 4):
        warn(
            f"{table.source}: took every column for a sample, though {listed(far)} are on a wholly "
            "different scale from the others. Name the samples with --samples."
        )
        return
    for odd, sign in (
        (far, "on a wholly different scale from the other samples"),
        (
            list(filter(_NO_SAMPLE_NAME.fullmatch, frame.index)),
            "named like a summary or an annotation",
        ),
    ):
        if odd:
            warn(
                f"{table.source}: took {listed(odd)} for {'samples' if odd[1:] else 'a sample'}, "
                f"though {sign}. If that is wrong, pass --exclude {' '.join(map(quoted, odd[:10]))}"
                ", or name the samples with --samples."
            )


def _far_from_median(log_sizes: dict[str, float]) -> list[str]:
    if len(log_sizes) < 3:
        return []
    median = np.median(list(log_sizes.values()))
    return [name for name, size in log_sizes.items() if abs(size - median) > np.log(MAX_SIZE_RATIO)]


def _families(table: Table, log_sizes: dict[str, float]) -> dict[str, list[str]]:
    """Find the wildcards that pick columns of one scale, those with the most and largest first."""
    members = defaultdict(list)
    for name in log_sizes:
        for edge in re.finditer(r"(?<=\w)[\W_]|(?<=[^\W\d])(?=\d)", name):
            members[f"{name[: edge.end()]}*"].append(name)
            if edge[0]:
                members[f"*{name[edge.start() :]}"].append(name)

    def preference(pattern: str) -> tuple[float, ...]:
        return len(members[pattern]), log_sizes[members[pattern][0]], len(pattern)

    families: dict[str, list[str]] = {}
    for pattern in sorted(members, key=preference, reverse=True)[:100]:
        names = members[pattern]
        if (
            len(names) >= MIN_FAMILY_SIZE
            and all(set(names).isdisjoint(others) for others in families.values())
            and not _far_from_median({name: log_sizes[name] for name in names})
            and table.matching(pattern) == names
        ):
            families[pattern] = names
    return families
