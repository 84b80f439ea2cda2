"""Kernels are compiled when that repays, and their cache is never stale and never fatal."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import EXAMPLES, ROOT

from ranknull.jit import ALWAYS_COMPILE
from ranknull.jit.threads import in_parts, thread_count

PART = """
from ranknull.constant import STEP
from ranknull.jit import inner

@inner
def part(x):
    return x + {} * STEP
"""
KERNEL = """
from ranknull.jit import compiled
from ranknull.part import part

@compiled
def kernel(x, rounds):
    for _ in range(rounds):
        x = part(x)
    return x
"""
START = """
import logging, sys
logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message).9s")
from ranknull.kernel import kernel
"""
AS_FOR_USERS = {ALWAYS_COMPILE: "0"}


@pytest.fixture
def package(tmp_path):
    """The package's own way of compiling, with a kernel that depends on two other files."""
    folder = tmp_path / "ranknull"
    for name in ("jit", "common"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "src" / "ranknull" / name, folder / name, ignore=ignore)
    files = {"__init__": "", "constant": "STEP = 1", "part": PART.format(1), "kernel": KERNEL}
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def call(package, code="print(kernel(0, 1))", **variables):
    settings = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    settings |= {"XDG_CACHE_HOME": str(package.parent / "cache")} | variables
    command = [sys.executable, "-B", "-c", START + code]
    return subprocess.check_output(command, cwd=package.parent, env=settings, text=True).split()


def test_only_work_that_repays_it_is_compiled_or_loaded(package):
    code = "for n in 9, 10**9: print(kernel(0, n), 'numba' in sys.modules)"
    assert call(package, code, **AS_FOR_USERS) == ["9", "False", "compiling", "1000000000", "True"]
    assert call(package, code, **AS_FOR_USERS) == ["9", "False", "1000000000", "True"]


def test_small_calls_add_up(package):
    code = "print({kernel(0, 1000) for _ in range(10_000)})"
    assert call(package, code, **AS_FOR_USERS) == ["compiling", "{1000}"]


def test_numbas_config_file_can_forbid_compiling(package):
    (package.parent / ".numba_config.yaml").write_text("disable_jit: 1")
    assert call(package) == ["1"]


def test_an_edit_of_another_file_is_compiled_anew(package):
    assert call(package) == ["compiling", "1"]
    (package / "part.py").write_text(PART.format(2))
    assert call(package) == ["compiling", "2"]
    (package / "constant.py").write_text("STEP = 3")
    code = "import ranknull.jit.cache as c; c.MAX_FILES = 2; print(kernel(0, 1))"
    assert call(package, code) == ["compiling", "6"]
    assert len(list(package.rglob("*.kernel"))) == 2
    assert call(package) == ["6"]


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_damaged_cache_is_replaced(package, is_cut):
    call(package)
    (file,) = package.rglob("*.kernel")
    content, middle = file.read_bytes(), file.stat().st_size // 2
    file.write_bytes(content[:middle] + (b"" if is_cut else bytes(8) + content[middle + 8 :]))
    assert call(package) == ["compiling", "1"]
    assert call(package) == ["1"]


def test_processes_can_fill_the_cache_together(package):
    codes = "print(kernel(0, 1))", "print(kernel(0.5, 1))", "print(kernel(0.5, 1))"
    with ThreadPoolExecutor(len(codes)) as pool:
        printed = list(pool.map(lambda code: call(package, code)[-1], codes))
    assert printed == call(package, ";".join(codes)) == ["1", "1.5", "1.5"]


def test_a_full_disk_costs_only_the_cache(package):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert call(package, f"{limit}; print(kernel(0, 1))") == ["compiling", "1"]
    assert not list(package.parent.rglob("*.kernel*"))


def test_a_read_only_install_caches_in_the_users_folder_if_it_can(package):
    # A file in the folder's place stops root too.
    (blocked := package / "jit" / "__pycache__").touch()
    assert call(package, XDG_CACHE_HOME=str(blocked)) == ["compiling", "1"]
    assert call(package) == ["compiling", "1"]
    assert call(package) == ["1"]


def test_other_packages_cache_where_they_did(package):
    (package.parent / "other.py").write_text(
        "import numba\n@numba.njit(cache=True)\ndef one(): return 1"
    )
    call(package, "kernel(0, 1); import other; other.one()")
    (index,) = package.parent.rglob("*.nbi")
    assert index.parent == package.parent / "__pycache__"


def test_the_command_compiles_nothing_for_a_small_test_and_else_says_so_once(tmp_path):
    data = [EXAMPLES / "stackloss.csv", "Air.Flow", "stack.loss"]
    command = [sys.executable, "-m", "ranknull", "test", *data]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    small, first, second = (
        subprocess.run(command, env=settings | more, capture_output=True, text=True, check=True)
        for more in (AS_FOR_USERS, {}, {})
    )
    assert (small.stderr, first.stderr.count("compiling"), second.stderr) == ("", 1, "")
    assert small.stdout == first.stdout == second.stdout


@pytest.mark.parametrize(("limit", "most"), [("1", 1), ("3,2", 3), ("", 8), ("0", 8), ("99", 8)])
def test_threads_follow_the_cores_and_the_usual_limit(limit, most, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(os, "environ", {"OMP_NUM_THREADS": limit})
    assert thread_count() == most
    seen = []
    in_parts(seen.extend, [range(1001)], 10)
    assert sorted(seen) == list(range(1001))
