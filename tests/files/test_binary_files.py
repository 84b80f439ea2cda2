"""Workbooks, Parquet, Stata and SPSS."""

import datetime
import io
import re
import struct
import sys
import zipfile
from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

from ranknull.files import InputError, limits, read_table, write_rows

ROWS = [["Trial 7"], [], ["id", "x", "y"], [101, 1.234, "2,5"], [], [102, 0, "#N/A"], [103, -3, 4]]


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book.save)


@pytest.mark.parametrize("workbook", [xlsx, xls])
@pytest.mark.parametrize("decimal", [None, "comma"])
def test_stored_numbers_are_untouched_by_the_decimal_mark(read, workbook, decimal):
    table = read(workbook(data=ROWS), decimal=decimal)
    frame, _ = table.numeric("id")
    np.testing.assert_array_equal(frame, [[1.234, 2.5], [0, np.nan], [-3, 4]])
    assert list(frame.index) == ["101", "102", "103"]
    assert table.lines == [4, 6, 7]


@pytest.mark.parametrize("workbook", [xlsx, xls])
def test_choice_of_sheet(read, workbook):
    data = workbook(notes=[["Read me"], ["first"]], spring=ROWS, autumn=[["z"], [1]])
    assert read(data).names == ("id", "x", "y")
    assert "read sheet 'spring'. Pass --sheet" in read(data).notes[0]
    assert read(data, sheet="Autumn").names == read(data, sheet="3").names == ("z",)
    with pytest.raises(InputError, match="Did you mean 'autumn'"):
        read(data, sheet="autum")


@pytest.mark.parametrize("cell", ["#DIV/0!", "=A2+A3", datetime.date(2024, 3, 1), True])
def test_errors_formulas_and_dates_among_numbers_are_reported(read, cell):
    table = read(xlsx(data=[["a", "b"], [1, 2], [3, cell], [5, 6]]))
    with pytest.raises(InputError, match=r"row 3, column 'b': .* is not a number"):
        table.numbers("b")


def test_far_cell_is_refused_before_the_sheet_is_allocated(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD4000"] = "a", 1
    with pytest.raises(InputError, match="65,536,000 cells"):
        read(saved(book.save))


def test_limit_applies_to_the_unpacked_workbook(read, monkeypatch):
    data = xlsx(data=ROWS)
    monkeypatch.setattr(limits, "MAX_BYTES", len(data))
    with pytest.raises(InputError, match="over the limit"):
        read(data)


@pytest.mark.parametrize("workbook", [xlsx, xls])
def test_damaged_workbook(read, workbook):
    with pytest.raises(InputError, match="workbook is damaged"):
        read(workbook(data=ROWS)[:1500])


def test_other_archive(read):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("data.csv", "a,b\n1,2\n")

    with pytest.raises(InputError, match="Unpack it"):
        read(saved(save))


def test_parquet(read, monkeypatch):
    frame = pd.DataFrame(
        {
            "x": [0.1, np.nan, 1 / 3],
            "single": np.float32([0.1, 0.2, 0.3]),
            "big": [2**60 + 1, 2, 3],
            "kind": pd.Categorical(["u", None, "v"]),
        },
        index=["a", "b", "c"],
    )
    data = saved(frame.to_parquet)
    table = read(data)
    np.testing.assert_array_equal(table.numbers("x"), frame["x"])
    assert table.numbers("single").tolist() == [0.1, 0.2, 0.3]
    assert table.text("big")[0] == str(2**60 + 1)
    assert table.text("kind") == ["u", "", "v"]
    assert table.labels() == ["a", "b", "c"]
    with pytest.raises(InputError, match="damaged or cut short"):
        read(data[:-20])
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(data)


@pytest.mark.filterwarnings("ignore:.*took dates")
def test_date_cells_are_a_variable_only_when_named(read):
    days = [
        datetime.date(2024, 3, 1),
        datetime.datetime(2024, 2, 28, 12),
        datetime.date(2024, 3, 4),
    ]
    table = read(xlsx(data=[["day", "y"], *zip(days, [1, 2, 3], strict=True)]))
    assert table.numeric(as_recorded=True)[1] == ["day"]
    assert np.diff(table.numbers("day", as_recorded=True)).tolist() == [-1.5, 4.5]


def test_qualtrics_workbook_has_one_row_of_questions(read):
    names = [["StartDate", "EndDate", "Progress", "Q1"], ["Start Date", "End Date", "%", "Why?"]]
    table = read(xlsx(data=[*names, ["a", "b", 100, 3], ["c", "d", 50, 4]]))
    assert table.numeric()[0].to_dict("list") == {"Q1": [3, 4]}


# The codes are alphabetical, as Stata's `encode` makes them.
LABELS = {1: "high", 2: "low", 3: "mid", 9: "refused"}
SURVEY = pd.DataFrame({"dose": [1.5, 77.0, 2.5, 4.0], "level": [2, 3, 1, 9], "who": list("abcd")})


def stata(tmp_path, version):
    frame = SURVEY.astype({"level": "int8"})
    frame.to_stata(
        tmp_path / "a.dta", write_index=False, version=version, value_labels={"level": LABELS}
    )
    # The bits of Stata's missing code .a
    code = struct.pack("<Q", 0x7FE0010000000000)
    return (tmp_path / "a.dta").read_bytes().replace(struct.pack("<d", 77.0), code)


def spss(tmp_path, compress):
    about = {"variable_value_labels": {"level": LABELS}, "missing_ranges": {"dose": [77.0]}}
    pyreadstat.write_sav(SURVEY, str(tmp_path / "a.sav"), compress=compress, **about)
    return (tmp_path / "a.sav").read_bytes()


@pytest.mark.parametrize(
    ("save", "kind"), [(stata, 114), (stata, 118), (spss, False), (spss, True)]
)
def test_missing_codes_and_labels(read, tmp_path, save, kind):
    data = save(tmp_path, kind)
    frame, skipped = read(data).numeric()
    np.testing.assert_array_equal(frame.T, [[1.5, np.nan, 2.5, 4], [2, 3, 1, 9]])
    assert skipped == ["who"] and "labels of 'level'" in read(data).notes[0]
    np.testing.assert_array_equal(
        read(data, missing=["Refused"]).numbers("level"), [2, 3, 1, np.nan]
    )
    ordered = read(data, missing=["9"], order=["low,mid,high"])
    np.testing.assert_array_equal(ordered.numbers("level"), [1, 2, 3, np.nan])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(data[:300])


def test_spss_without_its_extra(read, tmp_path, monkeypatch):
    data = spss(tmp_path, False)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"ranknull\[spss\]"):
        read(data)


def test_no_flipped_bit_of_a_stored_number_goes_unnoticed(tmp_path):
    path, values = tmp_path / "a.parquet", np.random.default_rng(0).random(6)
    write_rows([{"p": p} for p in values], path)
    sound = path.read_bytes()
    assert read_table(path).numbers("p").tolist() == values.tolist()
    start = sound.index(values.tobytes())
    for at, bit in product(range(start, start + values.nbytes), range(8)):
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 1 << bit]) + sound[at + 1 :])
        with pytest.raises(InputError, match="damaged"):
            read_table(path)


@pytest.mark.parametrize("cell", ["#DIV/0!", "=A2+A3"])
@pytest.mark.parametrize(
    "changes",
    [
        [(r'<c (r="\w+") (t="\w+")', r"<c \2 \1")],
        [(r"<(/?)(?=\w)", r"<\1x:"), ("xmlns=", "xmlns:x=")],
        [(r' r="\w+"', "")],
        [('"', "'"), ("><", ">\n <")],
    ],
)
def test_errors_are_found_however_the_xml_is_written(read, cell, changes):
    def save(buffer):
        original = zipfile.ZipFile(io.BytesIO(xlsx(data=[["a", "b"], [1, 2], [3, cell], [5, 6]])))
        with zipfile.ZipFile(buffer, "w") as archive:
            for name in original.namelist():
                text = original.read(name).decode()
                for pattern, replacement in changes if "sheet1" in name else ():
                    text = re.sub(pattern, replacement, text)
                archive.writestr(name, text)

    with pytest.raises(InputError, match=f"row 3, column 'b': '{re.escape(cell)}' is not a"):
        read(saved(save)).numbers("b")


HOURS = [10, 24, 30.5, 80, 2]


def durations_in_xlsx(number_format):
    book = openpyxl.Workbook()
    book.active.append(["x"])
    for row, hours in enumerate(HOURS, start=2):
        book.active.cell(row, 1, hours / 24).number_format = number_format
    return saved(book.save)


@pytest.mark.filterwarnings("ignore:.*took dates")
@pytest.mark.parametrize("kind", ["[h]:mm:ss", "h:mm", "parquet", "csv", "TIME8", "DTIME11"])
def test_durations_go_past_a_day(read, tmp_path, kind):
    frame = pd.DataFrame({"x": pd.to_timedelta(HOURS, unit="h"), "y": HOURS})
    if "TIME" in kind:
        frame["x"] = frame["y"] * 3600
        pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), variable_format={"x": kind})
        data = (tmp_path / "a.sav").read_bytes()
    else:
        data = durations_in_xlsx(kind) if ":" in kind else saved(getattr(frame, f"to_{kind}"))
    assert 24 * read(data).numbers("x", as_recorded=True) == pytest.approx(HOURS)


@pytest.mark.filterwarnings("ignore:.*took dates")
@pytest.mark.parametrize("dtype", ["Int64", "datetime64[ns]"])
@pytest.mark.parametrize("kind", ["parquet", "csv"])
def test_nanoseconds_keep_their_order_and_spacing(read, dtype, kind):
    steps = [0, 3, 1, 2, 7]
    x = pd.Series([17 * 10**17 + step for step in steps]).astype(dtype).reindex(range(6))
    table = read(saved(getattr(pd.DataFrame({"x": x, "y": 1}), f"to_{kind}")))
    *values, gap = table.numbers("x", as_recorded=True)
    assert np.isnan(gap)
    assert (values - values[0]) / (values[2] - values[0]) == pytest.approx(steps)
