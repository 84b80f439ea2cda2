"""A data set gives the same bytes however its pairs are shared among jobs."""

import json
import math
import shutil

import numpy as np
import pandas as pd
import pytest

import ranknull as rn
from ranknull.batch.pairs import adjustment, study, testing
from ranknull.batch.reanalysis import job, splitting, status, timing
from ranknull.batch.reanalysis.blocks import blocks_of
from ranknull.batch.reanalysis.loading import study_of
from ranknull.batch.reanalysis.plans import Plan, rows_kept
from ranknull.files import write_rows
from ranknull.inputs.names import ADJUSTMENTS

pytestmark = pytest.mark.filterwarnings("ignore:took")


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for name, size in (("_MAX_BATCH", 7), ("_SLOW_BATCH", 7)):
        monkeypatch.setattr(testing, name, size)


def awkward_table(rows=14, columns=12):
    """Ties of every weight, gaps, and columns without a p-value, both early and late."""
    rng = np.random.default_rng(4)
    latent = rng.normal(size=(rows, columns)) + 1.5 * rng.normal(size=(rows, 1))
    table = pd.DataFrame(np.maximum(latent, np.linspace(-3, 2, columns)).round(1)).add_prefix("v")
    table.iloc[:2, 3] = table.iloc[5:, -3] = np.nan
    table.insert(2, "flat", 1.0)
    return table.assign(rare=[1.0, 2.0] + [np.nan] * (rows - 2), late=[0] * (rows - 1) + [1])


def in_blocks(row, folder, size):
    """As the rules do it, with the blocks in reverse. Gives how many there were."""
    (blocks := folder / status.BLOCKS).mkdir(parents=True)
    files = blocks / status.PLAN, blocks / status.TABLE
    splitting.prepare(row, size, *files)
    paths = [blocks / f"{k}.block" for k in range(len(Plan.read(files[0]).blocks))]
    for index, path in reversed(list(enumerate(paths))):
        splitting.run_block(row, index, *files, path, alpha=0.05, seed=1)
    job.run(row, folder, alpha=0.05, seed=1, blocks=paths)
    return len(paths)


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def split_alike(sheet_row, tmp_path):
    """Asserts that three ways to split agree; gives the provenance and the folder of the first."""

    def check(data, **columns):
        row = sheet_row(data, **columns)
        job.run(row, whole := tmp_path / "whole", alpha=0.05, seed=1)
        counts = [in_blocks(row, tmp_path / str(size), size) for size in (1, 20)]
        assert counts[0] > counts[1] > 1
        assert files_of(tmp_path / "1") == files_of(tmp_path / "20") == files_of(whole)
        return json.loads((whole / status.PROVENANCE).read_text()), whole

    return check


def assert_as_pairwise(folder, expected):
    assert len(expected)
    write_rows(expected, folder.parent / "expected.csv")
    assert (folder / status.RESULTS).read_text() == (folder.parent / "expected.csv").read_text()


@pytest.mark.parametrize("threshold", [None, 0.02, 1])
@pytest.mark.parametrize("adjust", ADJUSTMENTS)
def test_every_adjustment_is_over_all_blocks(split_alike, adjust, threshold):
    options = {"adjust": adjust, "threshold": threshold}
    _, folder = split_alike(awkward_table(9, 10), **options)
    assert_as_pairwise(folder, rn.pairwise(awkward_table(9, 10), **options))


@pytest.mark.parametrize("adjust", ["bh", "bh_discrete"])
def test_rounding_too_many_values_does_not_depend_on_the_blocks(split_alike, adjust, monkeypatch):
    table, options = awkward_table(9), {"adjust": adjust, "threshold": 0.1}
    unrounded = rn.pairwise(table, **options)
    monkeypatch.setattr(adjustment, "_MAX_DISTINCT", 4)
    assert_as_pairwise(split_alike(table, **options)[1], rounded := rn.pairwise(table, **options))
    assert (rounded.pvalue_adjusted > unrounded.pvalue_adjusted).any()


@pytest.mark.parametrize("rounds_up", [True, False])
def test_counts_are_the_same_in_any_order_and_any_parts(rounds_up, monkeypatch):
    monkeypatch.setattr(adjustment, "_MAX_DISTINCT", 300)
    rng = np.random.default_rng(0)
    values = np.append(rng.random(5000) ** 4, rng.random(50).repeat(100))
    found = []
    for parts in (1, 3, 80):
        whole = adjustment.Counts(rounds_up)
        for part in np.array_split(rng.permutation(values) if parts == 3 else values, parts):
            (counts := adjustment.Counts(rounds_up)).add(part)
            whole.take_up(counts)
        found.append(np.array(whole.ranked()))
    assert 150 < found[0].shape[1] <= 300 and found[0][1, -1] == len(values)
    assert np.array_equal(found[0], found[1]) and np.array_equal(found[0], found[2])


def test_the_allowance_of_work_is_that_of_the_whole_table(split_alike):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(18, 20)).round(1)).add_prefix("v")
    expected = rn.pairwise(table)
    assert expected.method[0] != rn.pairwise(table.iloc[:, :3]).method[0]
    assert_as_pairwise(split_alike(table)[1], expected)


def test_several_coefficients_with_intervals(split_alike):
    names, options = ["kendall", "pearson", "gaussian"], {"confidence_level": 0.9, "threshold": 0.3}
    _, folder = split_alike(awkward_table(9, 6), coefficients=",".join(names), **options)
    assert_as_pairwise(folder, rn.pairwise(awkward_table(9, 6), names, **options))


@pytest.mark.parametrize(
    "given",
    [{"covariates": "v0"}, {"covariates": "v0", "covariate_model": "linear"}, {"clusters": "id"}],
)
def test_covariates_and_clusters(split_alike, given):
    table = awkward_table(30).assign(id=np.arange(30) % 13)
    _, folder = split_alike(table, **given)
    assert_as_pairwise(folder, rn.pairwise(table, **given))


def test_two_tables_within_strata(split_alike, tmp_path):
    table = awkward_table(10).assign(site=list("ab") * 5)
    table.iloc[:, 5:].to_csv(tmp_path / "other.csv", index=False)
    _, folder = split_alike(table.iloc[:, :5], other="other.csv", strata="site")
    assert_as_pairwise(
        folder, rn.pairwise(table.iloc[:, :5], other=table.iloc[:, 5:], strata="site")
    )


@pytest.mark.parametrize(
    "columns",
    [
        {"method": "permutation", "coefficients": "spearman, pearson"},
        {"coefficients": "robust_gamma", "radius": 0.1},
        {"coefficients": "r4", "ties": "woodbury", "method": "permutation"},
    ],
)
def test_shuffles_do_not_depend_on_the_blocks(split_alike, columns):
    _, folder = split_alike(awkward_table(12, 5), resamples=49, **columns)
    assert "permutation" in set(pd.read_csv(folder / status.RESULTS).method)


def test_each_batch_has_shuffles_of_its_own(analyse, tmp_path):
    pd.DataFrame({"b": [5, 2, 1, 3, 4, 0, 8, 7]}).to_csv(tmp_path / "other.csv", index=False)
    copies = {f"a{k}": range(8) for k in range(21)}
    folder = analyse(copies, other="other.csv", method="permutation", resamples=999)
    batches = pd.read_csv(folder / status.RESULTS).pvalue.to_numpy().reshape(3, 7)
    assert len(np.unique(batches, axis=0)) == 3


def test_the_warning_names_the_most_tied_column_of_all(split_alike):
    provenance, _ = split_alike(awkward_table(9, 6), coefficients="gini")
    with pytest.warns(UserWarning, match="so many ties") as caught:
        rn.pairwise(awkward_table(9, 6), "gini")
    assert provenance["notes"][1:] == [str(caught[0].message)]


def test_a_method_is_an_error_only_if_it_serves_no_block(split_alike, tmp_path):
    untied = pd.DataFrame(np.random.default_rng(0).random((9, 8))).add_prefix("v")
    provenance, _ = split_alike(untied, method="mixture")
    assert provenance["status"] == "failed" and "mixture" in provenance["error"]
    for size in ("1", "20"):
        shutil.rmtree(tmp_path / size)
    table = untied.assign(v6=untied.v6.clip(0.5), v7=untied.v7.clip(0.5))
    assert_as_pairwise(
        split_alike(table, method="mixture")[1], rn.pairwise(table, method="mixture")
    )


@pytest.mark.parametrize(("most", "outcome"), [(5, "failed"), (44, "failed"), (45, "ok")])
def test_the_limit_on_rows_is_for_all_blocks_together(split_alike, monkeypatch, most, outcome):
    monkeypatch.setattr(study, "_MAX_ROWS", most)
    table = pd.DataFrame(np.random.default_rng(0).random((9, 10))).add_prefix("v")
    assert split_alike(table, threshold=1)[0]["status"] == outcome


@pytest.fixture
def pairs_cost(monkeypatch):
    """Sets a clock that only testing moves, by a function of the pairs' two variables."""
    monkeypatch.undo()
    now, compiling = [0.0], [10.0]

    def charge(seconds):
        def test(tester, x, y):
            now[0] += 1e-3 + seconds(x, y).sum() + (compiling.pop() if compiling else 0)
            return tester._undefined(x, y)

        monkeypatch.setattr(testing.PairTester, "test", test)
        monkeypatch.setattr(timing.time, "process_time", lambda: now[0])

    return charge


def wide_study(sheet_row, samples, variables, **columns):
    values = np.random.default_rng(0).integers(0, 9, (samples, variables))
    return study_of(sheet_row(pd.DataFrame(values).add_prefix("v"), **columns))


@pytest.mark.parametrize(
    "seconds",
    [
        lambda x, y: np.full(len(x), 1e-6),
        lambda x, y: np.full(len(x), 4e-3),
        lambda x, y: np.where(x > 900, 2e-2, 1e-6),
        lambda x, y: np.where((x % 10 == 9) & (y % 10 == 9), 5e-3, 1e-6),
    ],
    ids=["quick", "slow", "slow at the end", "slow now and then"],
)
def test_the_plan_follows_the_cost_of_the_pairs(sheet_row, pairs_cost, seconds):
    pairs_cost(seconds)
    blocks = blocks_of(wide_study(sheet_row, 10, 1500))
    minutes = seconds(*np.triu_indices(1500, 1)).sum() / 60
    assert 1 / 2 < sum(blocks.values()) / minutes < 2
    assert max(blocks.values()) < 5 and len(blocks) < 1 + 3 * minutes


def test_blocks_grow_where_the_columns_take_long_to_prepare(sheet_row, pairs_cost, monkeypatch):
    pairs_cost(lambda x, y: np.full(len(x), 1e-3))
    study, clock, preparing = wide_study(sheet_row, 10, 1500), timing.time.process_time, []
    monkeypatch.setattr(timing.time, "process_time", lambda: clock() + 60 * len(preparing))
    monkeypatch.setattr(testing.PairTester, "is_quick", property(lambda _: not preparing.append(1)))
    assert min(blocks_of(study).values()) > 3


def test_blocks_are_whole_batches(sheet_row, pairs_cost):
    pairs_cost(lambda x, y: np.full(len(x), 4e-3))
    both = wide_study(sheet_row, 5, 200, coefficients="spearman, robust_gamma")
    assert list(blocks_of(both)) == [(0, 0, 19_900), (1, 0, 155 * 64), (1, 155 * 64, 19_900)]
    for size, most in ((64, 64), (65, 128)):
        assert max(stop - start for _, start, stop in list(blocks_of(both, size))[1:]) == most


def test_long_columns_make_small_batches_and_slow_ones_get_more_time(sheet_row, pairs_cost):
    pairs_cost(lambda x, y: np.full(len(x), 100.0))
    plan = splitting.plan_of(wide_study(sheet_row, 3000, 5, coefficients="robust_gamma"), None)
    assert plan.blocks == [(0, 0, 8), (0, 8, 10)] and plan.time_limit == 140


@pytest.mark.parametrize(
    ("variables", "coefficient", "is_small"),
    [(300, "kendall", True), (400, "kendall", False), (20, "r4", True), (30, "r4", False)],
)
def test_whether_a_table_is_planned_by_a_job_needs_no_trial(
    sheet_row, monkeypatch, variables, coefficient, is_small
):
    monkeypatch.undo()
    monkeypatch.delattr(testing.PairTester, "test")
    table = pd.DataFrame(np.random.default_rng(0).integers(0, 9, (9, variables))).add_prefix("v")
    plan = splitting.plan_at_once(sheet_row(table, coefficients=coefficient), None)
    assert plan == (Plan([], 9 * variables, math.comb(variables, 2)) if is_small else None)


def test_planning_again_discards_old_blocks_and_the_merge_knows_its_rows(sheet_row, tmp_path):
    row, blocks = sheet_row(awkward_table(9), threshold=0.1), tmp_path / "set" / status.BLOCKS
    in_blocks(row, blocks.parent, 20)
    assert rows_kept(blocks.glob("*.block")) == len(pd.read_csv(blocks.parent / status.RESULTS)) > 0
    splitting.prepare(row, 50, blocks / status.PLAN, blocks / status.TABLE)
    assert not list(blocks.glob("*.block"))
