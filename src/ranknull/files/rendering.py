"""Render one value as a cell of CSV, JSON or aligned text."""

import json
import math
import re
import unicodedata

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
# Text kept from a user's file, such as -0,52 or a lone dash, can't be a formula.
_SIGNED_NUMBER = re.compile(r"-|[+-][0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?%?")
# A spreadsheet may split at semicolons and tabs too, which would start a new cell.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# Commas stay bare for cut and awk, unless a formula follows.
_NEEDS_QUOTES_IN_TSV = re.compile(r'["\t\r\n]|[,;]\s*[=+\-@＝＋－＠]')


def plain(value: object) -> object:
    """Return a NumPy scalar as Python's own, and NaN as None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return None if isinstance(value, float) and math.isnan(value) else value


def csv_cell(value: object, needs_quotes: re.Pattern[str] = _NEEDS_QUOTES) -> str:
    value = plain(value)
    if value is None:
        return ""
    if isinstance(value, float | int):
        return repr(value)
    text = str(value)
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text


def tsv_cell(value: object) -> str:
    return csv_cell(value, _NEEDS_QUOTES_IN_TSV)


def json_cell(value: object) -> str:
    value = plain(value)
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else "null"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_cell, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)


def text_cell(value: object) -> str:
    value = plain(value)
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        return "(" + ", ".join(map(text_cell, value)) + ")"
    text = "NA" if value is None else str(value)
    if text.isprintable():
        return text
    # A name from a file must not break the line or send commands to the terminal.
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if not unicodedata.combining(character)
    )


def aligned(cells: list[str], *, right: bool) -> list[str]:
    """Return the cells padded to one width on screen."""
    widths = list(map(display_width, cells))
    widest = max(widths)
    pad = str.rjust if right else str.ljust
    return [pad(c, widest + len(c) - width) for c, width in zip(cells, widths, strict=True)]
