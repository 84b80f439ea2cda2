"""--where, --samples, --drop-flags and wildcards, and the files that need care."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

AWKWARD = Path(__file__).with_name("awkward_files")
DIVERSITY = "diversity.ave-std.summary"
PROTEINS = "pairs protein_groups_lfq.txt --rows"


@pytest.fixture
def run(ranknull, monkeypatch):
    monkeypatch.chdir(AWKWARD)
    return lambda line: ranknull(*shlex.split(line), "--format", "json")


@pytest.mark.parametrize(
    ("line", "n", "rho"),
    [
        ("test durations.sav x y", 8, 0.833333),
        ("test nanoseconds.csv x y", 8, 0.833333),
        ("pairs nanoseconds.csv", 8, 0.833333),
        ("pairs remarks_station.txt", 12, 0.937063),
        ("pairs remarks_station.txt --header-row 8", 12, 0.937063),
        ("test survey_two_rows.csv Comfort Value --order low,mid,high", 14, 0.617213),
        (f"{PROTEINS} --samples 'LFQ intensity*'", 6, 0.371429),
    ],
)
def test_files_give_their_right_values(run, line, n, rho):
    row = run(line).rows[0]
    assert (row["n"], row["statistic"]) == (n, pytest.approx(rho, abs=1e-6))


@pytest.mark.parametrize(
    ("line", "advice", "n", "rho"),
    [
        ("test code_spread.csv year value", "--missing -9.99", 21, -0.0013),
        (f"test {DIVERSITY} sobs shannon", "--where method=ave", 10, -0.430303),
        (f"pairs {DIVERSITY} diversity_meta.tsv --columns shannon", "--where method=ave", 10, 0.2),
        ("pairs bracken_like.tsv", "--exclude taxonomy_id", 12, -0.412587),
        (f"{PROTEINS} --columns PROT1 PROT2", "--samples 'LFQ intensity run*'", 6, 0.371429),
        ("test lab_header.csv Cu Zn", "--first-row 5", 9, 0.35),
        ("test lab_header.csv Cu Zn --header-row 1", "--first-row 5", 9, 0.35),
        ("test flagged_regions.tsv 2010 2011 --header-row 1", "--drop-flags", 12, 0.860140),
        ("pairs flagged_regions.tsv", "--drop-flags", 12, 0.860140),
        ("test mostly_code_buoy.txt x y", "--missing MM", 10, 0.875384),
        ("pairs mostly_code_buoy.txt", "--missing MM", 10, 0.875384),
    ],
)
def test_the_first_flag_named_gives_the_right_value(run, line, advice, n, rho):
    message = run(line).err
    assert message[message.index("--") :].startswith(advice)
    (row,) = run(f"{line} {advice}").rows
    assert (row["n"], row["statistic"]) == (n, pytest.approx(rho, abs=1e-6))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"pairs {DIVERSITY} diversity_meta.tsv", "the ids repeat"),
        ("pairs cells_10x.h5", "Load it in Python, and pass the matrix to ranknull.pairwise"),
        (f"pairs {DIVERSITY} --where metod=ave", "Did you mean 'method'"),
        (f"pairs {DIVERSITY} --where method=mean", "which has 'ave', 'std'"),
        (f"pairs {DIVERSITY} --where method", "COLUMN=VALUE"),
        (f"pairs {DIVERSITY} --where method=std --where sobs=151.49", "no row has all of"),
        (f"pairs {DIVERSITY} --columns 'x*'", "no column 'x*'"),
        (f"pairs {DIVERSITY} --samples 's*'", "Pass --rows"),
    ],
)
def test_faults_are_named(run, line, cause):
    outcome = run(line)
    assert outcome.status == 2 and cause in outcome.err


PLOTS = pd.DataFrame(
    {"soil": [*"aaabbbcc"], "dose": [1, 1, 1, 1, 2, 2, 1, 1], "x": range(8), "y": range(8)}
)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "dta"])
@pytest.mark.parametrize(
    ("conditions", "n"),
    [
        (["Soil=A"], 3),
        (["soil=a", "soil=c"], 5),
        (["soil=a,b", "dose=1.0"], 4),
    ],
)
def test_where_keeps_rows_in_any_format(rows, tmp_path, suffix, conditions, n):
    path = tmp_path / f"plots.{suffix}"
    if suffix == "dta":
        PLOTS.astype({"soil": "category"}).to_stata(path, write_index=False)
    else:
        getattr(PLOTS, f"to_{suffix.replace('xlsx', 'excel')}")(path)
    assert rows("test", path, "x", "y", *(f"--where={one}" for one in conditions))[0]["n"] == n


def test_where_comes_before_the_checks_of_other_rows(rows, saved):
    path = saved("stat,a,b\nmean,1,2\nmean,2,4\nmean,3,5\nsd,1\nsd,oops,2\n")
    assert rows("pairs", path, "--where", "stat=mean", "--last-row", 6)[0]["n"] == 3


def test_where_hides_no_row_whose_cells_have_slipped(ranknull, saved):
    run = ranknull("pairs", saved("a,b,g\n1,2,u\n2,5,4,u\n3,5,u\n4,6,u\n"), "--where", "g=u")
    assert run.status == 2 and "line 3 has 4 cells" in run.err


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--columns", "q*"], {"Q1", "Q2", "Q[3]"}),
        (["--columns", "Q*", "--exclude", "*2"], {"Q1", "Q[3]"}),
        (["--columns", "a*", "*[3]"], {"a*", "Q[3]"}),
        (["--exclude", "Q*"], {"a*", "ab"}),
    ],
)
def test_a_star_is_a_wildcard_unless_it_is_in_a_name(rows, saved, flags, expected):
    path = saved("Q1,Q2,Q[3],Q_why,a*,ab\n1,2,3,x,4,5\n2,3,1,y,6,4\n3,1,2,z,5,6\n")
    assert {row[side] for row in rows("pairs", path, *flags) for side in "xy"} == expected


def test_a_wildcard_for_samples_spares_the_variables_names(rows, saved):
    path = saved("Species,length,S1,S2,S3\nash,9,1,2,3\nelm,0,4,5,6\n")
    (row,) = rows("pairs", path, "--rows", "--samples", "S*")
    assert (row["x"], row["n"], row["statistic"]) == ("ash", 3, 1)


def test_flags_are_dropped_from_numbers_but_not_from_labels(ranknull, saved):
    path = saved("bed,a,b\n1a,<1 U,1\n1a,2*,2\n1a,3,3\n1b,4 e,0\n1b,5e,0.5\n1b,: c,9\n")
    flags = ["--drop-flags", "--missing", ":", "--strata", "bed", "--format", "json"]
    run = ranknull("test", path, "a", "b", *flags)
    assert (run.rows[0]["n"], run.rows[0]["pvalue"]) == (5, pytest.approx(2 / 12))
    assert "dropped the flags '*', 'U', 'c', 'e' from 5 cells of 'a'" in run.err


def test_recheck_takes_conditions_and_flags(rows, saved):
    path = saved("study,kind,r,n\n2010a,new,.52 b,20\n2011,old,.1,9\n")
    (row,) = rows("recheck", path, "--where", "kind=new", "--drop-flags")
    assert (row["study"], row["pvalue"]) == ("2010a", pytest.approx(0.0201229, rel=1e-5))


@pytest.mark.parametrize("form", ["{:,}", "{}.0", "{}e0", "{} b"])
def test_long_integers_stay_distinct_however_they_are_written(rows, saved, form):
    text = "".join(f"{form.format(10**18 + k)};{k}\n" for k in range(5))
    (row,) = rows("pairs", saved("x;y\n" + text), "--drop-flags", "-c", "pearson")
    assert row["statistic"] == pytest.approx(1)


def test_where_points_out_a_value_spelled_another_way(ranknull, saved):
    run = ranknull("pairs", saved("g,a,b\nu,1,2\nu,2,3\nu,3,5\nU.,4,4\n"), "--where", "g=u")
    assert "took 'u' in 'g', but not 'U.'" in run.err
