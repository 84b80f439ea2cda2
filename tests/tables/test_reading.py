import multiprocessing
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import by_ratio

import ranknull as rn
from ranknull.building.verify import verify, verify_file
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.tables import exact, fitted, format, locations, manifest

SPEARMAN = RANK_COEFFICIENTS["spearman"]
FORMAT_1 = Path(__file__).parent / "format_1"


@pytest.fixture
def table(tmp_path, monkeypatch):
    """A user's own table of Spearman's null at n = 9."""
    path = tmp_path / "exact" / "spearman.h5"
    exact.write(path, SPEARMAN, [(9, "test", exact.find(SPEARMAN, 9))])
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    return path


def problems(folder):
    return [finding.problem for finding in verify(folder) if finding.problem]


def test_no_flipped_byte_gives_a_wrong_number(table):
    good, expected, errors = table.read_bytes(), exact.find(SPEARMAN, 9), 0
    for place in range(0, len(good), 3):
        table.write_bytes(good[:place] + bytes([good[place] ^ 0x10]) + good[place + 1 :])
        try:
            found = exact.find(SPEARMAN, 9)
        except rn.TableError:
            errors += 1
        else:
            assert found.counts == expected.counts
            assert np.array_equal(found[:3], expected[:3])
    assert errors > 400


@pytest.mark.parametrize("locking", [None, True, False])
def test_a_table_can_be_open_in_h5py_at_the_same_time(table, locking):
    with h5py.File(table, locking=locking) as file:
        assert rn.pvalue(1.0, 9, alternative="greater") == by_ratio(1 / 362880)
        assert file["9/support"][-1] == 1
    with format.opened(table), h5py.File(table, locking=locking) as file:
        assert list(file) == ["9"]


def truncate(path):
    path.write_bytes(path.read_bytes()[:-100])


def flip_a_byte_of_data(path):
    with h5py.File(path) as file:
        place = file["9/log_p_greater"].id.get_chunk_info(0).byte_offset + 50
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2


def swap_for_kendall(path):
    shutil.copy(locations.SHIPPED / "exact" / "kendall.h5", path)


@pytest.mark.parametrize(
    ("harm", "remedy"),
    [
        (truncate, "rebuild"),
        (flip_a_byte_of_data, "rebuild"),
        (make_newer, "Upgrade"),
        (swap_for_kendall, "holds kendall"),
    ],
)
def test_damage_is_an_error_with_the_file_and_the_remedy(table, harm, remedy):
    assert problems(table.parents[1]) == []
    harm(table)
    for call in (lambda: rn.pvalue(0.5, 9), lambda: rn.corr_test(np.arange(9), np.arange(9))):
        with pytest.raises(rn.TableError, match=f"spearman.h5.*{remedy}"):
            call()
    assert remedy in problems(table.parents[1])[0]


def test_verify_finds_counts_that_keep_their_total(table):
    null = exact.find(SPEARMAN, 26)
    counts = list(null.counts)
    for place, change in ((100, 1), (101, -1)):
        counts[place] += change
        counts[-1 - place] += change
    exact.write(table, SPEARMAN, [(26, "test", null.from_counts(null.support, counts))])
    assert "moment 2 is not exact" in problems(table.parents[1])[0]


def test_verify_finds_wrong_floats_and_departures_from_the_manifest(table):
    folder, kendall = table.parents[1], RANK_COEFFICIENTS["kendall"]
    manifest.write(folder)
    exact.write(table, SPEARMAN, [(8, "test", exact.find(SPEARMAN, 8))])
    assert "SHA-256" in problems(folder)[0]
    table.unlink()
    assert "missing" in problems(folder)[0]
    null = exact.find(kendall, 60)
    null.log_greater[1000] += 1e-4
    exact.write(table.with_name("kendall.h5"), kendall, [(60, "test", null)])
    assert "moment 2 is wrong" in problems(folder)[0]


def test_verify_fails_a_table_that_the_manifest_or_the_lookups_do_not_know(table):
    folder = table.parents[1]
    manifest.write(folder)
    assert problems(folder) == []
    shutil.copy(FORMAT_1 / "kurtosis.h5", folder)
    assert ["kurtosis.h5 is not in the manifest" in text for text in problems(folder)] == [True]
    manifest.write(folder)
    assert problems(folder) == []
    shutil.copy(table, folder)
    assert ["no lookup reads" in text for text in problems(folder)] == [True]


LOOKUPS = {
    "exact/spearman.h5": lambda: rn.pvalue(0.5, 7),
    "exact/gaussian.h5": lambda: rn.critical_value(0.05, 10, "gaussian"),
    "vggfr.h5": lambda: rn.vggfr_parameters(50, "gini"),
    "pearson.h5": lambda: rn.critical_value(0.05, 50, method="pearson_curve"),
    "kurtosis.h5": lambda: rn.pvalue(0.3, 5000, "r4", method="pearson_curve"),
    "saddlepoint.h5": lambda: rn.pvalue(0.5, 40, method="saddlepoint"),
}


@pytest.mark.parametrize("name", sorted({*LOOKUPS, *fitted.BY_FILE_NAME}))
def test_any_table_under_the_name_of_another_is_a_table_error(name, tmp_path, monkeypatch):
    for index, other in enumerate(manifest.table_names(locations.SHIPPED)):
        path = tmp_path / str(index) / name
        path.parent.mkdir(parents=True)
        path.symlink_to(locations.SHIPPED / other)
        monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path / str(index)))
        lookup = LOOKUPS.get(name, lambda: fitted.BY_FILE_NAME[name].groups("r4"))
        if other == name:
            lookup()
            continue
        for call in (lookup, partial(manifest.describe, path), partial(verify_file, path)):
            with pytest.raises(rn.TableError, match=f"{name}.*under another table's name"):
                call()


@pytest.mark.parametrize(
    ("name", "dataset"), [("vggfr.h5", "gini/lambda2"), ("pearson.h5", "gini/upper")]
)
def test_verify_finds_wrong_fits(tmp_path, name, dataset):
    shutil.copy(locations.SHIPPED / name, tmp_path)
    with h5py.File(tmp_path / name, "r+") as file:
        file[dataset][...] *= 1.0001
    assert "values of gini" in problems(tmp_path)[0]


def test_a_users_folder_extends_the_shipped_tables(tmp_path, monkeypatch):
    footrule = RANK_COEFFICIENTS["footrule"]
    exact.write(
        tmp_path / "exact" / "footrule.h5", footrule, [(210, "test", footrule.count(210).run())]
    )
    before = rn.pvalue(0.2, 210, "footrule")
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    assert [rn.null("footrule", n).source for n in (210, 20, 211)] == ["table", "table", "live"]
    assert before != rn.pvalue(0.2, 210, "footrule") == by_ratio(before, rel=0.02)


def test_a_missing_shipped_file_falls_back_with_one_warning(tmp_path, monkeypatch):
    expected = [rn.pvalue(0.5, n) for n in (10, 16)]
    monkeypatch.setattr(locations, "SHIPPED", tmp_path)
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert [rn.pvalue(0.5, n) for n in (10, 16)] == expected
    assert (len(caught), rn.null("spearman", 10).source) == (1, "live")


@pytest.mark.filterwarnings("ignore:the shipped table")
@pytest.mark.parametrize("name", ["gini", "r4"])
def test_approximations_work_without_any_table(name, tmp_path, monkeypatch):
    expected = rn.pvalue(0.3, 140, name)
    monkeypatch.setattr(locations, "SHIPPED", tmp_path)
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    assert rn.pvalue(0.3, 140, name) == by_ratio(expected, rel=0.1 if name == "r4" else 1e-3)


@pytest.mark.filterwarnings("ignore:the shipped table")
def test_tables_of_format_1_still_open(tmp_path, monkeypatch):
    monkeypatch.setattr(locations, "SHIPPED", tmp_path)
    monkeypatch.setenv("RANKNULL_TABLES", str(FORMAT_1))
    assert [finding.problem for finding in verify(FORMAT_1)] == [None] * 8
    for name, n in (("spearman", 7), ("footrule", 7), ("kendall", 33), ("gaussian", 10)):
        assert rn.null(name, n).source == "table"
        assert rn.pvalue(1.0, n, name, alternative="greater") == by_ratio(
            1 / np.prod(np.arange(1.0, n + 1))
        )
    assert rn.null("spearman", 10, method="vggfr").source == "table"
    assert rn.pvalue(0.5, 20, method="saddlepoint") == by_ratio(0.026028, rel=0.02)


def test_threads_and_forks_read_at_once(tmp_path, monkeypatch):
    sizes = list(range(5, 25))
    expected = [rn.pvalue(0.4, n) for n in sizes]
    forks = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
    for index, pool in enumerate((ThreadPoolExecutor(4), forks)):
        monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path) + "/." * index)  # empties the caches
        with pool:
            assert list(pool.map(rn.pvalue, [0.4] * len(sizes), sizes)) == expected


def test_a_lookup_imports_nothing_heavy():
    code = """
import sys, ranknull as rn
rn.pvalue(0.5, 20), rn.corr_test([1, 2, 3], [1, 3, 2], "kendall"), rn.critical_value(0.05, 9, "r4")
rn.vggfr_parameters(50, "gini"), rn.pearson_critical_value(0.05, 1, 5)
rn.critical_value(0.05, 50, "pearson"), rn.critical_value(0.05, 50, method="pearson_curve")
print({"scipy", "numba", "pandas", "matplotlib"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
