from ranknull.building.jobs import logged
from ranknull.building.serial.rows import assemble

with logged(snakemake.log[0]):
    assemble(snakemake.input, snakemake.params.reused, snakemake.output[0])
