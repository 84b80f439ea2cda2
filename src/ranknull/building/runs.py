"""One run at a time for a results folder, and carrying on after one that was killed.

Snakemake's own lock is a file that outlives a killed run. These are the operating system's locks,
which end with the process that holds them.
"""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

from ranknull.common.atomic import remove_leftovers

STATE = Path(".snakemake", "ranknull")
# How a run tells its jobs which locks to share.
_JOB_LOCKS = "RANKNULL_JOB_LOCKS"


def guard(workflow: Any, results: str) -> Callable[[Callable[[], object]], None]:
    """Make a Snakemake workflow lock `results` while it runs. Returns `when_run_starts`.

    `onstart` will not do: it comes after the jobs are planned, not at all if there are none, and
    never in a module. So this wraps the call that a dry run and a real one both go through.
    """
    guarded = vars(workflow).setdefault("ranknull_tasks", {})
    if results in guarded:  # as when a module is used in two statements
        return guarded[results].append
    tasks: list[Callable[[], object]] = guarded.setdefault(results, [])
    execute = workflow.execute

    def execute_alone(**settings: Any) -> object:
        workflow.dag_settings.force_incomplete = True
        if settings["executor_plugin"].common_settings.dryrun_exec:
            return execute(**settings)
        with alone(Path(results)) as follows_a_kill:
            if follows_a_kill:
                _say("The last run here was killed. Carrying on from what it finished.")
                workflow.unlock()
            for task in tasks:
                task()
            return execute(**settings)

    if workflow.is_main_process:
        workflow.execute = execute_alone
    return tasks.append


@contextmanager
def alone(results: Path) -> Iterator[bool]:
    """Hold the folder, cleared of half-written files. Yields whether its last holder was killed."""
    STATE.mkdir(parents=True, exist_ok=True)
    name = quote(os.path.relpath(results), safe="")
    jobs = (STATE / f"{name}.jobs").resolve()
    with (STATE / f"{name}.run").open("a+") as run:
        try:
            can_lock = _lock(run, "LOCK_EX", "LOCK_NB")
        except BlockingIOError:
            run.seek(0)
            sys.exit(
                f"Error: another run is writing to {results}/ ({run.read() or 'just started'}). "
                "Wait for it to end, or stop it, and run this again."
            )
        if not can_lock:
            yield False  # and Snakemake's own lock keeps a second run out
            return
        _wait_for_jobs(jobs)
        remove_leftovers(results)
        follows_a_kill = run.tell() > 0
        run.truncate(0)
        since = time.strftime("%Y-%m-%d %H:%M")
        run.write(f"process {os.getpid()} on {platform.node()}, since {since}")
        run.flush()
        outer = os.environ.get(_JOB_LOCKS, "")
        os.environ[_JOB_LOCKS] = f"{outer}{jobs}\n"
        try:
            yield follows_a_kill
        finally:
            os.environ[_JOB_LOCKS] = outer
            run.truncate(0)


@contextmanager
def as_job() -> Iterator[None]:
    """If this job outlives its run, the next run waits for it, rather than write the same file."""
    with ExitStack() as stack:
        for path in map(Path, os.environ.get(_JOB_LOCKS, "").splitlines()):
            if os.access(path, os.R_OK):
                _lock(stack.enter_context(path.open()), "LOCK_SH")
        yield


def _wait_for_jobs(path: Path) -> None:
    with path.open("a") as file:
        try:
            _lock(file, "LOCK_EX", "LOCK_NB")
        except BlockingIOError:
            _say("Jobs of an earlier run are still at work. Waiting for them to end.")
            _lock(file, "LOCK_EX")


def _lock(file: IO[str], *flags: str) -> bool:
    """False where there are no locks: on Windows, and on some clusters' file systems."""
    try:
        import fcntl

        fcntl.flock(file, sum(getattr(fcntl, flag) for flag in flags))
    except BlockingIOError:
        raise
    except (ImportError, OSError):
        return False
    return True


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
