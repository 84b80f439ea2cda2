"""Read Excel workbooks, old and new."""

import io

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from . import xlsx
from .errors import InputError, damage_reported, listed, shown
from .exports import recognise
from .grid import Grid, as_cell, as_text, is_empty
from .names import Names, folded
from .numerals import is_number
from .options import ReadOptions

_DAMAGED = (
    "this workbook is damaged, or isn't a workbook. "
    "Open it in a spreadsheet and save it again, as .xlsx or CSV."
)


def read_workbook(data: bytes, options: ReadOptions) -> Grid:
    with damage_reported(_DAMAGED):
        archive = xlsx.open_archive(data) if data.startswith(b"PK") else None
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except PasswordError as error:
            raise InputError("this workbook has a password. Save a copy without one.") from error
        candidates = _candidate_sheets(book, options.sheet)
        grids = {}
        for name in candidates:
            unread = xlsx.survey_sheet(archive, name) if archive else {}
            grids[name] = _read_sheet(book, name, unread, options)
            if _likeness_to_data(grids[name]) == (True, True, True):
                break
    if not grids:
        raise InputError(f"no sheet is visible. Pass --sheet with {listed(book.sheet_names)}.")
    chosen = max(grids, key=lambda name: _likeness_to_data(grids[name]))
    if others := [name for name in candidates if name != chosen]:
        grids[chosen].notes.append(
            f"read sheet {shown(chosen)}. Pass --sheet for another: {listed(others)}."
        )
    return grids[chosen]


def _likeness_to_data(grid: Grid) -> tuple[bool, bool, bool]:
    """Return whether a sheet has rows, columns and numbers, which a sheet of notes may lack."""
    rows = list(map(grid.row, range(1, min(len(grid.rows), 100))))
    return (
        bool(rows),
        any(len(row) - row.count("") > 1 for row in rows),
        any(is_number(cell) for row in rows for cell in row),
    )


def _candidate_sheets(book: CalamineWorkbook, wanted: str | int | None) -> list[str]:
    names = book.sheet_names
    if wanted is None:
        return [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    positions = range(1, len(names) + 1)
    known = Names(names, "sheet", positions)
    by_position = dict(zip(map(str, positions), names, strict=True))
    key = folded(str(wanted))
    if key in by_position and (isinstance(wanted, int) or key not in known):
        return [by_position[key]]
    return [names[known.position(str(wanted), "sheet")]]


def _read_sheet(
    book: CalamineWorkbook, name: str, unread: dict[tuple[int, int], str], options: ReadOptions
) -> Grid:
    stored = book.get_sheet_by_name(name).to_python(skip_empty_area=False)[: options.last_row]
    rows = [list(map(as_cell, row)) for row in stored]
    for (row, column), text in unread.items():
        if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
            rows[row][column] = text
    lines = ("\t".join(map(as_text, row)).replace("\n", " ") for row in rows)
    export, top = recognise(lines, options.header_row)
    numbered = enumerate(rows, start=1)
    kept = {n: row for n, row in numbered if not is_empty(row) and not (export and n < (top or 0))}
    widths = list(map(len, kept.values()))
    return Grid(list(kept.values()), list(kept), widths, unit="row", export=export)
