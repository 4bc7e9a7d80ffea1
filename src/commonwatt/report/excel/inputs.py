"""A case's sheets about what went in: data quality, assumptions and provenance."""

import math
from typing import Any

from commonwatt.report.excel.game import add_facts, game_facts
from commonwatt.report.excel.sheet import SMALL, Book
from commonwatt.report.exhibit import COUNT, PERCENT, Cell, Column, Topic, fixed, tabulated
from commonwatt.report.phrases import counted, share_of, text_of
from commonwatt.report.view import GameView

_GAPS_SHOWN = 500


def add_input_sheets(book: Book, view: GameView) -> None:
    sheet = book.sheet("Data quality", "How the data were read", view.subtitle, [24, 18, *[13] * 6])
    sheet.topics(
        Topic("Notices", view.case["notices"] or ["There are none."]), _gaps(view), _typical_days(view)
    )
    table = view.results.table("assumptions").fillna("")
    columns = {
        "section": Column("Section"),
        "item": Column("Item"),
        "value": Column("Value"),
        "unit": Column("Unit"),
    }
    exhibit = tabulated(table.assign(value=table["value"].map(_number_or_text)), columns)
    book.listing("Assumptions", "What the case assumes", view.subtitle, exhibit, filtered=True)
    _provenance(book, view)


def _gaps(view: GameView) -> Topic:
    if (gaps := view.results.table("gaps")).empty:
        return Topic("Filled gaps", ["No gap was filled."])
    sentences = [
        f"Filled: {counted(len(gaps), 'gap')}, {gaps['minutes'].sum():,.0f} minutes in all.",
        f"The {_GAPS_SHOWN:,} longest are shown; gaps.csv holds them all." if len(gaps) > _GAPS_SHOWN else "",
    ]
    columns = {
        "file": Column("File", span=2),
        "column": Column("Column", span=3),
        "start": Column("Start", span=2),
        "minutes": Column("Minutes", COUNT),
    }
    return Topic(
        "Filled gaps", sentences, tabulated(gaps.nlargest(_GAPS_SHOWN, "minutes").sort_index(), columns)
    )


def _typical_days(view: GameView) -> Topic:
    if (fit := view.results.table("typical_days")).empty:
        return Topic("Typical days", ["Every day was solved, so no typical days stand in for others."])
    names = [view.names.get(member, text_of(member)) for member in fit["member"]]
    fit = fit.assign(member=names, series=fit["series"].str.replace("_", " "))
    columns = {"member": Column("Member"), "series": Column("Series")}
    for measure, title, unit in (("energy_kwh", "Energy", "kWh"), ("peak_kw", "Peak", "kW")):
        real, number_format = fit[measure], fixed(fit[measure].mean(), 0)
        fit[f"{measure}_error"] = list(map(share_of, fit[f"typical_{measure}"] - real, real))
        columns[measure] = Column(f"{title} in the data ({unit})", number_format)
        columns[f"typical_{measure}"] = Column(f"{title} on typical days ({unit})", number_format)
        columns[f"{measure}_error"] = Column(f"{title} error", PERCENT)
    lead = "How well the typical days keep each member's energy and peak."
    return Topic("Typical days", [lead], tabulated(fit, columns))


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
        ("Gap allowed", Cell(record["gap_limit"], number_format=SMALL)),
        ("Largest proven gap", Cell(record["largest_gap"], number_format=SMALL)),
        ("Largest imbalance in the physics check (kW)", Cell(record["largest_imbalance_kw"], None, SMALL)),
        ("Step (minutes)", view.case["step_minutes"]),
        *game_facts(view),
        ("Model hash", record["model_hash"]),
        *((f"Version of {package}", str(version)) for package, version in record["versions"].items()),
        *((f"SHA-256 of {name}", digest) for name, digest in record["inputs"].items()),
    ]
    add_facts(book, "How these results were made", view.subtitle, facts)
