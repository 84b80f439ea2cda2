"""A write that is stopped leaves the old file, and nothing else."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ranknull.common.atomic import atomic_path

WRITER = """
import signal, sys
from ranknull.common.atomic import atomic_path
signal.signal(signal.SIGHUP, signal.SIG_DFL)  # in case the tests run under nohup
with atomic_path("old.csv") as first, atomic_path("new.csv") as second:
    first.write_text("half"), second.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_part_and_still_ends_the_process(tmp_path, stop):
    (tmp_path / "old.csv").write_text("whole")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER], cwd=tmp_path, **pipes) as writer:
        assert writer.stdout.readline() and len(list(tmp_path.glob(".*.part"))) == 2
        writer.send_signal(stop)
        assert writer.wait() == -stop
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old.csv": "whole"}


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_a_programs_handlers_are_left_as_they_were(tmp_path, handler):
    def write():
        with atomic_path(tmp_path / "a") as temporary:
            temporary.touch()
            return signal.getsignal(signal.SIGTERM)

    before = signal.signal(signal.SIGTERM, handler)
    try:
        assert (write() == handler) == (handler != signal.SIG_DFL)
        with ThreadPoolExecutor() as pool:
            assert pool.submit(write).result() == handler
    finally:
        signal.signal(signal.SIGTERM, before)
