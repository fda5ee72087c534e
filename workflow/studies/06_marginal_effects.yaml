extensions:
  marginal_effects:
    question: Do the intervals for the marginal risk difference and risk ratio cover?
    answer:
      says: >-
        {covers}: by MI-RY and MI-NRY they cover {multiple} of the time, overall and within levels of
        x2. For the overall effects, MI-R, Mean-R and the indicator method cover {simpler}.
      values:
        covers: {measure: coverage, where: {method: [MI-RY, MI-NRY]}, above: 0.93, below: 0.97}
        multiple: {measure: coverage, where: {method: [MI-RY, MI-NRY]}}
        simpler:
          measure: coverage
          where: {method: [MI-R, Mean-R, Indicator], coefficient: [RD, log RR]}
    based_on: paper
    only: {scenario: 1, association: high}
    design: {marginal: true, modifier: x2, degrees_of_freedom: barnard-rubin}
    coefficients:
      RD: risk difference
      log RR: log risk ratio
      RD at x2=0: risk difference | x2=0
      RD at x2=1: risk difference | x2=1
      log RR at x2=0: log risk ratio | x2=0
      log RR at x2=1: log risk ratio | x2=1
    methods: [MI-R, MI-RY, MI-NRY, Mean-R, CCA, Indicator, Before-deletion]
    figure:
      x: coefficient
      rows: [{measure: coverage}, {measure: se_ratio}]
    claims:
      - says: With no value missing, every interval has close to nominal coverage.
        measure: coverage
        where: {method: Before-deletion}
        above: 0.93
        below: 0.97
      - says: MI with the outcome has close to nominal coverage, overall and within levels of x2.
        measure: coverage
        where: {method: [MI-RY, MI-NRY]}
        above: 0.93
        below: 0.97
      - says: For the overall effects, so do MI-R, Mean-R and the indicator method.
        measure: coverage
        where: {method: [MI-R, Mean-R, Indicator], coefficient: [RD, log RR]}
        above: 0.93
        below: 0.97
