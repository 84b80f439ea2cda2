"""Keep the rows that --where asks for, and find the files of repeated ids that need it."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import prod
from typing import NamedTuple

from ranknull.common.warnings import warn

from .advice import as_flags
from .errors import InputError, counted, listed, shown
from .grid import Cell, as_text
from .names import Names, folded, tidy
from .numerals import to_number

# Below these, the repeats are more likely groups, or slips of the pen.
MIN_REPEATED_IDS, MIN_ROWS_PER_ID = 4, 1.25


class Subset(NamedTuple):
    """Holds the rows that are kept, from 0, and the conditions that applied to this file."""

    rows: list[int]
    #: The position of each condition's column.
    conditions: dict[str, int]
    note: str


def subset(
    where: Sequence[str], names: Names, read_column: Callable[[int], list[list[Cell]]]
) -> Subset | None:
    """Find the rows that have, in each column named, one of its values; None if none is named.

    `read_column` gives each row's spellings: its cell, and the label of that cell if it has one.
    """
    conditions: dict[str, int] = {}
    wanted: dict[int, list[str]] = {}
    for condition in where:
        # A name may have an equals sign of its own.
        for sign in re.finditer("=", condition):
            if (name := condition[: sign.start()]) in names:
                conditions[condition] = names.position(name)
                wanted.setdefault(conditions[condition], []).append(condition[sign.end() :])
                break
    if not wanted:
        return None
    are_met = []
    for at, values in wanted.items():
        column = [[tidy(as_text(cell)) for cell in cells] for cells in read_column(at)]
        known = list(dict.fromkeys(text for texts in column for text in texts))
        kept = {text for value in values for text in _spellings(value, known, names.distinct[at])}
        are_met.append([not kept.isdisjoint(texts) for texts in column])
    rows = [row for row, is_met in enumerate(zip(*are_met, strict=True)) if all(is_met)]
    if not rows:
        raise InputError(f"no row has all of {listed(list(conditions))}.")
    note = f"kept {len(rows):,} of {counted(len(are_met[0]), 'row')}: {listed(list(conditions))}."
    return Subset(rows, conditions, note)


def _spellings(value: str, known: list[str], name: str) -> list[str]:
    """Find a value as it is spelled, or else in any case, as a number or as a list of values."""
    number = to_number(value.strip(), ".")
    for is_same in (
        lambda text: text == tidy(value),
        lambda text: folded(text) == folded(value),
        lambda text: number is not None and to_number(text.replace(",", "."), ".") == number,
    ):
        if spellings := list(filter(is_same, known)):
            alike = [t for t in known if folded(t).rstrip(".") == folded(value).rstrip(".")]
            if others := [text for text in alike if text not in spellings]:
                warn(f"--where took {shown(value)} in {shown(name)}, but not {listed(others)}.")
            return spellings
    if len(parts := re.split("[,;]", value)) > 1:
        return [text for part in parts for text in _spellings(part, known, name)]
    raise InputError(f"no row has {shown(value)} in {shown(name)}, which has {listed(known)}.")


def repeats_advice(
    ids: list[str], names: Iterable[str], read_column: Callable[[str], list[str]], *, are_sure: bool
) -> str | None:
    """Say which one or two other columns tell repeated ids apart, and how to keep each id once.

    Unless they `are_sure` to be ids, the table has to be mostly complete: only then is it no
    accident that no row repeats.
    """
    n_ids = len(set(ids))
    if n_ids > len(ids) / MIN_ROWS_PER_ID or (n_ids < MIN_REPEATED_IDS and not are_sure):
        return None
    # Two columns with no more values than there are ids can't tell more rows apart than this.
    if n_ids**3 < len(ids):
        return None
    others = {name: read_column(name) for name in names}
    n_levels = {name: len(set(labels)) for name, labels in others.items()}
    factors = [name for name in others if 1 < n_levels[name] <= n_ids]
    for keys in (*combinations(factors, 1), *combinations(factors, 2)):
        is_complete = are_sure or len(ids) > n_ids * prod(n_levels[key] for key in keys) / 2
        if is_complete and len(set(zip(ids, *(others[key] for key in keys), strict=True))) == len(
            ids
        ):
            flags = as_flags({"where": [f"{key}={others[key][0]}" for key in keys]})
            return (
                f"{' and '.join(map(shown, keys))} tell{'s' * (len(keys) == 1)} them apart. "
                f"Pass {flags}, for example, to take each once."
            )
    return None
