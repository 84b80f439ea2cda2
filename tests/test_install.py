"""Installed away from the checkout, the library and the command find their tables and workflow."""

import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, ROOT

PACKAGED = ["src", "tables", "workflow", "config", "pyproject.toml", "README.md", "LICENSE"]


def python(*arguments, **options):
    return subprocess.check_output([sys.executable, *map(str, arguments)], text=True, **options)


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def wheel(folder):
    # From the source archive, so that a file missing from either is noticed.
    python("-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    for name in PACKAGED:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / name)
    shutil.copy(ROOT / ".gitignore", folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-C", folder]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_installed(source, tmp_path):
    (tmp_path / "source").mkdir()
    site = tmp_path / "site"
    install = ["-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    python(*install, "--target", site, source(tmp_path / "source"))
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    code = "from ranknull.tables.locations import SHIPPED; print(SHIPPED)"
    assert python("-c", code, **away).strip() == str(site / "ranknull" / "shipped_tables")
    printed = python(
        site / "bin" / "ranknull", "test", EXAMPLES / "longley.csv", "GNP", "Employed", **away
    )
    assert all(part in printed for part in ("0.98529412", "3.0646008655e-10", "exact", "table"))
    assert (site / "ranknull" / "py.typed").exists()
    for folder in ("workflow", "config"):
        assert files_in(site / "ranknull" / "packaged" / folder) == files_in(ROOT / folder)

    python(site / "bin" / "ranknull", "init", ".", **away)
    # One example is enough, and this one compiles nothing.
    (tmp_path / "config" / "examples" / "samples.tsv").write_text(
        "name\tfile\tcolumns\nlongley\tlongley.csv\tGNP, Employed\n"
    )
    python(site / "bin" / "ranknull", "run", **away)
    assert "Employed" in (tmp_path / "results" / "reanalysis" / "report.html").read_text()
