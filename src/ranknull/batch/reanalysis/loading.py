"""From a row of the sample sheet to the study that it asks for."""

import warnings

from ranknull.batch.pairs.study import Study, StudyOptions
from ranknull.batch.reanalysis import sheet
from ranknull.files import read_tables
from ranknull.files.variables import variable_frames


def questions_of(row: sheet.Row) -> StudyOptions:
    """Without a seed, since each batch gets its own."""
    return StudyOptions.checked(
        sheet.coefficients_of(row),
        alternative=row["alternative"],
        method=row["method"],
        adjust=row["adjust"],
        ties=row["ties"],
        threshold=row.get("threshold"),
        n_resamples=row["resamples"],
        rng=None,
        serial=row.get("serial"),
        confidence_level=row.get("confidence_level"),
    )


def study_of(row: sheet.Row) -> Study:
    """Reads the row's files. What the user should know of them comes as warnings."""
    allowed = sheet.allowed_for(row)
    frames = variable_frames(
        read_tables(sheet.paths_of(row), sheet.read_options_of(row)),
        id_column=row.get("id"),
        in_rows=row["variables"] == "rows",
        names=[row["columns"]] if "columns" in row else [],
        exclude=[row["exclude"]] if "exclude" in row else [],
        samples=[row["samples"]] if "samples" in row else [],
        strata=row.get("strata"),
        allowed=allowed,
        report=warnings.warn,
    )
    request = allowed.request(row.get("covariate_model", "ordinal"))
    return Study.of(questions_of(row), *frames, strata=row.get("strata"), request=request)
