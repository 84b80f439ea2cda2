from ranknull.building.fits import join_groups
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    join_groups(snakemake.wildcards.table, snakemake.input, snakemake.output[0])
