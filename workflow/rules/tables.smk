from ranknull.building.fits import TABLES, groups_of

FITTED_TABLES = [table for table in (*TABLES, "tails", "serial") if table in config]
TABLE_NAMES = [f"exact/{name}.h5" for name in config["exact"]] + [f"{t}.h5" for t in FITTED_TABLES]
TABLE_FILES = expand("results/tables/{name}", name=TABLE_NAMES)
TABLE_RESULTS = ["results/tables/manifest.json"] if TABLE_NAMES else []
if TABLE_NAMES and config["compare_with_shipped"]:
    TABLE_RESULTS.append("results/tables_compared.txt")


rule assemble_exact:
    input:
        lambda wildcards: PLAN.paths(wildcards.coefficient),
    output:
        "results/tables/exact/{coefficient}.h5",
    log:
        "results/logs/tables/exact/{coefficient}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        sizes=lambda wildcards: list(PLAN.sizes[wildcards.coefficient]),
        reused=lambda wildcards: PLAN.reused[wildcards.coefficient],
        stamp=STAMP if config["reuse_shipped"] else CODE_STAMP,
    script:
        "../scripts/assemble_exact.py"


rule fit_group:
    """One coefficient's share of a fitted table, or the standardized Pearson quantiles."""
    input:
        simulated_kurtosis,
    output:
        "results/fits/{table}/{group}.h5",
    log:
        "results/logs/fits/{table}/{group}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        settings=fit_settings,
        stamp=fit_stamp,
    script:
        "../scripts/fit_group.py"


rule join_groups:
    input:
        lambda wildcards: expand(
            rules.fit_group.output, table=wildcards.table, group=groups_of(wildcards.table)
        ),
    output:
        "results/tables/{table}.h5",
    log:
        "results/logs/tables/{table}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/join_groups.py"


rule verify_tables:
    """The manifest is written only for tables that pass `ranknull tables verify`."""
    input:
        TABLE_FILES,
    output:
        "results/tables/manifest.json",
    log:
        "results/logs/tables/manifest.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        names=TABLE_NAMES,
        set_aside=prefixed("results/tables_set_aside"),
    script:
        "../scripts/verify_tables.py"


rule compare_with_shipped:
    input:
        manifest=rules.verify_tables.output,
    output:
        "results/tables_compared.txt",
    log:
        "results/logs/tables/compared.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        names=TABLE_NAMES,
        stamp=STAMP,
    script:
        "../scripts/compare_with_shipped.py"
