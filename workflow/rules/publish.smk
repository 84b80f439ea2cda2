rule publish_counts:
    """Each part is published as soon as it is counted, so that it can be committed at once."""
    input:
        "results/counts/{coefficient}/{part}.h5",
    output:
        touch("results/published/counts/{coefficient}/{part}.h5.done"),
    log:
        "results/logs/published/{coefficient}/{part}.log",
    priority: 2
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        folder=lambda wildcards: config.get("publish_to"),
    script:
        "../scripts/publish_counts.py"


rule publish_fit:
    input:
        "results/tables/{file}.h5",
    output:
        touch("results/published/{file}.done"),
    log:
        "results/logs/published/{file}.log",
    wildcard_constraints:
        file="[a-z]+",
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        folder=lambda wildcards: config.get("publish_to"),
    script:
        "../scripts/publish_fit.py"
