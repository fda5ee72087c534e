extensions:
  restrictions:
    question: Under a MAR that is not MCAR, is one EM step enough, and what does a wrong restriction cost?
    answer:
      says: >-
        {enough}: under MAR, one EM step leaves MI a bias of {one_step} in the interaction of 0.5, and
        the full MAR model {full}. With the wrong restriction, its bias is {wrong} under MAR and
        {wrong_too} under ICIN.
      values:
        enough:
          measure: abs_bias
          where: {truth: MAR, assumed: mar-onestep, method: [MI-RY, MI-NRY], coefficient: beta_tx2}
          below: 0.02
        one_step:
          measure: bias
          where: {truth: MAR, assumed: mar-onestep, method: [MI-RY, MI-NRY], coefficient: beta_tx2}
        full:
          measure: bias
          where: {truth: MAR, assumed: mar, method: [MI-RY, MI-NRY], coefficient: beta_tx2}
        wrong:
          measure: bias
          where: {truth: MAR, assumed: icin, method: [MI-RY, MI-NRY], coefficient: beta_tx2}
        wrong_too:
          measure: bias
          where: {truth: ICIN, assumed: mar, method: [MI-RY, MI-NRY], coefficient: beta_tx2}
    design:
      n: 10000
      model: y ~ x1 + x2 + t + t:x2
      outcome: {x1: 0.8, x2: 0.9, t: 0.3, "t:x2": 0.5}
    factors:
      truth:
        MAR:  # each covariate goes missing according to the other's observed value
          covariates:
            x1: 0.55
            x2: {given: x1, probability: [0.22, 0.82]}
          missingness:
            - {missing: [x1], given: x2, probability: [0.40, 0.05]}
            - {missing: [x2], given: x1, probability: [0.05, 0.50]}
            - {missing: [x1, x2], probability: 0.03}
        ICIN:
          covariates: {x1: 0.5, x2: 0.5}
          loglinear: {x1: 0.3, x2: -0.5, "x1:x2": 0.5, "x1:missing(x2)": 0.75, "x2:missing(x1)": 1.0}
          missingness: {x1: 0.35, x2: 0.40}
      assumed:
        icin: {restriction: icin}
        mar: {restriction: mar}
        mar-onestep: {restriction: mar-onestep}
    coefficients: {beta_t: t, beta_tx2: "t:x2", beta_x1: x1, beta_x2: x2}
    methods: [MI-RY, MI-NRY, CCA, Indicator]
    figure:
      x: assumed
      rows:
        - {measure: bias, where: {coefficient: beta_t}}
        - {measure: bias, where: {coefficient: beta_tx2}}
        - {measure: bias, where: {coefficient: beta_x1}}
    claims:
      - says: Under MAR, assuming mar leaves MI nearly unbiased for all four coefficients.
        measure: abs_bias
        where: {truth: MAR, assumed: mar, method: [MI-RY, MI-NRY]}
        below: 0.02
      - says: Under MAR, so does mar-onestep.
        measure: abs_bias
        where: {truth: MAR, assumed: mar-onestep, method: [MI-RY, MI-NRY]}
        below: 0.02
      - says: Under MAR, wrongly assuming ICIN leaves the two treatment terms nearly unbiased.
        measure: abs_bias
        where: {truth: MAR, assumed: icin, method: [MI-RY, MI-NRY], coefficient: [beta_t, beta_tx2]}
        below: 0.02
      - says: Under ICIN, wrongly assuming MAR leaves the two treatment terms nearly unbiased.
        measure: abs_bias
        where: {truth: ICIN, assumed: mar, method: [MI-RY, MI-NRY], coefficient: [beta_t, beta_tx2]}
        below: 0.02
