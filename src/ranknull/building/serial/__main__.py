"""Simulate one row of serial.h5. Like a count, it is a command, so that no edit reruns it."""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from ranknull.building.fits import job_seed
from ranknull.building.jobs import job
from ranknull.building.serial import trend, two_series
from ranknull.building.serial.rows import STATISTICS
from ranknull.common.text import duration
from ranknull.tables.fitted import SERIAL

# A pair of series tells less than a trend's conditional draw does.
_PAIRS_PER_DRAW = 3


@job()
def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ranknull.building.serial", description=__doc__)
    parser.add_argument("statistic", choices=STATISTICS)
    for name in ("n", "draws", "seed"):
        parser.add_argument(name, type=int)
    parser.add_argument("output", type=Path)
    given = parser.parse_args()
    name, n = given.statistic, given.n
    rng = np.random.default_rng(job_seed(given.seed, "serial", name, n))
    # Longer series cost more, and have less to correct.
    draws = round(given.draws * min(1, 20 / n) ** (2 / 3))
    if name == "trend":
        variance, df = trend.fitted(n, draws, rng)
    else:
        variance, df = two_series.fitted(name, n, _PAIRS_PER_DRAW * draws, rng)
    row = {"n": n, "draws": given.draws, "seed": given.seed, "variance": variance, "df": df}
    SERIAL.write(given.output, {name: {key: np.array([value]) for key, value in row.items()}})
    print(f"{name} n = {n}: series simulated in {duration(time.process_time())}", file=sys.stderr)


if __name__ == "__main__":
    main()
