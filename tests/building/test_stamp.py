"""What changes a stamp, and what does not."""

import os
import re
import shutil
import tomllib

import pytest
from support import ROOT

from ranknull.building import stamp
from ranknull.tables import locations


@pytest.fixture
def package(tmp_path, monkeypatch):
    copy = tmp_path / "ranknull"
    shutil.copytree(stamp._PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    before = stamp.code_stamp()
    monkeypatch.setattr(stamp, "_PACKAGE", copy)
    assert stamp.code_stamp() == before
    return copy


def test_any_file_of_the_package_counts_but_no_cache(package):
    seen = [stamp.code_stamp()]
    (package / "__pycache__").mkdir()
    for name in ("__pycache__/a.kernel", ".engine.py.swp", "engine.py~"):
        (package / name).write_text("x")
    assert stamp.code_stamp() == seen[0]
    for pattern in ("engine.py", "*.mplstyle", "*.html"):
        path = next(package.rglob(pattern))
        path.write_bytes(path.read_bytes() + b" ")
        seen.append(stamp.code_stamp())
    assert len(set(seen)) == 4


def test_every_library_that_touches_a_result_counts(monkeypatch):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = [*project["dependencies"], *extras["plot"], *extras["report"], *extras["spss"]]
    version, before = stamp.metadata.version, stamp.code_stamp()
    for library in {re.match(r"[\w-]+", text)[0] for text in needed} - {"ranknull"}:
        monkeypatch.setattr(
            stamp.metadata, "version", lambda name, new=library: version(name) + "1" * (name == new)
        )
        assert (stamp.code_stamp() == before) == (library in ("tqdm", "portalocker")), library


def test_the_content_and_order_of_the_tables_count_but_not_their_place(tmp_path, monkeypatch):
    def with_folders(*names):
        folders = os.pathsep.join(str(tmp_path / name) for name in names)
        monkeypatch.setenv("RANKNULL_TABLES", folders)
        return stamp.tables_stamp()

    for name, content in (("a", "1"), ("copy", "1"), ("b", "2"), ("shipped", "3")):
        (tmp_path / name / "exact").mkdir(parents=True)
        (tmp_path / name / "exact" / "gini.h5").write_text(content)
    monkeypatch.setattr(locations, "SHIPPED", tmp_path / "shipped")
    assert with_folders("a") == with_folders("copy", "absent")
    seen = [with_folders(*names) for names in ("", "a", "b", "ab", "ba")]
    for name in ("a", "shipped"):
        (tmp_path / name / "exact" / "gini.h5").write_text("4")
        seen.append(with_folders("a"))
    assert len(set(seen)) == 7
