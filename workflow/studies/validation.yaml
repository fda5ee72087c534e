# Built by `snakemake validation`: does the row that `analyze` makes primary cover, in trials like
# its users'? Each entry is a study, analyzed with the defaults of `analyze` and 20 imputations.
# Its `assumptions` were written before it was run. If a design falls short, change the method or
# the rule, and not the design. Multiple imputation is dear, so it is run only where it is primary
# or the design is about it.

validation:
  A:
    title: Missing by its own value; interaction left out
    design:
      <<: &linear
        family: continuous
        covariates: {x: &normal {mean: 0, sd: 1}}
        model: y ~ t + x
      n: 600
      missingness: &by_own_value {x: {log_odds: {Intercept: -1.1, x: 1.5}}}
      outcome: {x: 0.5, "t:x": 0.5}
      residual_sd: 0.7
      truth: outcome  # x has mean 0, so the coefficient of t is the average effect
    methods: [Indicator, MI-RY, MI-NRY, CCA]
    assumptions:
      hold_for: [Indicator]
      because: >-
        x goes missing before randomization, which is all that Indicator needs. Neither ICIN nor MAR
        holds, and the complete cases have lower x and so another effect.
  B:
    title: Missing by its own value; spread differs by arm
    design:
      <<: *linear
      n: 600
      missingness: *by_own_value
      outcome: {x: 0.8}
      residual_sd: {given: t, values: [0.6, 1.2]}
    methods: [Indicator, MI-RY, MI-NRY, CCA]
    assumptions:
      hold_for: [Indicator, CCA]
      because: >-
        x goes missing before randomization, and the effect is the same for everybody. Neither ICIN
        nor MAR holds.
  C:
    title: Dropout by an incomplete covariate
    design: &dropout
      <<: *linear
      n: 600
      missingness: {x: 0.3}
      outcome: {x: 0.8}
      residual_sd: 0.6
      missing_outcomes:  # 20% of the treated, and controls by their x
        log_odds: {Intercept: -1.9, x: 1.5, t: 0.514, "t:x": -1.5}
    methods: [MI-NRY, Indicator, CCA]
    assumptions:
      hold_for: [MI-NRY, CCA]
      because: >-
        Given x and the arm, leaving says nothing about y. Those who stay differ in x between the
        arms, which Indicator assumes that they do not.
  C2:
    title: The same dropout, with outcomes imputed
    design: {<<: *dropout, impute_outcome: true}
    methods: [MI-NRY]
    assumptions:
      hold_for: [MI-NRY]
      because: No value's being missing depends on that value, given the others. That is ICIN.
  D:
    title: Hazard ratio; strong covariate 40% missing
    design:
      <<: *linear
      n: 1000
      family: survival
      missingness: {x: 0.4}
      outcome: {t: -0.5, x: 1}
    methods: [MI-RY, Indicator, CCA]
    assumptions:
      hold_for: [MI-RY, CCA]
      because: >-
        x is missing completely at random. Indicator conditions on less than the model does, so it
        estimates another hazard ratio.
  E:
    title: 16 clusters; outcomes imputed
    design:
      <<: *linear
      n: 400
      clusters: {count: 16, icc: 0.2}
      outcome: {x: 0.5}
      missing_outcomes: 0.3
      impute_outcome: true
    methods: [MI-NRY, CCA]
    assumptions: {hold_for: [MI-NRY, CCA], because: y is missing completely at random.}
  F:
    title: 20 clusters, of which five did not measure x
    design:
      <<: *linear
      n: 600
      clusters: {count: 20, icc: 0.1}
      missingness: {x: {clusters: 5}}
      outcome: {x: 0.8}
    methods: [Indicator, MI-NRY, CCA]
    assumptions:
      hold_for: [Indicator, MI-NRY, CCA]
      because: The five clusters are picked at random, whatever their arm.
  G:
    title: Rare events in 20 sites; outcomes imputed
    design:
      n: 400
      covariates: {site: {levels: 20}, x1: *normal, x2: *normal, x3: 0.5}
      outcome: {Intercept: -2.55, x1: 0.5, x2: 0.3, x3: 0.4}  # 10% have the event
      missing_outcomes: {given: t, probability: [0.3, 0.1]}
      impute_outcome: true
      model: y ~ t + x1 + x2 + x3 + site
    methods: [MI-NRY, CCA]
    assumptions: {hold_for: [MI-NRY, CCA], because: "Within each arm, y is missing at random."}
  H:
    title: A count; controls leave by an earlier count
    design:
      <<: *linear
      n: 6000
      family: count
      unmeasured: {rate: {mean: 3, sd: 3, shape: gamma}}
      auxiliary: {v: {mean: {rate: 1}, shape: poisson}}
      outcome: {log(rate): 1}
      missing_outcomes:  # none of the treated
        log_odds: {Intercept: -3, log(v + 1): 2, t: -30}
      impute_outcome: true
      truth: outcome  # the arm has no effect
    methods: [MI-NRY, CCA]
    assumptions: &by_auxiliary
      hold_for: [MI-NRY]
      because: y is missing at random given the auxiliary v, which only imputation uses.
  I:
    title: 60 units; controls leave by an earlier value
    design:
      <<: *linear
      n: 60
      auxiliary: {v: *normal}
      outcome: {v: 0.8, x: 0.1}
      residual_sd: 0.5
      missing_outcomes: {log_odds: {Intercept: -1.2, v: 3, t: -30, "t:v": -3}}
      impute_outcome: true
      truth: outcome  # the arm has no effect
    methods: [MI-NRY, CCA]
    assumptions: *by_auxiliary
  J:
    title: Marginal effect with interactions; 2% missing
    design:
      <<: *linear
      n: 200
      covariates: {x: *normal, z: *normal}
      missingness: {x: 0.02, z: 0.02}
      outcome: {x: 0.5, z: 0.5, t: 0.3, "t:x": 0.3}
      model: y ~ t * (x + z)
      marginal: true
    coefficients: {mean difference: mean difference}
    methods: [Indicator, CCA]
    assumptions: &all_at_random
      hold_for: [Indicator, CCA]
      because: The covariates are missing completely at random.
  K:
    title: Interaction with a lognormal covariate
    design:
      <<: *linear
      n: 300
      covariates:
        x1: {mean: 1, sd: 1}
        x2: {mean: 1, sd: 1, shape: lognormal, correlation: {x1: 0.5}}
      missingness:
        x1: {log_odds: {Intercept: -1.8, x2: 0.8}}
        x2: {log_odds: {Intercept: -1.8, x1: 0.8}}
      outcome: {x1: 0.5, x2: 0.5, t: 0.3, "t:x2": 0.5}
      model: y ~ x1 + t * x2
    methods: [MI-RY, CCA, Before-deletion]
    assumptions:
      hold_for: [MI-RY, CCA, Before-deletion]
      because: Each covariate goes missing by the other's value, which is ICIN, and not by y.
  L:
    title: Stratified Cox model; staggered entry
    design:
      n: 200
      family: survival
      covariates: {region: {levels: 3}, x: {mean: {"region[2]": 0.5}, sd: 1}}
      missingness: {x: 0.3}
      outcome: {"region[1]": 0.7, "region[2]": -0.7, t: -0.4, x: 0.7}
      hazard_shape: {given: region, values: [0.6, 1, 2]}
      follow_up: {uniform: [0.5, 2]}
      model: Surv(y, event) ~ t + x + strata(region)
    methods: [MI-RY, Indicator, CCA]
    assumptions: &conditional
      hold_for: [MI-RY, CCA]
      because: >-
        The model is right, and covariates are missing completely at random. Indicator conditions on
        less than the model does, so it estimates another ratio.
  M:
    title: Negative binomial with exposure times
    design:
      n: 200
      family: negative-binomial
      dispersion: 0.6
      covariates: {x: *normal, years: {uniform: [0.25, 2]}}
      missingness: {x: 0.25}
      outcome: {Intercept: 0.5, t: -0.3, x: 0.5, log(years): 1}
      model: y ~ t + x + offset(log(years))
    methods: [Indicator, CCA]
    assumptions: *all_at_random
  N:
    title: No effect on an overdispersed count; 1,000 units
    design:
      <<: *linear
      n: 1000
      family: count
      dispersion: 1
      missingness: *by_own_value
      outcome: {x: 0.5}
    methods: [Indicator, CCA]
    assumptions: &before_randomization
      hold_for: [Indicator, CCA]
      because: >-
        The covariates go missing before randomization, and the effect is the same for everybody.
  O:
    title: Ordinal outcome
    design:
      <<: *linear
      n: 150
      family: ordinal
      missingness: {x: 0.3}
      outcome: {t: 0.5, x: 0.8}
    methods: [MI-RY, Indicator, CCA]
    assumptions: *conditional
  P:
    title: Odds ratio; a number and a category missing
    design:
      n: 250
      covariates: {stage: {distribution: [0.5, 0.3, 0.2]}, x: {mean: {"stage[2]": 0.5}, sd: 1}}
      missingness: {stage: 0.15, x: 0.25}
      outcome: {Intercept: -0.9, "stage[1]": 0.4, "stage[2]": 0.8, x: 0.8, t: 0.5}
      model: y ~ t + stage + x
    methods: [MI-RY, Indicator, CCA]
    assumptions: *conditional
  Q:
    title: Risks; missing by its own value
    design:
      <<: *linear
      n: 300
      family: binary
      missingness: *by_own_value
      outcome: {Intercept: -1.5, t: 0.6, x: 1}
      marginal: true
    coefficients: {RD: risk difference, log RR: log risk ratio}
    methods: [Indicator, CCA]
    assumptions:
      hold_for: [Indicator]
      because: x goes missing before randomization. The complete cases are at lower risk.
  R:
    title: 60 units; two covariates 25% missing
    design:
      <<: *linear
      n: 60
      covariates: {x: *normal, sex: 0.5}
      missingness: {x: 0.25, sex: 0.25}
      outcome: {t: 0.5, x: 0.8, sex: 0.4}
      model: y ~ t + x + sex
    methods: [Indicator, CCA]
    assumptions: *all_at_random
  S:
    title: Three arms
    design:
      <<: *linear
      n: 150
      allocation: [1/3, 1/3, 1/3]
      randomization: fixed
      missingness: *by_own_value
      outcome: {"t[1]": 0.2, "t[2]": 0.5, x: 0.8}
    methods: [Indicator, CCA]
    assumptions: *before_randomization
  T:
    title: Ten covariates, each 10% missing
    design: &wide
      <<: *linear
      n: 300
      unmeasured: {health: *normal}
      covariates: {x1: &number {mean: {health: 0.7}, sd: 0.7}, x2: *number, x3: *number, x4: *number,
                   x5: *number, x6: *number, x7: &flag {log_odds: {health: 1}}, x8: *flag, x9: *flag,
                   x10: *flag}
      missingness: {x1: 0.1, x2: 0.1, x3: 0.1, x4: 0.1, x5: 0.1, x6: 0.1, x7: 0.1, x8: 0.1, x9: 0.1,
                    x10: 0.1}
      outcome: {t: 0.3, x1: 0.4, x2: 0.3, x3: 0.2, x4: 0.1, x7: 0.4, x8: 0.2}
      model: y ~ t + x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10
    methods: [Indicator, CCA]
    assumptions: *all_at_random
  T2:
    title: The same ten, and an odds ratio
    design: {<<: *wide, family: binary}
    methods: [MI-RY, CCA]
    assumptions: *conditional
  T3:
    title: The same ten; the treated leave by one
    design: {<<: *wide, missing_outcomes: {log_odds: {Intercept: -1.7, "t:x1": 1}}}
    methods: [MI-NRY]
    assumptions:
      hold_for: [MI-NRY]
      because: The covariates are missing completely at random, and given x1 and the arm, so is y.
  U:
    title: A wrong model; allocation 2:1
    design:
      <<: *linear
      n: 240
      allocation: 2/3
      missingness: *by_own_value
      outcome: {t: 0.2, x: 0.5, I(x**2): 0.4, "t:I(x**2)": 0.2, "t:x": 0.4}
      truth: before-deletion
    methods: [Indicator, CCA]
    assumptions:
      hold_for: [Indicator]
      because: >-
        x goes missing before randomization, and the average effect needs no right model. The complete
        cases have lower x and so another effect.
  V:
    title: Blocks stratified by site and sex
    design:
      <<: *linear
      n: 120
      covariates: {site: {levels: 6}, sex: 0.5, x: *normal}
      randomization: {blocks: 4, strata: [site, sex]}
      random_effects: {site: 0.5}
      missingness: {x: {given: site, probability: [0.1, 0.1, 0.2, 0.3, 0.4, 0.6]}}
      outcome: {t: 0.4, sex: 0.5, x: 0.8}
      model: y ~ t + site + sex + x
    methods: [Indicator, CCA]
    assumptions: *before_randomization
  W:
    title: Risk difference; covariate of 30 clusters
    design:
      n: 450
      clusters: {count: 30, icc: 0.05}
      covariates: {size: {mean: 0, sd: 1, per: cluster}, x: {mean: {size: 0.3}, sd: 1}}
      missingness: {size: 0.2, x: 0.2}
      outcome: {Intercept: -0.5, t: 0.5, size: 0.3, x: 0.6}
      model: y ~ t + size + x
      marginal: true
      truth: before-deletion
    coefficients: {risk difference: risk difference}
    methods: [Indicator, CCA]
    assumptions: *all_at_random
  V1:
    title: Four visits; those who do badly leave
    design: &visits
      <<: *linear
      n: 160
      missingness: {x: 0.25}
      outcome: {t: -0.5, x: 0.7}
      visits: {count: 4, leaving: {log_odds: {Intercept: -2.3, y: 0.8}}}
      imputations: 12  # since each has its own fit of the MMRM
    methods: [MI-NRY]
    assumptions: &by_the_last_visit
      hold_for: [MI-NRY]
      because: >-
        x is missing completely at random, and leaving depends on the outcome at the visit before,
        which is seen.
  V2:
    title: Three visits; those who leave jump to reference
    design:
      <<: *visits
      outcome: {t: -0.8, x: 0.7}
      visits: {count: 3, leaving: {log_odds: {Intercept: -1.8, y: 0.5}}, after_leaving: j2r}
      dropout: j2r
      truth: before-deletion
    methods: [MI-NRY]
    assumptions:
      hold_for: [MI-NRY]
      because: >-
        x is missing completely at random, and the treated who leave lose the whole effect. The
        anchored variance is meant to be larger than that of the estimate.
  V3:
    title: Three visits; controls leave by an incomplete baseline
    design:
      <<: *visits
      n: 200
      missingness: {x: 0.3}
      visits:
        count: 3
        correlation: 0.4
        missed: 0.05
        leaving: {log_odds: {Intercept: -2.2, x: 1.5, "t:x": -1.5}}
    methods: [MI-NRY, Indicator]
    assumptions:
      hold_for: [MI-NRY]
      because: >-
        Given x and the arm, leaving says nothing about y. Indicator cannot adjust for x where that
        is missing.
  V4:
    title: Four visits; 60 units, and few lack the baseline
    design: {<<: *visits, n: 60, missingness: {x: 0.02}}
    methods: [Indicator]
    assumptions: {<<: *by_the_last_visit, hold_for: [Indicator]}
  W2:
    title: Ordinal outcomes imputed; the treated leave by x
    design: &leaving
      <<: *linear
      n: 200
      family: ordinal
      missingness: {x: 0.2}
      outcome: {t: 0.8, x: 1.2}
      missing_outcomes: {log_odds: {Intercept: -1.2, "t:x": 1.5}}
      impute_outcome: true
    methods: [MI-NRY]
    assumptions: &by_x
      hold_for: [MI-NRY]
      because: x is missing completely at random, and given x and the arm, so is y.
  W3:
    title: Overdispersed counts imputed; the treated leave by x
    design: {<<: *leaving, family: count, dispersion: 0.5, outcome: {t: -0.4, x: 0.6}}
    methods: [MI-NRY]
    assumptions: *by_x
  W4:
    title: Hazard ratio; the treated are lost by x
    design: {<<: *leaving, family: survival, outcome: {t: -0.6, x: 1}, impute_outcome: false}
    methods: [MI-NRY]
    assumptions: *by_x
  X:
    title: Controls leave by the outcome itself
    design:
      <<: *linear
      n: 150
      missingness: {x: 0.2}
      outcome: {t: 0.3, x: 0.6}
      missing_outcomes: {log_odds: {Intercept: -1.5, y: 1, "t:y": -1}}
    methods: [MI-NRY, Indicator, CCA]
    assumptions:
      hold_for: []
      because: y is missing not at random. Only a sensitivity analysis can allow for that.
  Y:
    title: The arm and its own value make x missing
    design:
      <<: *linear
      n: 300
      missingness: {x: {log_odds: {Intercept: -1.1, "t:x": 1.5}}}
      outcome: {t: 0.3, x: 0.8}
    methods: [Indicator, CCA]
    assumptions:
      hold_for: [CCA]
      because: >-
        x goes missing after randomization, so having it is no baseline covariate. The model is right,
        and y has no part in it.
  Z:
    title: Interaction; missing by its own value
    design:
      <<: *linear
      n: 200
      missingness: *by_own_value
      outcome: {t: 0.3, x: 0.5, "t:x": 0.5}
      model: y ~ t * x
    methods: [MI-RY, CCA]
    assumptions:
      hold_for: [CCA]
      because: Neither ICIN nor MAR holds. The model is right, and y has no part in x going missing.
