from pathlib import Path

from ranknull.batch.reanalysis.report import write_report
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    write_report(
        dict(snakemake.params.descriptions), snakemake.params.alpha, Path(snakemake.output[0])
    )
