"""Find which samples of two files are the same, and which way each file is turned."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from .errors import InputError, listed, shown
from .names import tidy
from .table import MAX_KEY_COLUMNS, Table

LIKE_AN_ID = re.compile(
    r"(?i:(.*[\W_])?(id|id_ref|taxid|no|nr|#)\.?|id[\W_].*|index|(sample|subject|patient|participant|"
    r"respondent|record|case|gene|entrez|entrezgene|otu|asv|tax|taxon|probe|probeset|feature|site|"
    r"plot|station|well|animal)[\W_]?(id|no|num|number|name|code)?)|.*[a-z]I[Dd]"
)
_LIKE_A_FEATURE = re.compile("gene|otu|asv|tax|species|probe|feature|protein|metabol", re.I)
# Numbered ids in any column are looked for in tables of up to this size, and not in wide ones.
MAX_COLUMNS_TO_SEARCH, MAX_CELLS_TO_SEARCH = 100, 500_000


class Ids(NamedTuple):
    """Describes a place in a table that may hold the samples' ids."""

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
        """Return whether these are the numbers that R and pandas give to rows without ids."""
        return self.column is None and self.count_rows

    def __str__(self) -> str:
        return shown(self.column) if self.column else "header" if self.is_turned else "row names"


def numbered_ids(table: Table) -> str | None:
    """Return the first column, if it has distinct whole numbers under a name like an id's."""
    name = table.names[0]
    if len(table.names) == 1 or name in table.left_out or not LIKE_AN_ID.fullmatch(name):
        return None
    labels = table.text(name)
    return name if all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels) else None


def match(
    tables: Sequence[Table], id_column: str | None, in_rows: bool, variables: Collection[str]
) -> tuple[Ids, Ids] | None:
    """Return where each table has the ids that both share, or None to pair rows by position.

    `variables` are the columns that the user asked to test, and so said to be data.
    """
    excluded = set(tables[0].left_out) & set(tables[1].left_out)
    places = [list(_places(table, id_column, excluded)) for table in tables]
    expected = [[ids for ids in some if _name_samples(ids, in_rows)] for some in places]
    ranked, agreeing = [], []
    for one, other in product(*places):
        if one.labels == other.labels and not id_column and not _are_ids_in_order(one, other):
            agreeing += [one] * (not in_rows)
        elif (
            any(i.may_be_data and i.column in variables for i in (one, other))
            and one.column != other.column
        ):
            continue
        elif rank := _rank(one, other, in_rows, tables, is_stated=bool(id_column)):
            ranked.append((rank, one, other))
    agree, is_in_order = bool(agreeing), any(ids.are_distinct for ids in agreeing)
    # Numbers that happen to be shared count for less than a column that agrees, or than words.
    if is_in_order or (all(expected) and not in_rows):
        ranked = [pair for pair in ranked if _outweigh_doubt(*pair[1:], is_in_order)]
    # Two tables of the same variables share a header. That alone is no reason to turn both.
    # Nor is it where both call their rows by one name, as two groups of patients would.
    are_alike = _have_rows_of_one_kind(tables)
    would_turn = any(one.is_turned and other.is_turned for _, one, other in ranked)
    if agree or are_alike or not all(expected):
        ranked = [pair for pair in ranked if in_rows or not all(i.is_turned for i in pair[1:])]
    sources = " and ".join(table.source for table in tables)
    if not ranked:
        if not agree:
            _refuse_repeated_ids(tables, places)
        if all(expected) and not agree:
            tried = [some[:2] for some in (places if in_rows else expected)]
            message = _nothing_shared(tables, tried, id_column, in_rows)
            advice = " If the header names the samples, pass --rows."
            raise InputError(message + advice * would_turn)
        if id_column:
            raise InputError(f"the ids in {shown(id_column)} don't match the samples of {sources}.")
        if len(tables[0]) != len(tables[1]):
            raise InputError(
                f"{sources} have {len(tables[0])} and {len(tables[1])} rows, and no ids in common "
                "to match them by. Give each a column of the samples' ids."
            )
        if len({tuple(table.subset.rows) for table in tables if table.subset}) > 1:
            raise InputError(
                f"--where keeps different rows of {sources}, which have no ids in common to match "
                "them by. Give each a column of the samples' ids."
            )
        _refuse_other_order(tables)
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
    is_unsure = _are_ranks(one) or not (one.is_expected and other.is_expected)
    if one.may_be_data and other.may_be_data and one.column != other.column and is_unsure:
        raise InputError(
            f"{one} and {other} have the same numbers in another order, so they may be the ids of "
            f"{sources}. Pass --id {one} if they are, or --columns {one} {other} if they are data."
        )
    return one, other


def id_columns(table: Table) -> list[str | None]:
    """Return the first columns that may hold ids, with None for the row names."""
    names = (name for name in table.names[:MAX_KEY_COLUMNS] if name not in table.left_out)
    columns = [
        n for n in names if n == table.id_name or LIKE_AN_ID.fullmatch(n) or table.is_text(n)
    ]
    return [None, *columns] if table.row_names else [*columns]


def _refuse_repeated_ids(tables: Sequence[Table], places: Sequence[list[Ids]]) -> None:
    """Stop where one table has the other's ids, but has them several times."""
    for table, others in zip(tables, places[::-1], strict=True):
        for column in id_columns(table):
            labels = set(map(tidy, table.text(column) if column else table.row_names or ()))
            for ids in (ids for ids in others if ids.are_distinct and not ids.are_default):
                if len(labels & set(ids.labels)) > max(2, min(len(labels), len(ids.labels)) / 2):
                    table.labels(column)


def _outweigh_doubt(one: Ids, other: Ids, is_in_order: bool) -> bool:
    if not (one.may_be_data and other.may_be_data):
        return True
    return one.column == other.column and (one.is_expected or not is_in_order)


def _have_rows_of_one_kind(tables: Sequence[Table]) -> bool:
    name = tables[0].names[0]
    return not _LIKE_A_FEATURE.search(name) and all(
        table.names[0] == name and not (table.row_names or table.has_samples_in_header)
        for table in tables
    )


def _refuse_other_order(tables: Sequence[Table]) -> None:
    """Refuse to pair rows by position where repeated labels, as of subjects, differ in order."""
    name = tables[0].names[0]
    if all(t.names[0] == name and name not in t.left_out and t.is_text(name) for t in tables):
        one, other = (table.text(name) for table in tables)
        if one != other and sorted(one) == sorted(other):
            raise InputError(
                f"{tables[0].source} and {tables[1].source} list {shown(name)} in different "
                "orders, and it repeats, so it can't match their rows. Give each sample its own "
                f"id, or pass --exclude {shown(name)} to pair the rows in order."
            )


def partners(one: Ids, other: Ids) -> dict[int, int]:
    """Map the position of each shared sample in the first table to that in the second."""
    rows = {label: row for row, label in enumerate(other.labels)}
    return {row: rows[label] for row, label in enumerate(one.labels) if label and label in rows}


def _places(table: Table, id_column: str | None, excluded: Collection[str]) -> Iterator[Ids]:
    named = table.find(id_column) if id_column and id_column in table else None
    usable = [name for name in table.names if name not in table.left_out or name == named]
    corner = table.names[0] if table.is_text(table.names[0]) else numbered_ids(table)
    headings = [name for name in usable if name not in (named, table.id_name, corner)]
    yield Ids(None, table.samples or headings, True)
    # Years that are not to be tested still say which rows belong together.
    for name in () if named else sorted(excluded)[:MAX_KEY_COLUMNS]:
        if _is_series(ids := Ids(name, table.text(name), may_be_data=True)):
            yield ids
    if table.row_names and not named:
        yield Ids(None, list(map(tidy, table.row_names)))
    max_columns = min(MAX_COLUMNS_TO_SEARCH, MAX_CELLS_TO_SEARCH / len(table))
    may_hide_ids = len(table) > 3 and len(usable) <= max_columns
    for name in [named] if named else usable:
        is_named = name in (named, table.id_name) or bool(LIKE_AN_ID.fullmatch(name))
        is_first, is_text = name == table.names[0] and len(usable) > 1, table.is_text(name)
        if is_named or is_first or is_text or may_hide_ids:
            labels = list(map(tidy, table.text(name)))
            distinct = len(set(labels))
            is_measured = not is_text and any("." in label for label in labels)
            is_named = is_named and (name in (named, table.id_name) or not is_measured)
            # Without a telling name, it takes mostly distinct words, or wholly distinct numbers.
            if distinct == len(labels) and (is_first or is_text or not is_measured):
                yield Ids(name, labels, False, not (is_named or is_text), is_named or is_first)
            elif is_named or (is_first and is_text and distinct > len(labels) / 2):
                yield Ids(name, labels, is_expected=is_named)


def _name_samples(ids: Ids, in_rows: bool) -> bool:
    """Return whether these are so surely ids that the other file has to share some."""
    is_sure = ids.is_expected and not ids.may_be_data and not ids.are_default
    return ids.is_turned if in_rows else is_sure and not ids.is_turned


def _are_ids_in_order(one: Ids, other: Ids) -> bool:
    return one.are_distinct and not (one.may_be_data and other.may_be_data)


def _are_ranks(ids: Ids) -> bool:
    return ids._replace(labels=sorted(ids.labels, key=lambda label: (len(label), label))).count_rows


def _is_series(ids: Ids) -> bool:
    """Return whether numbers go up in equal steps, as years do and measurements don't."""
    numbers = [int(label) for label in ids.labels if label.isdecimal() and len(label) < 20]
    steps = {after - before for before, after in pairwise(numbers)}
    return len(numbers) == len(ids.labels) > 2 and len(steps) == 1


def _rank(
    one: Ids, other: Ids, in_rows: bool, tables: Sequence[Table], *, is_stated: bool
) -> tuple[int, ...] | None:
    """Score a pair of places, higher if likelier, or return None if they share too little."""
    labels, others = set(one.labels), set(other.labels)
    shared = len((labels & others) - {""})
    share = shared / max(1, min(len(labels), len(others)))
    turns = (one.is_turned != in_rows) + (other.is_turned != in_rows)
    doubts = one.may_be_data + other.may_be_data
    numbered = one.are_default or other.are_default
    is_chance = doubts or not (one.is_expected and other.is_expected) or (turns and shared < 3)
    is_one_series = one.column == other.column and _is_series(one) and _is_series(other)
    if not shared or (numbered and (doubts or turns)):
        return None
    if is_chance and share <= 0.5 and not (is_one_series and one.is_expected):
        return None
    # Numbers further along have to be the very same, and no mere ranks.
    is_hidden = any(ids.may_be_data and not ids.is_expected for ids in (one, other))
    if is_hidden and (labels != others or (_are_ranks(one) and not is_stated)):
        return None
    # Where the next column has the same values, both are ranks or scores.
    if doubts == 2 and not is_one_series:
        rest = [name for name in tables[0].names[:2] if name != one.column]
        if share <= 0.8 or any(set(tables[0].text(name)) == labels for name in rest):
            return None
    is_position = numbered or (one.count_rows and other.count_rows) or is_hidden
    # Numbered taxa may share their numbers with the samples.
    is_known = [table.has_samples_in_header for table in tables]
    return (
        sum(is_known) == 1 and is_known == [one.is_turned, other.is_turned] and share > 0.5,
        turns < 2 or (in_rows and share > 0.5),
        not is_position,
        one.are_distinct and other.are_distinct,
        share > 0.5,
        turns < 2 and shared > 0.8 * len(labels | others),
        -turns,
        -doubts,
        one.column is None and other.column is None,
        shared,
    )


def _nothing_shared(
    tables: Sequence[Table], tried: Sequence[list[Ids]], id_column: str | None, in_rows: bool
) -> str:
    first, second = (
        f"{table.source} has " + " or ".join(f"{listed(ids.labels, 3)} ({ids})" for ids in some)
        for table, some in zip(tables, tried, strict=True)
    )
    can_pair = len(tables[0]) == len(tables[1]) and not id_column and not in_rows
    columns = [some[0] for some in tried if some[0].column and can_pair]
    by_position = f", or pass --exclude {columns[0]} to pair the rows in order" if columns else ""
    return (
        f"the files have no sample id in common: {first}, and {second}. "
        f"Spell the ids alike{by_position}."
    )
