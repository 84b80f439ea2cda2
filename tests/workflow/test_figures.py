import json
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

from ranknull import plots
from ranknull.plots import _paper


def snakemake(folder, config, *arguments):
    (folder / "config.json").write_text(json.dumps(config))
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "1"]
    places = ["--snakefile", ROOT / "workflow" / "Snakefile", "--directory", folder]
    return subprocess.run(
        [*command, *places, "--configfile", folder / "config.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def files_in(folder):
    return {path.name: path.read_bytes() for path in (folder / "results" / "figures").iterdir()}


def test_a_chosen_figure_is_drawn_reproducibly_and_reported(tmp_path, monkeypatch):
    config = {"seed": 7, "figures": {"only": ["footrule_variance"]}}
    for arguments in (["figures"], ["--report", "report.zip"]):
        done = snakemake(tmp_path, config, *arguments)
        assert done.returncode == 0, done.stdout
    built = files_in(tmp_path)
    assert set(built) == {f"footrule_variance.{end}" for end in ("csv", "pdf", "png")}
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        assert b"between independent samples" in report.read("report/report.html")

    monkeypatch.chdir(tmp_path)
    _paper.write_figure("footrule_variance", 8, [])
    assert all(content != built[name] for name, content in files_in(tmp_path).items())
    _paper.write_figure("footrule_variance", 7, [])
    assert files_in(tmp_path) == built


def test_all_figures_take_a_job_each_and_no_table_rule(tmp_path):
    config = {"figures": {}, "exact": {"spearman": {"max_n": 8}}}
    done = snakemake(tmp_path, config, "figures", "--dry-run")
    jobs = [
        line.split()[1][:-1]
        for line in done.stdout.splitlines()
        if line.endswith(":") and "rule " in line
    ]
    expected = [f"draw_{name}" for name in plots.__all__ if name != "pearson_diagram"]
    assert sorted(jobs) == ["critical_tables", *expected, "figures"], done.stdout


def test_a_misspelt_figure_is_explained(tmp_path):
    done = snakemake(tmp_path, {"figures": {"only": ["tail_acuracy"]}}, "--dry-run")
    assert done.returncode != 0
    assert "unknown name 'tail_acuracy'; did you mean 'tail_accuracy'?" in done.stdout
    assert "Traceback" not in done.stdout


def test_nothing_is_drawn_without_the_section():
    assert _paper.selected({"seed": 1}) == []


@pytest.mark.parametrize("name", _paper.selected({"figures": {}}))
def test_every_result_has_a_caption(name):
    assert (ROOT / "workflow" / "report" / f"{name}.rst").read_text(encoding="utf-8").strip()
