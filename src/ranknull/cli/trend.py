"""Test each column of a file for a trend in time, allowing for serial correlation."""

from argparse import ArgumentParser, Namespace

from ranknull import files
from ranknull.cli import flags, messages, output
from ranknull.inputs import checks
from ranknull.inputs.names import ALTERNATIVES, SERIAL_MODELS, TREND_ADJUSTMENTS

# The rest would make a line too long to read, and are in every other format.
_FOR_PEOPLE = 9


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=flags.FILE_HELP)
    group = parser.add_argument_group("the series", "In a list of names, * is a wildcard.")
    for flag, meaning in (
        ("--time", "numbers or dates (default: the rows are even steps)"),
        ("--seasons", "compare values only within its groups, such as months"),
    ):
        flags.add_value(group, flag, metavar="COLUMN", help=meaning)
    flags.add_names(group, "--columns", "test only these (default: every column of numbers)")
    flags.add_names(group, "--exclude", "leave out these columns")
    group = parser.add_argument_group("the test")
    flags.add_choice(group, "serial", SERIAL_MODELS, "ar1")
    flags.add_choice(group, "alternative", ALTERNATIVES, "two-sided")
    flags.add_choice(group, "adjust", TREND_ADJUSTMENTS, "bh")
    flags.add_value(
        group,
        "--confidence-level",
        type=flags.number,
        default=0.95,
        metavar="LEVEL",
        help="of the interval for the slope (default: 0.95)",
    )
    flags.add_reading(parser, with_scales=True)
    flags.add_output(parser)


def run(given: Namespace) -> None:
    checks.as_probabilities("confidence_level", given.confidence_level)
    files.check_output(given.output, [given.file])

    from ranknull.batch.trends import SeriesTable

    table = files.read_table(given.file, flags.read_options(given))
    series = SeriesTable.of(table, given.time, given.seasons, given.columns, given.exclude)
    result = series.trends(given.serial, given.alternative, given.adjust, given.confidence_level)
    if undefined := int(result["pvalue"].isna().sum()):
        messages.note(f"no p-value for {undefined:,} of the series; see the notes.")
    if output.is_for_people(given):
        result = result[[*result.columns[:_FOR_PEOPLE], *["note"] * result["note"].any()]]
    output.write_table(given, result, [given.file])
