"""Turn one or two files into the frames of numbers whose pairs are tested."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from ranknull.common.warnings import warn

from .annotations import note_ids, note_odd_samples, note_repeated_ids
from .covariates import CovariateColumns, columns_of
from .errors import InputError, counted, listed, shown
from .matching import Ids, match, numbered_ids, partners
from .names import folded
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

# Shorter columns of a few values may well agree by chance.
MIN_ROWS_OF_TIED_TWINS = 8


def variable_frames(
    tables: Sequence[Table],
    *,
    id_column: str | None = None,
    in_rows: bool = False,
    names: Sequence[str] = (),
    exclude: Sequence[str] = (),
    samples: Sequence[str] = (),
    strata: str | Sequence[str] | None = None,
    allowed: CovariateColumns | None = None,
    has_partner: bool = False,
    report: Callable[[str], object] | None = None,
) -> list[pd.DataFrame]:
    """Return a frame for each table, with a column per variable, and the same samples in both.

    `names` picks variables; of two tables, one that has none of them is used whole. `exclude`
    leaves out columns of the files. With `in_rows`, `id_column` names the variables, and the
    header has the sample ids. `has_partner` says that a lone table is paired with another.
    `samples` picks the columns of a table that is turned. The three lists may have wildcards.
    The variables that `strata` names are crossed. They come last in their frames, as one column
    of labels under the name that `strata_name` gives. The columns that `allowed` names go to it.

    Whatever the user should know is a warning. The line that says what was taken goes to `report`
    or, without one, is a warning only if something was left out or worked out.
    """
    _exclude(tables, exclude)
    for table, own in zip(tables, _picked(tables, samples), strict=True):
        corner = table.names[0] if own and table.is_text(table.names[0]) else None
        table.samples = [n for n in own if n not in (corner, table.id_name, *table.left_out)]
        for note in table.notes:
            warn(note)
    if id_column is not None:
        _picked(tables, [id_column], may_be_lists=False)
    crossed, strata = [strata] if isinstance(strata, str) else strata or [], strata_name(strata)
    allowed = allowed or CovariateColumns()
    grouping = [allowed.clusters] if allowed.clusters else []
    wanted = _split(tables, [*names, *crossed, *allowed.covariates, *grouping])
    asked = {own for table in tables for name in wanted for own in table.matching(name)}
    matched = match(tables, id_column, in_rows, asked) if len(tables) == 2 else None

    turns = [ids.is_turned for ids in matched] if matched else [in_rows] * len(tables)
    if samples and not any(turn and t.samples for t, turn in zip(tables, turns, strict=True)):
        raise InputError("--samples is for a file with a variable in each row. Pass --rows too.")
    named = [
        id_column if id_column is not None and id_column in table else None for table in tables
    ]
    views = [_turned(t, n) if turn else t for t, n, turn in zip(tables, named, turns, strict=True)]

    frames, omissions = [], []
    factors = strata_columns(views, crossed, may_be_absent=has_partner)
    chosen, beside = _picked(views, names), []
    covariates = covariate_columns(views, allowed.covariates, may_be_absent=has_partner)
    clusters = cluster_columns(views, allowed.clusters, may_be_absent=has_partner)
    for at, (view, picked) in enumerate(zip(views, chosen, strict=True)):
        # Ids that were only found, such as dates, may also be asked for as a variable.
        ids = None if turns[at] else matched[at].column if matched and not picked else named[at]
        # A wildcard, unlike a name, brings back no column that is text or was left out.
        stated = {view.find(name) for name in _split(views, names) if name in view}
        unused = {view.id_name, *view.left_out}
        text = [name for name in picked if name not in stated | unused and view.is_text(name)]
        unwanted = {*text, *unused} - stated
        columns = [name for name in picked if name not in unwanted] if picked else None
        aside = [*factors[at], *covariates[at], *clusters[at]]
        frame, skipped = view.numeric(ids, names=columns, as_recorded=True, without=aside)
        every = None
        if allowed.has_depth and at == 0:
            own_ids = None if turns[0] else matched[0].column if matched else named[0]
            every = view.numeric(own_ids, as_recorded=True, without=aside)[0] if picked else frame
        beside.append(columns_of(view, covariates[at], clusters[at], every))
        min_variables = 1 if has_partner or len(tables) == 2 else 2
        if aside:
            min_variables = 2 * (min_variables - 1)  # of two files, one may hold nothing else
        _require(min_variables, view, frame, skipped + text, picked)
        if not turns[at]:
            note_ids(view, frame.drop(columns=list(stated), errors="ignore"))
        if not turns[at] and not matched:
            note_repeated_ids(view, aside)
        frames.append(frame.assign(**{name: view.groups(name) for name in factors[at]}))
        omissions.append(_omissions(tables[at], view, [ids, *stated, *aside], skipped + text))
    how = f", matched by {matched[0]} and {matched[1]}" if matched else ""
    allowed.keep(_aligned(views, beside, matched, [[], []]) if matched else beside)
    if matched:
        frames = _aligned(views, frames, matched, omissions)
    elif len(tables) == 2:
        frames, how = [frame.reset_index(drop=True) for frame in frames], ", matched by position"
    frames = _with_crossed(frames, factors, strata) if strata else frames
    if len(frames) == 2:
        _drop_shared_columns(views, frames, chosen, omissions, strata)
    # Against a column of ids, whatever is no sample has found no partner.
    for table, frame in zip(tables, frames, strict=True) if all(turns) else ():
        note_odd_samples(table, frame.drop(columns=[strata], errors="ignore"))

    parts = [
        f"{counted(frame.shape[1] - (strata in frame), 'variable')} "
        f"from the {'rows' if turn else 'columns'} "
        f"of {table.source}" + f" ({'; '.join(omitted)})" * bool(omitted)
        for table, turn, frame, omitted in zip(tables, turns, frames, omissions, strict=True)
    ]
    within = f", in the strata of {shown(strata)}" if strata else ""
    within += allowed.phrase
    line = f"took {', '.join(parts)}, and {counted(len(frames[0]), 'sample')}{how}{within}."
    if report:
        report(line)
    elif any(omissions) or (how and not (matched and set(turns) == {in_rows})):
        warn(line)
    return frames


def chosen_columns(table: Table, names: Sequence[str]) -> list[str]:
    """Return the table's own spellings of names that may be lists, or have wildcards."""
    return _picked([table], names)[0]


def strata_name(strata: str | Sequence[str] | None) -> str | None:
    """Return the name of the column of strata that `variable_frames` makes of these variables."""
    return strata if isinstance(strata, str) else " × ".join(dict.fromkeys(strata or ())) or None


def strata_columns(
    tables: Sequence[Table], strata: Sequence[str], *, may_be_absent: bool = False
) -> list[list[str]]:
    """Return each table's columns of strata."""
    if may_be_absent:
        strata = [name for name in strata if any(name in table for table in tables)]
    return _picked(tables, _split(tables, strata), may_be_lists=False)


def covariate_columns(
    tables: Sequence[Table], names: Sequence[str], *, may_be_absent: bool = False
) -> list[list[str]]:
    """Return each table's covariates."""
    return _picked(tables, [n for n in names if not may_be_absent or any(n in t for t in tables)])


def cluster_columns(
    tables: Sequence[Table], name: str | None, *, may_be_absent: bool = False
) -> list[list[str]]:
    """Return each table's column of clusters, if it has it."""
    columns = strata_columns(tables, [name] if name else [], may_be_absent=may_be_absent)
    if len({folded(own) for some in columns for own in some}) > 1:
        raise InputError("--clusters takes one column.")
    return columns


def _with_crossed(
    frames: list[pd.DataFrame], factors: list[list[str]], name: str
) -> list[pd.DataFrame]:
    """Put one column of labels in place of the factors. Of a factor in both, the first counts."""
    pairs = list(zip(frames, factors, strict=True))
    columns = {folded(own): frame[own] for frame, some in pairs[::-1] for own in some}
    rows = zip(*(column.fillna("") for column in columns.values()), strict=True)
    labels = ["\t".join(row) if all(row) else None for row in rows]
    return [
        frame.drop(columns=some).assign(**{name: labels}) if some else frame
        for frame, some in pairs
    ]


def _exclude(tables: Sequence[Table], names: Sequence[str]) -> None:
    """Leave out columns. One that is in both tables stays in a table that has no other variable."""
    picked = _picked(tables, names)
    for table, own, others in zip(tables, picked, picked[::-1], strict=True):
        unused = {*table.left_out, table.id_name, numbered_ids(table)}
        is_shared = len(tables) == 2 and len(own) == 1 and folded(own[0]) in map(folded, others)
        variables = (name for name in table.names if name not in unused and not table.is_text(name))
        if is_shared and list(islice(variables, 2)) == own:
            warn(f"{table.source}: kept {shown(own[0])}, which is its only variable.")
        else:
            table.left_out += [name for name in own if name not in table.left_out]


def _drop_shared_columns(
    views: list[Table],
    frames: list[pd.DataFrame],
    chosen: list[list[str]],
    notes: list[list[str]],
    strata: str | None,
) -> None:
    """Keep a column that both tables have, with the same values, from being tested on itself.

    It goes from the second table, or else from the first. A key, such as the years in a first
    column, goes from both. A table is never emptied.
    """
    second = {folded(name): name for name in frames[1] if name != strata}
    twins = [
        (name, twin)
        for name in frames[0]
        if (twin := second.get(folded(name)))
        and frames[0][name].equals(frames[1][twin])
        and (len(frames[0]) >= MIN_ROWS_OF_TIED_TWINS or frames[0][name].is_unique)
    ]
    for at in (1, 0):
        dropped = [
            pair[at]
            for pair in twins
            if pair[1 - at] in frames[1 - at] or (pair[at] == views[at].names[0] and not chosen[at])
        ]
        if 0 < len(dropped) < frames[at].shape[1] - (strata in frames[at]):
            frames[at] = frames[at].drop(columns=dropped)
            notes[at].append(f"left out {listed(dropped)}, the same in both files")


def _split(tables: Sequence[Table], names: Sequence[str]) -> list[str]:
    """Split each name that no table has, since it may be a list of names."""
    split: list[str] = []
    for name in names:
        is_whole = any(table.matching(name) for table in tables)
        split += [name] if is_whole else filter(str.strip, re.split("[,;]", name))
    return split


def _picked(
    tables: Sequence[Table], names: Sequence[str], *, may_be_lists: bool = True
) -> list[list[str]]:
    """Return each table's own spellings of the names, which some table has to have."""
    picked: list[list[str]] = [[] for _ in tables]
    for name in _split(tables, names) if may_be_lists else names:
        is_exact = not may_be_lists or any(name in table for table in tables)
        matches = [
            table.matching(name) if name in table or not is_exact else [] for table in tables
        ]
        if not any(matches):
            raise InputError(" ".join(table.why_absent(name.strip()) for table in tables))
        picked = [[*own, *more] for own, more in zip(picked, matches, strict=True)]
    return [list(dict.fromkeys(own)) for own in picked]


def _turned(table: Table, id_column: str | None) -> Table:
    """Transpose a table. Numbered ids are no sample, but may have to name the variables."""
    numbered = numbered_ids(table)
    if numbered and numbered not in (
        *table.samples,
        table.id_name,
        id_column and table.find(id_column),
    ):
        rest = (name for name in table.names if name not in table.left_out)
        if id_column or table.row_names or table.id_name or any(map(table.is_text, rest)):
            table.left_out.append(numbered)
        else:
            id_column = numbered
            note = f"{table.source}: took {shown(numbered)} for the variables' ids, not a sample."
            warn(note)
    return table.transposed(id_column)


def _omissions(table: Table, view: Table, used: list[str | None], text: list[str]) -> list[str]:
    if view is table:
        taken = {None, *(table.find(name) for name in used if name)}
        unused = [n for n in dict.fromkeys([table.id_name, *table.left_out]) if n not in taken]
        omissions = [f"skipped the text columns {listed(text)}"] if text else []
    else:
        unused = list(table.left_out)
        omissions = [note.removeprefix(f"{view.source}: ") for note in view.notes]
        omissions += [f"skipped the text rows {listed(text)}"] if text else []
    return omissions + ([f"left out {listed(unused, 20)}"] if unused else [])


def _require(
    min_variables: int, table: Table, frame: pd.DataFrame, text: list[str], picked: list[str]
) -> None:
    if frame.shape[1] < min_variables:
        advice = (
            f" There is text in {listed(text)}. If its words have an order, list them from low to "
            "high after --order, with commas. Dates are read if --columns names them."
        )
        advice *= bool(text)
        if table.left_out and not picked:
            advice += f" Left out were {listed(table.left_out)}, which --columns can name."
        raise InputError(
            f"{table.source}: this takes {min_variables} or more columns of numbers, and "
            f"{frame.shape[1]} {'was chosen' if picked else 'could be found'}.{advice}"
        )


def _aligned(
    views: list[Table], frames: list[pd.DataFrame], matched: Sequence[Ids], notes: list[list[str]]
) -> list[pd.DataFrame]:
    """Keep the shared samples, in the first table's order, and add the others to `notes`."""
    sample_ids = [
        Ids(None, view.labels(ids.column) or []) for view, ids in zip(views, matched, strict=True)
    ]
    rows = partners(*sample_ids)
    if not rows:
        raise InputError(f"{views[0].source} and {views[1].source} share no sample of numbers.")
    for ids, kept, omitted in zip(sample_ids, (set(rows), set(rows.values())), notes, strict=True):
        if lone := [label for row, label in enumerate(ids.labels) if row not in kept]:
            omitted.append(
                f"left out {counted(len(lone), 'sample')} in it alone: {listed(lone, 5)}"
            )
    shared = [sample_ids[0].labels[row] for row in rows]
    return [
        frames[0].iloc[list(rows)].set_axis(shared),
        frames[1].iloc[list(rows.values())].set_axis(shared),
    ]
