from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.plots import _paper as paper
from ranknull.tables import manifest
from ranknull.tables.locations import SHIPPED

try:
    CHOSEN_FIGURES = paper.selected(config)
except ValueError as error:
    sys.exit(f"Error in the config: {error}")

# As a parameter, this redraws when the shipped tables change, and ties no figure to a table rule.
SHIPPED_MANIFEST = SHIPPED / manifest.NAME
SHIPPED_CHECKSUM = manifest.sha256(SHIPPED_MANIFEST) if SHIPPED_MANIFEST.exists() else None
FIGURE_DATA = {"robust_gamma_null": [REPOSITORY / "config" / "examples" / "iris.csv"]}

for number, figure in enumerate(paper.FIGURES, start=1):

    rule:
        name:
            f"draw_{figure}"
        input:
            FIGURE_DATA.get(figure, []),
        output:
            [
                report(
                    path,
                    caption=f"../report/{figure}.rst",
                    category="Figures",
                    subcategory=f"{number}. {figure}",
                    labels=labels,
                )
                for path, labels in paper.files_of(figure).items()
            ],
        log:
            f"results/logs/figures/{figure}.log",
        conda:
            "../envs/ranknull.yaml"
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            figure=figure,
            seed=config["seed"],
            tables=SHIPPED_CHECKSUM,
        script:
            "../scripts/draw_figure.py"


rule critical_tables:
    output:
        [
            report(
                f"results/critical_values/{name}.{end}",
                caption="../report/critical_tables.rst",
                category="Tables of critical values",
                labels={"coefficient": name, "format": end},
            )
            for name in RANK_COEFFICIENTS
            for end in ("csv", "tex")
        ],
    log:
        "results/logs/figures/critical_tables.log",
    conda:
        "../envs/ranknull.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        tables=SHIPPED_CHECKSUM,
    script:
        "../scripts/critical_tables.py"


FIGURE_RESULTS = [
    path
    for name in CHOSEN_FIGURES
    for path in (paper.files_of(name) if name in paper.FIGURES else rules.critical_tables.output)
]
