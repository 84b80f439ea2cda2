"""Turn one or two files into the frames of numbers whose pairs are tested."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ranknull.common.warnings import warn

from .errors import InputError, counted, listed, shown
from .matching import Ids, match, numbered_ids, partners
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

# Libraries of one study can differ tenfold in depth, but gene lengths and ids lie further off.
MAX_SIZE_RATIO = 20
_NO_SAMPLE_NAME = re.compile(
    r"(grand |row ?|base)?(total|sum|mean|average|median)s?|stdev|(.*[\W_])?(id|length|start|end)",
    re.IGNORECASE,
)


def variable_frames(
    tables: Sequence[Table],
    *,
    id_column: str | None = None,
    in_rows: bool = False,
    names: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strata: str | None = None,
    has_partner: bool = False,
    report: Callable[[str], object] | None = None,
) -> list[pd.DataFrame]:
    """Return a frame for each table, with a column per variable, and the same samples in both.

    `names` picks variables; of two tables, one that has none of them is used whole. `exclude`
    leaves out columns of the files. With `in_rows`, `id_column` names the variables, and the
    header has the sample ids. `has_partner` says that a lone table is paired with another.
    The variable that `strata` names comes last in its frame, as labels and under that very name.

    Whatever the user should know is a warning. The line that says what was taken goes to `report`
    or, without one, is a warning only if something was left out or worked out.
    """
    for table, unwanted in zip(tables, _picked(tables, exclude), strict=True):
        table.left_out += [name for name in map(table.find, unwanted) if name not in table.left_out]
        for note in table.notes:
            warn(note)
    if id_column is not None:
        _picked(tables, [id_column], may_be_lists=False)
    wanted = [*_split(tables, names), *filter(None, [strata])]
    asked = {table.find(n) for table in tables for n in wanted if n in table}
    matched = match(tables, id_column, in_rows, asked) if len(tables) == 2 else None

    turns = [ids.is_turned for ids in matched] if matched else [in_rows] * len(tables)
    named = [
        id_column if id_column is not None and id_column in table else None for table in tables
    ]
    views = [_turned(t, n) if turn else t for t, n, turn in zip(tables, named, turns, strict=True)]

    frames, omissions = [], []
    if strata is not None and not has_partner:
        _picked(views, [strata], may_be_lists=False)
    for at, picked in enumerate(_picked(views, names)):
        # Ids that were only found, such as dates, may also be asked for as a variable.
        ids = None if turns[at] else matched[at].column if matched and not picked else named[at]
        frame, skipped = views[at].numeric(
            ids, names=picked or None, as_recorded=True, without=strata
        )
        min_variables, used = 1 if has_partner or len(tables) == 2 else 2, [ids, *picked]
        if has_strata := strata is not None and strata in views[at]:
            used.append(own := views[at].find(str(strata)))
            min_variables = 2 * (min_variables - 1)  # of two files, one may hold nothing else
        _require(min_variables, views[at], frame, skipped, picked)
        frames.append(frame.assign(**{str(strata): views[at].groups(own)}) if has_strata else frame)
        omissions.append(_omissions(tables[at], views[at], used, skipped))
        if not turns[at] and not picked:
            _note_numbered_ids(tables[at], frame)
    how = f", matched by {matched[0]} and {matched[1]}" if matched else ""
    if matched:
        frames = _aligned(views, frames, matched, omissions)
    elif len(tables) == 2:
        frames, how = [frame.reset_index(drop=True) for frame in frames], ", matched by position"
    # Against a column of ids, whatever is no sample has found no partner.
    for view, frame in zip(views, frames, strict=True) if all(turns) else ():
        _note_odd_samples(view.source, frame.drop(columns=[strata], errors="ignore"))

    parts = [
        f"{counted(frame.shape[1] - (strata in frame), 'variable')} "
        f"from the {'rows' if turn else 'columns'} "
        f"of {table.source}" + f" ({'; '.join(omitted)})" * bool(omitted)
        for table, turn, frame, omitted in zip(tables, turns, frames, omissions, strict=True)
    ]
    within = f", in the strata of {shown(strata)}" if strata else ""
    line = f"took {', '.join(parts)}, and {counted(len(frames[0]), 'sample')}{how}{within}."
    if report:
        report(line)
    elif any(omissions) or (how and not (matched and set(turns) == {in_rows})):
        warn(line)
    return frames


def _split(tables: Sequence[Table], names: Sequence[str]) -> list[str]:
    """Split each name that no table has, since it may be a list of names."""
    split: list[str] = []
    for name in names:
        is_whole = any(name in table for table in tables)
        split += [name] if is_whole else filter(str.strip, re.split("[,;]", name))
    return split


def _picked(
    tables: Sequence[Table], names: Sequence[str], *, may_be_lists: bool = True
) -> list[list[str]]:
    names = _split(tables, names) if may_be_lists else names
    for name in names:
        if not any(name in table for table in tables):
            raise InputError(" ".join(_why_absent(table, name.strip()) for table in tables))
    return [[name for name in names if name in table] for table in tables]


def _why_absent(table: Table, name: str) -> str:
    try:
        return table.find(name)
    except InputError as error:
        return str(error)


def _turned(table: Table, id_column: str | None) -> Table:
    """Transpose a table. Numbered ids are no sample, but may have to name the variables."""
    numbered = numbered_ids(table)
    if numbered and numbered not in (table.id_name, id_column and table.find(id_column)):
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


def _note_numbered_ids(table: Table, frame: pd.DataFrame) -> None:
    if (name := numbered_ids(table)) in frame:
        warn(
            f"{table.source}: {shown(name)} looks like an id, but was tested as a variable. "
            f"Pass --exclude {shown(name)} to leave it out."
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


def _note_odd_samples(source: str, frame: pd.DataFrame) -> None:
    """Among the samples of a turned table, point out what looks like an annotation."""
    sizes = np.abs(frame.to_numpy()[:, :: 1 + frame.shape[1] // 300])
    present = [row[(row > 0) & (row < np.inf)] for row in sizes]
    usual = np.array([np.log(row).mean() if len(row) else np.nan for row in present])
    middle = np.nanmedian(usual) if np.isfinite(usual).sum() > 2 else np.nan
    is_far = np.abs(usual - middle) > np.log(MAX_SIZE_RATIO)
    for odd, sign in (
        (list(frame.index[is_far]), "on a wholly different scale from the other samples"),
        (
            list(filter(_NO_SAMPLE_NAME.fullmatch, frame.index)),
            "named like a summary or an annotation",
        ),
    ):
        if odd:
            warn(
                f"{source}: took {listed(odd)} for {'samples' if odd[1:] else 'a sample'}, though "
                f"{sign}. If that is wrong, pass --exclude {' '.join(map(shown, odd[:10]))}."
            )
