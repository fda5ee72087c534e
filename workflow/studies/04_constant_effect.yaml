extensions:
  constant_effect:
    question: What changes when the treatment effect is constant?
    answer:
      says: >-
        Where missingness is the same in both arms, the bias over all methods is {bias}, on an effect
        of 0.3. The estimate's standard deviation is then {imputed} by MI or the indicator method,
        against {complete} by complete cases.
      values:
        bias: {measure: bias, where: {scenario: [1, 3]}}
        imputed:
          measure: mc_sd
          where: {scenario: [1, 3], method: [MI-R, MI-NR, MI-RY, MI-NRY, Indicator]}
        complete: {measure: mc_sd, where: {scenario: [1, 3], method: CCA}}
    based_on: paper
    only: {mechanism: mar, association: high}  # icin's scenario 2 has unbalanced covariates
    design:
      outcome: {x1: 0.8, x2: 0.9, t: 0.3}
      model: y ~ x1 + x2 + t
    coefficients: {beta_t: t}
    methods: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, Mean-NR, Mean-NRY, Reg-R, Reg-NR, Reg-NRY, CCA,
              Indicator]
    pairs: [[MI-R, MI-NR], [MI-RY, MI-NRY], [Mean-R, Mean-NR], [Reg-R, Reg-NR], [Indicator, CCA]]
    figure:
      x: method
      rows: [{measure: bias}, {measure: mc_sd}, {measure: coverage}]
    claims:
      - says: Where missingness is the same in both arms, every method is nearly unbiased.
        measure: abs_bias
        where: {scenario: [1, 3]}
        below: 0.05
      - says: There, MI, Mean-R, Mean-NR and the indicator method have close to nominal coverage.
        measure: coverage
        where: {scenario: [1, 3], method: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, Mean-NR, Indicator]}
        above: 0.93
        below: 0.97
      - says: There, respecting randomization changes precision by less than 10%.
        measure: precision_gain
        where: {scenario: [1, 3],
                method: [MI-R vs MI-NR, MI-RY vs MI-NRY, Mean-R vs Mean-NR, Reg-R vs Reg-NR]}
        above: -10
        below: 10
      - says: The indicator method is over 50% more precise than complete-case analysis.
        measure: precision_gain
        where: {method: Indicator vs CCA}
        above: 50
      - says: Where missingness differs by arm, Mean-R and Mean-NR stay nearly unbiased.
        measure: abs_bias
        where: {scenario: 2, method: [Mean-R, Mean-NR]}
        below: 0.05
