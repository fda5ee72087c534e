$schema: https://json-schema.org/draft/2020-12/schema
title: How one setting of a study generates and analyzes its trials.

$defs:
  design:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 10, maximum: 100000000}
      pilot: {$ref: "trial.schema.yaml#/$defs/trial"}
      effect: {type: number}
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
      randomization:
        type: [string, object]
        pattern: "^(simple|fixed)$"
        additionalProperties: false
        required: [blocks]
        properties:
          blocks: {type: integer, minimum: 2, maximum: 1000}
          strata: {$ref: "config.schema.yaml#/$defs/names"}
        description: "Give simple, fixed, or {blocks: 4, strata: [x1, x2]}."
      clusters:
        type: object
        additionalProperties: false
        required: [count]
        properties:
          count: {type: integer, minimum: 4}
          icc: {type: number, minimum: 0, exclusiveMaximum: 1}
        description: "Write them as {count: 16, icc: 0.05}."
      unmeasured: {$ref: "#/$defs/variables"}
      covariates: {$ref: "#/$defs/variables"}
      auxiliary: {$ref: "#/$defs/variables"}
      loglinear: {$ref: "#/$defs/coefficients"}
      missingness:
        type: [object, array]
        additionalProperties: {$ref: "#/$defs/chance"}
        items:
          type: object
          additionalProperties: false
          required: [missing]
          properties:
            missing: {$ref: "config.schema.yaml#/$defs/names"}
            given: {$ref: "#/$defs/given"}
            probability: {$ref: "#/$defs/probabilities"}
            log_odds: {$ref: "#/$defs/coefficients"}
          oneOf: [{required: [probability]}, {required: [log_odds], maxProperties: 2}]
          description: A pattern has `missing`, and either `probability` or `log_odds`.
      outcome: {type: object, additionalProperties: {type: number}}
      family: {$ref: "config.schema.yaml#/$defs/family"}
      residual_sd: {$ref: "#/$defs/amount"}
      dispersion: {type: number, minimum: 0}
      cuts: {type: array, minItems: 1, maxItems: 49, items: {type: number}}
      follow_up: {$ref: "#/$defs/amount"}
      hazard_shape: {$ref: "#/$defs/amount"}
      random_effects:
        type: object
        additionalProperties: {type: number, minimum: 0}
        description: "Give the standard deviation of a variable's effects, as in {site: 0.5}."
      missing_outcomes: {$ref: "#/$defs/chance"}
      visits:
        type: object
        additionalProperties: false
        required: [count]
        properties:
          count: {type: integer, minimum: 2, maximum: 30}
          correlation: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
          leaving: {$ref: "#/$defs/chance", properties: {clusters: false}}
          missed: {type: number, minimum: 0, exclusiveMaximum: 1}
          after_leaving: {$ref: "#/$defs/dropout"}
        description: "Write them as {count: 4, correlation: 0.7, leaving: 0.1}."
      dropout: {$ref: "#/$defs/dropout"}
      dropout_variance: {enum: [anchored, frequentist]}
      impute_outcome: {type: boolean}
      imputation_model: {$ref: "config.schema.yaml#/$defs/imputation_model"}
      missingness_effects: {type: object, additionalProperties: {type: number}}
      model: {type: string}
      marginal: {type: boolean}
      modifier: {type: string}
      restriction: {$ref: "config.schema.yaml#/$defs/restriction"}
      imputations: {$ref: "config.schema.yaml#/$defs/imputations"}
      firth: {type: boolean}
      interval: {enum: [wald, profile, auto]}
      se: {enum: [model, robust]}
      confidence:
        type: number
        minimum: 0.5
        exclusiveMaximum: 1
        description: Write a level of 90% as 0.9.
      truth: {enum: [outcome, before-deletion]}
      degrees_of_freedom: {$ref: "config.schema.yaml#/$defs/degrees_of_freedom"}

  dropout: {enum: [mar, j2r, cir, cr, lmcf]}

  variables:
    type: object
    minProperties: 1
    propertyNames: {$ref: "config.schema.yaml#/$defs/variable"}
    additionalProperties: {$ref: "#/$defs/covariate"}
    description: "Give each variable its law, as in {age: {mean: 60, sd: 10}}."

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
      shape: {enum: [normal, lognormal, gamma, poisson]}
      uniform: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
      levels: {type: integer, minimum: 2, maximum: 1000}
      per: {enum: [cluster]}
      correlation:
        type: object
        additionalProperties: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
        description: "Name the other covariate, as in {x1: 0.5}."
    if: {type: object}
    then:
      anyOf:
        - {required: [probability], propertyNames: {enum: [probability, given, per]}}
        - {required: [distribution], propertyNames: {enum: [distribution, given, per]}}
        - {required: [log_odds], propertyNames: {enum: [log_odds, per]}}
        - {required: [levels], propertyNames: {enum: [levels, per]}}
        - {required: [uniform], propertyNames: {enum: [uniform, per]}}
        - required: [sd]
          propertyNames: {enum: [mean, sd, shape, correlation, per]}
          properties: {shape: {not: {const: poisson}}}
        - required: [shape, mean]
          propertyNames: {enum: [mean, shape, per]}
          properties: {shape: {const: poisson}}
      description: >-
        A category has `probability` or `distribution`, either with `given`; or `log_odds` or `levels`
        alone. A number has `sd`, and may have `mean`, `shape` and `correlation`; or it has `uniform`
        alone; or `shape: poisson` and `mean`.

  amount:
    type: [number, object]
    exclusiveMinimum: 0
    additionalProperties: false
    properties:
      given: {$ref: "#/$defs/given"}
      values: {$ref: "#/$defs/amounts"}
      uniform: {type: array, minItems: 2, maxItems: 2, items: {type: number, exclusiveMinimum: 0}}
    if: {type: object}
    then:
      oneOf: [{required: [given, values], maxProperties: 2}, {required: [uniform], maxProperties: 1}]
      description: "Write it as 1.5, {given: t, values: [1, 2]} or {uniform: [1, 2]}."
  amounts: {type: [number, array], exclusiveMinimum: 0, items: {$ref: "#/$defs/amounts"}}

  chance:
    type: [number, object]
    minimum: 0
    maximum: 1
    additionalProperties: false
    properties:
      given: {$ref: "#/$defs/given"}
      probability: {$ref: "#/$defs/probabilities"}
      log_odds: {$ref: "#/$defs/coefficients"}
      clusters: {type: integer, minimum: 0}
    if: {type: object}
    then:
      anyOf:
        - {required: [probability], propertyNames: {enum: [probability, given]}}
        - {required: [log_odds], maxProperties: 1}
        - {required: [clusters], maxProperties: 1}
      description: >-
        Write a chance as 0.3, {given: x1, probability: [0.2, 0.4]} or {log_odds: {x1: 0.5}}; or
        the number of whole clusters, as {clusters: 5}.

  probabilities:
    type: [number, array]
    minimum: 0
    maximum: 1
    items: {$ref: "#/$defs/probabilities"}
    description: A probability is a number from 0 to 1, such as 0.35, 35% or 1/3.
  given: {type: [string, array], items: {type: string}, uniqueItems: true}
  coefficients: {type: object, additionalProperties: {type: number, minimum: -30, maximum: 30}}
