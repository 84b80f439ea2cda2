"""How every table file is written and opened. docs/table-format.md describes the contents."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull.common.atomic import atomic_path

FORMAT_VERSION = 1
# The oldest HDF5 layout that checksums its metadata, as Fletcher-32 does the data.
_LAYOUT = ("v110", "v110")

Group = Any  # an h5py.Group or h5py.File


class TableError(RuntimeError):
    """A table file is damaged, or too new for this version of ranknull.

    The message names the file and the remedy.

    Examples
    --------
    >>> import ranknull as rn
    >>> try:
    ...     p = rn.pvalue(0.5, 20)
    ... except rn.TableError:
    ...     p = None
    >>> round(p, 4)
    0.026
    """


def damaged(path: Path, cause: object) -> TableError:
    return TableError(
        f"the table {path} is damaged ({cause}). Reinstall ranknull if it is a shipped table; "
        "if it is your own, delete it or rebuild it with the workflow"
    )


def misnamed(file: Group) -> ValueError:
    """To raise inside `opened`, for a whole table under the name of another."""
    if "coefficient" in file.attrs:
        return ValueError(f"it holds {read_text(file, 'coefficient')}, under another table's name")
    summary = re.split("[.,:]", read_text(file, "description"))[0]
    return ValueError(f"it holds '{summary}', under another table's name")


@contextmanager
def opened(path: Path) -> Iterator[Group]:
    """Open for reading; whatever goes wrong inside the block is blamed on the file."""
    import h5py

    if not os.access(path, os.R_OK):
        raise TableError(f"the table {path} cannot be read; check that it exists and is readable")
    try:
        # HDF5 shares a file among the handles of one driver, which must then agree on locking.
        # Under another driver than the default, ours is apart from any that the user has open.
        with h5py.File(path, "r", driver="stdio", locking=False) as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise TableError(
                    f"the table {path} has format version {version}, and this ranknull reads "
                    f"up to version {FORMAT_VERSION}. Upgrade ranknull, or rebuild the table"
                )
            yield file
    except TableError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        raise damaged(path, error) from error


@contextmanager
def created(path: Path, description: str) -> Iterator[Group]:
    """A new file, which takes its name only once it is whole."""
    import h5py

    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        atomic_path(path) as temporary,
        h5py.File(temporary, "w", libver=_LAYOUT, locking=False) as file,
    ):
        write_attributes(file, format_version=FORMAT_VERSION, description=description)
        yield file


def write_attributes(group: Group, **attributes: str | int) -> None:
    # Strings of fixed length stay in the checksummed header; others go to an unchecked heap.
    for name, value in attributes.items():
        group.attrs[name] = np.bytes_(value.encode("ascii")) if isinstance(value, str) else value


def read_text(group: Group, name: str) -> str:
    value = group.attrs[name]
    return value.decode() if isinstance(value, bytes) else str(value)


def write_arrays(group: Group, arrays: Mapping[str, NDArray], meanings: Mapping[str, str]) -> None:
    for name, array in arrays.items():
        dataset = group.create_dataset(
            name, data=array, chunks=array.shape, shuffle=True, compression="gzip", fletcher32=True
        )
        write_attributes(dataset, description=meanings[name])


def read_arrays(group: Group) -> dict[str, NDArray]:
    return {name: group[name][()] for name in group}
