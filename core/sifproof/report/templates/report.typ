// Sets the blocks of blocks.py. They arrive as JSON, and a string is only ever shown, never evaluated.
#let report = json(bytes(sys.inputs.report))

#let (ink, muted, rule, wash, accent) = ("#1b2430", "#505c6b", "#c5cdd6", "#f2f5f8", "#17497a").map(rgb)
#let tones = (
  pass: ("#17622f", "#e9f5ec"),
  fail: ("#a61b1b", "#fcecec"),
  incomplete: ("#8a5300", "#fdf3dc"),
  no_target: ("#505c6b", "#f2f5f8"),
)
#let (body-width, tallest-picture) = (170mm, 225mm)
// Only a text of this many bytes keeps its line breaks, and may run over to the next page inside a table row.
#let long-text = 300

// A word too long for its column may break anywhere. Empty boxes allow that, and leave copied text as it was.
#let words(string, longest: 22) = {
  let string = if string.len() < long-text { string.replace("\n", " ") } else { string }
  let from = 0
  for long in string.matches(regex("\S{" + str(longest) + ",}")) {
    string.slice(from, long.start)
    long.text.clusters().map(text).join(box())
    from = long.end
  }
  string.slice(from)
}

#set document(title: report.tag + ": " + report.title, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Sans Mono"), size: 10.5pt, fill: ink, lang: "en", number-width: "tabular")
#set text(ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set list(spacing: 0.7em)
#set page(paper: "a4", margin: (x: 20mm, top: 18mm, bottom: 22mm), footer: context {
  set text(size: 8.5pt, fill: muted)
  report.footer
  h(1fr)
  if report.first_page_number == none [Page #counter(page).display() of #counter(page).final().first()]
  else if report.first_page_number == 0 { counter(page).display("i") }
  else [Page #(report.first_page_number + here().page() - 1)]
})
#show title: set text(size: if report.tag.clusters().len() > 40 { 15pt } else { 24pt })
#show heading.where(level: 1): set text(size: 13pt, fill: accent)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.75em)
#show heading.where(level: 2): set text(size: 10.5pt)
#show raw: set text(size: 8.3pt)

#let banner(it) = {
  let (tone, tint) = tones.at(it.status).map(rgb)
  block(width: 100%, fill: tint, stroke: (left: 5pt + tone, rest: 0.6pt + tone), inset: (x: 14pt, y: 12pt), grid(
    columns: (auto, 1fr), column-gutter: 16pt, align: horizon,
    text(size: 21pt, weight: "bold", fill: tone, upper(it.word)), text(size: 11.5pt, it.text),
  ))
}

#let tiles(it) = grid(
  columns: it.items.map(_ => 1fr), column-gutter: 7pt, inset: 9pt,
  ..it.items.map(tile => grid.cell(
    stroke: if tile.marked { 1.2pt + ink } else { 0.6pt + rule },
    fill: if tile.marked { wash },
    stack(
      spacing: 6.5pt,
      text(size: 9.5pt, fill: muted, tile.label),
      text(size: 17pt, weight: "bold", tile.value),
      text(size: 8.5pt, fill: muted, tile.note),
    ),
  )),
)

#let facts(it) = {
  set text(size: 9.5pt)
  block(breakable: it.items.len() > 16, table(
    columns: (34%, 1fr), inset: (x: 0pt, y: 3.4pt), stroke: (bottom: 0.4pt + rule.lighten(40%), rest: none),
    ..it.items.map(((label, value)) => (text(fill: muted, words(label)), {
      let shown = words(value, longest: 65)
      if value in it.links { link(value, underline(shown)) } else { shown }
    })).flatten(),
  ))
}

#let sentences(it) = {
  if it.lead != "" { heading(level: 2, numbering: none, outlined: false, it.lead) }
  list(..it.items.map(pieces => {
    for (index, piece) in pieces.enumerate() { if calc.odd(index) { raw(piece) } else { words(piece, longest: 40) } }
  }))
}

#let figures(it) = {
  let count = it.columns.len()
  let short = it.groups.map(group => group.rows.len() + 1).sum() <= 12
  let brief = it.groups.all(group => group.rows.all(row => row.all(cell => cell.len() < long-text)))
  set text(size: 9pt)
  block(above: 1.5em, below: 1.3em, breakable: not (short and brief), {
    block(sticky: true, below: 0.5em, text(size: 9.5pt, weight: "bold", words(it.caption)))
    table(
      columns: if it.widths.len() > 0 { it.widths.map(width => width * 1fr) } else if it.text_columns.len() > 1 { (34%, 1fr, 22%) } else {
        range(count).map(x => if x in it.text_columns { 1fr } else { auto })
      },
      align: (x, _) => if x == 0 or x in it.text_columns { left } else { right },
      inset: (x, _) => (y: 3.3pt, right: 4pt, left: if x == 0 or count > 7 or count == 3 { 4pt } else { 10pt }),
      stroke: (_, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.4pt + rule.lighten(30%) }),
      table.header(..it.columns.map(column => text(weight: "semibold", fill: muted, column))),
      ..for group in it.groups {
        if group.title != "" {
          // A subheader stays with its first row, and is repeated on the next page unless it is long.
          let title = table.cell(colspan: count, fill: wash, text(weight: "semibold", words(group.title)))
          (table.header(level: 2, repeat: group.title.len() < long-text, title),)
        }
        for row in group.rows {
          let long = row.any(cell => cell.len() >= long-text)
          let span(x) = if x == row.len() - 1 { count - x } else { 1 }
          row.enumerate().map(((x, cell)) => table.cell(colspan: span(x), breakable: long, words(cell)))
        }
      },
    )
  })
}

// A picture a little too tall is shrunk. A much taller one runs over several pages, which overlap a little.
#let picture(it) = {
  let height = body-width * it.height / it.width
  let drawn(height) = image(bytes(it.svg), format: "svg", alt: it.description, height: height, fit: "contain")
  if height <= 1.3 * tallest-picture {
    block(drawn(calc.min(height, tallest-picture)))
  } else {
    let step = tallest-picture - 12mm
    for index in range(calc.ceil((height - 12mm) / step)) {
      let shown = calc.min(tallest-picture, height - index * step)
      block(width: 100%, height: shown, clip: true, breakable: false, place(
        dy: -index * step, box(width: body-width, height: height, drawn(height)),
      ))
    }
  }
}

#let signatures(it) = for signer in it.signers {
  heading(level: 2, numbering: none, outlined: false, signer)
  v(11mm)
  grid(
    columns: (3fr, 1.5fr, 3fr), column-gutter: 14pt, inset: (top: 4pt), stroke: (top: 0.6pt + ink),
    ..it.blanks.map(blank => text(size: 8.5pt, fill: muted, blank)),
  )
}

#let setters = (
  Paragraph: it => par(words(it.text, longest: 40)),
  Sentences: sentences,
  Facts: facts,
  Table: figures,
  Picture: picture,
  Banner: banner,
  Tiles: tiles,
  Signatures: signatures,
)
#let section(it) = {
  heading(it.title)
  for part in it.blocks { setters.at(part.kind)(part) }
}

#text(size: 9.5pt, weight: "bold", fill: accent, tracking: 0.1em, upper(report.title))
#block(above: 0.9em, title(words(report.tag)))
#if report.description != "" { par(text(size: 11.5pt, words(report.description))) }
#line(length: 100%, stroke: 1.6pt + accent)
#for it in report.first_page { section(it) }

// The contents take what room the first page has left, and never a page of their own.
#context if report.sections.len() > 0 and here().page() == 1 and here().position().y < 215mm {
  set text(size: 9.5pt)
  let numbered = heading.where(level: 1, numbering: "1")
  place(bottom, block(width: 100%, fill: wash, inset: 10pt, outline(title: none, target: numbered)))
}

#if report.sections.len() > 0 {
  pagebreak()
  set heading(numbering: "1")
  for it in report.sections.slice(0, -1) { section(it) }
  // The signatures stand on one page with what they sign.
  block(breakable: false, above: 2em, section(report.sections.last()))
}
