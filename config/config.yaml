# The quick config: rebuild the cheap tables from nothing, and compare them with the shipped ones.
# It leaves out `kurtosis` and `saddlepoint`, which take minutes; release.yaml has them.
compare_with_shipped: true
seed: 1
exact:
  spearman: { max_n: 20 }
  kendall: { max_n: 150 }
  gini: { max_n: 40 }
  footrule: { max_n: 60 }
  fisher_yates: { max_n: 10 }
  filliben: { max_n: 10 }
  gaussian: { max_n: 12 }
  r4: { max_n: 11 }
  borroni_zenga: { max_n: 11 }
vggfr: { max_n: 200 }
pearson: { max_n: 200 }
tails:
  gaussian: { sizes: [21] }
serial: { sizes: [50] }
reanalysis:
  samples: config/examples/samples.tsv
  use_built_tables: true
figures: {}
