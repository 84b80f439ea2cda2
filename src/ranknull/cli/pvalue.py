"""Give the p-value of a known coefficient, for data without ties."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

import numpy as np

import ranknull
from ranknull.batch.recheck.attainable import attainable_values
from ranknull.batch.recheck.printed import Rounded, read_number
from ranknull.cli import flags, messages, output
from ranknull.inputs import checks
from ranknull.nulls.untied.pvalues import bounds_under, pvalues_under


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("r", metavar="R", type=_printed, help="the coefficient, from -1 to 1")
    parser.add_argument("n", metavar="N", type=flags.whole_number, help="the number of pairs")
    flags.add_test(parser)
    flags.add_output(parser)


def _printed(text: str) -> Rounded:
    if (r := read_number(text)) is None:
        raise ArgumentTypeError(f"{text!r} is not a number")
    return r


def run(given: Namespace) -> None:
    rows = [_row(coefficient.name, given) for coefficient in flags.coefficients(given)]
    if output.is_for_people(given):
        output.write_paragraphs(given, list(map(_paragraph, rows)))
    else:
        output.write_table(given, rows)
    for row in rows:
        _note_rounding(row, given)


def _row(coefficient: str, given: Namespace) -> dict[str, Any]:
    r = checks.as_correlations([given.r.value])
    null = ranknull.null(coefficient, given.n, method=given.method)
    p, log_p = (pvalues_under(null, r, given.alternative, log) for log in (False, True))
    low, high = bounds_under(null, r, p, given.alternative)
    return {
        "coefficient": coefficient,
        "n": given.n,
        "statistic": r[0],
        "pvalue": p[0],
        "log_pvalue": log_p[0],
        "pvalue_low": None if np.isnan(low[0]) else low[0],
        "pvalue_high": None if np.isnan(high[0]) else high[0],
        "alternative": given.alternative,
        "method": null.method,
        "source": null.source,
    }


def _paragraph(row: output.Row) -> tuple[str, output.Row]:
    lines = {"n": row["n"], "r": output.correlation(row["statistic"])}
    return output.title(row["coefficient"]), lines | output.significance_lines(row)


def _note_rounding(row: output.Row, given: Namespace) -> None:
    """Rounding r outwards drops its own value from the tail, which can decide a small test."""
    if row["method"] != "exact":
        return
    values = attainable_values(row["coefficient"], given.n, given.r)
    if len(values) != 1:
        return
    p = ranknull.pvalue(
        values[0], given.n, row["coefficient"], alternative=given.alternative, method="exact"
    )
    if p != row["pvalue"]:
        messages.note(
            f"without ties, {row['coefficient']} cannot be exactly {given.r.value} at n = "
            f"{given.n}. If it was rounded from {output.correlation(values[0])}, p = {p:.6g}."
        )
