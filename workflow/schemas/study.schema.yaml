$schema: https://json-schema.org/draft/2020-12/schema
title: A simulation study.

$defs:
  studies:
    type: object
    propertyNames: {$ref: "config.schema.yaml#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/study"}
  study:
    type: object
    additionalProperties: false
    properties:
      question: {type: string}
      setup: {type: string}
      title: {type: string}
      assumptions:
        type: object
        additionalProperties: false
        required: [hold_for, because]
        properties:
          hold_for: {type: array, uniqueItems: true, items: {type: string}}
          because: {type: string}
      answer:
        type: object
        additionalProperties: false
        required: [says, values]
        description: "Give `says`, with a {name} for each of the `values`."
        properties:
          says: {type: string}
          values:
            type: object
            propertyNames: {$ref: "config.schema.yaml#/$defs/variable"}
            additionalProperties:
              type: object
              additionalProperties: false
              required: [measure]
              properties:
                measure: {$ref: "#/$defs/measure"}
                where: {$ref: "config.schema.yaml#/$defs/where"}
                above: {$ref: "#/$defs/bound"}
                below: {$ref: "#/$defs/bound"}
      rereading: {type: string}
      based_on: {type: string}
      replications: {$ref: "config.schema.yaml#/$defs/replications"}
      power: {type: number, minimum: 0.5, exclusiveMaximum: 1}
      only: {$ref: "config.schema.yaml#/$defs/where"}
      design: {$ref: "design.schema.yaml#/$defs/design"}
      factors:
        title: factors  # by which shorthand.py finds them
        type: object
        propertyNames: {$ref: "config.schema.yaml#/$defs/variable"}
        additionalProperties:
          type: object
          minProperties: 1
          propertyNames: {$ref: "#/$defs/level"}
          additionalProperties: {$ref: "design.schema.yaml#/$defs/design"}
          description: >-
            Say what each level sets, as in `size: {small: {n: 200}, large: {n: 500}}`. A plain
            list will do for a factor that is named after a key of the design, as in `n: [200, 500]`.
      coefficients: {type: object, minProperties: 1, additionalProperties: {type: string}}
      methods: {$ref: "config.schema.yaml#/$defs/names"}
      method_options: {$ref: "config.schema.yaml#/$defs/method_options"}
      pairs:
        type: array
        uniqueItems: true
        items:
          $ref: "config.schema.yaml#/$defs/names"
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
                where: {$ref: "config.schema.yaml#/$defs/where"}
      claims:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [says, measure]
          properties:
            says: {type: string}
            measure: {$ref: "#/$defs/measure"}
            where: {$ref: "config.schema.yaml#/$defs/where"}
            above: {$ref: "#/$defs/bound"}
            below: {$ref: "#/$defs/bound"}
          if: {required: [above]}
          else: {required: [below], description: "A claim needs `above`, `below` or both."}

  level:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9.-]*$"
    description: Use letters, digits, . and - only, since it names folders.
  bound:
    type: number
    description: Write a coverage of 93% as 0.93, and a pair's gain or reduction of 10% as 10.
  measure:
    enum: [mean, bias, abs_bias, mc_sd, se, se_ratio, coverage, ci_length, mse, failure_rate, power,
           precision_gain, mse_reduction, length_reduction, mean_difference]
