"""Numbers as papers print them: ".52", "−0,52**", "p < .001", "1.2 × 10⁻⁵", "ns"."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from ranknull.files.errors import shown
from ranknull.files.numerals import OTHER_MARK, to_number

_LOOKALIKES = str.maketrans("−–—‐‑,’·⩽⩾", "-----.'.≤≥", "\u200b\u200e\u200f\u2060\ufeff")
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:(?:e|[x×*]10\^?)([+-]?\d{1,6}))?(%?)")
_LABEL = re.compile(r"^[^\W\d][\w-]*(?:\(\d+\))?(?=[=<>≤≥])")
_RELATION = re.compile(r"(<=|>=|=<|=>|[<>≤≥=]?)(.*)")
_FOOTNOTE_MARKS = "*†‡"
_NOT_SIGNIFICANT = {"ns", "notsignificant", "nonsignificant", "insignificant"}
# Nobody rounds r or p to a whole number: a spreadsheet has dropped the zeros of 1.00.
_UNIT_OF_WHOLE_NUMBERS = Decimal("0.01")


class Rounded(NamedTuple):
    """A printed number, and the ends of what rounds to it."""

    value: float
    low: float
    high: float


class ReportedP(NamedTuple):
    """The p-values that a report allows, and whether it claims significance, if it says."""

    low: float
    high: float
    is_significant: bool | None


def read_number(text: str) -> Rounded | None:
    """A comma is the decimal mark, since neither r nor p has thousands.

    >>> read_number("−0,520")
    Rounded(value=-0.52, low=-0.5205, high=-0.5195)
    """
    if not (match := _NUMBER.fullmatch(_plain(text))):
        return None
    digits, exponent, percent = match.groups()
    value = Decimal(f"{digits}e{int(exponent or 0) - 2 * len(percent)}")
    place = int(value.as_tuple().exponent)
    if place > 2:
        return None
    half = (Decimal(f"1e{place}") if place < 0 else _UNIT_OF_WHOLE_NUMBERS) / 2
    return Rounded(float(value), float(value - half), float(value + half))


def read_r(text: str) -> Rounded:
    relation, rest = _split(text)
    if relation not in ("", "=") or (r := read_number(rest)) is None:
        raise ValueError(f"r is {shown(text)}, which is not a number" if text else "r is missing")
    if abs(r.value) > 1:
        raise ValueError(f"r is {shown(text)}, which is not between -1 and 1")
    return Rounded(r.value, max(r.low, -1.0), min(r.high, 1.0))


def read_n(text: str, decimal: str) -> int:
    """`decimal` settles what 20,000 or 20.000 means."""
    digits = re.sub(r"^\s*[nN]\s*=\s*", "", text)
    n = to_number(digits, decimal)
    n = to_number(digits, OTHER_MARK[decimal]) if n is None else n
    if n is None or not n.is_integer():
        raise ValueError(
            f"n is {shown(text)}, which is not a whole number" if text else "n is missing"
        )
    return int(n)


def read_p(text: str, alpha: float) -> ReportedP:
    """
    >>> read_p("p < .001", alpha=0.05)
    ReportedP(low=0.0, high=0.001, is_significant=True)
    """
    relation, rest = _split(text)
    if re.sub("[.-]", "", rest) in _NOT_SIGNIFICANT:
        return ReportedP(alpha, 1.0, False)
    if (p := read_number(rest)) is None or not 0 <= p.value <= 1:
        raise ValueError(f"p is {shown(text)}, which is not a probability, a bound on one, or ns")
    if "<" in relation or "≤" in relation:
        # "p < .000" is how some programs' 0.000 gets reported.
        return ReportedP(0.0, p.value or p.high, True if p.value <= alpha else None)
    if ">" in relation or "≥" in relation:
        return ReportedP(p.value, 1.0, False if p.value >= alpha else None)
    return ReportedP(p.low, p.high, p.value <= alpha)


def _split(text: str) -> tuple[str, str]:
    """The relation and the number, without a label before them or stars after."""
    bare = _plain(text).rstrip(_FOOTNOTE_MARKS)
    match = _RELATION.fullmatch(_LABEL.sub("", bare))
    assert match
    return match[1], match[2]


def _plain(text: str) -> str:
    # A raised digit is an exponent, which folding would join to the digits before it.
    text = re.sub("[⁻⁺⁰¹²³⁴-⁹]+", r"^\g<0>", text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower()
    return re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", text)
