#import "template.typ": *
#let design = data.design

= Methods as implemented

== Data
A unit has a randomized arm $T$, a binary outcome $Y$, categorical covariates $X$, and indicators
$D$ of which covariates are missing. A trial is therefore a table of counts, and we generate, impute
and fit it as one. This is exact, and its cost does not grow with the number of units.

The study has #plural(design.settings, "setting", "settings"), from the mechanism
(#design.levels.mechanism), the scenario (#design.levels.scenario) and the association between
covariates and outcome (#design.levels.association). Each has #design.replications trials
of #design.n units, and every method sees the same ones. The analysis is the logistic regression
#raw(design.model)#if design.firth [, with Firth's penalty where the config asks for it].
In the paper's design, scenario 1 has missingness that is alike in both arms, scenario 2 lets it
differ by arm, and scenario 3 lets it predict the outcome. The last section gives the numbers that
this run used. Under ICIN the paper draws $X$ given $D$, and so do we. Where $D$ depends on the arm,
as in its scenario 2, this leaves the covariates somewhat unbalanced between the arms.

== Identifying restrictions
Let $theta$ be the probabilities of the observed profiles. No data can tell how the missing values
are distributed, so a restriction must extend $theta$ to a full law $f(x, d)$. This run uses
#design.restriction.

/ icin: Each covariate is independent of its own missingness, given the other covariates and theirs
  (Sadinle and Reiter 2017). Taking the patterns from fewest to most missing, let $S_d (x)$ be the
  sum of $eta_(d')$ over the patterns that miss a strict subset of what $d$ misses. Then
  $ eta_d (x_"obs") = log theta(x_"obs", d) - log sum_(x_"mis") exp S_d (x), quad
    f(x, d) = exp(S_d (x) + eta_d (x_"obs")). $
  We use this recursion and not the closed form of Supplement 1, whose constant $C$ seems to have
  two factors on the wrong side of the fraction.
/ mar-onestep: The closed form that Supplement 1 gives for missing at random. It is the first step
  of EM from the complete cases, and is exact when values are missing completely at random.
/ mar: The fixed point of EM, which satisfies missing at random in every case (Gill, van der Laan
  and Robins 1997).

== Imputation
A method's suffix names the strata within which its imputation model is estimated. _R_ pools the
arms, as randomization allows; _NR_ separates them; _NRY_ separates arms and outcomes.

/ MI-R, MI-NR, MI-NRY: Each of #design.imputations imputations draws $theta$ from its Dirichlet
  posterior, and then the missing values from the restriction. As in the paper, the prior spreads
  one unit of mass evenly over the observed cells of all strata.
/ MI-RY: Data augmentation. A sweep draws the pooled $theta$, the missing values in proportion to
  $f$ times the outcome's likelihood, and the coefficients through Pólya-Gamma variables (Polson,
  Scott and Windle 2013).
/ Mean: A missing value becomes the observed mean in its stratum.
/ Reg: A missing value is drawn once, from a regression on the other covariates.
/ CCA: Only the complete cases are analyzed. _Before-deletion_ analyzes the data with nothing missing.
#if "Indicator" in design.methods [
  / Indicator: "Missing" is one more level of each covariate. This method is not in the paper.
]

== Choices where the paper is silent
+ A pattern that nobody in a stratum has gets no prior mass there, since that would add noise to
  the other patterns.
+ MI-RY has a normal prior with standard deviation #data.sampler.prior_sd on each coefficient. It
  discards #data.sampler.burn_in sweeps and then keeps one in #data.sampler.thin. The data sets kept are
  fitted and pooled like the others. A cell's Pólya-Gamma variable is drawn exactly for up to
  #data.sampler.exact_up_to units, and above that from a normal with the same mean and variance.
+ Imputations are pooled by Rubin's rules (degrees of freedom: #raw(design.degrees_of_freedom)).
  Single fits have #raw(design.interval) intervals.
+ After mean imputation, an interaction is computed from the filled value.
+ A replication in which a method has no finite estimate is left out for that method, counted, and
  never drawn again. That happened in #thousands(data.failures.failed) of
  #thousands(data.failures.all) analyses.
+ The paper fits each imputing regression to the complete cases, and does not say how it treats a
  unit that lacks both covariates. We fill $X_1$ where $X_2$ is
  known, then $X_2$ where $X_1$ is known, and then both in turn, with Jeffreys' prior. We count a unit
  as complete once it is filled. That is the less literal reading, and we took it for its fit to the
  published rows, which are therefore a weaker check of Reg than of the other methods.
  #if data.donors.len() > 0 [In this run, the config sets the literal reading for #listed(data.donors).]
  #for block in data.audit.evidence.filter(block => block.family == "Reg" and "regression" in block.rereading) [
    Under #upper(block.mechanism), #block.stated of the #block.cells published Reg cells agree with the main
    study, against #block.reread if #block.rereading.
  ]
