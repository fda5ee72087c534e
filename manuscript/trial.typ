// The report on one trial. Whatever comes from `data` is a string, and is never evaluated.
#import "template.typ": article, data, thousands

#let origin = data.origin
#let source = if data.source != "" { data.source } else { origin.file }
#let title = if data.title != "" { data.title } else { "Analysis of a randomized trial" }
#let accent = rgb("#0072B2")

// A name too long for its line may break anywhere, and a method's name nowhere.
#let breakable(longest, body) = {
  let pieces(name) = if name.len() < longest { box(name) } else { name.clusters().map(box).join() }
  show regex("[^\s]{" + str(longest) + ",}"): it => it.text.split("+").map(pieces).join(box("+"))
  body
}
#show regex("\b(MI|Mean|Reg)-N?RY?\b"): box
#show "~": set text(font: data.fonts, size: 0.85em) // The serif's looks like a dash.
#set text(hyphenate: false)
#set page(footer: context text(8pt, fill: luma(90))[
  rctimpute #origin.versions.rctimpute, seed #origin.seed, data #origin.sha256.slice(0, 12)
  #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show: article.with(
  text(font: ("Libertinus Serif", ..data.fonts), breakable(40, title)),
  text(font: ("Libertinus Serif", ..data.fonts), breakable(40, {
    set par(justify: false)
    if source != "" [Data: #source \ ]
    [Model: #data.model]
  })),
)
#set document(title: title)
#set text(font: ("Libertinus Serif", ..data.fonts), size: 10pt)
#set par(justify: false)
#set list(indent: 0.3em)

#let caption(kind, body) = {
  counter(kind).step()
  text(9.5pt, breakable(40)[*#kind #context counter(kind).display().* #body])
}
#let rule = table.hline.with(stroke: 0.4pt)
#let compact(body) = {
  set text(8.5pt, number-width: "tabular")
  set par(leading: 0.45em)
  body
}

// Leading spaces indent a row's name.
#let row-name(name) = pad(left: if name.starts-with(" ") { 0.9em } else { 0em }, breakable(24, name.trim()))

#let tabular(spec) = compact({
  let count = spec.header.len()
  let wraps = spec.widths.len() > 0
  let body = ()
  for section in spec.sections {
    body.push(rule(stroke: if section == spec.sections.first() { 0.4pt } else { 0.3pt + luma(170) }))
    if section.title != "" {
      let name = breakable(60, strong(section.title))
      body.push(table.header(level: 2, table.cell(colspan: count, align: left, name)))
    }
    for (name, ..cells) in section.rows { body += (row-name(name), ..cells) }
  }
  table(
    columns: if wraps { spec.widths.map(share => share * 1fr) } else { (auto,) * count },
    column-gutter: if wraps { 0pt } else { 1fr },
    align: (x, y) => (if x < spec.text_columns { left } else { right }) + if y == 0 { bottom } else { top },
    inset: (x: 3pt, y: 2.5pt),
    stroke: none,
    table.header(rule(stroke: 0.8pt), ..spec.header.map(cell => breakable(14, cell))),
    ..body,
    rule(stroke: 0.8pt),
  )
})

#let show-table(spec) = {
  let rows = spec.sections.map(section => section.rows.len() + 1).sum(default: 0)
  block(breakable: rows > 24, above: 1.3em, below: 1.3em, {
    block(sticky: true, caption("Table", spec.caption))
    block(above: 0.7em, below: 0.6em, tabular(spec))
    if spec.notes.len() > 0 { text(8.5pt, spec.notes.join(" ")) }
  })
}
#let show-tables(name) = for spec in data.listed.at(name) { show-table(spec) }

// A long figure runs over pages, but never leaves its first or its last picture alone.
#let show-figure(files, body) = if files.len() > 0 {
  block(breakable: files.len() > 4, above: 1em, below: 1.3em, {
    for (index, file) in files.enumerate() {
      block(spacing: 0.2em, sticky: index in (0, files.len() - 1), image(file, width: 100%))
    }
    block(above: 0.4em, breakable: false, caption("Figure", body))
  })
}

#let patterns = {
  let found = data.patterns
  let totals = found.counts.map(by-arm => by-arm.sum())
  let bar(n) = stack(
    spacing: 3pt,
    thousands(n),
    rect(width: 14pt, height: calc.max(45pt * n / calc.max(..totals), 0.6pt), fill: luma(120)),
  )
  let mark(lacks) = rect(width: 14pt, height: 7pt, fill: if lacks { accent } else { luma(225) })
  compact(table(
    columns: (auto,) + (auto,) * totals.len(),
    align: (x, y) => (if x == 0 { left } else { center }) + if y == 0 { bottom } else { horizon },
    inset: (x: if totals.len() > 10 { 3pt } else { 7pt }, y: 2.5pt),
    stroke: none,
    table.header([Participants], ..totals.map(bar), rule()),
    ..for (index, name) in found.columns.enumerate() {
      (breakable(20, name), ..found.lacks.map(pattern => mark(pattern.at(index))))
    },
    rule(),
    ..for (index, arm) in data.arms.enumerate() {
      (breakable(20, arm), ..found.counts.map(by-arm => thousands(by-arm.at(index))))
    },
  ))
}

#block(width: 100%, inset: 10pt, fill: luma(244), breakable(40, {
  data.summary.lead
  for (sentence, results) in data.summary.results {
    block(above: 1.2em, below: 0.7em, list(..results.map(((title, found, spread)) => [#title: *#found*. #spread])))
    par(text(9pt, sentence))
  }
  for verdict in data.summary.verdicts { par[_Sensitivity._ #verdict] }
}))

= Warnings
#breakable(40, if data.warnings.len() > 0 { list(..data.warnings) } else [The analysis gave no warning.])

= Participants
#show-tables("flow")
#block(sticky: true)[How the data were read and coded:]
#text(9pt, breakable(40, list(..data.notes)))

= Baseline and missing values
#if data.listed.baseline.len() == 0 [The model has no covariate.]
#show-tables("baseline")
#if data.patterns.columns.len() == 0 [No value is missing among those analyzed.] else {
  block(breakable: data.patterns.columns.len() + data.arms.len() > 40, above: 1.3em, {
    align(center, patterns)
    let rarer = data.patterns.rarer
    caption("Figure")[
      Patterns of missing values. Each column is a pattern, and a dark cell is a value that it lacks.
      #if rarer > 0 {
        let rest = data.analyzed - data.patterns.counts.flatten().sum()
        [Not shown: #thousands(rarer) rarer, with #thousands(rest) of the participants.]
      }
    ]
  })
}

= Outcome and estimates
#show-tables("outcomes")
#show-figure(data.figures.forest.slice(0, 1))[
  Estimates by each method, with #data.level intervals. The dashed line is no effect.
  #if data.ratios [Ratios are on a logarithmic axis.]
  Section #context counter(heading).at(<methods>).first() describes the methods.
]
#for file in data.figures.forest.slice(1) { show-figure((file,))[The same, for further effects.] }
#show-tables("estimates")
#text(8.5pt)[In these tables, n is the participants that a method uses, and any FMI is its fraction of missing information.]

#if data.figures.visits.len() > 0 [
  = Visits and dropout
  #show-tables("seen")
  #show-figure(data.figures.visits.slice(0, 1))[
    The arms' means. Points are of those seen, with #data.level intervals. Lines are the primary
    MMRM's means if everybody had been given that arm, with dropout taken as missing at random.
  ]
  #show-figure(data.figures.visits.slice(1))[
    The effect at each visit by the primary method, under each assumption on dropout.
  ]
  #show-tables("visits")
]

#if data.figures.grid.len() > 0 [= Sensitivity analysis]
#for (file, spec, is-map) in data.figures.grid.zip(data.listed.grid, data.maps) {
  show-figure((file,), if is-map [
    Where the #data.level interval lies as the imputed outcomes of two arms are moved. The tipping
    points are where the colour changes.
  ] else [
    The estimate and its #data.level interval as the assumption about the missing values is moved.
    The dashed line is no effect, and a diamond marks any tipping point.
  ])
  show-table(spec)
}

#if data.figures.imputed.len() + data.figures.chains.len() > 0 [
  = Checks on the imputations
  #show-figure(data.figures.imputed)[
    Observed values, and the imputed values of all the completed data sets, each as a share of its
    own total. They need not agree, since those who lack a value may differ from those who have it.
    Look for imputed values that are not plausible.
  ]
  #show-figure(data.figures.chains)[
    The chains of #data.traced.at(0, default: "") after burn-in, each in its own colour.
    They should overlap, and show no trend.
  ]
  #if data.figures.chains.len() == 0 [No method here runs a Markov chain, so there is none to check.]
  #show-tables("samplers")
]

= Methods <methods>
#for paragraph in data.methods { breakable(40, par(justify: true, paragraph)) }
#if data.references.len() > 0 {
  v(0.4em)
  set text(8.5pt)
  set par(hanging-indent: 1.5em, spacing: 0.7em)
  for reference in data.references { par(reference) }
}

#block(breakable: false, above: 1.4em)[
  = Provenance
  #compact(breakable(70, table(
    columns: (auto, 1fr),
    stroke: none,
    inset: (left: 0pt, right: 10pt, y: 2.5pt),
    [Data], if source != "" { source } else [a data frame],
    if origin.digest_of == "file" [SHA-256 of the file] else [SHA-256 of the values analyzed],
    origin.sha256,
    [Seed], origin.seed,
    [Options], origin.options.pairs().map(((name, value)) => name + ": " + value).join("\n"),
    [Versions], origin.versions.pairs().map(((name, number)) => name + "\u{a0}" + number).join(", "),
  )))
]
