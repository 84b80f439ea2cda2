# The sample sheet, and what the rules of reanalysis.smk take from each of its rows.
from functools import cache

from ranknull.batch.reanalysis import plans
from ranknull.batch.reanalysis.sheet import checksums_of, paths_of, read_sheet, readable_paths
from ranknull.batch.reanalysis.status import remove_others
from ranknull.building.jobs import require_encodable
from ranknull.common.memory import spare_limited_memory

# A job on a cluster reads this file too, under its own limits.
spare_limited_memory()

REANALYSIS = config.get("reanalysis", {})
REANALYSIS_RESULTS = []
DATASETS = {}
SHEET_SCHEMA = PACKAGED / "workflow" / "schemas" / "samples.schema.yaml"


def remove_other_datasets():
    folders = (Path(prefixed(path)) for path in ("results/reanalysis", "results/logs/reanalysis"))
    for name in remove_others(DATASETS, *folders):
        logger.warning(f"Deleted the results of '{name}', which is not in the sample sheet.")


def say_whose_sheet():
    logger.warning(f"This folder has no {REANALYSIS['samples']}, so ranknull's own is used.")


if REANALYSIS:
    REANALYSIS_RESULTS = ["results/reanalysis/report.html", "results/reanalysis/analysed.txt"]
    SHEET = Path(REANALYSIS["samples"]).expanduser()
    if IS_PACKAGED_SHEET := not SHEET.exists() and (PACKAGED / SHEET).exists():
        when_run_starts(say_whose_sheet)
        SHEET = PACKAGED / SHEET
    try:
        DATASETS = read_sheet(SHEET, SHEET_SCHEMA, note=logger.warning)
        for row in DATASETS.values():
            require_encodable([row["name"], *paths_of(row)])
    except ValueError as error:
        sys.exit(f"Error in the sample sheet: {error}")
    # As a target, a data set for which Snakemake finds no job is an error, and not passed over.
    REANALYSIS_RESULTS += expand("results/reanalysis/{name}/provenance.json", name=DATASETS)
    if REANALYSIS["use_built_tables"] and not TABLE_NAMES:
        sys.exit("Error in the config: use_built_tables is set, but no section builds a table")
    # The user's sheet may only have been mislaid, and their results must outlast that.
    if not IS_PACKAGED_SHEET:
        when_run_starts(remove_other_datasets)

BUILT_TABLES = rules.verify_tables.output if REANALYSIS.get("use_built_tables") else []
PAIRS_PER_BLOCK = REANALYSIS.get("pairs_per_block")
DESCRIPTIONS = {name: row.pop("description", "") for name, row in DATASETS.items()}


def sheet_row(wildcards):
    if wildcards.dataset not in DATASETS:
        sys.exit(f"Error: the sample sheet has no row named '{wildcards.dataset}'")
    return DATASETS[wildcards.dataset]


def plain_paths(row):
    """Snakemake would read {a} or <a> as a pattern, so only its checksum watches such a file."""
    return [path for path in paths_of(row) if not re.search(r"\{.*\}|<.*>", path, re.DOTALL)]


@cache
def made_by_rules(name):
    """Those of a row's files that the workflow around this one has a rule for."""
    paths = plain_paths(DATASETS[name])
    return [path for path in paths if any(rule.is_producer(path) for rule in workflow.rules)]


def data_files(wildcards):
    """A file that is missing, and that no rule makes, is left for the job to record."""
    row, made = sheet_row(wildcards), made_by_rules(wildcards.dataset)
    return [local(path) for path in plain_paths(row) if path in made + readable_paths(row)]


@cache
def checksums(name):
    """So that even a file replaced by an older one is noticed. Snakemake watches its own."""
    found = checksums_of(DATASETS[name])
    return {path: found[path] for path in found if path not in made_by_rules(name)}


@cache
def plan_without_a_job(name):
    """For a data set that is plainly too small to split; otherwise None."""
    row = DATASETS[name]
    if row["job"] != "pairs":
        return plans.Plan([], 0, 0)
    if made_by_rules(name) or not plans.are_small(readable_paths(row)):
        return None
    from ranknull.batch.reanalysis.splitting import plan_at_once

    return plan_at_once(row, PAIRS_PER_BLOCK)


def dataset_plan(wildcards):
    sheet_row(wildcards)
    if plan := plan_without_a_job(wildcards.dataset):
        return plan
    return plans.Plan.read(checkpoints.plan_dataset.get(**wildcards).output.plan)


def block_files(wildcards):
    count = len(dataset_plan(wildcards).blocks)
    return expand(rules.analyse_block.output, dataset=wildcards.dataset, block=range(count))


def plan_files(wildcards):
    is_planned = not plan_without_a_job(sheet_row(wildcards)["name"])
    return expand(rules.plan_dataset.output, dataset=wildcards.dataset) if is_planned else []


def job_plan(wildcards, input):
    return plan_without_a_job(wildcards.dataset) or plans.Plan.read(input.plan[0])


def files_read(wildcards, input):
    return {*input.data, *readable_paths(sheet_row(wildcards))}


def reading_megabytes(wildcards, input, attempt):
    return attempt * plans.reading_megabytes(files_read(wildcards, input))


def analysis_megabytes(wildcards, input, attempt):
    # Until the checkpoint has run, one placeholder stands for the blocks.
    blocks = [] if isinstance(input.blocks, str) else input.blocks
    plan = job_plan(wildcards, input)
    return attempt * plan.analysis_megabytes(files_read(wildcards, input), blocks)
