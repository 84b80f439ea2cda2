import os
import subprocess
import sys
from importlib.metadata import version

import pytest
from support import EXAMPLES

from ranknull.cli import pvalue

LONGLEY = EXAMPLES / "longley.csv"
TEST = ("test", LONGLEY, "GNP", "Employed")


def test_version(ranknull):
    assert ranknull("--version") == (0, f"ranknull {version('ranknull')}\n", "")


def test_no_arguments_give_the_help(ranknull):
    run = ranknull()
    assert run.status == 2 and "recheck" in run.err


@pytest.mark.parametrize(
    "command", ["test", "pvalue", "critical", "pairs", "recheck", "fit", "tables", "tables verify"]
)
def test_help(ranknull, command):
    run = ranknull(*command.split(), "--help")
    assert run.status == 0 and run.out.startswith(f"usage: ranknull {command}")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("pvalue", 1.5, 10), "between -1 and 1"),
        (("pvalue", "nan", 10), "'nan' is not a number"),
        (("pvalue", 0.5, 1), "at least 2"),
        (("pvalue", 0.5, 10.5), "not a whole number"),
        (("pvalue", 0.5, 10, "-c", "sperman"), "spearman, kendall"),
        (("pvalue", 0.5, 10, "-c", "robust_gamma"), "use 'ranknull test'"),
        (("pvalue", 0.5, 10, "--method", "permutation"), "pass them to 'ranknull test'"),
        (("pvalue", 0.5, 60, "--method", "exact"), "cannot serve"),
        (("critical", "30-5"), "write 5-30"),
        (("critical", "2-999999999"), "100,000 sizes"),
        (("critical", 10, "--alpha", 1.5), "--alpha must lie"),
        (("test", "absent.csv", "x", "y"), "no such file"),
        (("test", LONGLEY, "GNP", "Employd"), "Did you mean 'Employed'?"),
        ((*TEST, "--resamples", 0), "--resamples must"),
        ((*TEST, "--seed", -1), "--seed"),
        ((*TEST, "--confidence-level", 95), "--confidence-level must"),
        ((*TEST, "--radius", 1), "--radius is a setting of robust_gamma"),
        (("pairs", LONGLEY, "--threshold", 5), "--threshold must"),
        (("pairs", "-", "-"), "standard input"),
        (("recheck", LONGLEY), "no column 'r'"),
        (("recheck", LONGLEY, "-c", "gini", "-c", "r4"), "one coefficient"),
    ],
)
def test_bad_input_exits_2_with_its_cause(ranknull, arguments, cause):
    run = ranknull(*arguments)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("ranknull: error: ") and cause in run.err


@pytest.mark.parametrize("command", ["test {} r n", "pairs {}", "recheck {}", "fit {} r"])
def test_an_input_is_never_written_over(ranknull, saved, command):
    path = saved(text := "r,n\n0.1,10\n0.2,30\n0.4,20\n0.5,25\n0.9,12\n")
    run = ranknull(*(word.format(path) for word in command.split()), "-o", path)
    assert run.status == 2 and "same file" in run.err
    assert path.read_text() == text


def raising(error):
    def run(given):
        raise error

    return run


def test_an_interrupt_is_quiet(ranknull, monkeypatch):
    monkeypatch.setattr(pvalue, "run", raising(KeyboardInterrupt()))
    assert ranknull("pvalue", 0.5, 10) == (130, "", "")


@pytest.mark.skipif(sys.flags.dev_mode, reason="development mode shows the traceback")
def test_a_bug_is_not_blamed_on_the_input(ranknull, monkeypatch):
    monkeypatch.setattr(pvalue, "run", raising(IndexError("oops")))
    run = ranknull("pvalue", 0.5, 10)
    assert run.status == 70 and "oops" in run.err and "Traceback" not in run.err


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ranknull", "critical", "5-10"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


def test_a_lookup_loads_nothing_heavy():
    program = (
        "import sys; from ranknull.cli import main; assert main(['pvalue', '.5', '20']) == 0; "
        "sys.exit(' '.join({'pandas', 'scipy', 'numba', 'pyarrow'} & set(sys.modules)) or 0)"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
