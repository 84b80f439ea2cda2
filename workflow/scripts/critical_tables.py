from pathlib import Path

from ranknull.building.jobs import logged
from ranknull.plots._critical_tables import write_table

with logged(snakemake.log[0]):
    for path in snakemake.output:
        write_table(Path(path))
