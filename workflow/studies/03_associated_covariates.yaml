extensions:
  associated_covariates:
    question: With strongly associated covariates, does multiple imputation beat mean imputation?
    answer:
      says: >-
        {beats}: from a correlation of 0.8, MI-RY lowers the mean squared error of Mean-R by {main}
        for the treatment and by {interaction} for the interaction. At 0.4 or less, the figure for the
        interaction is {weak}.
      values:
        beats:
          measure: mse_reduction
          where: {correlation: ["0.8", "0.9"], method: MI-RY vs Mean-R}
          above: 0
        main:
          measure: mse_reduction
          where: {correlation: ["0.8", "0.9"], method: MI-RY vs Mean-R, coefficient: beta_t}
        interaction:
          measure: mse_reduction
          where: {correlation: ["0.8", "0.9"], method: MI-RY vs Mean-R, coefficient: beta_tx2}
        weak:
          measure: mse_reduction
          where: {correlation: ["0.0", "0.4"], method: MI-RY vs Mean-R, coefficient: beta_tx2}
    based_on: paper
    only: {mechanism: mar, scenario: 1, association: high}
    factors:
      correlation:  # of x1 and x2
        "0.0": {covariates: {x1: 0.5, x2: {given: x1, probability: [0.50, 0.50]}}}
        "0.4": {covariates: {x1: 0.5, x2: {given: x1, probability: [0.30, 0.70]}}}
        "0.8": {covariates: {x1: 0.5, x2: {given: x1, probability: [0.10, 0.90]}}}
        "0.9": {covariates: {x1: 0.5, x2: {given: x1, probability: [0.05, 0.95]}}}
    methods: [MI-R, MI-RY, MI-NRY, Mean-R, Indicator]
    pairs: [[MI-R, Mean-R], [MI-RY, Mean-R], [MI-NRY, Mean-R], [Indicator, Mean-R]]
    figure:
      x: correlation
      rows: [{measure: mse_reduction}, {measure: bias}]
    claims:
      - says: From a correlation of 0.8, MI with the outcome has a lower MSE than Mean-R.
        measure: mse_reduction
        where: {correlation: ["0.8", "0.9"], method: [MI-RY vs Mean-R, MI-NRY vs Mean-R]}
        above: 0
      - says: From a correlation of 0.8, so does MI-R.
        measure: mse_reduction
        where: {correlation: ["0.8", "0.9"], method: MI-R vs Mean-R}
        above: 0
      - says: With independent covariates, MI with the outcome is within 10% of Mean-R's MSE.
        measure: mse_reduction
        where: {correlation: "0.0", method: [MI-RY vs Mean-R, MI-NRY vs Mean-R]}
        above: -10
        below: 10
