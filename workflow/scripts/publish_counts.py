from ranknull.building.assemble import publish_counts
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    publish_counts(snakemake.wildcards.coefficient, snakemake.input[0], snakemake.params.folder)
