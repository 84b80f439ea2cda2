import json

import pytest

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.tables import exact, locations, manifest


def build(folder):
    gini = RANK_COEFFICIENTS["gini"]
    counts = map(gini.count, range(3, 7))
    nulls = [(count.n, count.algorithm, count.run()) for count in counts]
    exact.write(folder / "exact" / "gini.h5", gini, nulls)
    manifest.write(folder)
    return folder


@pytest.fixture
def folder(tmp_path):
    return build(tmp_path / "mine")


def test_list_shows_a_user_s_tables_before_the_shipped(rows, ranknull, folder, monkeypatch):
    monkeypatch.setenv("RANKNULL_TABLES", str(folder))
    mine, *shipped = rows("tables", "list")
    assert (mine["coefficient"], mine["sizes"], mine["folder"]) == ("gini", "3-6", str(folder))
    assert {"file": "exact/kendall.h5", "sizes": "2-150"} in [
        {key: row[key] for key in ("file", "sizes")} for row in shipped
    ]
    assert "3-6" in ranknull("tables", "list", folder).out


def test_whole_tables_pass(rows, folder):
    assert [row["status"] for row in rows("tables", "verify", folder)] == ["ok"]


def test_damage_fails_verification_and_lookup(ranknull, folder, tmp_path, monkeypatch):
    table = folder / "exact" / "gini.h5"
    table.write_bytes(table.read_bytes()[:-100])
    monkeypatch.setenv("RANKNULL_TABLES", str(folder))
    monkeypatch.setattr(locations, "SHIPPED", build(tmp_path / "shipped"))
    run = ranknull("tables", "verify", "--format", "json")
    assert run.status == 1
    assert [row["status"] for row in json.loads(run.out)] == ["failed", "ok"]
    run = ranknull("pvalue", 0.5, 5, "-c", "gini")
    assert (run.status, run.out) == (2, "") and str(table) in run.err


def test_nothing_to_verify_is_no_pass(ranknull, tmp_path):
    for path, problem in ((tmp_path, "holds no tables"), (tmp_path / "absent", "no folder")):
        run = ranknull("tables", "verify", path)
        assert run.status == 1 and problem in run.out


def test_only_the_shipped_tables_must_have_a_manifest(ranknull, folder, monkeypatch):
    (folder / "manifest.json").unlink()
    run = ranknull("tables", "verify", folder)
    assert run.status == 0 and "no SHA-256" in run.err
    monkeypatch.setattr(locations, "SHIPPED", folder)
    assert ranknull("tables", "verify", folder).status == 1
