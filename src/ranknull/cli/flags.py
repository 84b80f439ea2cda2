"""The flags that several commands share, and what they turn into."""

import math
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any

from ranknull.batch.settings import named_coefficients
from ranknull.cli import messages
from ranknull.coefficients import COEFFICIENTS
from ranknull.coefficients.base import Coefficient
from ranknull.coefficients.robust_gamma import ORDERINGS
from ranknull.coefficients.t_norms import T_NORMS
from ranknull.files import FORMATS, PARQUET, ReadOptions
from ranknull.files.numerals import to_number, to_whole_number
from ranknull.inputs.names import (
    ALTERNATIVES,
    COVARIATE_MODELS,
    METHODS,
    SERIAL_MODELS,
    TIE_RULES,
    choose,
)

FILE_HELP = "a CSV, TSV, Excel, Parquet, Stata or SPSS file; - is standard input"


class LastWins(Action):
    """Stores a flag's one value, with a note if that replaces another."""

    def __call__(self, parser: Any, given: Namespace, value: Any, flag: str | None = None) -> None:
        stated = vars(given).setdefault("stated", set())
        if self.dest in stated and (earlier := getattr(given, self.dest)) != value:
            messages.note(f"{flag} takes one value, so {value!r} replaces {earlier!r}.")
        stated.add(self.dest)
        setattr(given, self.dest, value)


def add_value(parser: Any, *names: str, **settings: Any) -> None:
    """Add a flag that takes one value."""
    parser.add_argument(*names, action=LastWins, **settings)


def add_names(parser: Any, flag: str, meaning: str) -> None:
    parser.add_argument(flag, action="extend", nargs="+", default=[], metavar="NAME", help=meaning)


def number(text: str) -> float:
    """With a decimal point or, if that is the only reading, a decimal comma."""
    readings = {to_number(text.strip(), mark) for mark in (".," if "," in text else ".")} - {None}
    value = readings.pop() if len(readings) == 1 else None
    if value is None or not math.isfinite(value):
        raise ArgumentTypeError(f"{text!r} is not a plain number")
    return value


def whole_number(text: str) -> int:
    value = to_whole_number(text.strip())
    if value is None or value < 0:
        raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return value


def one_of(option: str, known: Collection[str]) -> Callable[[str], str]:
    def known_name(text: str) -> str:
        try:
            return choose(option, text, known)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return known_name


def add_choice(parser: Any, option: str, known: Collection[str], default: str) -> None:
    add_value(
        parser,
        f"--{option}",
        type=one_of(option, known),
        default=default,
        metavar="NAME",
        help=f"{', '.join(known)} (default: {default})",
    )


def add_test(parser: ArgumentParser, *, repeats: bool = True) -> Any:
    group = parser.add_argument_group("the test")
    group.add_argument(
        "-c",
        "--coefficient",
        action="append",
        default=[],
        metavar="NAME",
        help=f"{', '.join(COEFFICIENTS)} (default: spearman){'; repeats' * repeats}",
    )
    add_choice(group, "alternative", ALTERNATIVES, "two-sided")
    add_choice(group, "method", METHODS, "auto")
    return group


def add_test_of_data(parser: ArgumentParser) -> Any:
    group = add_test(parser)
    add_choice(group, "ties", TIE_RULES, "midrank")
    group.add_argument(
        "--strata",
        action="append",
        default=[],
        metavar="COLUMN",
        help="compare rows only within its groups, such as sites; a second one is crossed with it",
    )
    add_names(group, "--covariates", "allow for these columns: numbers, dates, or words as factors")
    add_choice(group, "covariate-model", COVARIATE_MODELS, "ordinal")
    add_value(
        group,
        "--clusters",
        metavar="COLUMN",
        help="compare its groups with each other, such as subjects with several rows each",
    )
    add_value(
        group,
        "--resamples",
        type=whole_number,
        default=9999,
        metavar="N",
        help="shuffles, where the p-value comes from them (default: 9999)",
    )
    add_choice(group, "serial", SERIAL_MODELS, "none")
    add_value(group, "--seed", type=whole_number, metavar="N", help="makes shuffles repeatable")
    gamma = parser.add_argument_group(
        "robust gamma", "Give --ordering or --radius twice to set X and Y apart."
    )
    gamma.add_argument(
        "--ordering",
        action="append",
        metavar="NAME",
        help=f"{', '.join(ORDERINGS)} (default: linear)",
    )
    add_value(gamma, "--tnorm", metavar="NAME", help=f"{', '.join(T_NORMS)} (default: min)")
    gamma.add_argument(
        "--radius",
        action="append",
        type=number,
        metavar="R",
        help="how near counts as nearly tied (default: a tenth of the interquartile range)",
    )
    return group


def coefficients(given: Namespace) -> list[Coefficient]:
    def one_or_pair(name: str) -> object:
        values = getattr(given, name, None)
        return values[0] if values and len(values) == 1 else values

    return named_coefficients(
        given.coefficient,
        ordering=one_or_pair("ordering"),
        tnorm=getattr(given, "tnorm", None),
        radius=one_or_pair("radius"),
    )


def options_for_data(given: Namespace) -> dict[str, Any]:
    """The keywords that `corr_test` and `pairwise` share."""
    return {
        "alternative": given.alternative,
        "method": given.method,
        "ties": given.ties,
        "n_resamples": given.resamples,
        "rng": given.seed,
        "serial": given.serial,
    }


def add_reading(parser: ArgumentParser, *, with_scales: bool = False) -> None:
    group = parser.add_argument_group("reading", "Most are needed only where a file is ambiguous.")
    for flag, metavar, meaning in (
        ("--delimiter", "MARK", "comma, semicolon, tab, space, pipe or one character"),
        ("--decimal", "MARK", "point or comma"),
        ("--encoding", "NAME", "such as utf-8 or cp1252"),
        ("--sheet", "SHEET", "a workbook's sheet, by name or number"),
    ):
        add_value(group, flag, metavar=metavar, help=meaning)
    for flag, meaning in (
        ("--header-row", "the row with the names, counted from 1; 0 if there is none"),
        ("--first-row", "the first row of data"),
        ("--last-row", "the last row of data"),
    ):
        add_value(group, flag, type=whole_number, metavar="N", help=meaning)
    group.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="CODE",
        help="one more way to write a missing value, such as -9999; repeats",
    )
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep only these rows; repeats, for more columns or for more values of one",
    )
    group.add_argument(
        "--drop-flags", action="store_true", help="read values such as 125 b and 13.1* as numbers"
    )
    if with_scales:
        group.add_argument(
            "--order",
            action="append",
            default=[],
            metavar="LOW,...,HIGH",
            help="a scale of words; a column whose values all lie on it is ranked by it; repeats",
        )


def read_options(given: Namespace) -> ReadOptions:
    names = (field.name for field in fields(ReadOptions))
    return ReadOptions(**{name: getattr(given, name) for name in names if name in given})


def add_output(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    add_value(
        group,
        "--format",
        type=one_of("format", (*FORMATS, PARQUET)),
        metavar="NAME",
        help=f"{', '.join(FORMATS)}, {PARQUET} (default: by the output's suffix, or text)",
    )
    add_value(group, "-o", "--output", metavar="FILE", help="default: standard output")
    return group
