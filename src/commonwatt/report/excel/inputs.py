"""A case's sheets about what went in: data quality, assumptions and provenance."""

import math
from typing import Any

from commonwatt.report.excel.game import add_facts, game_facts
from commonwatt.report.excel.members import share_of
from commonwatt.report.excel.sheet import COUNT, PERCENT, Book, Cell, Column, Sheet, fixed, name_width
from commonwatt.report.excel.view import GameView
from commonwatt.report.phrases import counted, text_of

_SMALL = "0.0E+00"
_GAPS_SHOWN = 500


def add_input_sheets(book: Book, view: GameView) -> None:
    sheet = book.sheet(
        "Data quality", "How the data were read", view.subtitle, [view.name_width, 18, *[13] * 6]
    )
    sheet.heading("Notices")
    for notice in view.case["notices"] or ["There are none."]:
        sheet.paragraph(notice)
    _gaps(sheet, view)
    _typical_days(sheet, view)
    _assumptions(book, view)
    _provenance(book, view)


def _gaps(sheet: Sheet, view: GameView) -> None:
    gaps = view.results.table("gaps")
    sheet.heading("Filled gaps")
    if gaps.empty:
        sheet.paragraph("No gap was filled.")
        return
    sheet.paragraph(f"Filled: {counted(len(gaps), 'gap')}, {gaps['minutes'].sum():,.0f} minutes in all.")
    if len(gaps) > _GAPS_SHOWN:
        sheet.paragraph(f"The {_GAPS_SHOWN:,} longest are shown; gaps.csv holds them all.")
        gaps = gaps.nlargest(_GAPS_SHOWN, "minutes").sort_index()
    sheet.table(
        [Column("File", span=2), Column("Column", span=3), Column("Start", span=2), Column("Minutes", COUNT)],
        gaps[["file", "column", "start", "minutes"]].values,
    )


def _typical_days(sheet: Sheet, view: GameView) -> None:
    fit = view.results.table("typical_days")
    sheet.heading("Typical days")
    if fit.empty:
        sheet.paragraph("Every day was solved, so no typical days stand in for others.")
        return
    sheet.paragraph("How well the typical days keep each member's energy and peak.")
    columns = [Column("Member"), Column("Series")]
    measures = {"energy_kwh": ("Energy", "kWh"), "peak_kw": ("Peak", "kW")}
    for measure, (title, unit) in measures.items():
        number_format = fixed(fit[measure].mean(), 0)
        columns += [
            Column(f"{title} in the data ({unit})", number_format),
            Column(f"{title} on typical days ({unit})", number_format),
            Column(f"{title} error", PERCENT),
        ]
    rows = []
    for row in fit.to_dict("records"):
        cells = [view.names.get(row["member"], text_of(row["member"])), row["series"].replace("_", " ")]
        for measure in measures:
            real, typical = row[measure], row[f"typical_{measure}"]
            cells += [real, typical, share_of(typical - real, real)]
        rows.append(cells)
    sheet.table(columns, rows)


def _assumptions(book: Book, view: GameView) -> None:
    table = view.results.table("assumptions")[["section", "item", "value", "unit"]].fillna("")
    widths = [name_width(table["section"]), name_width(table["item"], most=46), 26, 20]
    sheet = book.sheet("Assumptions", "What the case assumes", view.subtitle, widths)
    sheet.table(
        [Column("Section"), Column("Item"), Column("Value", "General"), Column("Unit")],
        ([section, item, _number_or_text(value), unit] for section, item, value, unit in table.values),
        frozen=True,
        filtered=True,
    )


def _number_or_text(text: str) -> Any:
    try:
        number = float(text)
    except ValueError:
        return text
    # A name such as 007 or 1_0 reads as a number too, but no number is written that way.
    if not math.isfinite(number) or text not in (repr(number), f"{number:.0f}", f"{number:.15g}"):
        return text
    return Cell(number, number_format=COUNT) if number.is_integer() else number


def _provenance(book: Book, view: GameView) -> None:
    record = view.results.info("provenance")
    solver = record["solver"]
    facts = [
        ("Solver", " ".join(map(str, solver.values())) if isinstance(solver, dict) else solver),
        ("Solution path", record["path"]),
        ("Gap allowed", Cell(record["gap_limit"], number_format=_SMALL)),
        ("Largest proven gap", Cell(record["largest_gap"], number_format=_SMALL)),
        ("Largest imbalance in the physics check (kW)", Cell(record["largest_imbalance_kw"], None, _SMALL)),
        ("Step (minutes)", view.case["step_minutes"]),
        *game_facts(view),
        ("Model hash", record["model_hash"]),
        *((f"Version of {package}", str(version)) for package, version in record["versions"].items()),
        *((f"SHA-256 of {name}", digest) for name, digest in record["inputs"].items()),
    ]
    add_facts(book, "How these results were made", view.subtitle, facts)
