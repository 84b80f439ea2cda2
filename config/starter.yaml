# `ranknull run` does what this file has a section for, and writes under results/.

# Test the data sets in the sample sheet, and write results/reanalysis/report.html.
reanalysis:
  samples: config/examples/samples.tsv # a row for each data set; its paths start at its own folder
  alpha: 0.05 # the level at which the report calls a result significant

seed: 1 # for p-values that come from shuffles

# Remove the "# " before a section below to use it.

# Figures that compare each approximation with the exact answer. `figures: {}` draws them all.
# figures:
#   only: [null_distribution, tail_accuracy]

# Exact tables for sample sizes beyond the shipped ones, which `ranknull tables list` shows.
# For the reanalysis to use them, add `use_built_tables: true` to its section.
# exact:
#   footrule: { min_n: 201, max_n: 204 }

# The tables behind the approximations, built again from nothing.
# kurtosis: {}
# vggfr: { max_n: 1000 }
# pearson: { max_n: 1000 }
# saddlepoint: {}
# tails: { r4: { sizes: [16, 17] } }
# serial: { sizes: [40, 2000] }
