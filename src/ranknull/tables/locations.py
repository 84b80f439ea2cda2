"""Where tables are looked for: the folders in RANKNULL_TABLES, then the shipped ones."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

_VARIABLE = "RANKNULL_TABLES"
_PACKAGE = Path(__file__).parent.parent

# A wheel has the tables inside the package; a checkout has them at its root.
SHIPPED = _PACKAGE / "shipped_tables"
if not SHIPPED.is_dir() and (_PACKAGE.parent.parent / "workflow").is_dir():
    SHIPPED = _PACKAGE.parent.parent / "tables"

# Caches are keyed on this, so that a change of the variable takes effect at once. os.environ.get
# would take as long as the rest of a lookup, so the dictionary behind it is read where it exists.
search_setting: Callable[[], object] = (
    partial(os.environ._data.get, os.environ.encodekey(_VARIABLE))
    if hasattr(os.environ, "_data")
    else partial(os.environ.get, _VARIABLE)
)


def user_folders() -> list[Path]:
    names = os.environ.get(_VARIABLE, "").split(os.pathsep)
    return [Path(name).expanduser() for name in names if name]


def copies_of(name: str) -> Iterator[Path]:
    """The existing files of this name, in the order in which they are searched."""
    for folder in user_folders():
        if not folder.is_dir():
            _warn_once(f"{_VARIABLE} names {folder}, which is not a folder; skipping it")
        elif (folder / name).exists():
            yield folder / name
    if (SHIPPED / name).exists():
        yield SHIPPED / name
    else:
        _warn_once(
            f"the shipped table {SHIPPED / name} is missing, so its values are computed live "
            "or approximated; reinstall ranknull to restore it"
        )


@cache
def _warn_once(message: str) -> None:
    warnings.warn(message, stacklevel=2)
