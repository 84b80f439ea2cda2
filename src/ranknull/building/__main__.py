"""The counting jobs, as commands.

They are not Snakemake scripts, because Snakemake reruns a script's jobs when its file is touched.
"""

import argparse
from pathlib import Path

from ranknull.building.jobs import job
from ranknull.building.shards import count_shard, count_sizes, merge_shards
from ranknull.coefficients import RANK_COEFFICIENTS


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m ranknull.building", description=__doc__)
    parser.add_argument("coefficient", choices=RANK_COEFFICIENTS)
    parser.add_argument("output", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    jobs = parser.add_subparsers(dest="job", required=True)
    for kind, numbers in (
        ("sizes", ("first", "last")),
        ("shard", ("n", "index", "shards")),
        ("merge", ("n",)),
    ):
        arguments = jobs.add_parser(kind)
        for name in numbers:
            arguments.add_argument(name, type=int)
    jobs.choices["merge"].add_argument("paths", type=Path, nargs="+")
    return parser


@job()
def main() -> None:
    given = _parser().parse_args()
    coefficient = RANK_COEFFICIENTS[given.coefficient]
    if given.job == "shard":
        count_shard(coefficient, given.n, given.index, given.shards, given.output, given.threads)
    elif given.job == "merge":
        merge_shards(coefficient, given.n, given.paths, given.output)
    else:
        count_sizes(coefficient, range(given.first, given.last + 1), given.output, given.threads)


if __name__ == "__main__":
    main()
