from pathlib import Path

from ranknull.batch.reanalysis.status import require_success
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    output = Path(snakemake.output[0])
    folders = [output.parent / name for name in snakemake.params.names]
    require_success(folders, snakemake.input.report[0], output)
