// The look of both reports. Every result comes from data.json, which the workflow writes.
#let data = json("data.json")

#let article(title, subtitle, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.25cm, y: 1.9cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  show heading: set block(above: 1.4em, below: 0.8em)
  show link: set text(fill: rgb("#0072B2"))
  block(par(justify: false, text(17pt, weight: "bold", title)))
  block(below: 1.6em, text(11pt, subtitle))
  body
}

#let thousands(n) = {
  let digits = str(n).clusters().rev().chunks(3).map(chunk => chunk.rev().join())
  digits.rev().join(",")
}
#let plural(n, one, many) = [#thousands(n) #if n == 1 { one } else { many }]
#let listed(items) = items.map(item => [#item]).join(", ", last: " and ")

#let caption(label, body) = block(sticky: true, par(text(9.5pt)[*#label.* #body]))

// Cells are strings, set as they are. Only the project's own symbols are evaluated.
#let tabular(spec) = {
  let count = spec.header.len()
  let rule = table.hline.with(stroke: 0.4pt)
  let head = ()
  if spec.spanners.len() > 0 and count > spec.text_columns {
    head.push(table.cell(colspan: spec.text_columns)[])
    for spanner in spec.spanners {
      let body = if spanner.math == none { spanner.text } else { eval(spanner.math, mode: "markup") }
      head.push(table.cell(colspan: spanner.span, align: center, inset: (x: 4pt, bottom: 0pt), block(
        width: 100%, inset: (bottom: 4pt), stroke: (bottom: 0.4pt), body,
      )))
    }
  }
  let body = ()
  for section in spec.sections {
    body.push(rule())
    if section.title != "" { body.push(table.cell(colspan: count, align: left, emph(section.title))) }
    body += section.rows.flatten()
  }
  set text(8.5pt, number-width: "tabular", hyphenate: false)
  set par(justify: false, leading: 0.45em)
  let longest(x) = calc.max(
    ..spec.header.at(x).split("\n").map(line => line.clusters().len()),
    ..spec.sections.map(section => section.rows.map(row => row.at(x).clusters().len())).flatten(),
  )
  let wraps = spec.widths.len() > 0
  table(
    columns: if wraps { spec.widths.map(share => share * 1fr) } else {
      range(count).map(x => if x < spec.text_columns { auto } else { (longest(x) + 2) * 1fr })
    },
    align: (x, y) => (if x < spec.text_columns { left } else { right }) + if wraps { top } else { bottom },
    inset: (x: 3pt, y: if wraps { 3.5pt } else { 2.25pt }),
    stroke: none,
    table.header(rule(stroke: 0.8pt), ..head, ..spec.header),
    ..body.map(cell => if wraps and type(cell) == str { table.cell(breakable: false, cell) } else { cell }),
    rule(stroke: 0.8pt),
  )
}

#let show-table(label, spec) = {
  let rows = spec.sections.map(section => section.rows.len()).sum(default: 0)
  block(breakable: rows > 26 or spec.widths.len() > 0 or spec.notes.len() > 12, above: 1.2em, below: 1.2em, {
    caption(label, spec.caption)
    block(above: 0.7em, below: 0.7em, tabular(spec))
    if spec.notes.len() > 0 { par(text(8.5pt, spec.notes.join(" "))) }
  })
}

#let show-tables(label, name) = for (index, spec) in data.tables.at(name).enumerate() {
  show-table(if index == 0 { label } else [#label, continued], spec)
}

// A figure that floats lets the text after it fill the page that it does not fit.
#let show-figure(label, name, body, tallest: 22.5cm, float: false) = {
  let whole = block(breakable: false, width: 100%, above: 1.2em, below: 1.2em, context {
    let path = name + ".pdf"
    let tall = measure(image(path, width: 16.5cm)).height > tallest
    align(center, if tall { image(path, height: tallest) } else { image(path, width: 100%) })
    align(left, par(text(9.5pt)[*#label.* #body]))
  })
  if float { place(auto, float: true, clearance: 1.4em, whole) } else { whole }
}

#let made-with() = {
  let made = data.provenance
  [Seed #str(made.seed), #made.replications replications, commit #made.commit.
    Software: #made.versions.pairs().map(((name, version)) => name + " " + version).join(", ").]
}

#let provenance() = {
  [
    = Provenance
    #made-with() The config, as far as it decides the numbers:
  ]
  set par(justify: false)
  show raw: set text(6.8pt)
  columns(2, gutter: 1em, raw(data.provenance.config, block: true))
}
