"""One reported result, from the cells of its row."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ranknull.batch.recheck.printed import ReportedP, Rounded, read_n, read_p, read_r
from ranknull.coefficients import COEFFICIENTS
from ranknull.files import is_missing
from ranknull.inputs import checks
from ranknull.inputs.names import ALTERNATIVES, choose

_SYMBOLS = {"rho": "spearman", "ρ": "spearman", "tau": "kendall", "τ": "kendall"}
_POSSESSIVE_AND_SYMBOL = re.compile(r"(?:['’]s)?(?:\s+(?:rho|ρ|tau|τ|r))?$")
_TWO_SIDED = re.compile(r"(?:two|2)[ ._-]?(?:sided|tailed)")


class Claim(NamedTuple):
    coefficient: str
    n: int
    alternative: str
    r: Rounded
    p: ReportedP | None


def read_claim(cells: Mapping[str, str], coefficient: str, alternative: str, alpha: float) -> Claim:
    """`coefficient` and `alternative` serve where the row has none of its own."""
    given = {field: text for field, text in cells.items() if not is_missing(text)}
    r = read_r(given.get("r", ""))
    n = checks.as_size(read_n(given.get("n", ""), "," if "," in given["r"] else "."))
    return Claim(
        _coefficient(given.get("coefficient", coefficient)),
        n,
        _alternative(given.get("alternative", alternative)),
        r,
        read_p(given["p"], alpha) if "p" in given else None,
    )


def _coefficient(text: str) -> str:
    name = _POSSESSIVE_AND_SYMBOL.sub("", text.strip().lower())
    name = choose("coefficient", _SYMBOLS.get(name, "_".join(name.split())), COEFFICIENTS)
    if name == "robust_gamma":
        raise ValueError("the p-value of robust_gamma depends on the data, not only on r and n")
    return name


def _alternative(text: str) -> str:
    if _TWO_SIDED.fullmatch(text.strip().lower()):
        return "two-sided"
    return choose("alternative", text, ALTERNATIVES)
