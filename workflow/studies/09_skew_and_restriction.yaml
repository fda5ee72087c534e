extensions:
  skew_and_restriction:
    question: What do a skewed covariate and a wrong restriction cost the chained model?
    setup: >-
      Two numeric covariates have mean 1, standard deviation 1 and about 30% missing. The second
      interacts with the arm by 0.5, and is normal, or lognormal with a skewness of 4. Under ICIN each
      goes missing by the other's value; under MAR, the second by the first's where that is seen.
      ICIN-as-MAR means that ICIN is true and MAR is assumed.
    answer:
      says: >-
        Under the right restriction, MI-RY and MI-NRY have a bias of {normal} in the interaction of 0.5
        and cover it {normal_cover} of the time if the covariate is normal; if it is skewed, the
        figures are {skewed} and {skewed_cover}. Under the wrong one, they are {wrong} and
        {wrong_cover}, over both shapes.
      values:
        normal:
          measure: bias
          where: &right_normal {x2: normal, assumed: [ICIN, MAR], coefficient: beta_tx2,
                                method: [MI-RY, MI-NRY]}
        normal_cover: {measure: coverage, where: *right_normal}
        skewed:
          measure: bias
          where: &right_skewed {x2: skewed, assumed: [ICIN, MAR], coefficient: beta_tx2,
                                method: [MI-RY, MI-NRY]}
        skewed_cover: {measure: coverage, where: *right_skewed}
        wrong:
          measure: bias
          where: &wrong {assumed: [ICIN-as-MAR, MAR-as-ICIN], coefficient: beta_tx2,
                         method: [MI-RY, MI-NRY]}
        wrong_cover: {measure: coverage, where: *wrong}
    design:
      n: 300
      family: continuous
      outcome: {x1: 0.5, x2: 0.5, t: 0.3, "t:x2": 0.5}
      model: y ~ x1 + x2 + t + t:x2
      imputations: 20
      degrees_of_freedom: barnard-rubin
    factors:
      x2:
        normal:
          covariates: {x1: {mean: 1, sd: 1}, x2: {mean: 1, sd: 1, correlation: {x1: 0.5}}}
        skewed:
          covariates:
            x1: {mean: 1, sd: 1}
            x2: {mean: 1, sd: 1, shape: lognormal, correlation: {x1: 0.5}}
      assumed:
        ICIN:
          missingness: &icin
            x1: {log_odds: {Intercept: -1.8, x2: 0.8}}
            x2: {log_odds: {Intercept: -1.8, x1: 0.8}}
          restriction: icin
        MAR:
          missingness: &mar  # the last two terms put x1's mean in its place where it is missing
            x1: 0.3
            x2: {log_odds: {Intercept: -2.2, x1: 1.2, "x1:missing(x1)": -1.2, "missing(x1)": 1.2}}
          restriction: mar
        ICIN-as-MAR: {missingness: *icin, restriction: mar}
        MAR-as-ICIN: {missingness: *mar, restriction: icin}
    coefficients: {beta_t: t, beta_tx2: "t:x2"}
    methods: [MI-RY, MI-NRY, CCA]
    figure:
      x: assumed
      rows: [{measure: bias}, {measure: coverage, where: {coefficient: beta_tx2}}]
    claims:
      - says: With a normal covariate and the right restriction, MI is nearly unbiased.
        measure: abs_bias
        where: {x2: normal, assumed: [ICIN, MAR], method: [MI-RY, MI-NRY]}
        below: 0.05
      - says: With a skewed one and the right restriction, it still is.
        measure: abs_bias
        where: {x2: skewed, assumed: [ICIN, MAR], method: [MI-RY, MI-NRY]}
        below: 0.05
      - says: Under the right restriction, MI covers at least 92% of the time, skewed or not.
        measure: coverage
        where: {assumed: [ICIN, MAR], method: [MI-RY, MI-NRY]}
        above: 0.92
      - says: Under the wrong restriction, both treatment terms stay nearly unbiased.
        measure: abs_bias
        where: {assumed: [ICIN-as-MAR, MAR-as-ICIN], method: [MI-RY, MI-NRY]}
        below: 0.05
      - says: Under the wrong restriction, MI still covers at least 92% of the time.
        measure: coverage
        where: {assumed: [ICIN-as-MAR, MAR-as-ICIN], method: [MI-RY, MI-NRY]}
        above: 0.92
