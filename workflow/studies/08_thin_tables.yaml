extensions:
  thin_tables:
    question: When does the saturated imputation model give out?
    setup: >-
      Two binary covariates are 25% and 30% missing, completely at random, and the interaction is 1.
      Complete covariates that predict nothing are added one by one, which takes the table from 8
      cells to 432. The factor is the expected number of complete cases in a cell. For a real
      trial, the default takes the chained model below 20.
    answer:
      says: >-
        With 0.7 complete cases in a cell, it moves an interaction of 1 by {empty}; with 13 or 4.4,
        its MI-NRY covers {thin} of the time. However thin the table, the chained model moves
        the interaction by {moved}, and covers {cover}.
      values:
        empty: {measure: mean_difference, where: {imputation_model: saturated, per_cell: "0.7"}}
        thin:
          measure: coverage
          where: {imputation_model: saturated, per_cell: [13, "4.4"], method: MI-NRY}
        moved: {measure: mean_difference, where: {imputation_model: chained}}
        cover:
          measure: coverage
          where: {imputation_model: chained, method: [MI-RY, MI-NRY]}
    design:
      n: 600
      missingness: {x1: 0.25, x2: 0.30}
      outcome: {Intercept: -1.1, x1: 0.8, x2: 0.9, t: 0.3, "t:x2": 1.0}
      imputations: 20
      degrees_of_freedom: barnard-rubin
    factors:
      per_cell:
        39:
          covariates: &two_and_sex
            sex: 0.5
            x1: {log_odds: {Intercept: -0.5, sex: 0.8}}
            x2: {log_odds: {Intercept: -0.5, x1: 1.0}}
          model: y ~ x1 + t*x2 + sex
        13:
          covariates: {<<: *two_and_sex, age: &thirds {distribution: [1/3, 1/3, 1/3]}}
          model: y ~ x1 + t*x2 + sex + age
        "4.4":
          covariates: {<<: *two_and_sex, age: *thirds, stage: *thirds}
          model: y ~ x1 + t*x2 + sex + age + stage
        "0.7":
          covariates: {<<: *two_and_sex, age: *thirds, stage: *thirds,
                       site: {distribution: [1/6, 1/6, 1/6, 1/6, 1/6, 1/6]}}
          model: y ~ x1 + t*x2 + sex + age + stage + site
      imputation_model: [saturated, chained]
    coefficients: {beta_tx2: "t:x2"}
    methods: [MI-RY, MI-NRY, Before-deletion]
    pairs: [[MI-RY, Before-deletion], [MI-NRY, Before-deletion]]
    figure:
      x: per_cell
      rows: [{measure: mean_difference}, {measure: coverage}]
    claims:
      - says: From 13 complete cases a cell, the saturated model moves the interaction by under 0.1.
        measure: mean_difference
        where: {imputation_model: saturated, per_cell: [39, 13]}
        above: -0.1
        below: 0.1
      - says: At 4.4 or fewer, it shrinks the interaction by more than 0.1.
        measure: mean_difference
        where: {imputation_model: saturated, per_cell: ["4.4", "0.7"]}
        below: -0.1
      - says: The chained model moves it by under 0.1, however thin the table.
        measure: mean_difference
        where: {imputation_model: chained}
        above: -0.1
        below: 0.1
      - says: With the chained model, MI-RY and MI-NRY have close to nominal coverage.
        measure: coverage
        where: {imputation_model: chained, method: [MI-RY, MI-NRY]}
        above: 0.93
        below: 0.97
