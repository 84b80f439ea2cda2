# Snakemake reruns a job whose command, input or parameters change. To keep users' counts through an
# upgrade, leave those as they are.
rule count_sizes:
    """Count a run of cheap sample sizes in one job."""
    output:
        "results/counts/{coefficient}/{first}-{last}.h5",
    log:
        "results/logs/counts/{coefficient}/{first}-{last}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=counting_minutes,
        shell_exec=JOB_SHELL,
    shell:
        job_command(
            "python -m ranknull.building --threads {threads} {wildcards.coefficient} {output}"
            " sizes {wildcards.first} {wildcards.last} 2>&1 | tee {log}"
        )


rule count_shard:
    """Count one independent share of a costly sample size."""
    output:
        "results/shards/{coefficient}/{n}/{index}-of-{shards}.npz",
    log:
        "results/logs/shards/{coefficient}/{n}/{index}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=counting_minutes,
        shell_exec=JOB_SHELL,
    shell:
        job_command(
            "python -m ranknull.building --threads {threads} {wildcards.coefficient} {output}"
            " shard {wildcards.n} {wildcards.index} {wildcards.shards} 2>&1 | tee {log}"
        )


rule merge_shards:
    input:
        lambda wildcards: PLAN.shard_paths(wildcards.coefficient, int(wildcards.n)),
    output:
        "results/counts/{coefficient}/{n}.h5",
    log:
        "results/logs/counts/{coefficient}/{n}.log",
    priority: 1
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
        shell_exec=JOB_SHELL,
    shell:
        job_command(
            "python -m ranknull.building {wildcards.coefficient} {output}"
            " merge {wildcards.n} {input} 2>&1 | tee {log}"
        )
