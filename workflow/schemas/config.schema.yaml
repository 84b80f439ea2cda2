$schema: "https://json-schema.org/draft/2020-12/schema"
description: The workflow's config. config/README.md explains each key.
type: object
additionalProperties: false
properties:
  seed: { type: integer, minimum: 0, default: 1 }
  shard_minutes: { type: number, exclusiveMinimum: 0, default: 3 }
  max_core_hours: { type: number, exclusiveMinimum: 0, default: 24 }
  reuse_shipped: { type: boolean, default: false }
  compare_with_shipped: { type: boolean, default: false }
  publish_to: { type: string }
  exact:
    type: object
    default: {}
    additionalProperties: false
    properties:
      spearman: &sizes
        type: object
        additionalProperties: false
        required: [max_n]
        properties:
          min_n: { type: integer, minimum: 2 }
          max_n: { type: integer, minimum: 2, maximum: 100000 }
          shards: { type: integer, minimum: 1 }
      kendall: *sizes
      gini: *sizes
      footrule: *sizes
      fisher_yates: *sizes
      filliben: *sizes
      gaussian: *sizes
      r4: *sizes
      borroni_zenga: *sizes
  kurtosis:
    type: object
    additionalProperties: false
    properties:
      ranks: { type: integer, minimum: 100000, default: 100000000 }
  vggfr:
    type: object
    additionalProperties: false
    properties:
      max_n: { type: integer, minimum: 10, maximum: 100000, default: 1000 }
  pearson:
    type: object
    additionalProperties: false
    properties:
      max_n: { type: integer, minimum: 3, maximum: 100000, default: 1000 }
      max_skewness: { type: number, minimum: 0, default: 2 }
      max_kurtosis: { type: number, minimum: 3, default: 15 }
      step: { type: number, minimum: 0.01, maximum: 1, default: 0.1 }
      alphas:
        type: array
        minItems: 1
        uniqueItems: true
        items: { type: number, exclusiveMinimum: 0, maximum: 0.5 }
        default: [0.25, 0.1, 0.05, 0.025, 0.01, 0.005, 0.0025, 0.001, 0.0005, 0.0001, 0.00005]
  saddlepoint:
    type: object
    additionalProperties: false
    properties: {}
  tails:
    type: object
    minProperties: 1
    additionalProperties: false
    properties:
      fisher_yates: &tail
        type: object
        additionalProperties: false
        required: [sizes]
        properties:
          sizes:
            type: array
            minItems: 1
            uniqueItems: true
            items: { type: integer, minimum: 10, maximum: 200000 }
          draws: { type: integer, minimum: 1000, maximum: 20000, default: 8000 }
      filliben: *tail
      gaussian: *tail
      r4: *tail
      borroni_zenga: *tail
  serial:
    type: object
    additionalProperties: false
    required: [sizes]
    properties:
      sizes:
        type: array
        minItems: 1
        uniqueItems: true
        items: { type: integer, minimum: 10, maximum: 10000 }
      draws: { type: integer, minimum: 40000, maximum: 5000000, default: 80000 }
  reanalysis:
    type: object
    additionalProperties: false
    required: [samples]
    properties:
      samples: { type: string }
      alpha: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05 }
      pairs_per_block: { type: integer, minimum: 1 }
      use_built_tables: { type: boolean, default: false }
  figures:
    type: object
    additionalProperties: false
    properties:
      only: { type: array, minItems: 1, items: { type: string } }
