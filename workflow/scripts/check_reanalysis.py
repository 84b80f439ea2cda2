from pathlib import Path

from ranknull.batch.reanalysis.status import require_current, require_success
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    output = Path(snakemake.output[0])
    folders = [output.parent / row["name"] for row in snakemake.params.rows]
    require_current(folders, snakemake.params.rows)
    require_success(folders, snakemake.input.report[0], output)
