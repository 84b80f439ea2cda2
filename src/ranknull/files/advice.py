"""Try advice before giving it, so that a message only names flags that lead to a clean read."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from .errors import Advice, InputError
from .options import ReadOptions

Read = Callable[[ReadOptions], object]

# A file may have several faults, each with its own flag.
MAX_FURTHER_FAULTS = 3


def tried(advice: Sequence[Advice], options: ReadOptions, read: Read) -> str:
    """Return the pieces of advice under which `read` succeeds, as "--flag reason, or ..."."""
    cures = ((_cure(one.changes, options, read), one.reason) for one in advice)
    phrases = (f"{as_flags(cure)} {reason}".strip() for cure, reason in cures if cure)
    return ", or ".join(phrases)


def _cure(
    changes: dict[str, Any], options: ReadOptions, read: Read, depth: int = MAX_FURTHER_FAULTS
) -> dict[str, Any] | None:
    """Return the changes, with those that a further fault needs, or None if they lead nowhere."""
    fields: dict[str, Any] = changes | {"missing": [*options.missing, *changes.get("missing", ())]}
    try:
        with warnings.catch_warnings(action="ignore"):
            read(replace(options, **fields))
    except InputError as fault:
        further = [
            one.changes for one in fault.advice if depth and changes.keys().isdisjoint(one.changes)
        ]
        cures = [
            cure for more in further if (cure := _cure(changes | more, options, read, depth - 1))
        ]
        # Where that fault leaves a choice, it is the user's, on the next run.
        return changes if len(cures) > 1 else next(iter(cures), None)
    return changes


def as_flags(changes: dict[str, Any]) -> str:
    """Write options as they would be typed. A list repeats its flag."""
    words = []
    for field, setting in changes.items():
        flag = f"--{field.replace('_', '-')}"
        for value in setting if isinstance(setting, list) else [setting]:
            gap = "=" if re.match(r"-(?!\d)", str(value)) else " "
            words.append(flag if value is True else flag + gap + quoted(str(value)))
    return " ".join(words)


def quoted(text: str) -> str:
    """Quote a value for the shell, unless it is a plain word or number."""
    if re.fullmatch(r"-?\d[\d.]*|\w+(=\w[\w.]*)?", text):
        return text
    return "'" + text.replace("'", "'\"'\"'") + "'"
