"""How near each tool, and each of our approximations, comes to the exact answer."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pingouin
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, duration, seconds
from ranknull.nulls.untied.base import Null

LONGLEY = Path(__file__).parent.parent / "config" / "examples" / "longley.csv"
_IN_R = """
d <- read.csv(commandArgs(TRUE)[1])
test <- function() cor.test(d$GNP, d$Employed, method = "spearman")
cat(format(test()$p.value, digits = 17), system.time(for (i in 1:2000) test())[[3]] / 2000)
"""


_DEPTHS = (1e-3, 1e-6, 1e-10, 1e-15)
# The coefficient, n, the method that `auto` takes past every table, and its target at 1e-6.
_FORCED = [
    *(("spearman", n, "saddlepoint", 3) for n in (26, 30)),
    *((name, n, "saddlepoint", 3) for name in ("gini", "footrule", "kendall") for n in (50, 100)),
    *((name, 20, "saddlepoint", None) for name in ("fisher_yates", "filliben", "gaussian")),
    ("r4", 15, "vggfr", None),
    ("borroni_zenga", 14, "pearson_curve", None),
]


def run() -> Iterator[Row]:
    yield from _peers()
    for name, n, method, target in _FORCED:
        errors = _worst_errors(rn.null(name, n), rn.null(name, n, method=method))
        yield _error_row(f"`{method}` forced on {name}, n = {n}", errors, target)


def _worst_errors(exact: Null, approximate: Null) -> list[float]:
    """In percent, over every attainable r in both tails, down to each depth that there is."""
    true, found = (
        np.concatenate([null._pvalues(exact.support, side, False) for side in ("greater", "less")])
        for null in (exact, approximate)
    )
    errors = 100 * np.abs(found / true - 1)
    return [errors[true >= depth].max() for depth in _DEPTHS if depth >= min(true.min(), 1e-6)]


def _error_row(work: str, errors: list[float], target: float | None) -> Row:
    others = (
        f"{error:.3g}% to {depth:g}"
        for error, depth in zip(errors, _DEPTHS, strict=False)
        if depth != 1e-6
    )
    return Row(f"{work}: worst error to p = 1e-6", errors[1], "%", target, True, "; ".join(others))


def _peers() -> Iterator[Row]:
    data = pd.read_csv(LONGLEY)
    x, y = data["GNP"].to_numpy(), data["Employed"].to_numpy()
    tools = {
        "ranknull": lambda: rn.corr_test(x, y).pvalue,
        "SciPy's `spearmanr`": lambda: stats.spearmanr(x, y).pvalue,
        "pingouin's `corr`": lambda: pingouin.corr(x, y, method="spearman")["p_val"].iloc[0],
    }
    found = {name: (tool(), seconds(tool)) for name, tool in tools.items()}
    if shutil.which("Rscript"):
        p, time = subprocess.check_output(["Rscript", "-e", _IN_R, LONGLEY], text=True).split()
        found["R's `cor.test`"] = float(p), float(time)
    for name, (p, time) in found.items():
        work = f"Longley, Spearman, n = 16: {name} over the exact p"
        yield Row(work, p / found["ranknull"][0], "×", note=f"p = {p:.4g} in {duration(time)}")
