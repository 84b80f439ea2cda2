"""The workflow as a module of another, and what reruns when ranknull or its tables change."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv

import pandas as pd
import pytest
from support import ROOT, by_ratio

CONFIG = {
    "exact": {"kendall": {"max_n": 6}, "borroni_zenga": {"min_n": 7, "max_n": 7, "shards": 2}},
    "compare_with_shipped": True,
    "reanalysis": {"samples": "samples.csv", "use_built_tables": True},
    "figures": {"only": ["footrule_variance"]},
}
SNAKEFILE = """
from ranknull.workflow import SNAKEFILE

module ranknull:
    snakefile: {snakefile}
    config: {config}
    prefix: "my stats"

use rule * from ranknull as rn_*

rule make_data:
    output: "data/made.csv"
    shell: "python {{output}}"
"""


def snakemake(folder, *arguments, python=sys.executable, **variables):
    command = [python, "-m", "snakemake", "-c2", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, **pipes)
    assert done.returncode == 0, done.stdout
    return done.stdout


def planned(folder, *arguments, **variables):
    printed = snakemake(folder, "--dry-run", *arguments, **variables)
    return set(re.findall(r"(?m)^(?:local)?(?:rule|checkpoint) (\w+):", printed))


def set_up(folder, snakefile="SNAKEFILE", first=""):
    (folder / "Snakefile").write_text(first + SNAKEFILE.format(snakefile=snakefile, config=CONFIG))
    (folder / "raw.csv").write_text("a,b\n1,1\n2,2\n3,3\n4,4\n")
    (folder / "samples.csv").write_text("name,file,coefficients\nmade,data/made.csv,kendall\n")
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Run by a Python with an awkward path. The one on the PATH can only serve `make_data`."""
    folder = set_up(tmp_path_factory.mktemp("outer"))
    ours, theirs = folder / "my env {1}", folder / "bin" / "python"
    venv.create(ours, symlinks=True)
    (site,) = ours.glob("lib/*/site-packages")
    (site / "all.pth").write_text(
        f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    )
    theirs.parent.mkdir()
    theirs.write_text('#!/bin/sh\ncp raw.csv "$1"\n')
    theirs.chmod(0o755)
    path = os.pathsep.join([str(theirs.parent), *os.get_exec_path()])
    assert "localrules directive" not in snakemake(folder, python=ours / "bin/python", PATH=path)
    return folder


def test_everything_is_made_under_the_prefix_from_the_upstream_file(finished):
    results = finished / "my stats" / "results"
    pairs = pd.read_csv(results / "reanalysis" / "made" / "results.csv")
    assert list(pairs.pvalue) == [by_ratio(2 / 24)]
    assert (results / "figures" / "footrule_variance.png").stat().st_size
    assert "equal to the shipped" in (results / "tables_compared.txt").read_text()
    assert (results / "reanalysis" / "report.html").exists()
    assert not (finished / "results").exists()
    assert "Nothing to be done" in (again := snakemake(finished)) and "still to do" not in again


@pytest.mark.parametrize("change", ["the package", "RANKNULL_TABLES"])
def test_results_rerun_when_what_computes_them_changes_and_counts_do_not(
    finished, tmp_path, change
):
    if change == "the package":
        for name in ("workflow", "tables", "config"):
            (tmp_path / name).symlink_to(ROOT / name)
        shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("*.kernel"))
        variables = {"PYTHONPATH": str(tmp_path / "src")}
        assert planned(finished, **variables) == set()
        with (tmp_path / "src" / "ranknull" / "inference" / "correlation.py").open("a") as file:
            file.write("# An edit.\n")
    else:
        shutil.copy(ROOT / "tests" / "tables" / "format_1" / "vggfr.h5", tmp_path)
        variables = {"RANKNULL_TABLES": str(tmp_path)}
    rules = planned(finished, **variables)
    assert {"rn_analyse_dataset", "rn_report_reanalysis", "rn_draw_footrule_variance"} <= rules
    assert not rules & {"rn_count_sizes", "rn_count_shard", "rn_merge_shards", "make_data"}


def test_the_outer_workflow_keeps_its_default_target(tmp_path):
    first = 'rule mine:\n    input: "my stats/results/tables/exact/kendall.h5"\n'
    set_up(tmp_path, repr(str(ROOT / "Snakefile")), first)
    assert planned(tmp_path) == {"mine", "rn_assemble_exact", "rn_count_sizes"}
    assert {"rn_all", "make_data"} <= planned(tmp_path, "rn_all")


def test_no_rule_has_an_environment_that_lacks_ranknull():
    for path in (ROOT / "workflow" / "rules").glob("*.smk"):
        assert not re.search(r"(?m)^ +(conda|container):", path.read_text()), path
