studies:
  more_missing:
    based_on: paper
    only: {mechanism: icin, scenario: 1, association: high}
    factors:
      percent:
        20: {missingness: {x1: 0.35, x2: 0.2}}
        60: {missingness: {x1: 0.35, x2: 0.6}}
    methods: [MI-NRY, CCA]
    figure: {x: percent, rows: [{measure: mc_sd}]}
