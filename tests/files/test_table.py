"""Columns as numbers and as text, names, labels and the transposed view."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranknull.files import InputError, read_table


def column(*cells):
    return "id\tx\n" + "".join(f"s{row}\t{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize("marker", ["", "NA", "n/a", "#N/A", ".", "-", "NaN", "NULL", "—"])
@pytest.mark.parametrize("half", ["0.5", "0,5"])
def test_missing_markers(read, marker, half):
    np.testing.assert_array_equal(read(column(half, marker, 2)).numbers("x"), [0.5, np.nan, 2])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.234", "5.678"], [1.234, 5.678]),
        (["1,234,567", "12,34,567"], [1234567, 1234567]),
        (["−1,5e−3", ",5"], [-0.0015, 0.5]),
        (["１２", "-Inf"], [12, -np.inf]),
        (["12.5%", "50 %"], [0.125, 0.5]),
        (["$1,200.50", "-$3"], [1200.5, -3]),
    ],
)
def test_ways_to_write_numbers(read, cells, values):
    assert read(column(*cells)).numbers("x").tolist() == values


@pytest.mark.parametrize("word", ["oops", "<0.1", "1_0", "10²", "1,23,4", "2,5", "5%", "#DIV/0!"])
def test_stray_word_is_an_error_only_when_its_column_is_used(read, word):
    table = read(f"a\tb\n1\t1.5\n\n2\t{word}\n3\t2.5\n")
    assert table.numbers("a").tolist() == [1, 2, 3]
    assert list(table.numeric(names=["A"])[0]) == ["a"]
    for use in (table.numeric, lambda: table.numbers("b")):
        with pytest.raises(InputError, match=f"line 4, column 'b': '{word}' is not a number"):
            use()


def test_column_of_mostly_annotated_numbers_is_not_skipped_as_text(read):
    with pytest.raises(InputError, match=r"line 3, column 'x': '\(2.5\)' .*3 such cells"):
        read(column("1.5", "(2.5)", "<0.1", "3-")).numeric()


def test_stated_decimal_mark_that_does_not_fit_is_an_error(read):
    with pytest.raises(InputError, match=r"line 2.*'1\.5'.*--decimal"):
        read(column("1.5", "2.5"), decimal="comma").numeric()


def test_text_column_is_skipped_unless_asked_for(read):
    table = read("group,x,none\nlow,1,\n7,2,NA\nhigh,3,\n")
    frame, skipped = table.numeric()
    assert (list(frame), skipped) == (["x", "none"], ["group"])
    assert frame["none"].isna().all()
    with pytest.raises(InputError, match="holds text"):
        table.numeric(names=["group", "x"])


def test_names_forgive_spaces_and_case_and_suggest_the_nearest(read):
    table = read("Body  Mass ,Height\n1,2\n")
    assert table.find(" body mass") == "Body Mass"
    assert "HEIGHT" in table
    assert "weight" not in table
    with pytest.raises(InputError, match=r"no column 'hieght'\. Did you mean 'Height'"):
        table.numbers("hieght")


def test_duplicate_names_stay_apart(read):
    table = read("x,x,Y,y\n1,2,3,4\n")
    assert table.numeric()[0].to_dict("list") == {
        "x (column 1)": [1],
        "x (column 2)": [2],
        "Y": [3],
        "y": [4],
    }
    assert table.numbers("y").tolist() == [4]
    with pytest.raises(InputError, match=r"'x \(column 1\)', 'x \(column 2\)'"):
        table.numbers("x")


def test_made_up_names_never_hide_a_real_one(read):
    table = read("x,x,x (column 1),,column 4\n1,2,3,4,5\n6,7,8,9,10\n")
    assert table.numeric()[0].to_numpy().tolist() == [[1, 2, 3, 4, 5], [6, 7, 8, 9, 10]]
    assert table.numbers("x (column 1)").tolist() == [3, 8]


def test_id_column_is_kept_as_typed(read):
    table = read("x,Id\n1,007\n2,7\n")
    frame, skipped = table.numeric("id")
    assert (frame.to_dict(), skipped) == ({"x": {"007": 1, "7": 2}}, [])
    assert table.labels() is None


@pytest.mark.parametrize(
    ("second", "message"), [("a", "line 2 and line 3 share the id 'a'"), ("", "line 3 has no id")]
)
def test_ids_must_identify(read, second, message):
    with pytest.raises(InputError, match=message):
        read(f"id,x\na,1\n{second},2\n").labels("id")


def test_variables_in_rows(read):
    table = read("gene;about;s1;s2;s3\nA;long;1,5;2;3\nB;short;4;5;6\n").transposed()
    frame, _ = table.numeric()
    assert frame.to_dict("list") == {"A": [1.5, 2, 3], "B": [4, 5, 6]}
    assert table.labels() == ["s1", "s2", "s3"]
    assert "'about'" in table.notes[0]


def test_transposed_table_points_into_the_file(read):
    table = read("id,s1,s2,s3\n10,1,2,3\n20,4,oops,6\n10,7,8,9\n").transposed("id")
    assert table.names == ("10 (line 2)", "20", "10 (line 4)")
    with pytest.raises(InputError, match=r"line 3 \('20'\), column 3: 'oops'"):
        table.numbers("20")


@given(
    cents=st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ".,", " ,", " .", "'.", "\xa0,"]),
)
def test_grouped_numbers_in_any_convention(tmp_path_factory, cents, marks):
    path = tmp_path_factory.getbasetemp() / "grouped.tsv"
    cells = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    path.write_text(column(*cells), encoding="utf-8")
    assert read_table(path).numbers("x").tolist() == [cent / 100 for cent in cents]
