"""Recompute the p-values of reported results."""

from argparse import ArgumentParser, Namespace

from ranknull import files
from ranknull.cli import flags, messages, output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table with the columns r (or rho, rs, tau) and n, and optionally p, coefficient "
        "and alternative",
    )
    group = flags.add_test(parser, repeats=False)
    group.description = "A row's own coefficient and alternative come first."
    flags.add_value(
        group,
        "--alpha",
        type=flags.number,
        default=0.05,
        help="the level of significance (default: 0.05)",
    )
    flags.add_reading(parser)
    flags.add_output(parser)


def run(given: Namespace) -> None:
    coefficient, *others = flags.coefficients(given)
    if others:
        raise ValueError("recheck takes one coefficient; a coefficient column can name each row's")
    files.check_output(given.output, [given.file])

    from ranknull.batch.recheck.tables import FIELDS, name_of_r, recheck

    table = files.read_table(given.file, flags.read_options(given), fields=FIELDS)
    result = recheck(
        table,
        coefficient.name,
        alternative=given.alternative,
        method=given.method,
        alpha=given.alpha,
    )
    if not given.coefficient and "coefficient" not in table and name_of_r(table.names) == "r":
        messages.note("took every r for Spearman's; -c or a coefficient column says otherwise.")
    if bad := int(result["verdict"].str.startswith("error").sum()):
        messages.note(f"{messages.counted(bad, 'row')} could not be checked; see the verdicts.")
    output.write_table(given, result, [given.file])
