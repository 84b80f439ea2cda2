"""The operating system's file locks, which end when the file is closed or its process dies."""

import time
from typing import IO, Any

import portalocker

_SECONDS_BETWEEN_TRIES = 0.1


def lock(file: IO[Any], *, shared: bool = False, wait: bool = True) -> bool:
    """Lock an open file, or return False on a file system that has no locks.

    Without `wait`, another's lock raises BlockingIOError.
    """
    kind = portalocker.LOCK_SH if shared else portalocker.LOCK_EX
    while True:  # Windows would itself wait for only ten seconds
        try:
            portalocker.lock(file, kind | portalocker.LOCK_NB)
        except portalocker.AlreadyLocked:
            if not wait:
                raise BlockingIOError from None
            time.sleep(_SECONDS_BETWEEN_TRIES)
        except portalocker.LockException:
            return False
        else:
            return True
