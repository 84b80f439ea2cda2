from ranknull import __version__
from ranknull.batch.reanalysis.sheet import checksums_of, read_sheet

REANALYSIS = config.get("reanalysis", {})
REANALYSIS_RESULTS = []
DATASETS = {}
SHEET_SCHEMA = REPOSITORY / "workflow" / "schemas" / "samples.schema.yaml"

if REANALYSIS:
    REANALYSIS_RESULTS = ["results/reanalysis/report.html", "results/reanalysis/analysed.txt"]
    SHEET = Path(REANALYSIS["samples"]).expanduser()
    if not SHEET.exists() and (REPOSITORY / SHEET).exists():
        SHEET = REPOSITORY / SHEET
    try:
        DATASETS = read_sheet(SHEET, SHEET_SCHEMA, note=logger.warning)
    except ValueError as error:
        sys.exit(f"Error in the sample sheet: {error}")
    if REANALYSIS["use_built_tables"] and not TABLE_NAMES:
        sys.exit("Error in the config: use_built_tables is set, but no section builds a table")

USES_BUILT_TABLES = REANALYSIS.get("use_built_tables", False)
DESCRIPTIONS = {name: row.pop("description", "") for name, row in DATASETS.items()}
CHECKSUMS = {name: checksums_of(row) for name, row in DATASETS.items()}


localrules:
    check_reanalysis,


rule analyse_dataset:
    """One row of the sample sheet. A bad or missing file is recorded, and stops nothing else."""
    input:
        data=lambda wildcards: list(CHECKSUMS[wildcards.dataset]),
        tables=rules.verify_tables.output if USES_BUILT_TABLES else [],
    output:
        results=report(
            "results/reanalysis/{dataset}/results.csv",
            caption="../report/reanalysis_results.rst",
            category="Reanalysis",
            labels={"result": "{dataset}"},
        ),
        differences="results/reanalysis/{dataset}/differences.csv",
        provenance="results/reanalysis/{dataset}/provenance.json",
        summary="results/reanalysis/{dataset}/summary.json",
    log:
        "results/logs/reanalysis/datasets/{dataset}.log",
    conda:
        "../envs/ranknull.yaml"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        row=lambda wildcards: DATASETS[wildcards.dataset],
        alpha=REANALYSIS.get("alpha"),
        seed=config["seed"],
        # Only so that a change reruns the job: even a file replaced by an older one.
        checksums=lambda wildcards: CHECKSUMS[wildcards.dataset],
        version=__version__,
    script:
        "../scripts/analyse_dataset.py"


rule report_reanalysis:
    input:
        expand(rules.analyse_dataset.output, dataset=DATASETS),
    output:
        report(
            "results/reanalysis/report.html",
            caption="../report/reanalysis_report.rst",
            category="Reanalysis",
            labels={"result": "all data sets"},
        ),
    log:
        "results/logs/reanalysis/report.log",
    conda:
        "../envs/ranknull.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        descriptions=list(DESCRIPTIONS.items()),
        alpha=REANALYSIS.get("alpha"),
    script:
        "../scripts/report_reanalysis.py"


rule check_reanalysis:
    """Fails if any data set did. With every core and the lowest priority, it runs last of all."""
    input:
        datasets=expand(rules.analyse_dataset.output, dataset=DATASETS),
        report=rules.report_reanalysis.output,
    output:
        "results/reanalysis/analysed.txt",
    log:
        "results/logs/reanalysis/check.log",
    priority: -1
    conda:
        "../envs/ranknull.yaml"
    # Snakemake lowers this to the cores it has; `workflow.cores` would break --report and --dag.
    threads: 1024
    resources:
        mem_mb=500,
        runtime=10,
    params:
        names=list(DATASETS),
    script:
        "../scripts/check_reanalysis.py"
