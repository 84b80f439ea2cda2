$schema: "https://json-schema.org/draft/2020-12/schema"
description: One row of the sample sheet. docs/batch.md explains each column.
type: object
additionalProperties: false
required: [name, file]
properties:
  name:
    type: string
    pattern: '^\w(?:[\w -]{0,58}\w)?$'
    description: up to 60 letters, digits and underscores, with spaces or hyphens between them
  file: { type: string }
  job: { enum: [pairs, recheck, trend], default: pairs }
  description: { type: string }

  # The names of coefficients, methods and rules are checked by the package, which defines them.
  coefficients: { type: string, default: spearman }
  alternative: { type: string, default: two-sided }
  method: { type: string, default: auto }

  other: { type: string }
  columns: { type: string }
  exclude: { type: string }
  samples: { type: string }
  order: { type: string }
  id: { type: string }
  variables: { enum: [columns, rows], default: columns }
  ties: { type: string, default: midrank }
  strata: { type: string }
  covariates: { type: string }
  covariate_model: { enum: [ordinal, linear] }
  clusters: { type: string }
  depth: { type: boolean }
  confidence_level: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
  adjust: { enum: [bh, bh_discrete, by, holm, bonferroni, none], default: bh }
  threshold: { type: number, exclusiveMinimum: 0, maximum: 1 }
  resamples: { type: integer, minimum: 1, default: 9999 }
  ordering: { type: string }
  tnorm: { type: string }
  radius: { type: number, minimum: 0 }

  serial: { enum: [ar1, none] }
  time: { type: string }
  seasons: { type: string }

  delimiter: { type: string }
  decimal: { type: string }
  encoding: { type: string }
  sheet: { type: string }
  missing: { type: string }
  where: { type: string }
  drop_flags: { type: boolean }
  header_row: { type: integer, minimum: 0 }
  first_row: { type: integer, minimum: 1 }
  last_row: { type: integer, minimum: 1 }
