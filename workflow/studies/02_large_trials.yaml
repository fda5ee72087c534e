extensions:
  large_trials:
    question: In very large trials, does the coverage of MI-R and MI-NR collapse while MI-RY's holds?
    answer:
      says: >-
        MI-R and MI-NR cover the interaction {middle} of the time with 20,000 units, and {huge} with
        500,000. MI-RY covers it {sound} of the time, over all sizes.
      values:
        middle: {measure: coverage, where: {n: 20000, method: [MI-R, MI-NR], coefficient: beta_tx2}}
        huge: {measure: coverage, where: {n: 500000, method: [MI-R, MI-NR], coefficient: beta_tx2}}
        sound: {measure: coverage, where: {method: MI-RY, coefficient: beta_tx2}}
    based_on: paper
    only: {mechanism: icin, scenario: 1, association: high}
    factors:
      n: {1000: {n: 1000}, 4000: {n: 4000}, 20000: {n: 20000}, 100000: {n: 100000},
          500000: {n: 500000}}
    methods: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, CCA, Indicator]
    figure:
      x: n
      rows: [{measure: coverage}, {measure: bias}]
    claims:
      - says: From n = 100,000, MI-R and MI-NR cover the interaction less than half the time.
        measure: coverage
        where: {n: [100000, 500000], method: [MI-R, MI-NR], coefficient: beta_tx2}
        below: 0.5
      - says: MI-RY and MI-NRY keep close to nominal coverage at every size.
        measure: coverage
        where: {method: [MI-RY, MI-NRY]}
        above: 0.93
        below: 0.97
      - says: At n = 500,000, Mean-R undercovers.
        measure: coverage
        where: {n: 500000, method: Mean-R}
        below: 0.93
      - says: At n = 500,000, so does the indicator method.
        measure: coverage
        where: {n: 500000, method: Indicator}
        below: 0.93
