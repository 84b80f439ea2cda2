import os
from pathlib import Path

from ranknull.batch.reanalysis.job import run
from ranknull.building.jobs import logged

if snakemake.input.tables:
    os.environ["RANKNULL_TABLES"] = str(Path(snakemake.input.tables[0]).parent)

with logged(snakemake.log[0]):
    params = snakemake.params
    run(params.row, Path(snakemake.output.results).parent, alpha=params.alpha, seed=params.seed)
