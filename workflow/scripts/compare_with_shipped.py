from ranknull.building.compare import compare_with_shipped
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    compare_with_shipped(snakemake.input.manifest[0], snakemake.params.names, snakemake.output[0])
