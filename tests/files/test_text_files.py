"""Delimited files as people save them."""

import csv
import gzip
import hashlib
import io
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES

from ranknull.files import InputError, ReadOptions, limits, read_table

CLEAN = "Größe,dose,site\n1.5,1200,Köln\n-2.25,30,Graz\n3,45000,Bern\n4.5,7,Wien\n"
EXPECTED = {"Größe": [1.5, -2.25, 3, 4.5], "dose": [1200, 30, 45000, 7]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAME_TABLE = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"')
    .replace("-2.25", '"-2,25"')
    .replace("4.5", '"4,5"'),
    "thousands by comma": CLEAN.replace("1200", '"1,200"').replace("45000", '"45,000"'),
    "thousands by point": EUROPEAN.replace("1200", "1.200").replace("45000", "45.000"),
    "thousands by space": EUROPEAN.replace("1200", "1\u202f200").replace("45000", "45 000"),
    "thousands by apostrophe": CLEAN.replace("45000", "45’000"),
    "unicode minus": CLEAN.replace("-", "−"),
    "decomposed accents": CLEAN.replace("Grö", "Gro\u0308"),
    "stray spaces": CLEAN.replace(",", " , ").replace("dose", '"dose\xa0"'),
    "excel's hint": "sep=;\n" + EUROPEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "title": "Trial 7\n" + CLEAN,
    "padded title": "Trial 7,,\n,,\n" + CLEAN,
    "title as wide as the table": "Trial 7, spring, final\n\n" + CLEAN,
    "title with a comma over semicolons": "Trial 7, spring\n" + EUROPEAN,
    "export details": "Exported,today\nRows,4\n\n" + CLEAN,
    "remarks": "# made by a, b, and c\n# in spring\n" + CLEAN,
    "names among remarks": "# one two three four\n#\n# "
    + CLEAN.replace(",", "  ").replace("site\n", "site\n# -- -- --\n")
    + "# the end\n",
    "remarks with a quote": '% "made by me\n' * 200 + "% " + CLEAN,
    "remarks as wide as the table": "# made in spring\n" + CLEAN.replace(",", " "),
    "underlined names": CLEAN.replace("site\n", "site\n---,---,---\n"),
    "empty rows": "\n" + CLEAN.replace("Graz\n", "Graz\n\n  \n,,\n") + ",,\n",
    "trailing columns": CLEAN.replace("\n", ",,\n"),
    "trailing column in the data only": CLEAN.replace("\n", ",\n").replace("site,", "site"),
    "leading column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_clean_table(read, form):
    frame, skipped = read(SAME_TABLE[form]).numeric()
    assert frame.to_dict("list") == EXPECTED
    assert skipped == ["site"]


@pytest.mark.parametrize("name", ["attitude", "iris", "longley", "stackloss"])
def test_examples_agree_with_pandas(name):
    path = EXAMPLES / f"{name}.csv"
    expected = pd.read_csv(path).select_dtypes("number")
    pd.testing.assert_frame_equal(read_table(path).numeric()[0], expected.astype(float))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("température °C", "coût €")),
        ("cp1251", ("температура воздуха", "количество осадков")),
        ("cp932", ("平均気温のデータ", "ひと月の降水量")),
    ],
)
def test_code_page_is_guessed_aloud(read, encoding, names):
    table = read(f"{','.join(names)}\n1,2\n3,4\n".encode(encoding))
    assert table.names == names
    assert "--encoding" in table.notes[0]


def test_stated_encoding_is_used(read):
    assert read("měsíc,b\n1,2\n".encode("cp1250"), encoding="cp1250").names == ("měsíc", "b")


def test_standard_input_and_checksum(monkeypatch):
    data = gzip.compress(CLEAN.encode(), mtime=0)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    table = read_table("-")
    assert table.numbers("dose").tolist() == EXPECTED["dose"]
    assert (table.source, table.sha256) == ("standard input", hashlib.sha256(data).hexdigest())


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('"","a","b"\n"x",1,2\n"y",3,4\n', ["x", "y"]),
        ("a\tb\nx\t1\t2\ny\t3\t4\n", ["x", "y"]),
        ('"a" "b"\n"7" 1 2\n"5" 3 4\n', ["7", "5"]),
        ("a,b\n1,1,2\n2,3,4\n", ["1", "2"]),
        ("Title\n\na;b\nx;1;2\ny;3;4\n", ["x", "y"]),
        ("Unnamed: 0,a,b\n0,1,2\n1,3,4\n", ["0", "1"]),
    ],
)
def test_row_names_are_labels_and_not_data(read, text, labels):
    table = read(text)
    frame, skipped = table.numeric()
    assert frame.to_dict("list") == {"a": [1, 3], "b": [2, 4]}
    assert table.labels() == list(frame.index) == labels
    assert skipped == []


def test_lines_count_titles_gaps_and_cells_that_span_lines(read):
    table = read('Title\n\nr,remark\n0.50,"one\ntwo"\n\n.52,\n')
    assert table.lines == [4, 7]
    assert table.records() == [{"r": "0.50", "remark": "one\ntwo"}, {"r": ".52", "remark": ""}]
    assert "line 3" in table.notes[0]


def test_table_of_text_keeps_its_first_row_as_header(read):
    table = read("Sheet\nname,file,columns\niris,iris.csv,\nloss,loss.csv,a;b\n")
    assert table.names == ("name", "file", "columns")
    assert table.text("columns") == ["", "a;b"]


def test_known_fields_find_the_header_and_leave_every_row_to_the_caller(tmp_path):
    path = tmp_path / "reported.csv"
    path.write_text("by,me,today\nstudy,R,n\nA,abc,x\nB,0.50,12\nTotal,0.40,30\n")
    assert read_table(path, fields=["r", "n"]).text("r") == ["abc", "0.50", "0.40"]


def test_lone_column_with_a_space_in_its_name(read):
    assert read("body mass\n1.5\n2\n").numbers("body mass").tolist() == [1.5, 2]


def test_double_spacing_does_not_make_a_title_of_the_header(read):
    assert read("id,x\n\ns1,oops\n\ns2,4\n\ns3,6\n").names == ("id", "x")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("id,Q1,,Q2\n,a,b,Response", ("id", "Q1: a", "Q1: b", "Q2")),
        ("id,x,x,y\n,mean,sd,mean", ("id", "x: mean", "x: sd", "y")),
        (",x,,y\nid,a,b,a", ("id", "x: a", "x: b", "y")),
        (",x,,y\nid,a,b,c", ("id", "a", "b", "c")),
        ("Trial,spring,,\nid,a,b,c", ("id", "a", "b", "c")),
    ],
)
def test_two_rows_of_names_are_joined_where_one_is_not_enough(read, header, names):
    table = read(header + "\n" + "".join(f"s{k},{k},7,8\n" for k in range(4)))
    assert table.names == names and table.numbers(names[1]).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(("header", "name"), [("# of eggs,b", "# of eggs"), ("#YY,b", "YY")])
def test_a_name_may_start_like_a_remark(read, header, name):
    assert read(header + "\n1,2\n3,4\n").numbers(name).tolist() == [1, 3]


def test_years_can_be_names(read):
    assert read("land,2001,2005\nA,1,2\nB,3,4\n").names == ("land", "2001", "2005")


@pytest.mark.parametrize(
    ("text", "message", "options", "last_column"),
    [
        ("1,2\n3,4\n", "line 1 .* --header-row 0", {"header_row": 0}, [2, 4]),
        ("s1,1.5,2\ns2,3,4\n", "line 1 .* --header-row 1", {"header_row": 1}, [4]),
        ("a,b\ncm,kg\n1,2\n3,4\n", "line 2 .* --first-row 3", {"first_row": 3}, [2, 4]),
        ("A,B\na,b\n1,2\n3,4\n", "line 2 .* --header-row 2", {"header_row": 2}, [2, 4]),
        ("s,a\nx,1\ny,2\nTotal,3\n", "line 4 .* --last-row 3", {"last_row": 3}, [1, 2]),
        ("s,a\nx,1\ny,2\nTotal,3\n", "--last-row 4", {"last_row": 4}, [1, 2, 3]),
        ("a,b\n1,2\n3,4\nSource: me\n", "line 4 .* --last-row 3", {"last_row": 3}, [2, 4]),
        ("a,b\n1,2\n3,4\nSource: me,\n", "line 4.* --last-row 3", {"last_row": 3}, [2, 4]),
        ("x\n1,5\n2,5\n", "line 2 .* --delimiter", {"delimiter": "semicolon"}, [1.5, 2.5]),
        ('"Title\na,b\n1,2\n', "line 1 has a quote", {"header_row": 2}, [2]),
        ("a;b\n1;1,234\n2;7\n", "line 2.*'1,234'.*--decimal", {"decimal": "comma"}, [1.234, 7]),
        ("a;b\n1;7\n2;1.234\n", "line 3.*'1.234'.*--decimal", {"decimal": ","}, [7, 1234]),
        ("a\tb\n1\t987\n2\t1.234\n", "1.234 or 1234", {"decimal": "point"}, [987, 1.234]),
    ],
)
def test_doubt_names_the_flag_that_settles_it(read, text, message, options, last_column):
    with pytest.raises(InputError, match=message):
        read(text).numeric()
    table = read(text, **options)
    assert table.numbers(table.names[-1]).tolist() == last_column


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n,,\n", "is empty"),
        ("a,b\n", "no rows of data"),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "line 3 has 2 cells where the header has 3"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has 3 cells where the header has 2"),
        ("a,b\n3,5,2\n7,1,4\n", "line 2 has 3 cells"),
        ("a,b,\n1,2,\n3,4,5,\n6,7,\n", "line 3 has 4 cells"),
        ('a,b\n1,"x\n2,y\n3,z\n', "line 2 has a quote"),
        ('a,b\n1,x\n2,"\n3,"\n', "line 3 has a quote"),
        (bytes(range(256)) * 4, "binary data"),
        ("a,b\n1,2\n3,\x004\n", "line 3 has a zero byte"),
        ("größe,höhe\n1,2\n".encode() + b"3,\xe9\n", "line 3 is not valid utf-8"),
        ("<!DOCTYPE html>\n<p>Sign in</p>\n", "web page"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"data: .*{message}"):
        read(content)


def test_missing_file_and_folder(tmp_path):
    (tmp_path / "trial.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(InputError, match=r"no such file\. Did you mean 'trial\.csv'"):
        read_table(tmp_path / "trail.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


@pytest.mark.parametrize(
    "options",
    [
        {"delimiter": ";;"},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"header_row": -1},
        {"header_row": 3, "first_row": 3},
    ],
)
def test_bad_option_names_its_flag(options):
    with pytest.raises(InputError, match="--" + list(options)[-1].replace("_", "-")):
        ReadOptions(**options)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", "a,b\n" + "1,2\n" * 50),
        ("MAX_BYTES", gzip.compress(b"a,b\n" + b"1,2\n" * 1000, mtime=0)),
        ("MAX_ROWS", "a\n" + "1\n" * 101),
        ("MAX_COLUMNS", "a," * 101 + "\n" + "1," * 101),
        ("MAX_CELLS", "a,b\n" + "1,2\n" * 50),
    ],
)
def test_limits(read, monkeypatch, limit, content):
    read(content)
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="over the limit"):
        read(content)


@given(
    rows=st.lists(
        st.tuples(st.floats(allow_nan=False), st.integers(-(10**9), 10**9), st.text('ab,;" \n')),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_reads_back_what_the_csv_module_writes(tmp_path_factory, rows, delimiter, encoding):
    rows = [(0.5, 1, "a"), *rows]
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows([("x", "n", "label"), *rows])
    table = read_table(path)
    assert table.numbers("x").tolist() == [row[0] for row in rows]
    assert table.numbers("n").tolist() == [row[1] for row in rows]


@given(st.binary(max_size=40) | st.text('a1,;."\n\t -#', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_an_input_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(data)
    try:
        table = read_table(path)
        frame, skipped = table.numeric()
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert sorted([*frame.columns, *skipped]) == sorted(table.names)
