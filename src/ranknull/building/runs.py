"""One run at a time for a results folder, and carrying on after one that was killed.

Snakemake's own lock is a file that outlives a killed run. These are the operating system's locks,
which end with the process that holds them.
"""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

from ranknull.building.locks import lock
from ranknull.common.atomic import remove_leftovers

STATE = Path(".snakemake", "ranknull")
# How a run tells its jobs which locks to share.
_JOB_LOCKS = "RANKNULL_JOB_LOCKS"
_NO_HOOK = "ranknull cannot lock its results under this version of Snakemake"


def guard(workflow: Any, results: str) -> Callable[[Callable[[], object]], None]:
    """Make a Snakemake workflow lock `results` while it runs. Returns `when_run_starts`.

    No public hook will do: `onstart` comes after the jobs are planned and Snakemake's lock is
    taken, not at all if there are no jobs, and never in a module. So this, alone in ranknull,
    wraps two of Snakemake's methods. Where they have changed, it leaves them be.
    """
    guarded = vars(workflow).setdefault("ranknull_tasks", {})
    if results in guarded:  # as when a module is used in two statements
        return guarded[results].append
    tasks: list[Callable[[], object]] = guarded.setdefault(results, [])
    try:
        if not workflow.is_main_process:
            return tasks.append
        execute, unlock = workflow.execute, workflow.unlock
    except AttributeError:
        _fall_back(_NO_HOOK)
        return tasks.append

    @without_traceback(OSError)
    def execute_alone(*arguments: Any, **settings: Any) -> object:
        try:
            is_dry_run = settings["executor_plugin"].common_settings.dryrun_exec
            workflow.dag_settings.force_incomplete = True
        except (AttributeError, KeyError):
            _fall_back(_NO_HOOK)
            return execute(*arguments, **settings)
        if is_dry_run:
            return execute(*arguments, **settings)
        with alone(Path(results)) as follows_a_kill:
            if follows_a_kill:
                _say("The last run here was killed. Carrying on from what it finished.")
                type(workflow).unlock(workflow)  # as no other module has wrapped it
            for task in tasks:
                task()
            return execute(*arguments, **settings)

    @without_traceback(OSError)
    def unlock_ours_too() -> None:
        with _claimed(Path(results)) as (record, _):
            record.truncate(0)
            unlock()

    workflow.execute, workflow.unlock = execute_alone, unlock_ours_too
    return tasks.append


@contextmanager
def without_traceback(*kinds: type[Exception]) -> Iterator[None]:
    """End the process with the cause of an error that is not ours, such as a read-only folder."""
    try:
        yield
    except kinds as error:
        path = getattr(error, "filename", None)
        sys.exit(f"Error: {path}: {os.strerror(error.args[0])}" if path else f"Error: {error}")


@contextmanager
def alone(results: Path) -> Iterator[bool]:
    """Hold the folder, cleared of half-written files. Yields whether its last holder was killed."""
    with _claimed(results) as (record, is_locked):
        holder, here = record.read(), f" on {platform.node()}, "
        # A network file system may keep each machine's locks to itself.
        if holder and here not in holder:
            sys.exit(
                f"Error: another run may be writing to {results}/ ({holder}). Wait for it to end. "
                "If it was killed, add --unlock to this command once, and then run it again."
            )
        if not is_locked:
            _fall_back("This file system has no locks")
            yield False
            return
        jobs = _state_file(results, "jobs").resolve()
        _wait_for_jobs(jobs)
        remove_leftovers(results)
        record.truncate(0)
        record.write(f"process {os.getpid()}{here}since {time.strftime('%Y-%m-%d %H:%M')}")
        record.flush()
        os.fsync(record.fileno())
        outer = os.environ.get(_JOB_LOCKS, "")
        os.environ[_JOB_LOCKS] = f"{outer}{jobs}\n"
        try:
            yield bool(holder)
        finally:
            os.environ[_JOB_LOCKS] = outer
            record.truncate(0)


@contextmanager
def _claimed(results: Path) -> Iterator[tuple[IO[str], bool]]:
    """Yield the file that names the folder's holder, and whether it could be locked."""
    STATE.mkdir(parents=True, exist_ok=True)
    with _state_file(results, "run").open("a+", encoding="utf-8") as record:
        record.seek(0)
        try:
            is_locked = lock(record, wait=False)
        except BlockingIOError:
            holder = ""
            with suppress(PermissionError):  # Windows lets nobody else read a locked file
                holder = record.read()
            sys.exit(
                f"Error: another run is writing to {results}/{holder and f' ({holder})'}. "
                "Wait for it to end, or stop it, and run this again."
            )
        yield record, is_locked


def _state_file(results: Path, suffix: str) -> Path:
    return STATE / f"{quote(os.path.relpath(results), safe='')}.{suffix}"


@contextmanager
def as_job() -> Iterator[None]:
    """If this job outlives its run, the next run waits for it, rather than write the same file."""
    with ExitStack() as stack:
        for path in map(Path, os.environ.get(_JOB_LOCKS, "").splitlines()):
            if os.access(path, os.R_OK):
                lock(stack.enter_context(path.open("rb")), shared=True)
        yield


def _wait_for_jobs(path: Path) -> None:
    with path.open("ab") as file:
        try:
            lock(file, wait=False)
        except BlockingIOError:
            _say("Jobs of an earlier run are still at work. Waiting for them to end.")
            lock(file)


def _fall_back(cause: str) -> None:
    _say(f"{cause}, so Snakemake's own lock applies, and a killed run needs --unlock.")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
