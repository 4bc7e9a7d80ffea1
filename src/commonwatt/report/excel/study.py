"""study.xlsx and sweep.xlsx: several cases side by side."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report import comparisons
from commonwatt.report.comparisons import NO_SHARE, outcomes_exhibit, read_outcomes
from commonwatt.report.excel.charts import bar_chart, line_chart
from commonwatt.report.excel.game import EXCESS_TITLES
from commonwatt.report.excel.sheet import NUMBER_WIDTH, Book, open_book, widths_of
from commonwatt.report.exhibit import CENTS, COUNT, PERCENT, Cell, Column, Exhibit, Topic, fixed, tabulated
from commonwatt.report.phrases import WORDS, counted, rule_title, share_of
from commonwatt.report.stability import INDEX_COLUMNS, INDICES, fairness_cells
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView

_SHARES = {"saving_share": "Cost saved", "emissions_saving_share": "CO₂ saved"}
_SHARES_TITLE = "Saving against acting alone"
_MAX_MAP_COLUMNS = 21


def write_study_workbook(table: Path, cases: Mapping[str, CaseResults], path: Path) -> None:
    study = read_outcomes(table)
    findings = comparisons.study_findings(study)
    study = study.drop_duplicates("case")  # a case may be in several groups
    study = study.assign(name=comparisons.case_names(study)).set_index("name", drop=False)
    views = {name: GameView(cases[case]) for name, case in study["case"].items()}
    subtitle = f"{counted(len(study), 'case')}. Totals are for each case's own period, in its own currency."
    with open_book(path) as book:
        costs = outcomes_exhibit(study, {"name": Column("Case")}, {})
        sheet = book.sheet("Summary", "What sharing saves in each case", subtitle, widths_of(costs))
        sheet.findings(findings)
        sheet.topics(Topic("Cost", exhibit=costs))
        bar_chart(sheet, _SHARES_TITLE, "%", study[list(_SHARES)].rename(columns=_SHARES))

        columns = {"name": Column("Case"), "case": Column("Folder"), "carriers": Column("Shared")}
        columns |= {"members": Column("Members", COUNT), "days": Column("Days", COUNT), **_physical(study)}
        days = [view.case["days"] for view in views.values()]
        exhibit = tabulated(
            study.assign(carriers=study["carriers"].str.replace("+", ", "), days=days), columns
        )
        sheet = book.listing("Energy and emissions", "Energy and emissions in each case", subtitle, exhibit)
        bar_chart(
            sheet, "Energy shared", "kWh", study.filter(regex="_shared_kwh$").rename(columns=_carrier_of)
        )
        book.listing(
            "Members", "What each member pays in each case", subtitle, _members(views), filtered=True
        )
        book.listing(
            "Fairness", "How fair and how stable is each rule?", subtitle, _fairness(views), filtered=True
        )


def _physical(table: pd.DataFrame) -> dict[str, Column]:
    """Columns of study.csv, which sweep.csv shares."""
    tonnes = fixed(table["standalone_emissions_t"].abs().median(), 2)
    kwh = fixed(10 * (shared := table.filter(regex="_shared_kwh$")).max(axis=None), 0)
    return {
        "standalone_emissions_t": Column("CO₂ alone (t)", tonnes),
        "emissions_t": Column("CO₂ together (t)", tonnes),
        "emissions_saving_share": Column("CO₂ saved", PERCENT),
        **{column: Column(f"{_carrier_of(column)} shared (kWh)", kwh) for column in shared},
    }


def _carrier_of(column: str) -> str:
    return column.removesuffix("_shared_kwh").capitalize()


def _members(views: dict[str, GameView]) -> Exhibit:
    rules, rows = list(dict.fromkeys(method for view in views.values() for method in view.rules)), []
    for name, view in views.items():
        for player, alone in view.standalone.items():
            share = share_of(view.shares["shapley", player]["gain"], alone)
            costs = [view.share(method, player, "cost") for method in rules]
            saved = Cell(share, approximate="shapley" in view.estimates)
            rows.append([name, view.name(player), view.currency, alone, *costs, saved])
    columns = [
        *map(Column, ("Case", "Member", "Currency")),
        *(Column(title, CENTS) for title in ("Cost alone", *map(rule_title, rules))),
        Column("Cost saved under the Shapley value", PERCENT),
    ]
    note = f"A negative amount is income. {NO_SHARE} So does a rule that a case does not have."
    bounds = (f"{bound} ({name})" for name, view in views.items() for bound in view.bounds())
    return Exhibit(columns, rows, notes=[note, *bounds])


def _fairness(views: dict[str, GameView]) -> Exhibit:
    return Exhibit(
        [
            *(Column("Case"), Column("Rule"), *INDEX_COLUMNS, Column("Stable?")),
            *(Column(title, CENTS) for title in EXCESS_TITLES),
            *(Column("Currency"), Column("Remark")),
        ],
        [
            [name, rule_title(method), *fairness_cells(view, method), view.currency, view.remark(method)]
            for name, view in views.items()
            for method in view.fairness.index
        ],
        notes=[
            *(f"{title}: {meaning}" for title, meaning in INDICES.values()),
            *(f"{rule_title(method)}: {meaning}" for method, meaning in WORDS["rule_meaning"].items()),
        ],
    )


def write_sweep_workbook(table: Path, description: Path, path: Path) -> None:
    sweep = read_outcomes(table)
    info = json.loads(description.read_text(encoding="utf-8"))
    keys = info["keys"]
    subtitle = "Each point is a whole case, and its totals are for that case's period."
    with open_book(path) as book:
        sheet = book.sheet("Summary", f"Sweep: {info['name']}", subtitle, [NUMBER_WIDTH] * 9)
        sheet.findings(comparisons.sweep_findings(sweep, info))
        shares = sweep[list(_SHARES)].rename(columns=_SHARES)
        if len(keys) == 1 and sweep[keys[0]].dtype.kind in "if" and sweep[keys[0]].notna().all():
            line_chart(sheet, _SHARES_TITLE, "%", shares.set_index(sweep[keys[0]]))
        else:
            names = [comparisons.point_text(row, keys) for row in sweep[keys].to_dict("records")]
            bar_chart(sheet, _SHARES_TITLE, "%", shares.set_axis(names), label_width=75)
        points = outcomes_exhibit(
            sweep.assign(**{key: sweep[key].map(_key_cell) for key in keys}),
            {key: Column(_key_title(key), "General") for key in keys},
            {**_physical(sweep), "point": Column("Folder")},
        )
        book.listing("Points", "Every point of the sweep", subtitle, points, filtered=True)
        _map(book, sweep, info)


def _key_title(key: str) -> str:
    building = key.removeprefix("floor_area_m2.")
    return key if building == key else f"{building} (m²)"


def _key_cell(value: Any) -> Any:
    if pd.isna(value):
        return "none"
    return Cell(value, number_format=COUNT) if isinstance(value, int | float) and value % 1 == 0 else value


def _map(book: Book, sweep: pd.DataFrame, info: dict[str, Any]) -> None:
    """The saving over two keys, where two fix a point: at a fixed total, the third floor area follows."""
    keys = info["keys"]
    if len(keys) != (3 if info["kind"] == "building_mix" else 2):
        return
    if sweep.duplicated(keys[:2]).any() or sweep[keys[:2]].isna().any(axis=None):
        return
    down, across = sorted(keys[:2], key=lambda key: -sweep[key].nunique())
    grid = sweep.pivot(index=down, columns=across, values="saving_share")
    if len(grid.columns) > _MAX_MAP_COLUMNS:
        return
    rest = f" The rest of the floor area is {_key_title(keys[2])}." if len(keys) == 3 else ""
    subtitle = f"Down: {_key_title(down)}. Across: {_key_title(across)}.{rest}"
    titles = (f"{value:,.10g}" if isinstance(value, int | float) else str(value) for value in grid.columns)
    exhibit = Exhibit(
        [Column(_key_title(down)), *(Column(title, PERCENT) for title in titles)],
        [[_key_cell(key), *(None if pd.isna(s) else s for s in row)] for key, *row in grid.itertuples()],
    )
    sheet = book.sheet("Map", "Share of cost saved", subtitle, [24, *[NUMBER_WIDTH] * len(grid.columns)])
    top = sheet.row + 1
    sheet.table(exhibit, frozen=True)
    scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#56B4E9"}
    sheet.worksheet.conditional_format(top, 1, top + len(grid) - 1, len(grid.columns), scale)
