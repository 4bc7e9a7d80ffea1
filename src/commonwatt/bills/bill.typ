// One bill. All texts come from pdf.py.
#let bill = json(bytes(sys.inputs.bill))
#let ink = rgb("1F3A5F")
#let muted = luma(85)

#set document(title: bill.title, author: bill.issuer.first())
#set text(font: "DejaVu Sans", size: 9pt, lang: bill.language)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 18mm, bottom: 26mm),
  footer: text(size: 7pt, fill: muted, bill.footer),
  background: if bill.draft != none { rotate(-35deg, text(size: 70pt, fill: luma(236), upper(bill.draft))) },
)

#let lines(texts) = texts.map(line => [#line]).join(linebreak())
#let pairs(rows) = grid(
  columns: 2, column-gutter: 4mm, row-gutter: 2mm,
  ..rows.map(((name, value)) => (text(fill: muted, name), [#value])).flatten(),
)

// A bill with many corrections shrinks to one page, unless that would make it unreadable.
#show: body => layout(space => {
  let widened(factor) = block(width: space.width / factor, body)
  let factor = (1, 0.9, 0.8, 0.7).find(factor => factor * measure(widened(factor)).height <= space.height)
  if factor in (1, none) { body } else { scale(factor * 100%, reflow: true, widened(factor)) }
})

// The addressee stands in the window of an envelope.
#grid(
  columns: (85mm, 1fr), column-gutter: 8mm,
  text(size: 12pt, weight: "bold", fill: ink, bill.issuer.first()), lines(bill.issuer.slice(1)),
  grid.cell(colspan: 2, v(calc.max(34 - 4.5 * bill.issuer.len(), 5) * 1mm)),
  text(size: 10pt, lines(bill.addressee)), pairs(bill.facts),
)
#v(14mm)
#text(size: 16pt, weight: "bold", fill: ink, bill.title)

#let width = bill.table.first().len()
#let is-long = bill.table.len() > 10
#let item-row(row) = if row.at(1) == "" { (table.cell(colspan: 3, row.first()), ..row.slice(3)) } else { row }
#let sum-row((name, value), style) = (table.cell(colspan: width - 1, align: right, style(name)), style(value))
#table(
  columns: (1fr,) + (auto,) * (width - 1),
  align: (x, y) => if x == 0 { left } else { right },
  stroke: none,
  inset: (x: 2mm, y: if is-long { 1mm } else { 1.8mm }),
  fill: (x, y) => if y == 0 { ink },
  table.header(..bill.table.first().map(title => text(fill: white, weight: "bold", title))),
  ..bill.table.slice(1).map(item-row).flatten(),
  table.hline(stroke: 0.5pt + muted),
  ..bill.sums.map(row => sum-row(row, text)).flatten(),
  ..sum-row(bill.total, cell => text(size: 11pt, weight: "bold", cell)),
)

#if bill.saving != none { block(width: 100%, fill: rgb("E8F0F8"), inset: 3mm, bill.saving) }

#v(2mm)
#grid(
  columns: (1fr, auto), column-gutter: 6mm,
  [#par(strong(bill.payment)) #pairs(bill.account)],
  if bill.code != none { image(bytes(bill.code), format: "svg", width: 34mm) },
)
#v(2mm)
#for note in bill.notes { par(text(size: 8pt, fill: muted, note)) }
