extensions:
  continuous_outcome:
    question: With a continuous outcome and a constant effect, does respecting randomization pay?
    setup: >-
      This is the setting of White and Thompson (2005): one normal baseline, here 40% missing
      completely at random. The factor is its correlation with the outcome, whose standard deviation
      in an arm is 1. The effect is 0.4.
    answer:
      says: >-
        {pays} for mean imputation with a strong baseline, which gains {strong} in precision, against
        {weak} with a weak one. Over all settings, multiple imputation gains {weighted} if it uses the
        outcome, and {blind} if it does not.
      values:
        pays:
          measure: precision_gain
          where: {correlation: "0.8", method: Mean-R vs Mean-NR}
          above: 10
        strong: {measure: precision_gain, where: {correlation: "0.8", method: Mean-R vs Mean-NR}}
        weak: {measure: precision_gain, where: {correlation: "0.3", method: Mean-R vs Mean-NR}}
        weighted: {measure: precision_gain, where: {method: MI-RY vs MI-NRY}}
        blind: {measure: precision_gain, where: {method: MI-R vs MI-NR}}
    design:
      family: continuous
      covariates: {x1: {mean: 0, sd: 1}}
      missingness: {x1: 0.4}
      model: y ~ x1 + t
      imputations: 20
      degrees_of_freedom: barnard-rubin
    factors:
      correlation:
        "0.3": {outcome: {x1: 0.3, t: 0.4}, residual_sd: 0.954}
        "0.8": {outcome: {x1: 0.8, t: 0.4}, residual_sd: 0.6}
      n: [30, 100, 300]
    coefficients: {beta_t: t}
    methods: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, Mean-NR, CCA, Indicator]
    method_options:  # with one incomplete covariate, only MI-RY has a chain to settle
      MI-R: {burn_in: 2, thin: 1}
      MI-NR: {burn_in: 2, thin: 1}
      MI-NRY: {burn_in: 2, thin: 1}
    pairs: [[MI-R, MI-NR], [MI-RY, MI-NRY], [Mean-R, Mean-NR], [MI-RY, Indicator], [Indicator, CCA]]
    figure:
      x: n
      rows:
        - measure: precision_gain
          where: {method: [MI-R vs MI-NR, MI-RY vs MI-NRY, Mean-R vs Mean-NR]}
        - {measure: coverage, where: {method: [MI-RY, MI-NRY, Mean-R, Mean-NR, CCA, Indicator]}}
        - {measure: power, where: {method: [MI-RY, MI-NRY, Mean-R, Mean-NR, CCA, Indicator]}}
    claims:
      - says: With a strong baseline, Mean-R is over 10% more precise than Mean-NR at every size.
        measure: precision_gain
        where: {correlation: "0.8", method: Mean-R vs Mean-NR}
        above: 10
      - says: With a strong baseline, so is MI-R than MI-NR.
        measure: precision_gain
        where: {correlation: "0.8", method: MI-R vs MI-NR}
        above: 10
      - says: With a weak baseline, from n = 100, no method gains or loses more than 10%.
        measure: precision_gain
        where: {correlation: "0.3", n: [100, 300],
                method: [MI-R vs MI-NR, MI-RY vs MI-NRY, Mean-R vs Mean-NR]}
        above: -10
        below: 10
      - says: With a strong baseline, MI-RY is over 10% more precise than MI-NRY at every size.
        measure: precision_gain
        where: {correlation: "0.8", method: MI-RY vs MI-NRY}
        above: 10
      - says: MI-RY, MI-NRY, Mean-R and the indicator method have close to nominal coverage.
        measure: coverage
        where: {method: [MI-RY, MI-NRY, Mean-R, Indicator]}
        above: 0.93
        below: 0.97
      - says: With a strong baseline, Mean-NR undercovers.
        measure: coverage
        where: {correlation: "0.8", method: Mean-NR}
        below: 0.93
      - says: The indicator method is more precise than complete-case analysis.
        measure: precision_gain
        where: {method: Indicator vs CCA}
        above: 0
