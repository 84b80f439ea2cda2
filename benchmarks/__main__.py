"""Measure every speed target in one run: python -m benchmarks [TOPIC ...] [--write PAGE]."""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Row
from ranknull.jit import ALWAYS_COMPILE

TOPICS = {
    "lookups": "Lookups",
    "accuracy": "Accuracy",
    "simulated_tails": "Simulated tails",
    "kernel": "Counting",
    "beyond_tables": "Beyond the tables",
    "shuffles": "Shuffles and robust gamma",
    "pearson_system": "The Pearson system",
    "all_pairs": "All pairs",
    "reading": "Reading files",
    "tied_tables": "Tied tables",
    "first_test": "The first test after installing",
    "corpus_speed": "Speed across the corpus",
    "corpus_accuracy": "Accuracy across the corpus",
    "wide_table": "A wide table in the workflow",
    "tied_accuracy": "Accuracy with ties",
    "intervals": "Confidence intervals",
    "strata": "Strata and sparse studies",
    "covariates": "Covariates and clusters",
    "serial": "Trends and serial correlation",
}
INTRODUCTION = """# Benchmarks

`make bench` measures everything here, each peer in the same run, and rewrites this page.
`python -m benchmarks lookups kernel` prints some topics only. A time is the best of several calls,
after the first has loaded tables and compiled kernels, unless the row says otherwise. A ratio is
the peer's time over ours. A figure that misses its target is marked **short**.
"""


def machine() -> str:
    details = Path("/proc/cpuinfo").read_text()
    name = re.search(r"model name\s*: (.*)", details)
    vectors = "with" if "avx512f" in details else "without"
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "numba", "pingouin"))
    return (
        f"Measured on {os.cpu_count()} cores of {name[1] if name else platform.machine()} "
        f"({vectors} AVX-512),\nPython {platform.python_version()}, {packages}.\n"
    )


def line(row: Row) -> str:
    def amount(value: float) -> str:
        number = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
        return f"{number}{'' if row.unit in '×%' else ' '}{row.unit}".strip()

    target = "" if row.target is None else f"{'≤' if row.at_most else '≥'} {amount(row.target)}"
    measured = amount(row.value) + (" **short**" if row.is_short else "")
    return f"| {row.work} | {measured} | {target} | {row.note} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--write", type=Path, metavar="PAGE")
    given = parser.parse_args()
    if unknown := set(given.topics) - set(TOPICS):
        parser.error(f"unknown topic {unknown.pop()}; choose from {', '.join(TOPICS)}")
    os.environ[ALWAYS_COMPILE] = "1"
    lines = [INTRODUCTION, machine().rstrip()]
    for topic in given.topics or TOPICS:
        lines += [
            f"\n## {TOPICS[topic]}\n",
            "| work | measured | target | details |",
            "|---|---|---|---|",
        ]
        for row in import_module(f"benchmarks.{topic}").run():
            lines.append(line(row))
            print(lines[-1], flush=True)
    if given.write:
        given.write.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
