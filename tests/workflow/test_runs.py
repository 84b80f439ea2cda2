"""One run at a time in a folder, and what a killed one leaves."""

import errno
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import portalocker
import pytest
from support import ROOT

from ranknull.building.assemble import publish_file
from ranknull.building.locks import lock
from ranknull.building.runs import alone, guard

RESULTS = Path("results")
SNAKEMAKE = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-c1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("config").mkdir()
    Path("config/config.yaml").write_text("exact: {kendall: {max_n: 4}}")
    (RESULTS / "counts").mkdir(parents=True)


@pytest.fixture
def half_written():
    path = RESULTS / "counts" / ".2-4.h5.0123abcd.part"
    path.touch()
    return path


def waiting(code):
    """A process that has entered the block, and stays in it until its input ends."""
    program = (
        f"from ranknull.building.runs import *\nwith {code}:\n print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", program], **pipes)
    assert process.stdout.readline()
    return process


@pytest.mark.parametrize(
    "command", [[*SNAKEMAKE, "--nolock"], [sys.executable, "-m", "ranknull", "run"]]
)
def test_a_second_run_stops_and_touches_nothing(command, half_written):
    with waiting("alone(Path('results'))") as first:
        half_written.touch()
        second = subprocess.run(command, capture_output=True, text=True)
    assert second.returncode != 0 and "Traceback" not in second.stderr
    assert f"another run is writing to results/ (process {first.pid} " in second.stderr
    assert [path for path in RESULTS.rglob("*") if path.is_file()] == [half_written]


def test_a_dry_run_needs_no_lock_and_clears_nothing(half_written):
    with alone(RESULTS):
        half_written.touch()
        dry = subprocess.run([*SNAKEMAKE, "-n"], capture_output=True, text=True)
    assert dry.returncode == 0 and "count_sizes" in dry.stdout and half_written.exists()


def test_only_a_kill_is_taken_for_one():
    with pytest.raises(KeyboardInterrupt), alone(RESULTS) as follows_a_kill:
        assert not follows_a_kill
        raise KeyboardInterrupt
    with alone(RESULTS) as follows_a_kill:
        assert not follows_a_kill
    with waiting("alone(Path('results'))") as process:
        process.kill()
    for expected in (True, False):
        with alone(RESULTS) as follows_a_kill:
            assert follows_a_kill == expected


def test_only_our_own_leftovers_are_cleared(half_written):
    others = [RESULTS / ".notes.part", RESULTS / "a.0123abcd.part", Path(half_written.name)]
    for path in others:
        path.touch()
    with alone(RESULTS), alone(Path("other", "results")):
        assert not half_written.exists() and all(path.exists() for path in others)


def test_a_job_that_outlived_its_run_is_waited_for(half_written, capsys):
    with alone(RESULTS):
        orphan = waiting("as_job()")
    half_written.touch()
    was_spared = []

    def finish():
        was_spared.append(half_written.exists())
        orphan.communicate()

    threading.Timer(0.3, finish).start()
    with alone(RESULTS):
        assert was_spared == [True] and not half_written.exists()
    assert "Waiting for them" in capsys.readouterr().err


def test_without_locks_nothing_is_cleared(half_written, monkeypatch, capsys):
    def unsupported(*_):
        raise portalocker.LockException(OSError(errno.ENOLCK, "No locks available"))

    monkeypatch.setattr(portalocker, "lock", unsupported)
    with alone(RESULTS) as follows_a_kill:
        assert not follows_a_kill and half_written.exists()
    assert "Snakemake's own lock applies" in capsys.readouterr().err


def test_another_machines_run_is_never_taken_for_a_killed_one(half_written):
    """As on a network file system, we see its record and not its lock."""
    elsewhere = "[setattr(platform, 'node', lambda: 'elsewhere'), alone(Path('results'))][1]"
    with waiting(elsewhere) as process:
        process.kill()
    half_written.touch()
    for _ in range(2):
        with pytest.raises(SystemExit, match=r"on elsewhere, .* --unlock"), alone(RESULTS):
            pass
    assert half_written.exists()
    subprocess.run([*SNAKEMAKE, "--unlock"], check=True, capture_output=True)
    with alone(RESULTS):
        assert not half_written.exists()


def test_a_snakemake_without_the_hook_runs_with_its_own_lock(capsys):
    guard(SimpleNamespace(is_main_process=True), "results")(pytest.fail)
    assert "Snakemake's own lock applies" in capsys.readouterr().err
    changed = SimpleNamespace(is_main_process=True, execute=lambda plugin: plugin, unlock=None)
    guard(changed, "results")(pytest.fail)
    assert changed.execute("local") == "local"
    assert "Snakemake's own lock applies" in capsys.readouterr().err


def test_one_job_at_a_time_publishes():
    source = ROOT / "tests" / "tables" / "format_1" / "vggfr.h5"
    publish_file(source, "out")
    Path("out/vggfr.h5").unlink()
    second = threading.Thread(target=publish_file, args=(source, "out"))
    with Path("out/.publish.lock").open("ab") as first:
        assert lock(first)
        second.start()
        second.join(1)
        assert second.is_alive() and not Path("out/vggfr.h5").exists()
    second.join()
    assert Path("out/vggfr.h5").read_bytes() == source.read_bytes()


def test_no_module_of_ours_needs_unix():
    unix = re.compile(r"(?m)^\s*(import|from) (fcntl|grp|pwd|resource|termios)\b")
    guarded = re.compile(r"with suppress\(ImportError\):.*\n.*")
    texts = {path: guarded.sub("", path.read_text("utf-8")) for path in ROOT.glob("src/**/*.py")}
    assert not [path for path, text in texts.items() if unix.search(text)]


@pytest.mark.parametrize(
    ("read_only", "cause"),
    [
        ("results/counts", "results/counts/.*Permission denied"),
        ("results/counts/kendall", "results/counts/kendall/.*Permission denied"),
        (".", ".snakemake can't be written"),
    ],
)
def test_a_read_only_folder_is_named_without_a_traceback(read_only, cause, half_written):
    # Root writes anywhere, unless it gives up that right.
    as_a_user = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]
    if as_a_user and not shutil.which("setpriv"):
        pytest.skip("root ignores permissions")
    Path(read_only).mkdir(exist_ok=True)
    Path(read_only).chmod(0o555)
    command = [*as_a_user, sys.executable, "-m", "ranknull", "run"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode != 0 and re.search(f"(?im)^(ranknull: )?error: .*{cause}", done.stdout)
    assert not re.search(r'Traceback|File ".*", line', done.stdout), done.stdout
