from ranknull.building.serial import rows as serial_rows

SERIAL_SHARDS, REUSED_SERIAL = serial_rows.planned(config, prefixed)


rule simulate_serial:
    """The null of a trend, or of two series, at one n, on a random stream of its own."""
    output:
        "results/shards/serial/{group}/{n}.h5",
    log:
        "results/logs/shards/serial/{group}/{n}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: 1000 + config["serial"]["draws"] // 400,
        runtime=lambda wildcards: 20 + config["serial"]["draws"] // 10000,
        shell_exec=JOB_SHELL,
    params:
        draws=lambda wildcards: config["serial"]["draws"],
        seed=config["seed"],
    shell:
        job_command(
            "python -m ranknull.building.serial {wildcards.group} {wildcards.n}"
            " {params.draws} {params.seed} {output} 2>&1 | tee {log}"
        )


rule assemble_serial:
    input:
        SERIAL_SHARDS,
    output:
        "results/tables/serial.h5",
    log:
        "results/logs/tables/serial.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        reused=REUSED_SERIAL,
        stamp=CODE_STAMP,
    script:
        "../scripts/assemble_serial.py"
