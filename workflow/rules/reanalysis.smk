include: "datasets.smk"


wildcard_constraints:
    dataset="[^/]+",
    block=r"\d+",


checkpoint plan_dataset:
    """Reads a large table, and splits its pairs into blocks."""
    input:
        data=data_files,
    output:
        plan="results/reanalysis/{dataset}/blocks/plan.json",
        table="results/reanalysis/{dataset}/blocks/table.pickle.gz",
    log:
        "results/logs/reanalysis/blocks/{dataset}/plan.log",
    threads: 1
    resources:
        mem_mb=reading_megabytes,
        runtime=30,
    params:
        row=sheet_row,
        pairs_per_block=PAIRS_PER_BLOCK,
        # All that the blocks depend on, since this job clears away the old ones.
        alpha=REANALYSIS.get("alpha"),
        seed=config["seed"],
        checksums=lambda wildcards: checksums(wildcards.dataset),
        stamp=STAMP,
    script:
        "../scripts/plan_dataset.py"


rule analyse_block:
    """Some pairs of a large table, under one coefficient."""
    input:
        plan=rules.plan_dataset.output.plan,
        table=rules.plan_dataset.output.table,
        tables=BUILT_TABLES,
    output:
        temp("results/reanalysis/{dataset}/blocks/{block}.block"),
    log:
        "results/logs/reanalysis/blocks/{dataset}/{block}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: attempt
        * plans.Plan.read(input.plan).block_megabytes,
        runtime=lambda wildcards, input, attempt: attempt * plans.Plan.read(input.plan).time_limit,
    params:
        row=sheet_row,
        alpha=REANALYSIS.get("alpha"),
        seed=config["seed"],
    script:
        "../scripts/analyse_block.py"


rule analyse_dataset:
    """One row of the sample sheet, whole or from its blocks. A bad or missing file is recorded."""
    input:
        data=data_files,
        plan=plan_files,
        blocks=block_files,
        tables=BUILT_TABLES,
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
    threads: 1
    resources:
        mem_mb=analysis_megabytes,
        runtime=lambda wildcards, input, attempt: attempt * job_plan(wildcards, input).time_limit,
    params:
        row=sheet_row,
        alpha=REANALYSIS.get("alpha"),
        seed=config["seed"],
        checksums=lambda wildcards: checksums(wildcards.dataset),
        stamp=STAMP,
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
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        descriptions=lambda wildcards: list(DESCRIPTIONS.items()),
        alpha=REANALYSIS.get("alpha"),
        stamp=STAMP,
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
    localrule: True
    # Snakemake lowers this to the cores it has; `workflow.cores` would break --report and --dag.
    threads: 1024
    resources:
        mem_mb=500,
        runtime=10,
    params:
        rows=lambda wildcards: list(DATASETS.values()),
    script:
        "../scripts/check_reanalysis.py"
