import gc

from ranknull.building.jobs import logged
from ranknull.plots._paper import write_figure

# Collecting garbage, during matplotlib's import and at exit, is a quarter of a short job.
gc.set_threshold(200_000)
with logged(snakemake.log[0]):
    write_figure(snakemake.params.figure, snakemake.params.seed, snakemake.output)
gc.freeze()
