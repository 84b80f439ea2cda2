"""Read one cell as a number, under a given decimal mark."""

import math
import re
import unicodedata
from fractions import Fraction

from .grid import Cell

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", ".", "-", "--", "−", "–", "—"}
)
# These can also be answers, as None is on a scale of pain.
MISSING_IN_WORDS = frozenset(
    {"none", "missing", "restricted access"}
    | {f"not {word}" for word in ("provided", "collected", "applicable", "available")}
)
_GAPS = MISSING | MISSING_IN_WORDS
_LIMIT = re.compile(r"([<>]=?|[≤≥])\s*(.+)")
# Such as the ends of 125 b, 13.1*, 4.2 (p) and 7[1].
_FLAGGED = re.compile(
    r"(.{0,40}?[^\s*†‡§#^!?])\s*"
    r"((?:[^\W\d_]{1,3}|[*†‡§#^!?]+|\([^\W\d]{1,3}\)|\[\w{1,3}\])(?: ?[*†‡§]+)?)"
)
_LOOKALIKES = str.maketrans("−–‐‑’", "----'", "\u200b\u200e\u200f\u2060\ufeff")
_UNIT = re.compile(r"([+-]?) ?([$€£¥₹]) ?(.+)|(.+?) ?([$€£¥₹%])")


def _numeral(decimal: str, grouping: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<mark>[{grouping} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}" if decimal == "." else "(?!)"
    return re.compile(rf"[+-]?(?:\d*|{thousands}|{lakhs})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_NUMERAL = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
OTHER_MARK = {".": ",", ",": "."}


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, or one of the usual ways to write "no value"."""
    key = text.strip().lower()
    return key in _GAPS or key.startswith("missing:")


def to_number(cell: Cell, decimal: str) -> float | None:
    """Return the cell's value, NaN if it is missing, or None if it isn't a number."""
    if not isinstance(cell, str):
        return float(cell)
    # Python would read a label such as 1_2 as twelve.
    if "_" in cell:
        return None
    if cell[:1].isalpha() and cell.lower() not in ("inf", "infinity"):
        return math.nan if is_missing(cell) else None
    if OTHER_MARK[decimal] not in cell:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    if is_missing(cell):
        return math.nan
    text = _plain_characters(cell)
    if not _NUMERAL[decimal].fullmatch(text) and text.lower() != "-inf":
        return None
    try:
        return float(text.translate(_TO_PLAIN[decimal]))
    except ValueError:
        return None


def unrounded(cell: Cell, value: float) -> Fraction | float:
    """Return the number in a cell with all its digits, given the float that it was read as."""
    if isinstance(cell, str) and math.isfinite(value):
        for mark in (mark for mark in ".," if to_number(cell, mark) == value != 0):
            return Fraction(_plain_characters(cell).translate(_TO_PLAIN[mark]))
    return cell if isinstance(cell, int) and float(cell) == value else value


def to_whole_number(text: str, decimal: str | None = None) -> int | None:
    """Return the value of a setting such as 1,000, or None if it isn't surely a whole number.

    A point is taken to separate thousands only where `decimal` is known to be the comma.
    """
    if re.fullmatch(rf"[1-9]\d?\d?{re.escape(decimal or '.')}000", text):
        return None
    value = to_number(text, decimal or ".")
    if value is None or not value.is_integer():
        return None
    # A seed may have more digits than a float holds.
    return int(text) if text.isdecimal() else int(value)


def is_number(cell: Cell) -> bool:
    """Return whether the cell has a value under either decimal mark, perhaps with a unit."""
    if isinstance(cell, str) and cell.replace(".", "", 1).isdecimal():
        return True
    values = (to_number(split_unit(cell)[0], mark) for mark in ".,")
    return any(value is not None and not math.isnan(value) for value in values)


def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_missing(cell) and not is_number(split_limit(cell)[1])


def split_limit(cell: Cell) -> tuple[str, Cell]:
    """Take the sign off a limit such as <0.5."""
    if isinstance(cell, str) and (match := _LIMIT.match(cell)) and is_number(match[2]):
        return match[1], match[2]
    return "", cell


def split_flag(cell: Cell) -> tuple[Cell, str]:
    """Take a flag off a number or a limit, or off a sign that stands for none, as in ": c"."""
    if isinstance(cell, str) and (match := _FLAGGED.fullmatch(cell)):
        is_sign = len(match[1]) == 1 and not match[1].isalnum() and " " in cell
        if is_sign or is_number(split_limit(match[1])[1]):
            return match[1], match[2]
    return cell, ""


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Take a currency or percent sign off a cell."""
    if isinstance(cell, str) and (match := _UNIT.fullmatch(_plain_characters(cell))):
        return (match[1] + match[3], match[2]) if match[2] else (match[4], match[5])
    return cell, ""


def _plain_characters(text: str) -> str:
    if text.isascii():
        return text
    # Only wide forms and odd spaces are folded: 10² must not become 102.
    return "".join(
        unicodedata.normalize("NFKC", character)
        if character.isspace() or "\uff01" <= character <= "\uff5e"
        else character
        for character in text.translate(_LOOKALIKES)
    )
