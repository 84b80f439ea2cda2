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
# The first size is the last exact one, where the answer is known. Small n have steps in their
# far tails, so each has a row.
tails:
  r4:
    sizes: [15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36,
      39, 42, 50, 64, 80, 104, 140, 200, 280, 400, 620, 1000, 2000, 4500, 10000, 22000, 47000, 100000]
  borroni_zenga:
    sizes: [14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 36, 42, 50,
      64, 80, 104, 140, 200, 280, 400, 620, 1000]
  fisher_yates: &normal_scores
    sizes: [20, 21, 22, 24, 27, 31, 36, 44, 56, 75, 100, 140]
  filliben: *normal_scores
  gaussian: *normal_scores
serial:
  sizes: [10, 13, 16, 20, 26, 35, 50, 70, 100, 160, 300, 1000]
