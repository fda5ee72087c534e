// The report on a simulation from a file. Whatever comes from `data` is a string, never evaluated.
#import "template.typ": article, data, show-figure, show-table

#let title = if data.title != "" { data.title } else { "Simulation of a planned trial" }
#let fonts = ("Libertinus Serif", ..data.fonts)
#show regex("\b(MI|Mean|Reg)-N?RY?\b"): box
#show "~": set text(font: data.fonts, size: 0.85em) // The serif's looks like a dash.
#set page(footer: context text(8pt, fill: luma(90))[
  #data.made_by #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show: article.with(text(font: fonts, title), text(font: fonts, {
  set par(justify: false)
  if data.file != "" [Data: #data.file \ ]
  [Model: #data.model]
}))
#set document(title: title)
#set text(font: fonts, size: 10pt, hyphenate: false)
#set par(justify: false)
#set heading(numbering: none)

#block(fill: rgb("#0072B2").lighten(92%), inset: 9pt, width: 100%, data.verdict)
#data.source
#for warning in data.warnings [- *Warning.* #warning]

#show-figure("Figure 1", "power")[
  Power by sample size. Points are the shares of simulated trials that were significant, with 95%
  Monte Carlo intervals. Curves follow the trials' test statistics, and are dotted where they are
  extrapolated.
]
#show-table("Table 1", data.sizes)

#pagebreak(weak: true)
#show-table("Table 2", data.performance)

= For the analysis plan
#data.plan

= What the simulation assumes
- Those who will join are like those in the file. #if data.clusters [Whole clusters are drawn from
    it and randomized, and each gets a new normal effect.] else [Participants are drawn from it and
    randomized one by one.] They keep their covariates and their missing values.
- Outcomes are drawn afresh from a regression on the covariates and on which of them are missing.
  #let logistic = [It is logistic, and the levels keep their shares in the file.]
  #(
    "two levels": logistic,
    "ordered levels": logistic,
    "counts": [Counts are negative binomial, with the file's rate and dispersion.],
    "any numbers": [Each participant gets the residuals of another#if data.visits [ who was seen at
        the same visits].],
    "times": [Hazards are proportional. Survival and censoring follow the file's Kaplan–Meier curves.],
  ).at(data.holds)
- The effect is the same for everybody#if data.grows [, and grows evenly up to the main visit].
- The treatment changes nothing about who lacks a value or drops out. Blinded data cannot show
  whether it does, so any bias from that is not in these figures.
- If the file holds both arms, any real effect counts as noise, which makes the sizes cautious.
