"""The trends of a file's columns, as `ranknull trend` and the sheet's job give them."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ranknull.batch.pairs.adjustment import Adjuster
from ranknull.common.types import Floats
from ranknull.common.warnings import warn
from ranknull.files import InputError, Table
from ranknull.files.errors import counted, listed, shown
from ranknull.files.variables import chosen_columns
from ranknull.inference.samples import ConstantInputWarning
from ranknull.inference.trend import trend_test
from ranknull.inputs.series import DAYS_IN_A_YEAR, EPOCH
from ranknull.nulls.serial.curve import MIN_N

_UNITS = ("year", "month", "week", "day", "hour")


class SeriesTable(NamedTuple):
    #: A column for each series.
    frame: pd.DataFrame
    #: Dates are in years. Without a column of times, these are the rows' numbers, from 0.
    time: Floats
    #: What a slope is per.
    unit: str
    seasons: list[str | None] | None

    @classmethod
    def of(
        cls,
        table: Table,
        time: str | None,
        seasons: str | None,
        columns: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> Self:
        """What the user should know of the file comes as warnings."""
        for note in table.notes:
            warn(note)
        keys = [table.find(name) for name in (time, seasons) if name is not None]
        unused = [*keys, *chosen_columns(table, exclude)]
        names = chosen_columns(table, columns) or None
        frame, text = table.numeric(names=names, as_recorded=True, without=unused)
        if frame.shape[1] == 0:
            raise InputError(f"{table.source}: there is no column of numbers to test for a trend.")
        if text:
            warn(f"{table.source}: skipped the text columns {listed(text)}.")
        labels = None if seasons is None else table.groups(seasons)
        if time is None:
            warn(f"{table.source}: took the rows for even steps in time; --time names a column.")
            return cls(frame, np.arange(len(table), dtype=float), "row", labels)
        times, unit = table.numbers(time, as_recorded=True), table.find(time)
        unit = unit.lower() if unit.lower() in _UNITS else f"unit of {unit}"
        if table.is_text(time):
            times, unit = EPOCH + times / DAYS_IN_A_YEAR, "year"
            warn(f"{table.source}: {shown(table.find(time))} has dates, so slopes are per year.")
        if lacking := int(np.isnan(times).sum()):
            warn(f"{table.source}: left out {counted(lacking, 'row')} without a time.")
        return cls(frame, times, unit, labels)

    def trends(
        self, serial: str | None, alternative: str, adjust: str, confidence_level: float
    ) -> pd.DataFrame:
        """Return a row for each series."""
        # A constant series gets a note of its own.
        with warnings.catch_warnings(action="ignore", category=ConstantInputWarning):
            rows = trend_test(
                self.frame.to_numpy(),
                self.time,
                serial=serial,
                seasons=self.seasons,
                alternative=alternative,
                confidence_level=confidence_level,
            ).to_frame()
        pvalues, is_present = rows["pvalue"].to_numpy(), self.frame.notna().to_numpy().T
        is_used = ~np.isnan(self.time) & (self.seasons is None or pd.notna(self.seasons))
        is_short = [len(np.unique(self.time[one & is_used])) < MIN_N for one in is_present]
        note = np.select(
            [rows["n"] < 2, np.isnan(pvalues), np.logical_and(is_short, serial == "ar1")],
            [
                "fewer than 2 values",
                "constant, infinite, or without two times to compare",
                f"fewer than {MIN_N} times, so the test is the classical one",
            ],
            "",
        )
        rows = rows.assign(
            series=self.frame.columns,
            pvalue_adjusted=Adjuster(adjust).adjusted(pvalues),
            method=rows["method"].where(~np.isnan(pvalues), "none"),
            note=note,
        )
        return rows[list(COLUMNS)].reset_index(drop=True)


COLUMNS = (
    *("series", "n", "slope", "slope_low", "slope_high", "pvalue", "pvalue_adjusted"),
    *("pvalue_independent", "autocorrelation", "statistic", "score", "intercept", "log_pvalue"),
    *("method", "note"),
)
