"""Simulate one shard of tails.h5. Like a count, it is a command, so that no edit reruns it."""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from ranknull.building.fits import job_seed
from ranknull.building.jobs import job
from ranknull.building.tails.rows import SHARD
from ranknull.building.tails.simulation import simulate
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.text import duration


@job()
def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ranknull.building.tails", description=__doc__)
    parser.add_argument("coefficient", choices=RANK_COEFFICIENTS)
    for name in ("n", "draws", "seed"):
        parser.add_argument(name, type=int)
    parser.add_argument("output", type=Path)
    given = parser.parse_args()
    name, n = given.coefficient, given.n
    r, log_p = simulate(
        RANK_COEFFICIENTS[name], n, given.draws, job_seed(given.seed, "tails", name, n)
    )
    settings = {key: np.array([getattr(given, key)]) for key in ("n", "draws", "seed")}
    SHARD.write(given.output, {name: {**settings, "r": r, "log_p": log_p}})
    print(f"{name} n = {n}: tail simulated in {duration(time.process_time())}", file=sys.stderr)


if __name__ == "__main__":
    main()
