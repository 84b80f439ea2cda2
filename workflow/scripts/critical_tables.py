from pathlib import Path

from ranknull.building.critical_tables import write_table
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    for path in snakemake.output:
        write_table(Path(path))
