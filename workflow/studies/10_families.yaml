extensions:
  families:
    question: Do MI-RY and MI-NRY cover for each family of outcome?
    setup: >-
      A normal covariate, which interacts with the arm by 0.4, is 30% missing: more often where a
      complete binary one is 1. Counts are overdispersed, the ordinal outcome has four levels, and
      about a third of the times are censored.
    answer:
      says: >-
        {covers}: over the five families, the treatment and its interaction, MI-RY covers {weighted} of
        the time and MI-NRY {by_arm}. With no value missing, the figure is {full}.
      values:
        covers: {measure: coverage, where: {method: [MI-RY, MI-NRY]}, above: 0.93, below: 0.97}
        weighted: {measure: coverage, where: {method: MI-RY}}
        by_arm: {measure: coverage, where: {method: MI-NRY}}
        full: {measure: coverage, where: {method: Before-deletion}}
    design:
      n: 300
      covariates: {x1: 0.5, x2: {mean: {Intercept: -0.25, x1: 0.5}, sd: 1}}
      missingness: {x2: {given: x1, probability: [0.2, 0.4]}}
      outcome: {Intercept: -0.2, x1: 0.4, x2: 0.4, t: 0.3, "t:x2": 0.4}
      model: y ~ x1 + x2 + t + t:x2
      imputations: 20
      degrees_of_freedom: barnard-rubin
    factors:
      family:
        binary: {family: binary}
        continuous: {family: continuous}
        count: {family: count, dispersion: 0.3}
        ordinal: {family: ordinal}
        survival: {family: survival}
    coefficients: {beta_t: t, beta_tx2: "t:x2"}
    methods: [MI-RY, MI-NRY, Indicator, Before-deletion]
    method_options:  # with one incomplete covariate, only MI-RY has a chain to settle
      MI-NRY: {burn_in: 2, thin: 1}
    pairs: [[MI-RY, Before-deletion], [MI-NRY, Before-deletion], [Indicator, Before-deletion]]
    figure:
      x: family
      rows: [{measure: coverage}, {measure: mean_difference}, {measure: power}]
    claims:
      - says: MI-RY has close to nominal coverage in every family.
        measure: coverage
        where: {method: MI-RY}
        above: 0.93
        below: 0.97
      - says: So has MI-NRY.
        measure: coverage
        where: {method: MI-NRY}
        above: 0.93
        below: 0.97
      - says: So has the indicator method.
        measure: coverage
        where: {method: Indicator}
        above: 0.93
        below: 0.97
      - says: On average, MI-RY is within 0.04 of the estimate before deletion.
        measure: mean_difference
        where: {method: MI-RY vs Before-deletion}
        above: -0.04
        below: 0.04
      - says: So is MI-NRY.
        measure: mean_difference
        where: {method: MI-NRY vs Before-deletion}
        above: -0.04
        below: 0.04
