"""Results out: every field for a program, and a readable form for a person."""

import math
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ranknull.common.text import probability
from ranknull.files import chosen_format, write_rows, write_text
from ranknull.files.rendering import text_cell

Row = Mapping[str, Any]

_DIGITS_OF_EXACT_P, _DIGITS_OF_OTHER_P = 11, 6
_ALTERNATIVES = {
    "two-sided": "two-sided",
    "greater": "one-sided, for a positive association",
    "less": "one-sided, for a negative association",
}
_SOURCES = {"table": "from the table", "live": "computed live"}


def is_for_people(given: Namespace) -> bool:
    return chosen_format(given.format, given.output) == "text"


def write_table(given: Namespace, rows: Any, inputs: Iterable[str] = ()) -> None:
    write_rows(rows, given.output, format=given.format, inputs=inputs)


def write_paragraphs(
    given: Namespace, paragraphs: Sequence[tuple[str, Row]], inputs: Iterable[str] = ()
) -> None:
    """Each paragraph is a heading over lines of the form `label = value`."""
    texts = []
    for heading, lines in paragraphs:
        width = max(map(len, lines))
        body = "".join(f"  {label:>{width}} = {value}\n" for label, value in lines.items())
        texts.append(f"{text_cell(heading)}\n{body}")
    write_text("\n".join(texts), given.output, inputs=inputs)


def title(coefficient: str) -> str:
    names = {"r4": "r4", "robust_gamma": "Robust gamma"}
    return names.get(coefficient, coefficient.title().replace("_", "-")) + " correlation"


def correlation(r: float) -> str:
    """Enough digits that `ranknull pvalue` finds the same attainable value again."""
    return "NA" if math.isnan(r) else f"{r:.8g}"


def significance_lines(row: Row) -> dict[str, str]:
    method, low, high = row["method"], row["pvalue_low"], row["pvalue_high"]
    is_exact = method == "exact" and low == high
    digits = _DIGITS_OF_EXACT_P if is_exact else _DIGITS_OF_OTHER_P
    p = f"{probability(row['log_pvalue'], digits)} ({_ALTERNATIVES[row['alternative']]})"
    how = f"{method}, {_SOURCES[row['source']]}"
    if method in ("permutation", "simulated") and low is not None:
        how += f"; 99% interval of p: {low:.3g} to {high:.3g}"
    elif low is not None and low < high:
        how += f"; counted on a grid, so p lies between {low:.6g} and {high:.6g}"
    return {"p": p, "method": how}
