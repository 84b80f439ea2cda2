"""Find what calamine doesn't tell of an .xlsx file: its size, and the cells it reads as empty."""

import io
import re
import zipfile
from xml.etree import ElementTree

from . import limits
from .errors import InputError

_WORKBOOK = "xl/workbook.xml"
_CELL_WITH_CONTENT = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)</v>'
)
# A formula that gave empty text is marked t="str"; one never calculated has no such mark.
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]+)</f>(?:<v ?/>|<v></v>)?</c>'
)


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
    xml = archive.read(_sheet_path(archive, name))
    _check_extent(xml)
    unread = {}
    for sign, pattern, prefix in ((b't="e"', _ERROR_CELL, ""), (b"<f", _UNCALCULATED_CELL, "=")):
        for letters, row, text in pattern.findall(xml) if sign in xml else ():
            unread[int(row) - 1, _column_number(letters) - 1] = prefix + text.decode()
    return unread


def _check_extent(xml: bytes) -> None:
    # Calamine allocates the whole rectangle, so one stray cell far away can exhaust memory.
    last_row, columns = 0, set()
    for cell in _CELL_WITH_CONTENT.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    limits.check_shape(rows=last_row, columns=max(map(_column_number, columns), default=0))


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
