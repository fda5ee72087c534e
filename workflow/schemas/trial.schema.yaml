$schema: https://json-schema.org/draft/2020-12/schema
title: A real trial, and how to analyze it.

$defs:
  trial:
    type: object
    additionalProperties: false
    required: [model, treatment]
    properties:
      title: {type: string}
      show_warnings: {type: boolean}
      file: {type: string}
      sheet: {type: string}
      dataset: {type: string, pattern: "^[^/]+/[^/]+$", description: Write it as PACKAGE/ITEM.}
      model: {type: string}
      treatment: {type: string}
      methods: {$ref: "config.schema.yaml#/$defs/names"}
      restrictions: {type: array, minItems: 1, items: {$ref: "config.schema.yaml#/$defs/restriction"}}
      where:
        type: [string, array, object]
        items: {type: string}
        additionalProperties: {$ref: "config.schema.yaml#/$defs/labels"}
      missing: {$ref: "config.schema.yaml#/$defs/labels"}
      missing_in: {$ref: "config.schema.yaml#/$defs/where"}
      not_missing: {$ref: "config.schema.yaml#/$defs/labels"}
      blank: {type: object, additionalProperties: {$ref: "config.schema.yaml#/$defs/label"}}
      decimal: {enum: [".", ","]}
      imputation_model: {$ref: "config.schema.yaml#/$defs/imputation_model"}
      family: {$ref: "config.schema.yaml#/$defs/family"}
      order: {type: array, minItems: 2, items: {$ref: "config.schema.yaml#/$defs/label"}}
      control: {$ref: "config.schema.yaml#/$defs/label"}
      se: {enum: [model, robust]}
      cluster: {type: string}
      unclustered: {$ref: "config.schema.yaml#/$defs/labels"}
      impute_outcome: {type: boolean}
      auxiliary: {type: [string, array], items: {type: string}}
      outcome_shift:
        type: object
        maxProperties: 2
        additionalProperties: {type: [number, array], items: {type: number}}
      visits: {type: array, items: {type: string}}
      id: {type: string}
      visit: {type: string}
      dropout: {type: [string, array], items: {type: string}}
      dropout_variance: {enum: [anchored, frequentist]}
      treated: {$ref: "config.schema.yaml#/$defs/label"}
      event: {$ref: "config.schema.yaml#/$defs/labels"}
      reference: {type: object, additionalProperties: {$ref: "config.schema.yaml#/$defs/label"}}
      bins: {type: object, additionalProperties: {type: [integer, array], items: {type: number}}}
      imputations: {$ref: "config.schema.yaml#/$defs/imputations"}
      seed: {type: integer, minimum: 0}
      confidence: {type: number}
      firth: {type: boolean}
      interval: {$ref: "config.schema.yaml#/$defs/interval"}
      degrees_of_freedom: {$ref: "config.schema.yaml#/$defs/degrees_of_freedom"}
      marginal: {type: boolean}
      modifier: {type: string}
      method_options: {$ref: "config.schema.yaml#/$defs/method_options"}
      sensitivity:
        type: [string, object]
        additionalProperties: false
        required: [covariate]
        properties:
          covariate: {type: string}
          odds_ratios: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0}}
          level: {$ref: "config.schema.yaml#/$defs/label"}
          method: {type: string}
          term: {type: string}
