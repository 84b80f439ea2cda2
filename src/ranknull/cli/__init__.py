"""The `ranknull` command.

Each subcommand is a module with `add_arguments` and `run`. They import pandas and SciPy inside
`run`, so that a table lookup waits for neither.
"""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from ranknull import TableError, __version__
from ranknull.cli import (
    critical,
    fit,
    init,
    messages,
    pairs,
    pvalue,
    recheck,
    run,
    tables,
    test,
    trend,
)
from ranknull.common.memory import spare_limited_memory

_COMMANDS = (test, pvalue, critical, pairs, trend, recheck, fit, tables, init, run)
_BAD_INPUT, _INTERNAL_ERROR = 2, 70
# What a shell reports for a program that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **settings)
        # argparse would take -1e-3 and -0,5 for flags.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"ranknull: error: {message}\nSee '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ranknull",
        description="Exact and accurate p-values for rank correlations.",
        epilog="For example: ranknull test data.csv height weight",
    )
    parser.add_argument("--version", action="version", version=f"ranknull {__version__}")
    subcommands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in _COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.__doc__
        subparser = subcommands.add_parser(name, help=summary, description=summary)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    if arguments is None:
        _allow_any_letters()
        spare_limited_memory()
        arguments = sys.argv[1:]
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _BROKEN_PIPE
    except (ValueError, TableError) as error:
        messages.error(error)
    except OSError as error:
        messages.error(error)
        _discard_output()
    except MemoryError:
        messages.error("there is not enough memory for this input")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        messages.error(f"this is a fault in ranknull ({error!r}); PYTHONDEVMODE=1 shows where")
        return _INTERNAL_ERROR
    return _BAD_INPUT


def _allow_any_letters() -> None:
    """Let a name such as β be given, opened and printed in any locale."""
    # Such a Python can neither read the name in an argument nor open its file, so start another.
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        settings = {"PYTHONIOENCODING": "ascii:backslashreplace", **os.environ, "PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], settings)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")


def _run(arguments: Sequence[str]) -> int:
    parser = _parser()
    if not arguments:
        parser.print_help(sys.stderr)
        return _BAD_INPUT
    try:
        # The flags of `run` are Snakemake's, which this parser does not know.
        if arguments[0] == "run" and not {"-h", "--help"} & set(arguments):
            given = argparse.Namespace(run=run.run, arguments=arguments[1:])
        else:
            given = parser.parse_args(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    with messages.plain_warnings(), messages.library_notes():
        return given.run(given) or 0


def _discard_output() -> None:
    """Python flushes standard output as it exits, and would fail a second time."""
    with suppress(OSError, ValueError):
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
