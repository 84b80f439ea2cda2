import pytest
from support import EXAMPLES, ROOT

from ranknull.batch.reanalysis.loading import study_of
from ranknull.batch.reanalysis.sheet import checksums_of, read_sheet

SCHEMA = ROOT / "workflow" / "schemas" / "samples.schema.yaml"


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8"):
        (tmp_path / "samples.csv").write_text(text, encoding=encoding)
        return read_sheet(tmp_path / "samples.csv", SCHEMA)

    return save_and_read


def test_every_example_has_its_file():
    rows = read_sheet(EXAMPLES / "samples.tsv", SCHEMA)
    assert [len(checksums_of(row)) for row in rows.values()] == [1, 2, 2, 1, 1, 1, 1, 1, 1]


def test_a_sheet_as_a_spreadsheet_saves_it(read, tmp_path):
    text = "Studies\n\nName;File;Threshold;Header Row;Adjust;Decimal\n"
    text += "NA;in\\a.csv;0,01;2;Holm;.\nb;b.csv"
    with pytest.warns(UserWarning, match=r"names from line 3 and skipped what is above it\.$"):
        first, second = read(text, "utf-16").values()
    assert first == second | {
        "name": "NA",
        "file": str(tmp_path / "in" / "a.csv"),
        "threshold": 0.01,
        "header_row": 2,
        "adjust": "holm",
        "decimal": ".",
    }


@pytest.mark.parametrize(
    ("threshold", "resamples"), [("0,01", "12.000"), ("0.01", "12,000"), ("", "12000,0")]
)
def test_thousands_follow_the_sheet_s_decimal_mark(read, threshold, resamples):
    rows = read(f"name;file;threshold;resamples\na;a.csv;{threshold};\nb;b.csv;;{resamples}")
    assert rows["b"]["resamples"] == 12000


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_rows_samples_and_flags_are_chosen_in_the_sheet(read, tmp_path):
    (tmp_path / "a.csv").write_text(
        "gene,kind,lab,size,s1,s2,s3\na,x,1,9,1 b,2,3\nb,y,1,8,6,5*,4\n"
        "c,z,1,7,0,0,1\nd,x,2,7,0,0,1\n"
    )
    names = "name,file,variables,where,samples,drop_flags\n"
    rows = read(names + 'a,a.csv,rows,"kind=x, y; lab=1","*1, *2; s3",yes')
    variables = study_of(rows["a"]).variables
    assert variables.values.tolist() == [[1, 2, 3], [6, 5, 4]]


def test_none_is_a_setting_and_not_a_gap(read):
    assert read("name,file,adjust\na,a.csv,None")["a"]["adjust"] == "none"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,file,coeficients\na,a.csv,gini", "Did you mean 'coefficients'"),
        ("name,description\na,b", "no column 'file'"),
        ("name,file,id,ID\na,a.csv,x,y", "twice"),
        ("name,file\na,", "line 2: 'file' is a required"),
        ("name,file\na,a.csv\nA,b.csv", "line 3: the name 'A' is taken"),
        ("name,file\n../a,a.csv", "name must be up to 60 letters"),
        ("name,file,coefficients\na,a.csv,gini,r4", "put quotes"),
        ("name,file,coefficients\na,a.csv,ginny", "unknown coefficient 'ginny'"),
        ("name,file,alternative\na,a.csv,up", "unknown alternative"),
        ("name,file,threshold\na,a.csv,5", "threshold: 5.0 is greater"),
        ("name,file,resamples\na,a.csv,many", "resamples: 'many'"),
        ("name,file,resamples\na,a.csv,12.000", "resamples: '12.000'.* digits alone"),
        ("name,file,drop_flags\na,a.csv,b", "unknown drop_flags 'b'"),
        ("name,file,where\na,a.csv,site", "COLUMN=VALUE"),
        ("name,file,radius\na,a.csv,1", "setting of robust_gamma"),
        ("name,file,order\na,a.csv,low", "two or more different steps"),
        ("name,file,job,exclude\na,a.csv,recheck,x", "exclude does not apply"),
        ("name,file,job,adjust\na,a.csv,recheck,holm", "adjust does not apply"),
    ],
)
def test_faults_are_named(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)
