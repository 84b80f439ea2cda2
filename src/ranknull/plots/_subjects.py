"""Which coefficients, sample sizes and methods a figure can show."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Floats, Integers
from ranknull.inference.lookup import null
from ranknull.inputs import checks
from ranknull.inputs.names import choose
from ranknull.nulls.untied.exact import ExactNull
from ranknull.nulls.untied.pvalues import bounds_under, pvalues_under
from ranknull.plots._panel import Scale
from ranknull.tables import exact
from ranknull.tables.locations import copies_of

#: The levels in the workflow's figures.
ALPHAS = (0.05, 0.001)
MOMENT_FITS = ("vggfr", "pearson_curve", "student", "normal")
APPROXIMATIONS = ("saddlepoint", *MOMENT_FITS)


def rank_name(coefficient: str) -> str:
    return choose("rank coefficient", coefficient, RANK_COEFFICIENTS)


def chosen_names(given: str | Iterable[str] | None, known: Iterable[str]) -> list[str]:
    """One coefficient, several, or by default all that are known."""
    known = list(known)
    names = known if given is None else [given] if isinstance(given, str) else list(given)
    if not names:
        raise ValueError("coefficients is empty")
    return [choose("coefficient", name, known) for name in names]


def chosen_sizes(sizes: ArrayLike) -> Integers:
    found = np.unique(checks.as_sizes(sizes))
    if not len(found):
        raise ValueError("sizes is empty")
    return found


def tabulated_sizes(name: str) -> list[int]:
    """Every n whose exact null is in a table, a user's included."""
    paths = copies_of(exact.file_name(RANK_COEFFICIENTS[name]))
    sizes = sorted({n for path in paths for n in exact.sizes(path)})
    if not sizes:
        raise ValueError(f"no table holds exact nulls of {name}; reinstall ranknull")
    return sizes


def exact_null(name: str, n: int) -> ExactNull:
    found = null(name, n, method="exact")
    assert isinstance(found, ExactNull)
    return found


def lower_bounds(counted: ExactNull, r: Floats) -> Floats:
    """On P(R ≥ r). They are below the exact p only where the null is counted on a grid."""
    return bounds_under(counted, r, pvalues_under(counted, r, "greater", False), "greater")[0]


def is_on_a_grid(name: str, n: int) -> bool:
    counted = exact_null(name, n)
    r = counted.support[:: 1 + len(counted.support) // 20]
    return bool((lower_bounds(counted, r) < pvalues_under(counted, r, "greater", False)).any())


def serves(method: str, name: str, n: int) -> bool:
    try:
        null(name, n, method=method)
    except ValueError:
        return False
    return True


def spread_sizes(first: int, last: int) -> Integers:
    """Every n while they are small, and then steps of about a tenth."""
    count = round(np.log(last / first) / np.log(1.1))
    spread = np.geomspace(first, last, count).round().astype(np.int64)
    return np.union1d(np.arange(first, min(20, last) + 1), spread)


def log_scale(label: str, values: ArrayLike, margin: float = 1.3) -> Scale:
    """It holds the values, with a handful of round ticks."""
    low, high = float(np.asarray(values).min()) / margin, float(np.asarray(values).max()) * margin
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    leading = (1, 2, 5) if high <= 500 * low else (1,)
    stride = next(step for step in (1, 2, 3, 5, 10, 20, 50) if last - first <= 6 * step)
    powers = [power for power in range(first, last + 1) if power % stride == 0]
    ticks = [digit * 10.0**power for power in powers for digit in leading]
    return Scale(label, True, (low, high), [tick for tick in ticks if low <= tick <= high])


def log_size_scale(sizes: Integers) -> Scale:
    leading = (1, 2, 5) if sizes[-1] <= 50 * sizes[0] else (1,)
    round_sizes = (digit * 10**power for power in range(10) for digit in leading)
    ticks = [n for n in round_sizes if sizes[0] <= n <= sizes[-1]]
    first, last = sizes[[0, -1]].tolist()
    return Scale("n", True, (first / 1.05, last * 1.05), ticks if len(ticks) > 1 else [first, last])
