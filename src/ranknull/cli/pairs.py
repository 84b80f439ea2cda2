"""Test all pairs of columns in a file, or between two, with adjusted p-values."""

import math
import sys
import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

from ranknull import files
from ranknull.cli import flags, messages, output, pairs_report
from ranknull.common.text import probability
from ranknull.inputs import checks
from ranknull.inputs.names import ADJUSTMENTS, choose

# A log file gets the progress bar too, once the run is long enough to be watched that way.
MIN_PAIRS_FOR_LOGGED_PROGRESS = 1_000_000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=flags.FILE_HELP)
    parser.add_argument(
        "other", metavar="FILE2", nargs="?", help="pair each variable in FILE with each in this"
    )
    group = parser.add_argument_group("the variables", "In a list of names, * is a wildcard.")
    flags.add_names(group, "--columns", "test only these (default: every column of numbers)")
    flags.add_names(group, "--exclude", "leave out these columns of the file, also under --rows")
    flags.add_names(group, "--samples", "under --rows, the columns that are samples")
    flags.add_value(
        group,
        "--id",
        metavar="NAME",
        help="the column that names the rows, by which two files match",
    )
    group.add_argument(
        "--rows", action="store_true", help="each row is a variable, and each column a sample"
    )
    group = flags.add_test_of_data(parser)
    group.add_argument(
        "--depth", action="store_true", help="allow for each sample's total over FILE's variables"
    )
    flags.add_choice(group, "adjust", ADJUSTMENTS, "bh")
    flags.add_value(
        group,
        "--threshold",
        type=flags.number,
        metavar="P",
        help="keep only the pairs with a raw p-value up to P, but adjust for all",
    )
    flags.add_value(
        group,
        "--confidence-level",
        type=flags.number,
        metavar="LEVEL",
        help="add intervals at this level, such as 0.95, as the columns ci_low and ci_high",
    )
    flags.add_value(
        group, "--matrix", metavar="VALUE", help="write this column, such as statistic, as a matrix"
    )
    flags.add_reading(parser, with_scales=True)
    group = flags.add_output(parser)
    flags.add_value(
        group,
        "--report",
        metavar="FILE",
        help="also write what was found as one HTML page, with plots",
    )
    flags.add_value(
        group,
        "--alpha",
        type=flags.number,
        help=f"the level of a discovery in that report (default: {pairs_report.USUAL_ALPHA})",
    )


def run(given: Namespace) -> None:
    coefficients = flags.coefficients(given)
    paths = [path for path in (given.file, given.other) if path is not None]
    if paths == ["-", "-"]:
        raise files.InputError("only one of the two files can be standard input.")
    files.check_output(given.output, paths)
    pairs_report.check(given, paths)
    if given.threshold not in (None, 1):
        checks.as_probabilities("threshold", given.threshold)

    from ranknull.batch.pairs.screen import COLUMNS, INTERVAL_COLUMNS, all_results
    from ranknull.batch.pairs.study import Study, StudyOptions
    from ranknull.batch.reanalysis.notes import noted
    from ranknull.files.covariates import CovariateColumns
    from ranknull.files.variables import strata_name

    if given.matrix is not None:
        if len(coefficients) > 1:
            raise ValueError("--matrix takes one coefficient; run the command once for each")
        if (
            choose("--matrix", given.matrix, COLUMNS[2:] + INTERVAL_COLUMNS) in INTERVAL_COLUMNS
            and given.confidence_level is None
        ):
            raise ValueError(f"--matrix {given.matrix} needs --confidence-level")
    questions = StudyOptions.checked(
        coefficients,
        adjust=given.adjust,
        threshold=given.threshold,
        confidence_level=given.confidence_level,
        **flags.options_for_data(given),
    )
    with noted(shows=True) as notes:
        allowed = CovariateColumns(given.covariates, given.clusters, given.depth)
        frames, request = _variables(paths, given, allowed), allowed.request(given.covariate_model)
        study = Study.of(questions, *frames, strata=strata_name(given.strata), request=request)
        is_long = study.variables.pair_count >= MIN_PAIRS_FOR_LOGGED_PROGRESS
        progress = sys.stderr.isatty() or is_long
        if given.report is None:
            result = all_results(study, progress)
        else:
            result = pairs_report.results_with_report(given, paths, study, notes, progress)
    if undefined := int(result["pvalue"].isna().sum()):
        messages.note(f"no p-value for {messages.counted(undefined, 'pair')}; see the notes.")
    if study.variables.strata is not None and request.is_empty and (level := study.options.level):
        ends = result["ci_low"], result["ci_high"]
        messages.note_intervals_in_strata(result["pvalue_adjusted"], *ends, level)
    if given.matrix is not None:
        result = _as_matrix(result, given.matrix)
    elif output.is_for_people(given):
        result = _readable(result)
    output.write_table(given, result, paths)


def _as_matrix(pairs: Any, value: str) -> Any:
    """With the rows' names in a first column that has no name, as R and pandas write them."""
    from ranknull.batch.pairs import matrix

    return matrix(pairs, value).reset_index(names="")


def _variables(paths: list[str], given: Namespace, allowed: Any) -> list[Any]:
    from ranknull.files.variables import variable_frames

    return variable_frames(
        files.read_tables(paths, flags.read_options(given)),
        id_column=given.id,
        in_rows=given.rows,
        names=given.columns,
        exclude=given.exclude,
        samples=given.samples,
        strata=given.strata,
        allowed=allowed,
        report=warnings.warn,
    )


def _readable(result: Any) -> Any:
    """A p-value below the range of floats is printed from its log."""
    is_tiny = result["log_pvalue"] < math.log(sys.float_info.min)
    if not is_tiny.any():
        return result
    pvalues = result["pvalue"].astype(object)
    pvalues[is_tiny] = result["log_pvalue"][is_tiny].map(probability)
    return result.assign(pvalue=pvalues)
