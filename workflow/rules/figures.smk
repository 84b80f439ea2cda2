from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.plots import _paper as paper

try:
    CHOSEN_FIGURES = paper.selected(config)
except ValueError as error:
    sys.exit(f"Error in the config: {error}")

FIGURE_FOLDER = "results/figures"

for number, figure in enumerate(paper.FIGURES, start=1):

    rule:
        name:
            f"draw_{figure}"
        output:
            [
                report(
                    f"{FIGURE_FOLDER}/{file.path}",
                    # The one that the job writes, with the values that it used.
                    caption=str(Path(prefixed(f"{FIGURE_FOLDER}/{file.caption}")).absolute()),
                    category="Figures",
                    subcategory=f"{number:02}. {figure}",
                    labels=file.labels,
                )
                for file in paper.files_of(figure)
            ],
        log:
            f"results/logs/figures/{figure}.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            figure=figure,
            seed=config["seed"],
            stamp=STAMP,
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
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        stamp=STAMP,
    script:
        "../scripts/critical_tables.py"


FIGURE_RESULTS = [
    f"{FIGURE_FOLDER}/{file.path}"
    for figure in paper.FIGURES
    if figure in CHOSEN_FIGURES
    for file in paper.files_of(figure)
]
if paper.CRITICAL_TABLES in CHOSEN_FIGURES:
    FIGURE_RESULTS += rules.critical_tables.output
