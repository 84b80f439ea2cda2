import json
import subprocess
import sys
import zipfile
from functools import partial

from support import ROOT

from ranknull import plots
from ranknull.plots import _paper


def snakemake(folder, config, *arguments, snakefile=ROOT / "workflow" / "Snakefile"):
    (folder / "config.json").write_text(json.dumps(config))
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "1"]
    places = ["--snakefile", snakefile, "--directory", folder]
    return subprocess.run(
        [*command, *places, "--configfile", folder / "config.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def files_in(folder):
    return {path.name: path.read_bytes() for path in (folder / "results" / "figures").iterdir()}


def test_a_chosen_figure_is_drawn_reproducibly_and_reported(tmp_path):
    config = {"seed": 7, "figures": {"only": ["footrule_variance"]}}
    for arguments in (["figures"], ["--report", "report.zip"]):
        done = snakemake(tmp_path, config, *arguments)
        assert done.returncode == 0, done.stdout
    built = files_in(tmp_path)
    assert set(built) == {f"footrule_variance.{end}" for end in ("csv", "pdf", "png", "txt")}
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        page = report.read("report/report.html")
    assert b"between independent samples" in page and b"Workflow seed: 7" in page

    outputs = [tmp_path / "results" / "figures" / name for name in built]
    _paper.write_figure("footrule_variance", 8, outputs)
    assert all(content != built[name] for name, content in files_in(tmp_path).items())
    _paper.write_figure("footrule_variance", 7, outputs)
    assert files_in(tmp_path) == built


def test_a_module_draws_under_its_prefix_and_again_when_the_tables_change(tmp_path, monkeypatch):
    (tmp_path / "Snakefile").write_text(
        "from ranknull.workflow import SNAKEFILE\n"
        "module rn:\n    snakefile: SNAKEFILE\n    config: config\n    prefix: 'out'\n"
        "use rule * from rn as rn_*\n"
    )
    config = {"figures": {"only": ["robust_gamma_null"]}}
    run = partial(snakemake, tmp_path, config, "rn_figures", snakefile=tmp_path / "Snakefile")
    for arguments in ([], ["--report", "report.zip"]):
        done = run(*arguments)
        assert done.returncode == 0, done.stdout
    assert len(files_in(tmp_path / "out")) == 4 and not (tmp_path / "results").exists()
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        assert b"150 irises" in report.read("report/report.html")

    assert "Nothing to be done" in run("--dry-run").stdout
    monkeypatch.setenv("RANKNULL_TABLES", str(ROOT / "tests" / "tables" / "format_1"))
    assert "rule rn_draw_robust_gamma_null" in run("--dry-run").stdout


def test_all_figures_take_a_job_each_and_no_table_rule(tmp_path):
    config = {"figures": {}, "exact": {"spearman": {"max_n": 8}}}
    done = snakemake(tmp_path, config, "figures", "--dry-run")
    jobs = [
        line.split()[1][:-1]
        for line in done.stdout.splitlines()
        if line.endswith(":") and "rule " in line
    ]
    drawn = {*plots.__all__, "trend_level", "unequal_depth"} - {"pearson_diagram", "trend"}
    expected = [f"draw_{name}" for name in sorted(drawn)]
    assert sorted(jobs) == ["critical_tables", *expected, "figures"], done.stdout


def test_a_misspelt_figure_is_explained(tmp_path):
    done = snakemake(tmp_path, {"figures": {"only": ["tail_acuracy"]}}, "--dry-run")
    assert done.returncode != 0
    assert "unknown name 'tail_acuracy'; did you mean 'tail_accuracy'?" in done.stdout
    assert "Traceback" not in done.stdout


def test_nothing_is_drawn_without_the_section():
    assert _paper.selected({"seed": 1}) == []
