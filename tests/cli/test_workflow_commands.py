"""`ranknull init` and `ranknull run`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import ASCII_LOCALE, EXAMPLES, ROOT

from ranknull.building.config import checked_config
from ranknull.cli.run import _parse, _profile

SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    """In a process of its own, since Snakemake keeps global state."""
    command = [sys.executable, "-m", "ranknull", "run", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_init_copies_every_example_and_overwrites_nothing(ranknull):
    first = ranknull("init", "my study/one")
    assert first.status == 0 and "cd 'my study/one' && ranknull run" in first.err
    config = Path("my study/one/config")
    for example in filter(Path.is_file, EXAMPLES.iterdir()):
        assert (config / "examples" / example.name).read_bytes() == example.read_bytes()

    (config / "config.yaml").write_text("mine")
    (config / "examples" / "iris.csv").unlink()
    (config / "examples" / "longley.csv").unlink()
    (config / "examples" / "longley.csv").symlink_to("nowhere")
    second = ranknull("init", "my study/one")
    assert (second.status, second.out) == (0, f"{config}/examples/iris.csv\n")
    assert (config / "config.yaml").read_text() == "mine" and "left as they were" in second.err
    assert (config / "examples" / "longley.csv").is_symlink()


@pytest.mark.parametrize("obstacle", ["study", "study/config", "study/config/examples"])
def test_init_writes_nothing_where_a_file_is_in_the_way(ranknull, obstacle):
    Path(obstacle).parent.mkdir(parents=True, exist_ok=True)
    Path(obstacle).touch()
    done = ranknull("init", "study")
    assert done.status == 2 and f"{obstacle} is not a folder" in done.err
    assert list(filter(Path.is_file, Path().rglob("*"))) == [Path(obstacle)]


def test_the_starter_config_is_valid_with_and_without_its_comments():
    text = (ROOT / "config" / "starter.yaml").read_text()
    assert set(yaml.safe_load(text)) == {"reanalysis", "seed"}
    everything = yaml.safe_load(re.sub(r"(?m)^# (?= *[a-z_]+:)", "", text))
    keys = yaml.safe_load(SCHEMA.read_text())["properties"]
    sections = {name for name, key in keys.items() if key["type"] == "object"}
    assert sections <= set(everything) <= set(checked_config(everything, SCHEMA))


def test_run_names_the_extra_that_it_needs(ranknull, monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake", None)
    done = ranknull("run")
    assert done.status == 2 and 'pip install "ranknull[workflow]"' in done.err


@pytest.mark.parametrize(
    ("config", "arguments", "cause"),
    [
        (None, [], "'ranknull init .' writes one"),
        ("seed: 1", ["--bogus"], "unrecognized arguments: --bogus"),
        ("seed: 1", ["--workflow-profile", "slrum"], "no workflow profile 'slrum'; give slurm or"),
        ("seed: 1", ["--configfile", "config/config.yaml", "-d", "a{1}"], "rename it without {1}"),
        ("figure: {}", [], "did you mean 'figures'"),
        ("seed: 1\n\tfigures: {}", [], "config/config.yaml, line 2: not valid YAML"),
        ("# nothing", [], "config/config.yaml must be YAML with keys"),
        ("seed: 1", ["--configfile", "config/config.yaml", "all"], "no config file all"),
    ],
)
def test_run_refuses_bad_input_in_a_line(config, arguments, cause):
    if config:
        Path("config").mkdir()
        Path("config/config.yaml").write_text(config)
    done = run(*arguments)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert cause in done.stderr.splitlines()[-1] and not Path("results").exists()


def test_run_takes_targets_and_flags_and_all_cores_by_default():
    Path("mine.yaml").write_text("exact: {kendall: {max_n: 4}}")
    given = ["--configfile", "mine.yaml", "-d", "there", "--", "results/counts/kendall/2-4.h5"]
    for flags, cores in (([], len(os.sched_getaffinity(0))), (["-j1", "--force"], 1)):
        done = run(*flags, *given)
        assert done.returncode == 0 and f"Provided cores: {cores}" in done.stderr
    assert Path("there", given[-1]).exists() and not Path("there/results/tables").exists()
    assert run(*given[:-1], "no_such_target").returncode == 1


def test_a_folder_is_a_profile_only_if_it_has_a_config():
    Path("slurm").mkdir(), Path("default").mkdir()
    assert _parse([])[1].jobs is None
    assert Path(_profile("slurm")).samefile(ROOT / "workflow" / "profiles" / "slurm")
    Path("slurm/config.yaml").write_text("jobs: 7")
    flags = _parse(["--workflow-profile", "slurm", "--", "tables"])[1]
    assert (flags.jobs, list(flags.targets)) == (7, ["tables"])
    assert _parse(["--workflow-profile", "none"])[1].jobs is None


@pytest.mark.parametrize("locale", [ASCII_LOCALE, {"PYTHONIOENCODING": "cp1252"}])
def test_any_letter_can_be_given_and_printed_in_any_locale(locale):
    def ranknull(*arguments):
        command = [sys.executable, "-m", "ranknull", *arguments]
        return subprocess.check_output(command, env=os.environ | locale).decode("ascii")

    assert "\\u03b2/config/config.yaml" in ranknull("init", "β")
    Path("β/γ.csv").write_text("β-site,y\n1,1\n2,2\n3,3\n4,4\n", encoding="utf-8")
    assert "p = 0.0833333" in ranknull("test", "β/γ.csv", "β-site", "y")
