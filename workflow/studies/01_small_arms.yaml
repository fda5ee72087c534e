extensions:
  small_arms:
    question: Does respecting randomization pay when an arm has only tens of units?
    answer:
      says: >-
        With 40 or 80 units in equal arms, it gains {multiple} in the precision of the treatment's
        coefficient under multiple imputation, and {single} under single imputation. With 1,000 units,
        the gain is {large}.
      values:
        multiple:
          measure: precision_gain
          where: {n: [40, 80], treated: half, fit: Firth, coefficient: beta_t,
                  method: [MI-R vs MI-NR, MI-RY vs MI-NRY]}
        single:
          measure: precision_gain
          where: {n: [40, 80], treated: half, fit: Firth, coefficient: beta_t,
                  method: [Mean-R vs Mean-NR, Reg-R vs Reg-NR]}
        large:
          measure: precision_gain
          where: {n: 1000, treated: half, fit: Firth, coefficient: beta_t}
    based_on: paper
    only: {mechanism: icin, scenario: 1, association: high}
    factors:
      n: {40: {n: 40}, 80: {n: 80}, 160: {n: 160}, 400: {n: 400}, 1000: {n: 1000}}
      treated: {half: {allocation: 0.5}, quarter: {allocation: 0.25}}
      fit: {Firth: {firth: true}, plain: {firth: false}}
    methods: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, Mean-NR, Reg-R, Reg-NR, CCA, Indicator]
    pairs: [[MI-R, MI-NR], [MI-RY, MI-NRY], [Mean-R, Mean-NR], [Reg-R, Reg-NR]]
    figure:
      x: n
      rows:
        - {measure: precision_gain, where: {coefficient: beta_t, fit: Firth}}
        - {measure: precision_gain, where: {coefficient: beta_tx2, fit: Firth}}
        - measure: failure_rate
          where: {coefficient: beta_t, fit: plain, method: [MI-R, MI-RY, Mean-R, CCA, Indicator]}
    claims:
      - says: Up to n = 80, MI-R gains over 10% in precision by respecting randomization.
        measure: precision_gain
        where: {n: [40, 80], fit: Firth, method: MI-R vs MI-NR}
        above: 10
      - says: Up to n = 80, so does MI-RY.
        measure: precision_gain
        where: {n: [40, 80], fit: Firth, method: MI-RY vs MI-NRY}
        above: 10
      - says: Up to n = 80, single imputation gains over 10% by respecting randomization.
        measure: precision_gain
        where: {n: [40, 80], fit: Firth, method: [Mean-R vs Mean-NR, Reg-R vs Reg-NR]}
        above: 10
      - says: At n = 1,000, no method gains or loses more than 10%.
        measure: precision_gain
        where: {n: 1000, fit: Firth}
        above: -10
        below: 10
      - says: At n = 40, over a tenth of plain fits fail by separation or an empty cell.
        measure: failure_rate
        where: {n: 40, fit: plain, coefficient: beta_t}
        above: 0.1
      - says: From n = 80, Firth's penalty leaves under 5% of imputed analyses failed.
        measure: failure_rate
        where: {n: [80, 160, 400, 1000], fit: Firth, coefficient: beta_t,
                method: [MI-R, MI-NR, MI-RY, MI-NRY, Mean-R, Mean-NR, Reg-R, Reg-NR]}
        below: 0.05
