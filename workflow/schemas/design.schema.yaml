$schema: https://json-schema.org/draft/2020-12/schema
title: How one setting of a study generates and analyzes its trials.

$defs:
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
        propertyNames: {$ref: "config.schema.yaml#/$defs/variable"}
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
            missing: {$ref: "config.schema.yaml#/$defs/names"}
            given: {$ref: "#/$defs/given"}
            probability: {$ref: "#/$defs/probabilities"}
      outcome: {type: object, additionalProperties: {type: number}}
      family: {$ref: "config.schema.yaml#/$defs/family"}
      residual_sd: {type: number, exclusiveMinimum: 0}
      dispersion: {type: number, minimum: 0}
      cuts: {type: array, minItems: 1, maxItems: 49, items: {type: number}}
      follow_up: {type: number, exclusiveMinimum: 0}
      missing_outcomes: {$ref: "#/$defs/chance"}
      impute_outcome: {type: boolean}
      imputation_model: {$ref: "config.schema.yaml#/$defs/imputation_model"}
      missingness_effects: {type: object, additionalProperties: {type: number}}
      model: {type: string}
      marginal: {type: boolean}
      modifier: {type: string}
      restriction: {$ref: "config.schema.yaml#/$defs/restriction"}
      imputations: {$ref: "config.schema.yaml#/$defs/imputations"}
      firth: {type: boolean}
      interval: {$ref: "config.schema.yaml#/$defs/interval"}
      degrees_of_freedom: {$ref: "config.schema.yaml#/$defs/degrees_of_freedom"}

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

  probabilities:
    type: [number, array]
    minimum: 0
    maximum: 1
    items: {$ref: "#/$defs/probabilities"}
    description: A probability is a number from 0 to 1, such as 0.35, 35% or 1/3.
  given: {type: [string, array], items: {type: string}, uniqueItems: true}
  coefficients: {type: object, additionalProperties: {type: number, minimum: -30, maximum: 30}}
