"""Codes, limits, scales and dates."""

import warnings

import numpy as np
import pytest

from ranknull.files import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAN = np.nan


@pytest.fixture
def values(read):
    def of(cells, **options):
        text = "id\tx\n" + "".join(f"s{row}\t{cell}\n" for row, cell in enumerate(cells.split("|")))
        return read(text, **options).numbers("x", as_recorded=True)

    return of


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("1|None|not provided|2|Not Collected", {}, [1, NAN, NAN, 2, NAN]),
        ("restricted access|1|Restricted access|missing: lab stock", {}, [NAN, 1, NAN, NAN]),
        ("1.5|-9999.0|-9999|LOST|2", {"missing": ["-9999", "lost"]}, [1.5, NAN, NAN, NAN, 2]),
        ("1,5|-99,90|2", {"missing": ["-99.9"]}, [1.5, NAN, 2]),
        ("<0.5|0.5|< 0.50|NA|3", {}, [0.25, 0.5, 0.25, NAN, 3]),
        ("<0,5|0,7|>8|8", {}, [0.25, 0.7, 12, 8]),
        ("<-2|-2|0", {}, [-3, -2, 0]),
        ("<1|-9999.0|2", {"missing": ["-9999"]}, [0.5, NAN, 2]),
        ("high|LOW||low|not provided", {"order": ["a,b", "low, mid, high"]}, [3, 1, NAN, 1, NAN]),
        ("None|Mild|NA", {"order": ["Mild,Bad", "None,Mild,Bad"]}, [1, 2, NAN]),
        ("None|1|2", {"order": ["None,1,2"]}, [1, 2, 3]),
        ("<5|10+|5-10", {"order": ["<5,5-10,10+"]}, [1, 3, 2]),
        ("yes, often|no", {"order": ['no,"yes, often"']}, [2, 1]),
        ("3|1|2", {"order": ["3,2,1"]}, [3, 1, 2]),
    ],
)
def test_values(values, cells, options, expected):
    np.testing.assert_array_equal(values(cells, **options), expected)


def test_a_column_of_only_none_is_no_variable(read):
    assert read("a,b\n1,None\n2,None\n").numeric()[1] == ["b"]


@pytest.mark.parametrize("first", ["<0.5,<1", "lost,lost"])
def test_a_first_row_of_limits_or_codes_is_no_header(read, first):
    assert len(read(f"a,b\n{first}\n1,2\n3,4\n", missing=["lost"])) == 3


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("<0.5|<1|2", "'<0.5' is another limit than '<1'.* write '<1'"),
        ("<0.5|0.2|2", "'0.2' lies below the limit '<0.5'"),
        ("≤0.5|0.5|2", "'0.5' lies below the limit"),
        (">10|12|2", "'12' lies above the limit '>10'"),
        ("1|<LOD|2", "write that limit"),
        ("1|ND|2", "write that limit"),
    ],
)
def test_limits_that_give_no_order_are_never_to_be_dropped(values, cells, message):
    with pytest.raises(InputError, match=message) as caught:
        values(cells)
    said = str(caught.value).partition("column 'x'")[2]
    assert not any(word in said for word in ("missing", "NA", "empty", "exclude", "drop", "leave"))


def test_a_blank_sample_of_limits_is_kept_under_rows(read):
    table = read("metal,blank,a,b\nAs,<1,2,3\nPb,<5,7,6\n").transposed()
    assert table.numeric(as_recorded=True)[0].to_dict("list") == {
        "As": [0.5, 2, 3],
        "Pb": [2.5, 7, 6],
    }


def test_scales_that_disagree(values):
    with pytest.raises(InputError, match="two scales"):
        values("a|b", order=["a,b", "b,a"])


@pytest.mark.parametrize(
    ("cells", "steps"),
    [
        ("2024-02-28|2024-03-01T12:00:00|2024-02-27", [2.5, -3.5]),
        ("2024-01-01T12:00+02:00|2024-01-01T13:00Z", [0.125]),
        ("2025/01/06 9:00|2025/01/06 15:00", [0.25]),
        ("01/02/2024|13/02/2024", [12]),
        ("1/2/24|1/13/24", [11]),
        ("01.02.2024|02.03.2024", [30]),
        ("01.02.2024 06:00:00|01.02.2024 18:00:00", [0.5]),
        ("1/13/2024 9:00 AM|1/13/2024 3:00 PM", [0.25]),
        ("28-Feb-2023|1 Mar 2023", [1]),
        ("Feb 28, 2023|Mar 1, 2023", [1]),
        ("9:00|21:00", [0.5]),
        ("-6:00|-1 days +12:00:00|2 days", [-0.25, 2.5]),
        ("1900-01-31|1900-02-02", [2]),
    ],
)
def test_dates_and_times(values, cells, steps):
    assert np.diff(values(cells)).tolist() == pytest.approx(steps)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("01/02/2024|03/01/2024", "line 2.* day or the month first"),
        ("2024-01-01||2024-02-30", "line 4.*'2024-02-30' can't be read as a date"),
        ("13/01/85|14/01/68", "'14/01/68' can't be read"),
    ],
)
def test_doubtful_dates(values, cells, message):
    with pytest.raises(InputError, match=message):
        values(cells)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ("3|-9999|-5", "-9999"),
        ("3|-999.9|5", "-999.9"),
        ("1|5|99|3", "99"),
        ("20|-99|400", "-99"),
        ("0.3|-9.99|0.8", "-9.99"),
        ("-3|-9.99|-9.99|2.5|-9.99|1", "-9.99"),
        ("-1|-1|-1|12|15|31|22|40", "-1"),
        ("-1|-1|-1|0|1|2|3|4", None),
        ("1|5|88|3", "88"),
        ("1|5|1e20|3", "1e+20"),
        ("2.5|9.99|7.5", None),
        ("20|99|75", None),
        ("-9|-4|6", None),
    ],
)
def test_likely_codes(values, cells, code):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        values(cells)
    assert [str(note.message).split("--missing ")[1] for note in notes] == [f"{code}."] * bool(code)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("first", "second", "days"),
    [
        ("31Jan2024", "02Feb2024", 2),
        ("1/13/2024 6:00 PM", "1/14/2024", 0.25),
        ("1/13/2024 12:00 AM", "1/13/2024 12:00 pm", 0.5),
        ("2024-01-05 06:00 UTC", "2024-01-05 12:00 UTC", 0.25),
        ("1600-03-01", "1600-03-04", 3),
        ("6:00", "30:00", 1),
    ],
)
def test_the_time_between_two_dates(read, first, second, days):
    values = read(f"when,y\n{first},1\n{second},2\n").numbers("when", as_recorded=True)
    assert values[1] - values[0] == days


def test_a_short_year_may_come_first(read):
    with pytest.raises(InputError, match="or else the year"):
        read("when,y\n24-01-05,1\n23-12-25,2\n").numbers("when", as_recorded=True)
