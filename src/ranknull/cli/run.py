"""Run the workflow on config/config.yaml in the working folder."""

import io
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from importlib.util import find_spec
from pathlib import Path

from ranknull.cli import messages
from ranknull.workflow import CONFIG, SNAKEFILE

_EXTRA = ("snakemake", "jinja2", "matplotlib")
_REPORT = Path("results", "reanalysis", "report.html")
_FAILED = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "ranknull run [TARGET ...] [Snakemake's own flags]"
    parser.add_argument(
        "arguments",
        metavar="TARGET",
        nargs="*",
        help="reanalysis, figures, tables or a file; default: all that the config asks for",
    )
    parser.epilog = (
        "'ranknull init .' writes a config to start from. Flags go to Snakemake, such as -n to "
        "list the jobs and run none, --cores 2 (the default is all) and --configfile FILE. "
        "'snakemake --help' lists them."
    )


def run(given: Namespace) -> int:
    if missing := [name for name in _EXTRA if not find_spec(name)]:
        raise ValueError(
            f"the workflow needs {', '.join(missing)}; "
            'install its extra with: pip install "ranknull[workflow]"'
        )
    try:
        return _run_snakemake(given.arguments)
    except SystemExit as stop:
        # The rules end with a sentence when they refuse to start.
        if isinstance(stop.code, str):
            text = stop.code.removeprefix("Error: ").removeprefix("Error ")
            raise ValueError(text) from None
        return stop.code or 0


def _run_snakemake(arguments: list[str]) -> int:
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.utils import available_cpu_count

    parser, flags = _parse(arguments)
    folder = Path(flags.directory or "")
    # Without this, the rules would fall back on the config that rebuilds the shipped tables.
    if not flags.configfile and not (folder / CONFIG).is_file():
        raise ValueError(
            f"there is no {folder / CONFIG}; 'ranknull init {folder}' writes one with examples, "
            "or name yours with --configfile"
        )
    for path in flags.configfile or [folder / CONFIG]:
        _check_config(Path(path))
    state = folder / ".snakemake"
    if folder.exists() and not os.access(state if state.exists() else folder, os.W_OK):
        raise ValueError(f"{state} can't be written, and Snakemake keeps its records there")
    if flags.cores is None and flags.jobs is None and flags.executor in (None, "local"):
        flags.cores = available_cpu_count()
    before = _written_at(folder / _REPORT)
    try:
        succeeded = cli.args_to_api(flags, parser)
    except Exception as error:
        print_exception(error)
        succeeded = False
    if _written_at(folder / _REPORT) not in (None, before):
        messages.note(f"the report is {folder / _REPORT}")
    return 0 if succeeded else _FAILED


def _parse(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    from snakemake import cli

    # Snakemake puts two hundred lines of usage before an error.
    with redirect_stderr(io.StringIO()) as said:
        try:
            arguments = ["--snakefile", SNAKEFILE, *arguments]
            profile = _profile(cli.get_argument_parser().parse_args(arguments).workflow_profile)
            end = [*arguments, "--"].index("--")
            arguments.insert(end, f"--workflow-profile={profile}")
            parsed = cli.parse_args(arguments)
        except SystemExit as stop:
            if not stop.code:
                raise
            cause = re.split("[Ee]rror: ", said.getvalue())[-1].strip().removesuffix(".")
            raise ValueError(f"{cause}. See 'snakemake --help'") from None
        except Exception as error:  # as for a profile that cannot be read
            raise ValueError(error) from None
    sys.stderr.write(said.getvalue())
    return parsed


def _profile(name: str | None) -> str:
    """Snakemake would ignore a name that it cannot find, and stop at any folder of that name."""
    from snakemake.cli import get_profile_dir

    if name == "none":
        return name
    folders = (Path("profiles"), Path(SNAKEFILE).with_name("profiles"))
    for folder in (Path(), *folders):
        path = folder / (name or "default")
        if path.exists() and get_profile_dir(str(path.absolute())):
            return str(path)
    if name is None:
        return "none"
    known = sorted({path.parent.name for folder in folders for path in folder.glob("*/*.yaml")})
    raise ValueError(
        f"there is no workflow profile {name!r}; "
        f"give {', '.join(known)} or a folder with a config.yaml"
    )


def _check_config(path: Path) -> None:
    """Snakemake would name neither the file nor the line."""
    import yaml
    from snakemake.common.configfile import load_configfile
    from snakemake.exceptions import WorkflowError

    if not path.is_file():
        raise ValueError(
            f"there is no config file {path}. If that is a target, put it before --configfile"
        )
    try:
        load_configfile(path)
    except UnicodeError:
        raise ValueError(f"{path} must be saved as UTF-8") from None
    except WorkflowError:
        try:
            yaml.safe_load(path.read_text(encoding="utf-8"))
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1
            raise ValueError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
        raise ValueError(f"{path} must be YAML with keys, such as 'reanalysis:'") from None


def _written_at(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
