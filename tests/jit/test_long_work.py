"""Long work can be stopped, and shows how far it has got. Neither is tested by the clock."""

import signal
import sys
import threading
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import ranknull as rn
from ranknull.cli import main
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common import progress
from ranknull.jit import threads
from ranknull.nulls.resampling import gamma, shuffles
from ranknull.nulls.tied import importance_sampling
from ranknull.nulls.tied.count import branch_and_bound, dynamic_programming
from ranknull.nulls.tied.designs import Designs


def at_each_call(module, name, look, monkeypatch):
    """Return a list that gains what `look` gives, at each call of a function."""
    usual, seen = getattr(module, name), []

    def watched(*arguments):
        seen.append(look())
        return usual(*arguments)

    monkeypatch.setattr(module, name, watched)
    return seen


@pytest.fixture
def press_ctrl_c():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize(("cores", "count"), [(1, 1), (1, 50), (2, 50)])
def test_ctrl_c_abandons_a_long_part_and_starts_no_other(cores, count, press_ctrl_c, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: cores)
    workers, ended, may_end = [], [], threading.Event()
    all_busy = threading.Barrier(cores, action=press_ctrl_c)

    def work(part):
        workers.append(threading.current_thread())
        all_busy.wait(60)
        may_end.wait(60)
        ended.extend(part)

    with pytest.raises(KeyboardInterrupt):
        threads.in_parts(work, [range(count)], 1)
    assert not ended and all(worker.daemon for worker in workers)
    may_end.set()
    for worker in workers:
        worker.join()
    assert sorted(ended) == list(range(cores))


def test_slow_items_come_in_the_smallest_parts_on_one_thread(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 1)
    monkeypatch.setattr(threads, "_SECONDS_FOR_A_PART", 1e-12)
    threads.in_parts((parts := []).append, [range(1000)], 10)
    assert parts == [range(start, start + 10) for start in range(0, 1000, 10)]


def test_abandonable_work_gives_its_result_or_its_error(monkeypatch):
    assert threads.abandonable(divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        threads.abandonable(divmod, 7, 0)

    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert threads.abandonable(divmod, 7, 2) == (3, 1)


@pytest.mark.parametrize(
    ("module", "kernel", "n", "levels", "options"),
    [
        (dynamic_programming, "_program", 21, 7, {"method": "exact"}),
        (dynamic_programming, "_program", 40, 4, {"method": "exact", "strata": [0, 1] * 20}),
        (importance_sampling, "_draw", 40, 9, {"method": "simulated"}),
    ],
)
def test_long_kernels_leave_the_main_thread_free(module, kernel, n, levels, options, monkeypatch):
    callers = at_each_call(module, kernel, threading.current_thread, monkeypatch)
    rn.corr_test(*np.random.default_rng(0).integers(0, levels, (2, n)), **options)
    assert callers and threading.main_thread() not in callers


@pytest.mark.parametrize(("n", "on_main"), [(6, [True]), (21, [True, False])])
def test_a_search_gets_a_thread_only_once_it_is_long(n, on_main, monkeypatch):
    x, y = np.random.default_rng(0).integers(0, 7, (2, n))
    design = Designs.of_sample(RANK_COEFFICIENTS["spearman"], "midrank", x, y)
    callers = at_each_call(branch_and_bound, "_search_each", threading.current_thread, monkeypatch)
    branch_and_bound.within(design, np.array([1e6]))
    assert [caller is threading.main_thread() for caller in callers] == on_main


@pytest.mark.parametrize("rows", [2, 3, 5])
def test_every_pairing_is_visited_once_whatever_the_parts(rows, monkeypatch):
    x, y = np.random.default_rng(0).normal(size=(2, 6))
    fixed = rn.RobustGamma().fixed_for(x, y)
    every = np.array([fixed._of_sample(x, np.array(other)) for other in permutations(y)])
    monkeypatch.setattr(gamma, "_ROWS_IN_A_PART", rows)
    expected = shuffles.Tally.of(iter([every]), every[0])
    assert gamma.tally_every_pairing(rn.RobustGamma(), x, y)[:4] == expected[:4]


@pytest.fixture
def everything_is_long(monkeypatch):
    for name in ("_SECONDS_BEFORE_BAR", "_SECONDS_OF_LONG_LOOP"):
        monkeypatch.setattr(progress, name, 0)


def test_the_bar_moves_within_a_batch_and_within_a_pair(everything_is_long, monkeypatch, capsys):
    table = np.random.default_rng(0).normal(size=(50, 5))
    table[:, 4] = 1
    expected = rn.pairwise(table, method="permutation", rng=1)
    positions = at_each_call(
        shuffles, "shuffle", lambda: progress._METER.get().position, monkeypatch
    )
    pd.testing.assert_frame_equal(
        rn.pairwise(table, method="permutation", rng=1, progress=True), expected
    )
    assert len(positions) > 12 and (np.diff(positions) > 0).all() and 5 < positions[-1] < 6
    assert "100%" in capsys.readouterr().err.split("\r")[-1]


def test_the_bar_moves_within_a_step(everything_is_long, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 1)
    with progress.bar(100, is_shown=True):
        meter, positions = progress._METER.get(), []
        progress.begin(100)
        progress.finish(0.5)
        threads.in_parts(lambda part: positions.append(meter.position), [range(80)], 10)
    assert positions == pytest.approx(np.arange(50, 90, 5))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_one_test_has_a_bar_only_on_a_terminal(
    is_terminal, everything_is_long, tmp_path, monkeypatch, capsys
):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2)), columns=["x", "y"])
    table.to_csv(tmp_path / "data.csv", index=False)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert main(["test", str(tmp_path / "data.csv"), "x", "y", "--method", "permutation"]) == 0
    printed = capsys.readouterr()
    assert ("%|" in printed.err) == is_terminal and "%|" not in printed.out
