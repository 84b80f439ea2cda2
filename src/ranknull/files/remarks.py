"""Skip the remarks of a text file, which start with # or %. The last may hold the names."""

import csv

from .errors import counted
from .header import is_series
from .numerals import is_number

MARKS = ("#", "%")
# The names may be followed by a remark or two, such as a line of dashes.
MAX_REMARKS_UNDER_NAMES = 2


def blank_out_remarks(lines: list[str], delimiter: str, header_row: int | None) -> list[str]:
    """Empty the remarks of a file that starts with some, and return a note if any went."""
    filled = (at for at, line in enumerate(lines) if line.strip())
    if (top := next(filled, None)) is None or (mark := lines[top][0]) not in MARKS:
        return []
    if (end := next((at for at in filled if lines[at][0] != mark), None)) is None:
        return []
    first_row = _cells(lines[end], delimiter)

    def unmarked(line: str) -> str:
        """Take off a mark that stands alone, unless the row needs it as a name."""
        bare = line.lstrip(mark)
        is_name = delimiter == " " and len(line.split()) == len(first_row)
        return bare.lstrip(" ") if bare[:1] == " " and not is_name else line

    def fits(line: str) -> bool:
        return len(_cells(unmarked(line), delimiter)) == len(first_row)

    numbers = list(filter(is_number, first_row))
    lacks_names = bool(numbers) and not is_series(numbers)
    remarks = [at for at in range(top, end) if lines[at].strip()]
    names = [at for at in remarks if at + 1 == header_row]
    if header_row is None and (lacks_names or delimiter != " " or lines[remarks[-1]][1:2] != " "):
        for skipped, at in enumerate(reversed(remarks)):
            if fits(lines[at]) and any(map(str.isalnum, lines[at])):
                names.append(at)
            elif names or not lacks_names or skipped >= MAX_REMARKS_UNDER_NAMES:
                break
    remarks = sorted(set(remarks) - set(names))
    # Without other remarks, the mark may be part of a name, as in "# of eggs".
    for at in names if delimiter == " " or (remarks and lacks_names) else ():
        lines[at] = unmarked(lines[at]).replace(", ", " " if delimiter == " " else ", ")
    remarks += [
        at
        for at, line in enumerate(lines[end:], end)
        if line[:2] in (mark, mark + " ") and (delimiter == " " or not fits(line))
    ]
    for at in remarks:
        lines[at] = ""
    kept = f", and took line {min(names) + 1} for the names" if names else ""
    return [f"skipped {counted(len(remarks), 'line')} of remarks{kept}."] if remarks else []


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return line.split(delimiter)
