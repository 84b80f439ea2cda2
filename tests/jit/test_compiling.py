"""The cache of compiled kernels is never stale, and never fatal."""

import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, ROOT

from ranknull.jit.threads import in_parts, thread_count

PART = """
from ranknull.jit import inner

@inner
def part(x):
    return x + {}
"""
KERNEL = """
from ranknull.jit import compiled
from ranknull.part import part

@compiled
def kernel(x):
    return part(x)
"""
CALL = """
import logging, sys
logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message).9s")
from ranknull.kernel import kernel
print(kernel(0))
"""


@pytest.fixture
def package(tmp_path):
    """The package's own way of compiling, with a kernel that calls into another file."""
    (folder := tmp_path / "ranknull").mkdir()
    for name in ("_jit.py", "_files.py", "_pipeline.py"):
        shutil.copy(ROOT / "src" / "ranknull" / name, folder)
    for name, text in (("__init__", ""), ("part", PART.format(1)), ("kernel", KERNEL)):
        (folder / f"{name}.py").write_text(text)
    return folder


def call(package, before="", **variables):
    settings = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", before + CALL]
    return subprocess.check_output(command, cwd=package.parent, env=settings, text=True).split()


def test_an_upgrade_of_another_file_is_compiled_anew(package):
    assert call(package) == ["compiling", "1"]
    assert call(package) == ["1"]
    (package / "part.py").write_text(PART.format(2))
    assert call(package) == ["compiling", "2"]
    assert len(list(package.rglob("*.kernel"))) == 1


@pytest.mark.parametrize("kept", [0, 1000])
def test_a_damaged_cache_is_replaced(package, kept):
    call(package)
    (file,) = package.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[:kept])
    assert call(package) == ["compiling", "1"]
    assert call(package) == ["1"]


def test_a_full_disk_costs_only_the_cache(package):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert call(package, limit) == ["compiling", "1"]
    assert not list((package / "__pycache__").iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set by XDG")
def test_a_read_only_install_caches_in_the_users_folder(package, tmp_path):
    # A file in the folder's place stops root too.
    (package / "__pycache__").touch()
    assert call(package, XDG_CACHE_HOME=str(tmp_path / "cache")) == ["compiling", "1"]
    assert call(package, XDG_CACHE_HOME=str(tmp_path / "cache")) == ["1"]


def test_the_command_says_once_that_it_is_compiling(tmp_path):
    data = [EXAMPLES / "stackloss.csv", "Air.Flow", "stack.loss"]
    command = [sys.executable, "-m", "ranknull", "test", *data]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")
    assert first.stdout == second.stdout


@pytest.mark.parametrize(("limit", "most"), [("1", 1), ("3,2", 3), ("", 8), ("0", 8), ("99", 8)])
def test_threads_follow_the_cores_and_the_usual_limit(limit, most, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(os, "environ", {"OMP_NUM_THREADS": limit})
    assert thread_count() == most
    seen = []
    in_parts(seen.extend, [range(1001)], 10)
    assert sorted(seen) == list(range(1001))
