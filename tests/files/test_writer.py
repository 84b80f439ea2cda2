import csv
import io
import json
import math
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranknull.files import FORMATS, InputError, check_output, frame_lines, write_rows

ROWS = [
    {"x": "身長", "n": 24, "p": 0.1 + 0.2, "note": None},
    {"x": "mass, dry", "n": 7, "p": math.nan, "note": "constant"},
    {"x": "age", "n": 100, "p": -1.5e-300, "note": None},
]


@pytest.fixture(params=[list, pd.DataFrame])
def printed(request, capsys):
    def write(rows, format, **options):
        write_rows(request.param(rows), format=format, **options)
        return capsys.readouterr().out

    return write


def test_text_is_aligned(printed):
    assert printed(ROWS, "text").splitlines() == [
        "x            n          p  note",
        "身長        24        0.3  NA",
        "mass, dry    7         NA  constant",
        "age        100  -1.5e-300  NA",
    ]


def test_text_shows_control_characters_harmlessly(printed):
    assert printed([{"x": "a\n\x1b[2J"}], "text") == "x\na\\n\\x1b[2J\n"


def test_csv_keeps_every_digit(printed):
    assert printed(ROWS, "csv").splitlines() == [
        "x,n,p,note",
        "身長,24,0.30000000000000004,",
        '"mass, dry",7,,constant',
        "age,100,-1.5e-300,",
    ]


def test_tsv_keeps_every_digit_and_quotes_only_what_it_must(printed):
    rows = [*ROWS[:2], {"x": "a\tb", "n": 1, "p": 0.5, "note": "c,=1"}]
    assert printed(rows, "tsv").splitlines() == [
        "x\tn\tp\tnote",
        "身長\t24\t0.30000000000000004\t",
        "mass, dry\t7\t\tconstant",
        '"a\tb"\t1\t0.5\t"c,=1"',
    ]


@pytest.mark.parametrize("kind", [list, pd.DataFrame])
def test_parquet_keeps_values_and_types(tmp_path, capsysbinary, kind):
    write_rows(kind(ROWS), tmp_path / "out.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out.parquet"), pd.DataFrame(ROWS))
    write_rows(kind(ROWS), format="parquet")
    assert capsysbinary.readouterr().out == (tmp_path / "out.parquet").read_bytes()


def test_parquet_is_not_sent_to_a_terminal(monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(InputError, match="Pass -o"):
        write_rows(ROWS, format="parquet")


def test_json_is_strict(printed):
    rows = [*ROWS, {"x": '"', "n": np.int64(1), "p": -math.inf, "note": (0.5, math.nan)}]
    loaded = json.loads(printed(rows, "json"), parse_constant=pytest.fail)
    assert loaded[0] == ROWS[0]
    assert loaded[1]["p"] is None
    assert loaded[3] == {"x": '"', "n": 1, "p": None, "note": [0.5, None]}


def test_formulas_stay_text_and_negative_numbers_stay_numbers(printed):
    formulas = ["=1+1", "+x", "@x", "-1+1", " =1", "\t=1"]
    harmless = ["-0.52", "-0,52", "-", "<script>", "a;=1"]
    text = printed([{"=A1": cell, "r": -0.5} for cell in formulas + harmless], "csv")
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["'=A1", "r"]
    assert rows == [[cell, "-0.5"] for cell in [f"'{f}" for f in formulas] + harmless]
    assert '"a;=1"' in text


def test_no_rows(printed):
    assert printed([], "csv", columns=["x", "y"]) == "x,y\n"
    assert printed([], "text", columns=["x", "y"]) == "x  y\n"
    assert json.loads(printed([], "json", columns=["x"])) == []


@pytest.mark.parametrize("format", FORMATS)
def test_frame_in_blocks_gives_the_bytes_of_a_list(capsys, monkeypatch, format):
    monkeypatch.setattr(frame_lines, "_BLOCK_ROWS", 700)
    rng = np.random.default_rng(1)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-12, 20, 2000)
    values[:6] = 0.0, -0.0, 1.0, 1e-4, np.inf, np.nan
    frame = pd.DataFrame({"v": values, "name": rng.choice(["a", "=b"], 2000), "ok": values > 0})
    frame["kind"] = frame["name"].astype("category")
    frame = pd.concat([frame[:900], frame[900:]])
    write_rows(frame, format=format)
    from_frame = capsys.readouterr().out
    write_rows(frame.to_dict("records"), format=format)
    assert from_frame == capsys.readouterr().out


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_floats_survive_a_file(tmp_path_factory, values):
    folder = tmp_path_factory.getbasetemp()
    for name in ("floats.csv", "floats.json"):
        write_rows(pd.DataFrame({"v": values}), folder / name)
    assert list(map(float, (folder / "floats.csv").read_text().split()[1:])) == values
    assert [row["v"] for row in json.loads((folder / "floats.json").read_text())] == values


@pytest.mark.parametrize("route", ["same", "dots", "symlink", "hard link", "standard input"])
def test_never_over_an_input(tmp_path, monkeypatch, route):
    source = tmp_path / "data.csv"
    source.write_text("mine")
    (tmp_path / "symlink").symlink_to(source)
    (tmp_path / "hard link").hardlink_to(source)
    output = {
        "dots": tmp_path / ".." / tmp_path.name / "data.csv",
        "symlink": tmp_path / "symlink",
        "hard link": tmp_path / "hard link",
    }.get(route, source)
    with source.open() as stream, pytest.raises(InputError, match="same file as the input"):
        monkeypatch.setattr(sys, "stdin", stream)
        write_rows(ROWS, output, inputs=["-" if route == "standard input" else source])
    assert source.read_text() == "mine"


def test_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    class Unprintable:
        def __str__(self):
            raise RuntimeError

    output = tmp_path / "out.csv"
    output.write_text("old")
    with pytest.raises(RuntimeError):
        write_rows([{"x": 1}, {"x": Unprintable()}], output)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("", "is a folder"), ("absent/out.csv", "no folder"), ("out.xlsx", "End the name with")],
)
def test_unusable_output(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_rows([{"x": 1}], pipe, format="csv")
        assert reader.read() == "x\n1\n"


def test_writing_a_list_imports_nothing_heavy():
    program = (
        "import sys, ranknull; before = set(sys.modules);"
        "from ranknull.files import write_rows; write_rows([{'p': 0.5}]);"
        "print({'numpy', 'pandas', 'pyarrow', 'scipy'} & (set(sys.modules) - before))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.split() == ["p", "0.5", "set()"]
