from ranknull.building.assemble import publish_file
from ranknull.building.jobs import logged

with logged(snakemake.log[0]):
    publish_file(snakemake.input[0], snakemake.params.folder)
