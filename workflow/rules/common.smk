import re
import shlex
import sys
from pathlib import Path

from ranknull.common.text import duration
from ranknull.building.config import checked_config
from ranknull.building.jobs import shell_with_this_python
from ranknull.building.plan import Part, Plan, minutes_allowed
from ranknull.building.runs import guard
from ranknull.building.stamp import code_stamp, tables_stamp
from ranknull.workflow import CONFIG, PACKAGED

# In `params`, a stamp reruns a rule when what computes it changes. Counts and simulations have none.
CODE_STAMP = code_stamp()
STAMP = f"code {CODE_STAMP}, tables {tables_stamp()}"

# Snakemake searches for its own locks by a pattern that starts with this path.
if braces := re.search(r"\{(\d[.\w]*|\w*\.[.\w]*)\}", str(Path.cwd())):
    sys.exit(f"Error: Snakemake cannot work in {Path.cwd()}; rename it without {braces[0]}")

# A module's `prefix:` moves input, output and log. Any other use of such a path goes through this.
prefixed = workflow.modifier.path_modifier.replace_prefix

# A function given to this is called before a real run plans its jobs, with the results locked.
when_run_starts = guard(workflow, prefixed("results"))

# Our commands get this Python from a shell of their own, so that other rules keep their PATH.
JOB_SHELL = shell_with_this_python()

# A config given with --configfile stands alone, so that it builds only what it names.
if not workflow.overwrite_configfiles:

    configfile: CONFIG if CONFIG.exists() else PACKAGED / CONFIG


try:
    config = checked_config(config, PACKAGED / "workflow" / "schemas" / "config.schema.yaml")
    PLAN = Plan(config, prefixed)
    # A job on a cluster reads this file too, and has no need of the estimate.
    SECONDS_LEFT = PLAN.seconds_left() if workflow.is_main_process else 0
except ValueError as error:
    sys.exit(f"Error in the config: {error}")

if SECONDS_LEFT:
    logger.info(f"Exact counts still to do: about {duration(SECONDS_LEFT)} on one core here.")


wildcard_constraints:
    coefficient="[a-z_4]+",
    group="[a-z_4]+",
    table="kurtosis|vggfr|pearson|saddlepoint",
    n=r"\d+",
    first=r"\d+",
    last=r"\d+",
    index=r"\d+",
    shards=r"\d+",


def required(section, results):
    if not results:
        sys.exit(f"Error: this target needs the section '{section}' in the config")
    return results


def job_command(command):
    """Adapted only where it must be, since a changed command would count everything again."""
    if not JOB_SHELL:  # cmd.exe, which has no tee
        command = command.replace("python", '"%RANKNULL_PYTHON%"', 1)
        command = command.replace("2>&1 | tee {log}", "> {log} 2>&1")
    if shlex.quote(prefixed("results")) == prefixed("results"):
        return command
    return re.sub(r"\{(input|output|log)\}", r"{\1:q}", command)


def counting_minutes(wildcards, attempt):
    first, last = (int(wildcards.get("n") or wildcards[end]) for end in ("first", "last"))
    part = Part(wildcards.coefficient, range(first, last + 1), int(wildcards.get("shards", 1)))
    return minutes_allowed(part, attempt) if workflow.is_main_process else 5


def fit_settings(wildcards):
    seed = {"seed": config["seed"]} if wildcards.table == "kurtosis" else {}
    return {**config[wildcards.table], **seed}


def fit_stamp(wildcards):
    if wildcards.table == "kurtosis":
        return None  # a simulation, which is kept as counts are
    looks_up_kurtosis = wildcards.group in groups_of("kurtosis") and "kurtosis" not in config
    return STAMP if looks_up_kurtosis else CODE_STAMP


def simulated_kurtosis(wildcards):
    """Without a section of its own, the kurtosis comes from the shipped table."""
    is_needed = wildcards.table in ("vggfr", "pearson") and wildcards.group in groups_of("kurtosis")
    is_built = "kurtosis" in config
    return [f"results/fits/kurtosis/{wildcards.group}.h5"] if is_needed and is_built else []


def published_parts(wildcards):
    if "publish_to" not in config:
        sys.exit("Error: this config does not publish; use --configfile config/release.yaml")
    counts = [
        f"results/published/{Path(part.path).relative_to('results')}.done" for part in PLAN.parts
    ]
    return counts + expand("results/published/{table}.done", table=FITTED_TABLES)
