from ranknull.building.tails.rows import planned

TAILS = config.get("tails", {})
TAIL_SHARDS, REUSED_TAILS = planned(config, prefixed)


rule simulate_tail:
    """One n of one coefficient, on a random stream of its own."""
    output:
        "results/shards/tails/{coefficient}/{n}.h5",
    log:
        "results/logs/shards/tails/{coefficient}/{n}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda wildcards: 20 + TAILS[wildcards.coefficient]["draws"] // 200,
        shell_exec=JOB_SHELL,
    params:
        draws=lambda wildcards: TAILS[wildcards.coefficient]["draws"],
        seed=config["seed"],
    shell:
        job_command(
            "python -m ranknull.building.tails {wildcards.coefficient} {wildcards.n}"
            " {params.draws} {params.seed} {output} 2>&1 | tee {log}"
        )


rule assemble_tails:
    input:
        TAIL_SHARDS,
    output:
        "results/tables/tails.h5",
    log:
        "results/logs/tables/tails.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        reused=REUSED_TAILS,
        stamp=CODE_STAMP,
    script:
        "../scripts/assemble_tails.py"
