"""The table rules, run by Snakemake in a folder of the user's own."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml
from support import ROOT

import ranknull as rn
from ranknull.building.verify import verify
from ranknull.tables import manifest

TINY = {
    "compare_with_shipped": True,
    "exact": {"spearman": {"max_n": 13, "shards": 3}, "footrule": {"min_n": 199, "max_n": 202}},
    "vggfr": {"max_n": 12},
}


def command(folder, config, *arguments, snakefile=ROOT / "Snakefile"):
    (folder / "mine.yaml").write_text(yaml.safe_dump(config))
    options = ["-s", snakefile, "-d", folder, "--configfile", folder / "mine.yaml", "-c2"]
    return [sys.executable, "-m", "snakemake", *options, *arguments]


def run(folder, config, *arguments, fails=False, **where):
    done = subprocess.run(
        command(folder, config, *arguments, **where), capture_output=True, text=True
    )
    assert (done.returncode != 0) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_builds_compares_extends_and_then_has_nothing_to_do(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    own = {"snakefile": tmp_path / "workflow" / "Snakefile"}
    assert "Exact counts still to do" in run(tmp_path, TINY, **own)
    assert (tmp_path / "results" / "tables_compared.txt").read_text().splitlines()[:2] == [
        "exact/footrule.h5: equal to the shipped table for n = 199-200",
        "exact/spearman.h5: equal to the shipped table for n = 2-13",
    ]
    assert "Nothing to be done" in run(tmp_path, TINY, **own)

    for file in (*(tmp_path / "workflow").rglob("*.smk"), *(tmp_path / "workflow").rglob("*.py")):
        file.write_text("# A comment.\n" + file.read_text())
    assert "count_" not in run(tmp_path, TINY, "--dry-run", **own)

    assert rn.null("footrule", 202).source == "live"
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path / "results" / "tables"))
    assert (rn.null("footrule", 202).method, rn.null("footrule", 202).source) == ("exact", "table")


def test_a_killed_build_resumes_and_ends_with_the_same_bytes(tmp_path):
    killed, whole = tmp_path / "killed", tmp_path / "whole"
    killed.mkdir(), whole.mkdir()
    config = {"exact": {"spearman": {"min_n": 18, "max_n": 18, "shards": 6}}}
    process = subprocess.Popen(
        command(killed, config), start_new_session=True, stderr=subprocess.PIPE
    )
    while len(done := sorted(killed.glob("results/shards/*/*/*.npz"))) < 3:
        assert process.poll() is None
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    first = min(done, key=lambda path: path.stat().st_mtime_ns)
    written = first.stat().st_mtime_ns
    first.with_name(f".{first.name}.0123abcd.part").write_text("half")
    assert "The last run here was killed" in run(killed, config)
    assert first.stat().st_mtime_ns == written
    assert not list(killed.rglob("*.part"))

    config["exact"]["spearman"]["shards"] = 1
    run(whole, config, "-c1")
    table = Path("results/tables/exact/spearman.h5")
    assert (killed / table).read_bytes() == (whole / table).read_bytes()


def test_a_damaged_shard_is_recounted_and_each_part_is_published(tmp_path):
    config = {
        "exact": {"borroni_zenga": {"min_n": 7, "max_n": 8, "shards": 2}},
        "publish_to": "{out}",
    }
    shards = [f"results/shards/borroni_zenga/8/{index}-of-2.npz" for index in (1, 2)]
    run(tmp_path, config, *shards)
    (tmp_path / shards[0]).write_bytes((tmp_path / shards[0]).read_bytes()[:200])
    assert "damaged or stale shard" in run(tmp_path, config, "publish", "--keep-going", fails=True)
    table = tmp_path / "{out}" / "exact" / "borroni_zenga.h5"
    assert manifest.describe(table)["coverage"] == {"borroni_zenga": "7"}
    table.with_name(f".{table.name}.0123abcd.part").touch()
    run(tmp_path, config, "publish")
    assert list(table.parent.iterdir()) == [table]
    assert manifest.describe(table)["coverage"] == {"borroni_zenga": "7-8"}
    assert [finding.problem for finding in verify(tmp_path / "{out}")] == [None]


def test_the_release_config_counts_nothing_in_a_fresh_clone(tmp_path):
    config = yaml.safe_load((ROOT / "config" / "release.yaml").read_text())
    planned = run(tmp_path, config, "tables", "--dry-run")
    assert "assemble_exact" in planned
    assert "count_" not in planned
    assert "assemble_tails" in planned
    assert "simulate_tail" not in planned


def test_simulated_tails_are_compared_and_kept_through_an_edit_or_a_longer_list(tmp_path):
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    own, wanted = {"snakefile": tmp_path / "workflow" / "Snakefile"}, {"sizes": [14], "draws": 1000}
    config = {"compare_with_shipped": True, "tails": {"borroni_zenga": wanted}}
    run(tmp_path, config, **own)
    assert "tails.h5: equal" in (tmp_path / "results" / "tables_compared.txt").read_text()
    for file in (tmp_path / "workflow").rglob("*tails.*"):
        file.write_text("# A comment.\n" + file.read_text())
    wanted["sizes"].append(15)
    planned = run(tmp_path, config, "--dry-run", **own)
    assert (planned.count("rule simulate_tail"), "n=15" in planned) == (1, True)


def test_the_serial_table_is_copied_and_extended_by_the_row(tmp_path):
    config = {"reuse_shipped": True, "compare_with_shipped": True, "serial": {"sizes": [20, 50]}}
    assert "simulate_serial" not in run(tmp_path, config)
    assert "serial.h5: equal" in (tmp_path / "results" / "tables_compared.txt").read_text()
    config["serial"]["sizes"].append(40)
    planned = run(tmp_path, config, "--dry-run")
    assert (planned.count("rule simulate_serial"), planned.count("n=40")) == (3, 3)


@pytest.mark.parametrize(
    ("config", "target", "cause"),
    [
        ({"exact": {"spearman": {"max_n": 60}}}, "all", "core-hours"),
        ({"exact": {"spearman": {"maxn": 9}}}, "all", "did you mean 'max_n'"),
        ({"exact": {"kendall": {"max_n": 9}}}, "publish", "release.yaml"),
    ],
)
def test_a_bad_config_is_refused_before_any_work(tmp_path, config, target, cause):
    printed = run(tmp_path, config, target, fails=True)
    assert cause in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_a_changed_config_counts_only_what_is_new_and_leaves_no_old_table(tmp_path):
    def counts():
        paths = (tmp_path / "results" / "counts").rglob("*.h5")
        return {f"{path.parent.name}/{path.stem}": path.stat().st_mtime_ns for path in paths}

    def exact(kendall, **borroni_zenga):
        return {"exact": {"kendall": {"max_n": kendall}, "borroni_zenga": borroni_zenga}}

    tables = tmp_path / "results" / "tables"
    run(tmp_path, exact(20, min_n=7, max_n=7, shards=3))
    before = counts()
    run(tmp_path, exact(21, min_n=7, max_n=8, shards=2))
    assert counts().items() > before.items()
    assert set(counts()) - set(before) == {"kendall/21-21", "borroni_zenga/8"}
    assert manifest.describe(tables / "exact" / "kendall.h5")["coverage"] == {"kendall": "2-21"}

    shutil.rmtree(tmp_path / "results" / "shards")
    assert "Nothing to be done" in run(tmp_path, exact(21, min_n=7, max_n=8, shards=5))

    before = counts()
    printed = run(tmp_path, {"exact": {"kendall": {"max_n": 9}}})
    assert "exact/borroni_zenga.h5 is no longer in the config" in printed
    assert (tmp_path / "results" / "tables_set_aside" / "exact" / "borroni_zenga.h5").exists()
    assert list(verify(tables)) == [(tables / "exact" / "kendall.h5", None)]
    assert manifest.describe(tables / "exact" / "kendall.h5")["coverage"] == {"kendall": "2-9"}
    assert counts() == before

    shutil.copy(tmp_path / "results/tables_set_aside/exact/borroni_zenga.h5", tables / "exact")
    assert "borroni_zenga.2.h5" in run(tmp_path, {"exact": {"kendall": {"max_n": 8}}})
