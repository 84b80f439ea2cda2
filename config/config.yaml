# The quick config: rebuild the cheap tables from nothing, and compare them with the shipped ones.
compare_with_shipped: true
seed: 1
exact:
  spearman: { max_n: 24 }
  kendall: { max_n: 150 }
  gini: { max_n: 40 }
  footrule: { max_n: 60 }
  fisher_yates: { max_n: 14 }
  filliben: { max_n: 14 }
  gaussian: { max_n: 14 }
  r4: { max_n: 11 }
  borroni_zenga: { max_n: 11 }
kurtosis: {}
vggfr: { max_n: 1000 }
pearson: { max_n: 1000 }
saddlepoint: {}
reanalysis:
  samples: config/examples/samples.tsv
  use_built_tables: true
figures: {}
