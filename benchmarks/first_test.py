"""`ranknull test` on each pair of a small table, in a new process with no compiled kernels."""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, duration
from ranknull.jit import ALWAYS_COMPILE

_IRIS = Path(__file__).parents[1] / "config" / "examples" / "iris.csv"
# Of each column, as in R's mtcars: six measurements with some ties, and five classifications.
_DISTINCT_VALUES = 25, 27, 22, 22, 29, 30, 3, 2, 2, 3, 6


def run() -> Iterator[Row]:
    yield from of_table("iris", _IRIS)
    with tempfile.TemporaryDirectory() as folder:
        _cars().to_csv(file := Path(folder, "cars.csv"), index=False)
        yield from of_table("32 simulated cars", file)


def of_table(name: str, file: Path) -> Iterator[Row]:
    pairs = combinations(pd.read_csv(file).select_dtypes("number"), 2)
    tests, imports = [], []
    for k, pair in enumerate(pairs):
        tests.append(_cold("-m", "ranknull", "test", str(file), *pair))
        if k % 3 == 0:
            imports.append(_cold("-c", "import scipy.stats"))
    times, has_compiled = np.transpose(tests)
    ours, peer = np.median(times), np.median(imports, axis=0)[0]
    note = (
        f"{duration(ours)} against {duration(peer)}; {has_compiled.sum():.0f} of {len(times)} "
        f"pairs compile, and the slowest takes {duration(times.max())}"
    )
    work = f"{name}, the median pair's processor time over that of `import scipy.stats`"
    yield Row(work, ours / peer, "×", 1.5, at_most=True, note=note)


def _cars() -> pd.DataFrame:
    """Simulate columns whose correlations are about 0.65."""
    rng = np.random.default_rng(0)
    latent = rng.normal(size=32) + 0.7 * rng.normal(size=(len(_DISTINCT_VALUES), 32))
    columns = {}
    for k, (values, distinct) in enumerate(zip(latent, _DISTINCT_VALUES, strict=True)):
        cuts = np.sort(rng.choice(np.sort(values)[1:], distinct - 1, replace=False))
        columns[f"v{k}"] = np.digitize(values, cuts)
    return pd.DataFrame(columns)


def _cold(*arguments: str) -> tuple[float, bool]:
    """Run Python with an empty cache. Return its processor time, and whether it compiled."""
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, ALWAYS_COMPILE: "0"}
        start = _time_of_children()
        subprocess.run([sys.executable, *arguments], env=settings, capture_output=True, check=True)
        return _time_of_children() - start, any(Path(cache).iterdir())


def _time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
