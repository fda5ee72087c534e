$schema: https://json-schema.org/draft/2020-12/schema
title: The configuration of rctimpute. A `description` is the remedy shown when its value is refused.
type: object
additionalProperties: false
required: [seed, replications]
properties:
  seed: {type: integer, minimum: 0}
  replications: {$ref: "#/$defs/replications"}
  replications_per_job: {type: integer, minimum: 200, multipleOf: 200}
  studies: {$ref: "#/$defs/studies"}
  extensions: {$ref: "#/$defs/studies"}
  trials:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/trial"}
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
  level:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9.-]*$"
    description: Use letters, digits, . and - only, since it names folders.
  variable:
    type: string
    pattern: "^[A-Za-z][A-Za-z0-9_]*$"
    description: Use a letter, and then letters, digits and _ only.
  label:
    type: [string, number]
    description: Put quotes around it, since YAML reads a bare Yes, No, true or false as a boolean.
  labels: {type: [string, number, array], items: {$ref: "#/$defs/label"}}
  names: {type: array, minItems: 1, uniqueItems: true, items: {type: string}}
  probabilities:
    type: [number, array]
    minimum: 0
    maximum: 1
    items: {$ref: "#/$defs/probabilities"}
    description: A probability is a number from 0 to 1, such as 0.35, 35% or 1/3.
  given: {type: [string, array], items: {type: string}, uniqueItems: true}
  coefficients: {type: object, additionalProperties: {type: number, minimum: -30, maximum: 30}}
  chance:
    type: [number, object]
    minimum: 0
    maximum: 1
    additionalProperties: false
    properties:
      given: {$ref: "#/$defs/given"}
      probability: {$ref: "#/$defs/probabilities"}
      log_odds: {$ref: "#/$defs/coefficients"}
    if: {type: object}
    then:
      oneOf: [{required: [probability]}, {required: [log_odds], maxProperties: 1}]
      description: >-
        Write a chance as 0.3, {given: x1, probability: [0.2, 0.4]} or {log_odds: {x1: 0.5}}.
  covariate:
    type: [number, object]
    minimum: 0
    maximum: 1
    additionalProperties: false
    properties:
      given: {$ref: "#/$defs/given"}
      probability: {$ref: "#/$defs/probabilities"}
      distribution: {$ref: "#/$defs/probabilities", type: array, minItems: 2}
      log_odds: {$ref: "#/$defs/coefficients"}
      mean: {type: [number, object], additionalProperties: {type: number}}
      sd: {type: number, exclusiveMinimum: 0}
      shape: {enum: [normal, lognormal]}
      correlation:
        type: object
        additionalProperties: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
        description: "Name the other covariate, as in {x1: 0.5}."
    if: {type: object}
    then:
      anyOf:
        - {required: [probability], propertyNames: {enum: [probability, given]}}
        - {required: [distribution], propertyNames: {enum: [distribution, given]}}
        - {required: [log_odds], maxProperties: 1}
        - {required: [sd], propertyNames: {enum: [mean, sd, shape, correlation]}}
      description: >-
        A category has `probability` or `distribution`, either with `given`; or `log_odds` alone.
        A number has `sd`, and may have `mean`, `shape` and `correlation`.
  family: {enum: [binary, continuous, count, ordinal, survival]}
  imputation_model: {enum: [auto, saturated, chained]}
  replications: {type: integer, minimum: 2}
  imputations: {type: integer, minimum: 2, maximum: 10000}
  restriction: {enum: [icin, mar, mar-onestep]}
  interval: {enum: [wald, profile]}
  degrees_of_freedom: {enum: [rubin, barnard-rubin]}
  method_options: {type: object, additionalProperties: {type: object}}
  where: {type: object, additionalProperties: {$ref: "#/$defs/labels"}}
  bound:
    type: number
    description: Write a coverage of 93% as 0.93, and a pair's gain or reduction of 10% as 10.
  measure:
    enum: [mean, bias, abs_bias, mc_sd, se, se_ratio, coverage, ci_length, mse, failure_rate, power,
           precision_gain, mse_reduction, length_reduction, mean_difference]

  design:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 10, maximum: 100000000}
      allocation:
        type: [number, array]
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        minItems: 2
        maxItems: 20
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
        description: >-
          Give the chance of treatment, such as 0.5, or 2/3 for a ratio of 2:1. For more arms, list
          each one's chance, the control's first.
      covariates:
        type: object
        minProperties: 1
        propertyNames: {$ref: "#/$defs/variable"}
        additionalProperties: {$ref: "#/$defs/covariate"}
      loglinear: {$ref: "#/$defs/coefficients"}
      missingness:
        type: [object, array]
        additionalProperties: {$ref: "#/$defs/chance"}
        items:
          type: object
          additionalProperties: false
          required: [missing, probability]
          properties:
            missing: {$ref: "#/$defs/names"}
            given: {$ref: "#/$defs/given"}
            probability: {$ref: "#/$defs/probabilities"}
      outcome: {type: object, additionalProperties: {type: number}}
      family: {$ref: "#/$defs/family"}
      residual_sd: {type: number, exclusiveMinimum: 0}
      dispersion: {type: number, minimum: 0}
      cuts: {type: array, minItems: 1, maxItems: 49, items: {type: number}}
      follow_up: {type: number, exclusiveMinimum: 0}
      missing_outcomes: {$ref: "#/$defs/chance"}
      impute_outcome: {type: boolean}
      imputation_model: {$ref: "#/$defs/imputation_model"}
      missingness_effects: {type: object, additionalProperties: {type: number}}
      model: {type: string}
      marginal: {type: boolean}
      modifier: {type: string}
      restriction: {$ref: "#/$defs/restriction"}
      imputations: {$ref: "#/$defs/imputations"}
      firth: {type: boolean}
      interval: {$ref: "#/$defs/interval"}
      degrees_of_freedom: {$ref: "#/$defs/degrees_of_freedom"}

  studies:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/study"}

  study:
    type: object
    additionalProperties: false
    properties:
      question: {type: string}
      setup: {type: string}
      answer:
        type: object
        additionalProperties: false
        required: [says, values]
        description: "Give `says`, with a {name} for each of the `values`."
        properties:
          says: {type: string}
          values:
            type: object
            propertyNames: {$ref: "#/$defs/variable"}
            additionalProperties:
              type: object
              additionalProperties: false
              required: [measure]
              properties:
                measure: {$ref: "#/$defs/measure"}
                where: {$ref: "#/$defs/where"}
                above: {$ref: "#/$defs/bound"}
                below: {$ref: "#/$defs/bound"}
      rereading: {type: string}
      based_on: {type: string}
      replications: {$ref: "#/$defs/replications"}
      only: {$ref: "#/$defs/where"}
      design: {$ref: "#/$defs/design"}
      factors:
        title: factors  # by which shorthand.py finds them
        type: object
        propertyNames: {$ref: "#/$defs/variable"}
        additionalProperties:
          type: object
          minProperties: 1
          propertyNames: {$ref: "#/$defs/level"}
          additionalProperties: {$ref: "#/$defs/design"}
          description: >-
            Say what each level sets, as in `size: {small: {n: 200}, large: {n: 500}}`. A plain
            list will do for a factor that is named after a key of the design, as in `n: [200, 500]`.
      coefficients: {type: object, minProperties: 1, additionalProperties: {type: string}}
      methods: {$ref: "#/$defs/names"}
      method_options: {$ref: "#/$defs/method_options"}
      pairs:
        type: array
        uniqueItems: true
        items:
          $ref: "#/$defs/names"
          minItems: 2
          maxItems: 2
          description: Give a list of pairs, as in [[MI-R, MI-NR], [MI-RY, CCA]].
      figure:
        type: object
        additionalProperties: false
        required: [x, rows]
        properties:
          x: {type: string}
          rows:
            type: array
            minItems: 1
            items:
              type: object
              additionalProperties: false
              required: [measure]
              properties:
                measure: {$ref: "#/$defs/measure"}
                where: {$ref: "#/$defs/where"}
      claims:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [says, measure]
          properties:
            says: {type: string}
            measure: {$ref: "#/$defs/measure"}
            where: {$ref: "#/$defs/where"}
            above: {$ref: "#/$defs/bound"}
            below: {$ref: "#/$defs/bound"}
          if: {required: [above]}
          else: {required: [below], description: "A claim needs `above`, `below` or both."}

  trial:
    type: object
    additionalProperties: false
    required: [model, treatment]
    properties:
      title: {type: string}
      file: {type: string}
      sheet: {type: string}
      dataset: {type: string, pattern: "^[^/]+/[^/]+$", description: Write it as PACKAGE/ITEM.}
      model: {type: string}
      treatment: {type: string}
      methods: {$ref: "#/$defs/names"}
      restrictions: {type: array, minItems: 1, items: {$ref: "#/$defs/restriction"}}
      missing: {$ref: "#/$defs/labels"}
      missing_in: {$ref: "#/$defs/where"}
      not_missing: {$ref: "#/$defs/labels"}
      blank: {type: object, additionalProperties: {$ref: "#/$defs/label"}}
      decimal: {enum: [".", ","]}
      imputation_model: {$ref: "#/$defs/imputation_model"}
      family: {$ref: "#/$defs/family"}
      order: {type: array, minItems: 2, items: {$ref: "#/$defs/label"}}
      control: {$ref: "#/$defs/label"}
      se: {enum: [model, robust]}
      cluster: {type: string}
      impute_outcome: {type: boolean}
      auxiliary: {type: [string, array], items: {type: string}}
      outcome_shift:
        type: object
        maxProperties: 1
        additionalProperties: {type: [number, array], items: {type: number}}
      treated: {$ref: "#/$defs/label"}
      event: {$ref: "#/$defs/label"}
      reference: {type: object, additionalProperties: {$ref: "#/$defs/label"}}
      bins: {type: object, additionalProperties: {type: [integer, array], items: {type: number}}}
      imputations: {$ref: "#/$defs/imputations"}
      seed: {type: integer, minimum: 0}
      firth: {type: boolean}
      interval: {$ref: "#/$defs/interval"}
      degrees_of_freedom: {$ref: "#/$defs/degrees_of_freedom"}
      marginal: {type: boolean}
      modifier: {type: string}
      method_options: {$ref: "#/$defs/method_options"}
      sensitivity:
        type: [string, object]
        additionalProperties: false
        required: [covariate]
        properties:
          covariate: {type: string}
          odds_ratios: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0}}
          level: {$ref: "#/$defs/label"}
          method: {type: string}
          term: {type: string}

  role:
    type: object
    additionalProperties: false
    required: [column, ones]
    properties:
      column: {type: string}
      ones: {type: array, minItems: 1, items: {$ref: "#/$defs/label"}}
      missing: {type: array, items: {$ref: "#/$defs/label"}}
