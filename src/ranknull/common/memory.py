"""Living within a limit on data or address space, as many clusters set."""

import os
from contextlib import suppress


def spare_limited_memory() -> None:
    """Under such a limit, keep Arrow from reserving a gigabyte for its first text.

    Call it before pandas is imported. It also holds for the programs that this one starts.
    """
    with suppress(ImportError):  # Windows has no such limits
        import resource

        limits = resource.RLIMIT_DATA, resource.RLIMIT_AS
        if any(resource.getrlimit(limit)[0] != resource.RLIM_INFINITY for limit in limits):
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
