$schema: https://json-schema.org/draft/2020-12/schema
title: The configuration of rctimpute. A `description` is the remedy shown when its value is refused.
type: object
additionalProperties: false
required: [seed, replications]
properties:
  seed: {type: integer, minimum: 0}
  replications: {$ref: "#/$defs/replications"}
  replications_per_job: {type: integer, minimum: 200, multipleOf: 200}
  studies: {$ref: "study.schema.yaml#/$defs/studies"}
  extensions: {$ref: "study.schema.yaml#/$defs/studies"}
  custom: {}  # for the user's own rules
  validation: {$ref: "study.schema.yaml#/$defs/studies"}
  study_files: {type: [string, array], items: {type: string}}
  trials:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "trial.schema.yaml#/$defs/trial"}
  foos_gilardi:
    type: object
    additionalProperties: false
    required: [server, doi]
    properties:
      server: {type: string, pattern: "^https?://"}
      doi: {type: string}
      file: {type: string}
      imputations: {$ref: "#/$defs/imputations"}
      columns:
        type: object
        additionalProperties: false
        properties:
          outcome: {$ref: "#/$defs/role"}
          treatment: {$ref: "#/$defs/role"}
          x1: {$ref: "#/$defs/role"}
          x2: {$ref: "#/$defs/role"}

$defs:
  name:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"
    description: Use letters, digits, _ and - only, since it names files.
  variable:
    type: string
    pattern: "^[A-Za-z][A-Za-z0-9_]*$"
    description: Use a letter, and then letters, digits and _ only.
  label:
    type: [string, number]
    description: Put quotes around it, since YAML reads a bare Yes, No, true or false as a boolean.
  labels:
    type: [string, number, array]
    items: {$ref: "#/$defs/label"}
    description: Put quotes around it, since YAML reads a bare Yes, No, true or false as a boolean.
  names: {type: array, minItems: 1, uniqueItems: true, items: {type: string}}
  family: {enum: [binary, continuous, count, negative-binomial, ordinal, survival]}
  imputation_model: {enum: [auto, saturated, chained]}
  replications: {type: integer, minimum: 2}
  imputations: {type: integer, minimum: 2, maximum: 10000}
  restriction: {enum: [icin, mar, mar-onestep]}
  interval: {enum: [wald, profile]}
  degrees_of_freedom: {enum: [rubin, barnard-rubin]}
  method_options: {type: object, additionalProperties: {type: object}}
  where: {type: object, additionalProperties: {$ref: "#/$defs/labels"}}
  role:
    type: object
    additionalProperties: false
    required: [column, ones]
    properties:
      column: {type: string}
      ones: {type: array, minItems: 1, items: {$ref: "#/$defs/label"}}
      missing: {type: array, items: {$ref: "#/$defs/label"}}
