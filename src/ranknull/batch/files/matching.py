"""Which samples of two files are the same, and which way each file is turned."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from .errors import InputError, listed, shown
from .names import tidy
from .table import Table

_LIKE_AN_ID = re.compile(
    r"(?i:(.*[\W_])?(id|id_ref|no|nr|#)\.?|id[\W_].*|index|(sample|subject|patient|participant|"
    r"respondent|record|case|gene|entrez|entrezgene|otu|asv|tax|taxon|probe|probeset|feature|site|"
    r"plot|station|well|animal)[\W_]?(id|no|num|number|name|code)?)|.*[a-z]I[Dd]"
)


class Ids(NamedTuple):
    """A place in a table that may hold the samples' ids."""

    #: None for the row names or, if the table is turned, the header.
    column: str | None
    labels: list[str]
    is_turned: bool = False
    #: Numbers under an ordinary name may as well be measurements.
    may_be_data: bool = False
    #: Whether it is where ids are expected, and not just some column of distinct words.
    is_expected: bool = True

    @property
    def are_distinct(self) -> bool:
        return len(set(self.labels)) == len(self.labels)

    @property
    def count_rows(self) -> bool:
        counted = list(map(str, range(len(self.labels) + 1)))
        return not self.is_turned and self.labels in (counted[1:], counted[:-1])

    @property
    def are_default(self) -> bool:
        """R and pandas number the rows of a table that has no ids."""
        return self.column is None and self.count_rows

    def __str__(self) -> str:
        return shown(self.column) if self.column else "header" if self.is_turned else "row names"


def numbered_ids(table: Table) -> str | None:
    """The first column, if it has distinct whole numbers under a name like an id's."""
    name = table.names[0]
    if len(table.names) == 1 or name in table.left_out or not _LIKE_AN_ID.fullmatch(name):
        return None
    labels = table.text(name)
    return name if all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels) else None


def match(
    tables: Sequence[Table], id_column: str | None, in_rows: bool, variables: Collection[str]
) -> tuple[Ids, Ids] | None:
    """Where each table has the ids that it shares with the other. None pairs them by position.

    `variables` are the columns that the user asked to test, and so said to be data.
    """
    places = [list(_places(table, id_column)) for table in tables]
    expected = [[ids for ids in some if _name_samples(ids, in_rows)] for some in places]
    ranked, agree = [], False
    for one, other in product(*places):
        if one.labels == other.labels and not id_column and not _are_ids_in_order(one, other):
            agree = agree or not in_rows
        elif (
            any(i.may_be_data and i.column in variables for i in (one, other))
            and one.column != other.column
        ):
            continue
        elif rank := _rank(one, other, in_rows, tables):
            ranked.append((rank, one, other))
    # Two tables of the same variables share a header. That alone is no reason to turn both.
    if agree or not all(expected):
        ranked = [pair for pair in ranked if in_rows or not all(i.is_turned for i in pair[1:])]
    sources = " and ".join(table.source for table in tables)
    if not ranked:
        if all(expected) and not agree:
            raise InputError(_nothing_shared(tables, [some[0] for some in expected], id_column))
        if id_column:
            raise InputError(f"the ids in {shown(id_column)} don't match the samples of {sources}.")
        if len(tables[0]) != len(tables[1]):
            raise InputError(
                f"{sources} have {len(tables[0])} and {len(tables[1])} rows, and no ids in common "
                "to match them by. Give each a column of the samples' ids."
            )
        return None
    best, one, other = max(ranked, key=lambda pair: pair[0])
    for rank, rival, partner in ranked:
        if rank[:-1] == best[:-1] and rival.is_turned != one.is_turned:
            raise InputError(
                f"the ids of {sources} match whichever of the two is turned. "
                "Save both with a sample in each row."
            )
        if rank == best and partners(rival, partner) != partners(one, other):
            first, second = (one, rival) if one != rival else (other, partner)
            raise InputError(
                f"the samples of {sources} pair up in one way by {first} and in another by "
                f"{second}. Pass --id {first if first.column else second} to match them by that "
                "column, or name another."
            )
    if one.may_be_data and other.may_be_data and one.column != other.column and _are_ranks(one):
        raise InputError(
            f"{one} and {other} have the same numbers in another order, so they may be the ids of "
            f"{sources}. Pass --id {one} if they are, or --columns {one} {other} if they are data."
        )
    return one, other


def partners(one: Ids, other: Ids) -> dict[int, int]:
    """For each sample of the first table that is in the second, its position there."""
    rows = {label: row for row, label in enumerate(other.labels)}
    return {row: rows[label] for row, label in enumerate(one.labels) if label and label in rows}


def _places(table: Table, id_column: str | None) -> Iterator[Ids]:
    named = table.find(id_column) if id_column and id_column in table else None
    usable = [name for name in table.names if name not in table.left_out or name == named]
    yield Ids(None, [name for name in usable if name not in (named, table.id_name)], True)
    if table.row_names and not named:
        yield Ids(None, list(map(tidy, table.row_names)))
    for name in [named] if named else usable:
        is_named = name in (named, table.id_name) or bool(_LIKE_AN_ID.fullmatch(name))
        is_first, is_text = name == table.names[0] and len(usable) > 1, table.is_text(name)
        if is_named or is_first or is_text:
            labels = list(map(tidy, table.text(name)))
            # Without a telling name, it takes mostly distinct words, or wholly distinct numbers.
            fewest = len(labels) / 2 if is_first and is_text else len(labels) - 1
            is_measured = not is_text and any("." in label for label in labels)
            is_named = is_named and (name in (named, table.id_name) or not is_measured)
            if is_named or ((is_first or is_text) and len(set(labels)) > fewest):
                yield Ids(name, labels, False, not (is_named or is_text), is_named or is_first)


def _name_samples(ids: Ids, in_rows: bool) -> bool:
    """Whether the ids are so surely ids that it is a fault if the other file's are all others."""
    is_sure = ids.is_expected and not ids.may_be_data and not ids.are_default
    return ids.is_turned if in_rows else is_sure and not ids.is_turned


def _are_ids_in_order(one: Ids, other: Ids) -> bool:
    return one.are_distinct and not (one.may_be_data and other.may_be_data)


def _are_ranks(ids: Ids) -> bool:
    return set(ids.labels) == set(map(str, range(1, len(ids.labels) + 1)))


def _rank(one: Ids, other: Ids, in_rows: bool, tables: Sequence[Table]) -> tuple[int, ...] | None:
    """Higher for a likelier pair of places, and None for one that has too little in common."""
    shared = len((set(one.labels) & set(other.labels)) - {""})
    share = shared / max(1, min(len(set(one.labels)), len(set(other.labels))))
    turns = (one.is_turned != in_rows) + (other.is_turned != in_rows)
    doubts = one.may_be_data + other.may_be_data
    numbered = one.are_default or other.are_default
    is_chance = doubts or not (one.is_expected and other.is_expected) or (turns and shared < 3)
    if not shared or (is_chance and share <= 0.5) or (numbered and (doubts or turns)):
        return None
    # Where the next column has the same values, both are ranks or scores.
    if doubts == 2 and one.column != other.column:
        alike = set(tables[0].text(tables[0].names[1])) == set(one.labels)
        if alike or share <= 0.8:
            return None
    is_position = numbered or (one.count_rows and other.count_rows)
    return (
        turns < 2 or (in_rows and share > 0.5),
        not is_position,
        one.are_distinct and other.are_distinct,
        share > 0.5,
        -turns,
        -doubts,
        one.column is None and other.column is None,
        shared,
    )


def _nothing_shared(tables: Sequence[Table], places: Sequence[Ids], id_column: str | None) -> str:
    first, second = (
        f"{table.source} has {listed(ids.labels, 3)} ({ids})"
        for table, ids in zip(tables, places, strict=True)
    )
    columns = [ids for ids in places if ids.column and not id_column]
    by_position = f", or pass --exclude {columns[0]} to pair the rows in order" if columns else ""
    return (
        f"the files have no sample id in common: {first}, and {second}. "
        f"Spell the ids alike{by_position}."
    )
