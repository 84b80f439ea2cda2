"""Find what calamine doesn't tell of an .xlsx file: its size, and the cells it reads as empty."""

import io
import string
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from . import limits
from .errors import InputError

_WORKBOOK = "xl/workbook.xml"


def open_archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    if _WORKBOOK not in archive.namelist():
        raise InputError(
            "this is a zip archive, but not an .xlsx workbook. "
            "Unpack it, or save the table as .xlsx or CSV."
        )
    return archive


def survey_sheet(archive: zipfile.ZipFile, name: str) -> dict[tuple[int, int], str]:
    """Refuse too large a sheet; return its errors and bare formulas by (row, column) from 0."""
    unread, n_rows, n_columns = {}, 0, 0
    for row, column, cell in _filled_cells(archive, name):
        n_rows, n_columns = max(n_rows, row), max(n_columns, column)
        if (kind := cell.get("t")) == "e":
            unread[row - 1, column - 1] = cell.findtext("{*}v") or "#VALUE!"
        # A formula that gave empty text is marked "str"; one never calculated has no such mark.
        elif kind != "str" and cell[0].tag.endswith("}f") and not cell.findtext("{*}v"):
            unread[row - 1, column - 1] = f"={cell[0].text or ''}"
    # Calamine allocates the whole rectangle, so one stray cell far away can exhaust memory.
    limits.check_shape(rows=n_rows, columns=n_columns)
    return unread


def _filled_cells(
    archive: zipfile.ZipFile, name: str
) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Yield each cell's row and column, from 1. One that states neither follows the last."""
    row = 0
    with archive.open(_sheet_path(archive, name)) as sheet:
        for _, element in ElementTree.iterparse(sheet):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 1)), 0
                for cell in element:
                    letters = (place := cell.get("r", "")).rstrip(string.digits)
                    column = _column_number(letters) or column + 1
                    if len(cell):
                        yield int(place[len(letters) :] or row), column, cell
                element.clear()


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
