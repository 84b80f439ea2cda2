from ranknull.building.fits import build_group
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    table, group = snakemake.wildcards.table, snakemake.wildcards.group
    build_group(table, group, snakemake.params.settings, snakemake.input, snakemake.output[0])
