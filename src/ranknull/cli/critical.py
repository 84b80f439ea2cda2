"""Give a table of critical values, for data without ties."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from typing import Any

import ranknull
from ranknull.cli import flags, messages, output
from ranknull.files import check_output

_MOST_SIZES = 100_000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "sizes", metavar="N", nargs="+", type=_sizes, help="a sample size, or a range such as 5-30"
    )
    group = flags.add_test(parser)
    group.add_argument(
        "--alpha", action="append", type=flags.number, help="the level (default: 0.05); repeats"
    )
    flags.add_choice(group, "bound", ("conservative", "liberal"), "conservative")
    flags.add_output(parser)


def _sizes(text: str) -> range:
    match = re.fullmatch(r"(\d+)[-–](\d+)", text.strip())
    first, last = map(flags.whole_number, match.groups() if match else (text, text))
    if first > last:
        raise ArgumentTypeError(f"the range {text} runs backwards; write {last}-{first}")
    if last - first >= _MOST_SIZES:
        raise ArgumentTypeError(f"a range may have {_MOST_SIZES:,} sizes, and {text} has more")
    return range(first, last + 1)


def run(given: Namespace) -> None:
    check_output(given.output)
    rows = [
        _row(coefficient.name, n, alpha, given)
        for coefficient in flags.coefficients(given)
        for sizes in given.sizes
        for n in sizes
        for alpha in given.alpha or [0.05]
    ]
    if not output.is_for_people(given):
        return output.write_table(given, rows)
    output.write_table(given, _readable(rows))
    if any(math.isnan(row["critical_value"]) for row in rows):
        messages.note("NA: no value of the coefficient is significant at that n and alpha.")
    return None


def _row(coefficient: str, n: int, alpha: float, given: Namespace) -> dict[str, Any]:
    case = {"n": n, "coefficient": coefficient, "method": given.method}
    critical = partial(ranknull.critical_value, bound=given.bound, **case)
    value, lower = critical(alpha=alpha, alternative=given.alternative), math.nan
    edges = {given.alternative: value}
    if given.alternative == "two-sided":
        lower = critical(alpha=alpha / 2, alternative="less")
        edges = {"greater": value, "less": lower}
    tails = [
        ranknull.pvalue(edge, alternative=side, **case)
        for side, edge in edges.items()
        if not math.isnan(edge)
    ]
    null = ranknull.null(**case)
    return {
        "coefficient": coefficient,
        "n": n,
        "alpha": alpha,
        "alternative": given.alternative,
        "bound": given.bound,
        "critical_value": value,
        "critical_value_lower": lower,
        "attained_size": min(sum(tails), 1.0) if tails else math.nan,
        "method": null.method,
        "source": null._critical_source(alpha / len(edges)),
    }


def _readable(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The lower value is shown only where it is not the mirror image of the upper."""
    is_lopsided = any(
        not math.isnan(row["critical_value_lower"])
        and not math.isclose(-row["critical_value_lower"], row["critical_value"], abs_tol=1e-8)
        for row in rows
    )
    hidden = () if is_lopsided else ("critical_value_lower",)
    return [
        {
            name: output.correlation(value) if name.startswith("critical_value") else value
            for name, value in row.items()
            if name not in hidden
        }
        for row in rows
    ]
