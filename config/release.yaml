# Every shipped table. What tables/ already holds is copied, not counted again.
reuse_shipped: true
shard_minutes: 3
max_core_hours: 24
publish_to: tables
seed: 1
exact:
  spearman: { max_n: 30 }
  kendall: { max_n: 150 }
  gini: { max_n: 100 }
  footrule: { max_n: 200 }
  fisher_yates: { max_n: 20 }
  filliben: { max_n: 20 }
  gaussian: { max_n: 20 }
  r4: { max_n: 15 }
  borroni_zenga: { max_n: 14 }
kurtosis: {}
vggfr: { max_n: 1000 }
pearson: { max_n: 1000 }
saddlepoint: {}
