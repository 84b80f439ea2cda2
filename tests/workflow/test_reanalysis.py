"""The reanalysis from a user's own folder, through Snakemake itself."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import EXAMPLES, ROOT

GOOD = "a,b\n1,1\n2,2\n3,3\n4,4\n"
SHEET = "name,file,job,alternative\nmy data,a.csv\nlate,b.csv\npapers,reported.csv,recheck\n"


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--directory", folder]
    command += ["--configfile", folder / "mine.yaml", "-c2", *(arguments or ["reanalysis"])]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "mine.yaml").write_text("reanalysis: {samples: data/samples.csv}")
    (tmp_path / "data" / "samples.csv").write_text(SHEET)
    (tmp_path / "data" / "a.csv").write_text(GOOD)
    shutil.copy(EXAMPLES / "reported.csv", tmp_path / "data")
    return tmp_path


def test_a_missing_file_loses_nothing_and_only_what_changes_is_rerun(folder):
    results = folder / "results" / "reanalysis"

    def written():
        return {path.parent.name: path.stat().st_mtime_ns for path in results.glob("*/results.csv")}

    run = snakemake(folder)
    assert run.returncode != 0 and "late: data/b.csv: there is no such file" in run.stderr
    assert "1 of 3 data sets could not be analysed" in (results / "report.html").read_text()
    assert set(first := written()) == {"my data", "papers"}
    assert snakemake(folder).returncode != 0

    (folder / "data" / "b.csv").write_text(GOOD)
    (folder / "data" / "samples.csv").write_text(SHEET.replace("a.csv", "a.csv,,greater"))
    assert snakemake(folder).returncode == 0
    assert "could not be analysed" not in (results / "report.html").read_text()
    assert list(pd.read_csv(results / "my data" / "results.csv").pvalue) == [pytest.approx(1 / 24)]
    assert (second := written())["papers"] == first["papers"]

    (folder / "data" / "b.csv").write_text(GOOD + "5,0\n")
    os.utime(folder / "data" / "b.csv", (1e9, 1e9))
    assert snakemake(folder).returncode == 0
    assert [name for name, time in written().items() if time != second[name]] == ["late"]
    assert not (folder / "results" / "tables").exists()


def test_built_tables_are_made_first_and_used(folder):
    (folder / "data" / "samples.csv").write_text("name,file,coefficients\none,a.csv,kendall\n")
    (folder / "mine.yaml").write_text(
        "exact: {kendall: {max_n: 5}}\n"
        "reanalysis: {samples: data/samples.csv, use_built_tables: true}"
    )
    provenance = "results/reanalysis/one/provenance.json"
    run = snakemake(folder, provenance)
    assert run.returncode == 0, run.stderr
    built = json.loads((folder / provenance).read_text())["tables"][0]
    assert built["folder"] == "results/tables" and built["manifest_sha256"]


def test_a_misspelt_column_stops_the_run_before_any_job(folder):
    (folder / "data" / "samples.csv").write_text(SHEET.replace("alternative", "alternate"))
    run = snakemake(folder)
    assert run.returncode != 0 and "Did you mean 'alternative'?" in run.stderr
    assert "Traceback" not in run.stderr and not (folder / "results").exists()


def test_the_rules_load_without_a_number_of_cores(folder):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--dag"]
    command += ["--directory", folder, "--configfile", folder / "mine.yaml"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0 and "check_reanalysis" in run.stdout, run.stderr
