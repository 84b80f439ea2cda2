"""The reanalysis from a user's own folder, through Snakemake itself."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import ASCII_LOCALE, EXAMPLES, ROOT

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


def test_under_an_ascii_locale_only_a_file_name_must_be_ascii(folder, monkeypatch):
    (folder / "data" / "a.csv").write_text("a,b,β-site\n1,1,x\n2,2,y\n3,3,z\n", encoding="utf-8")
    for name, value in ASCII_LOCALE.items():
        monkeypatch.setenv(name, value)
    run = snakemake(folder, "results/reanalysis/my data/results.csv")
    assert run.returncode == 0, run.stderr
    assert "β-site" in (folder / "results/logs/reanalysis/datasets/my data.log").read_text("utf-8")
    (folder / "data" / "samples.csv").write_text("name,file\nβ,a.csv\n", encoding="utf-8")
    run = snakemake(folder)
    assert run.returncode != 0 and "set PYTHONUTF8=1" in run.stderr.splitlines()[-1]


def test_a_changed_row_is_redone_or_fails_whatever_its_text(folder):
    def run_with(row):
        (folder / "samples.csv").write_text(f"name,file,description\n{row}\n")
        return snakemake(folder)

    def n():
        return pd.read_csv(folder / "results/reanalysis/one/results.csv").n.item()

    (folder / "mine.yaml").write_text("reanalysis: {samples: samples.csv}")
    awkward = folder / "a{1}<i>.csv"
    assert run_with("one,data/a.csv").returncode == 0 and n() == 4
    for size, rows in ((5, "5,5\n"), (6, "5,5\n6,6\n")):
        awkward.write_text(GOOD + rows)
        run = run_with(f"one,{awkward.name},{{x}} <i>")
        assert run.returncode == 0 and n() == size, run.stderr
    # Snakemake can plan neither a cycle nor a name that repeats itself.
    run = run_with("one,results/reanalysis/one/results.csv")
    assert run.returncode != 0 and "was not redone" in run.stderr
    assert run_with(f"{'a' * 20},data/a.csv").returncode != 0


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


def test_a_removed_row_loses_its_results_and_new_tables_rerun_the_rest(folder, monkeypatch):
    results = folder / "results" / "reanalysis"
    (folder / "data" / "samples.csv").write_text("name,file\none,a.csv\nold,a.csv\n")
    run = snakemake(folder)
    assert run.returncode == 0 and "plan_dataset" not in run.stderr, run.stderr
    (results / "old" / "mine.txt").write_text("a note")

    (folder / "data" / "samples.csv").write_text("name,file\none,a.csv\n")
    assert "analyse_dataset" not in snakemake(folder, "-n").stdout
    assert (results / "old" / "provenance.json").exists()
    assert "Deleted the results of 'old'" in snakemake(folder).stderr
    assert [path.name for path in (results / "old").iterdir()] == ["mine.txt"]
    assert (results / "analysed.txt").read_text() == "one\n"
    assert "old/results.csv" not in (results / "report.html").read_text()

    monkeypatch.setenv("RANKNULL_TABLES", str(ROOT / "tests" / "tables" / "format_1"))
    assert "analyse_dataset" in snakemake(folder, "-n").stdout


def test_a_mislaid_sheet_costs_no_results(folder):
    results, sheet = folder / "results" / "reanalysis", folder / "config/examples/samples.tsv"
    (folder / "mine.yaml").write_text("reanalysis: {samples: config/examples/samples.tsv}")
    sheet.parent.mkdir(parents=True)
    sheet.write_text("name\tfile\nmine\t../../data/a.csv\n")
    assert snakemake(folder).returncode == 0
    sheet.unlink()
    run = snakemake(folder, "results/reanalysis/longley/results.csv")
    assert run.returncode == 0 and "so ranknull's own is used" in run.stderr, run.stderr
    assert (results / "mine" / "results.csv").exists()
    # It spoke for other results.
    assert not (results / "analysed.txt").exists()


def wide_table(path):
    """Its 190 pairs are shuffled, and so come in three batches."""
    values = np.random.default_rng(0).normal(size=(12, 20))
    pd.DataFrame(values + values[:, :1]).add_prefix("v").to_csv(path, index=False)
    return "name,file,method,resamples,threshold\nwide,wide.csv,permutation,99,0.1\n"


def test_a_killed_run_keeps_its_blocks_and_ends_as_if_unsplit(folder):
    (folder / "data" / "samples.csv").write_text(wide_table(folder / "data" / "wide.csv"))
    (folder / "mine.yaml").write_text(
        "reanalysis: {samples: data/samples.csv, pairs_per_block: 64}"
    )
    results = folder / "results" / "reanalysis" / "wide"
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile"]
    command += ["--configfile", "mine.yaml", "-c1"]
    with subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as first:
        assert any("Finished" in line and "analyse_block" in line for line in first.stderr)
        os.killpg(first.pid, signal.SIGKILL)
    (finished,) = results.glob("blocks/*.block")

    run = snakemake(folder)
    assert run.returncode == 0, run.stderr
    started = re.findall(r"output: \S+/(\d\.block|plan\.json)", run.stderr)
    assert sorted([*started, finished.name]) == ["0.block", "1.block", "2.block"]
    assert not list(results.glob("blocks/*.block"))
    assert "Nothing to be done" in snakemake(folder).stderr
    dry = snakemake(folder, "-n", "--config", "seed=2")
    assert dry.returncode == 0 and "plan_dataset" in dry.stdout, dry.stderr

    split = {path: path.read_bytes() for path in results.glob("*.*")}
    (folder / "mine.yaml").write_text("reanalysis: {samples: data/samples.csv}")
    run = snakemake(folder)
    assert "rule analyse_dataset" in run.stderr and "analyse_block" not in run.stderr
    assert len(split) == 4 and {path: path.read_bytes() for path in results.iterdir()} == split


MODULE = """
from ranknull.workflow import SNAKEFILE

module rn:
    snakefile: SNAKEFILE
    config: {"reanalysis": {"samples": "data/samples.csv", "pairs_per_block": 128}}
    prefix: "out"

use rule * from rn as rn_*

rule copy:
    input: "raw.csv"
    output: "data/wide.csv"
    shell: "cp {input} {output}"
"""


def test_in_a_module_a_file_that_a_rule_makes_is_asked_for(folder):
    def run(*arguments):
        command = [sys.executable, "-m", "snakemake", "-c2", "rn_reanalysis", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)

    (folder / "Snakefile").write_text(MODULE)
    sheet = wide_table(folder / "raw.csv") + "small,a.csv\n"
    (folder / "data" / "samples.csv").write_text(sheet + "lost,nowhere.csv\n")
    results = folder / "out" / "results" / "reanalysis"
    first = run()
    assert "1 of 3 data sets could not be analysed" in first.stderr, first.stderr
    assert first.stderr.count("rule rn_analyse_block:") == 2 and not (folder / "results").exists()
    assert {path.parent.name for path in results.glob("*/results.csv")} == {"wide", "small"}

    (folder / "data" / "samples.csv").write_text(sheet)
    second = run()
    assert second.returncode == 0 and "rn_analyse" not in second.stderr, second.stderr
    assert not (results / "lost").exists()

    (folder / "raw.csv").write_text(GOOD)
    assert run().returncode == 0
    assert len(pd.read_csv(results / "wide" / "results.csv")) == 1
