"""study.xlsx and sweep.xlsx: several cases side by side."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report.comparisons import (
    EVERY_DAY_NOTE,
    case_names,
    estimate_errors,
    point_text,
    read_outcomes,
    study_findings,
    sweep_findings,
)
from commonwatt.report.excel import glossary
from commonwatt.report.excel.charts import bar_chart, line_chart
from commonwatt.report.excel.game import INDEX_COLUMNS, add_findings, fairness_cells
from commonwatt.report.excel.members import share_of
from commonwatt.report.excel.sheet import (
    CENTS,
    COUNT,
    PERCENT,
    Book,
    Cell,
    Column,
    fixed,
    name_width,
    open_book,
)
from commonwatt.report.excel.view import NUMBER_WIDTH, GameView, verdict
from commonwatt.report.phrases import counted, is_true, rule_title, text_of
from commonwatt.report.tables import CaseResults

_SHARES = {"saving_share": "Cost saved", "emissions_saving_share": "CO₂ saved"}
_SHARES_TITLE = "Saving against acting alone"
_NO_SHARE = "A share reads n/a where the figure for acting alone is not positive."
_PHYSICAL = (
    *("standalone_emissions_t", "emissions_t", "emissions_saving_share"),
    *("electricity_shared_kwh", "heat_shared_kwh"),
)
_MAX_MAP_COLUMNS = 21


def write_study_workbook(table: Path, cases: Mapping[str, CaseResults], path: Path) -> None:
    study = read_outcomes(table)
    findings = study_findings(study)
    study = study.drop_duplicates("case")  # a case may be in several groups
    study.index = pd.Index(case_names(study))
    views = {name: GameView(cases[case]) for name, case in study["case"].items()}
    subtitle = f"{counted(len(study), 'case')}. Totals are for each case's own period, in its own currency."
    width = name_width(study.index, most=44)
    with open_book(path) as book:
        sheet = book.sheet(
            "Summary",
            "What sharing saves in each case",
            subtitle,
            [width, *[NUMBER_WIDTH] * len(_money_keys(study))],
        )
        add_findings(sheet, findings)
        sheet.heading("Cost")
        columns, rows = _outcomes(study, _money_keys(study))
        sheet.table([Column("Case"), *columns], ([n, *row] for n, row in zip(study.index, rows, strict=True)))
        sheet.notes(*_outcome_notes(study), "The Fairness sheet gives the bound of any approximate rule.")
        bar_chart(sheet, _SHARES_TITLE, "%", study[list(_SHARES)].rename(columns=_SHARES))

        widths = [width, 20, 17, 10, 8, *[NUMBER_WIDTH] * len(_PHYSICAL)]
        sheet = book.sheet("Energy and emissions", "Energy and emissions in each case", subtitle, widths)
        columns, rows = _outcomes(study, _PHYSICAL)
        sheet.table(
            [
                *map(Column, ("Case", "Folder", "Shares")),
                Column("Members", COUNT),
                Column("Days", COUNT),
                *columns,
            ],
            (
                [
                    name,
                    c["case"],
                    c["carriers"].replace("+", ", "),
                    c["members"],
                    views[name].case["days"],
                    *row,
                ]
                for (name, c), row in zip(study.iterrows(), rows, strict=True)
            ),
            frozen=True,
        )
        shared = study[["electricity_shared_kwh", "heat_shared_kwh"]]
        bar_chart(sheet, "Energy shared", "kWh", shared.set_axis(["Electricity", "Heat"], axis="columns"))
        _allocations(book, views, subtitle, width)
        _fairness(book, views, subtitle, width)


def _outcome_notes(table: pd.DataFrame) -> list[str]:
    return [_NO_SHARE, EVERY_DAY_NOTE if estimate_errors(table).notna().any() else ""]


def _money_keys(table: pd.DataFrame) -> tuple[str, ...]:
    estimate = ("saving_estimate", "estimate_error") if estimate_errors(table).notna().any() else ()
    return (
        "standalone_cost",
        "cost",
        "saving",
        *estimate,
        "saving_share",
        "currency",
        "shapley_in_core",
        "exact",
    )


def _outcomes(table: pd.DataFrame, keys: tuple[str, ...]) -> tuple[list[Column], list[list[Any]]]:
    """Columns of study.csv, which sweep.csv shares."""
    tonnes = fixed(table["standalone_emissions_t"].abs().median(), 2)
    kwh = fixed(10 * table[["electricity_shared_kwh", "heat_shared_kwh"]].max(axis=None), 0)
    columns = {
        "standalone_cost": Column("Cost alone", CENTS),
        "cost": Column("Cost together", CENTS),
        "saving": Column("Saving", CENTS),
        "saving_share": Column("Cost saved", PERCENT),
        "saving_estimate": Column("Saving on typical days", CENTS),
        "estimate_error": Column("Error of the typical days' saving", PERCENT),
        "currency": Column("Currency"),
        "shapley_in_core": Column("Shapley value stable?"),
        "exact": Column("Rules"),
        "standalone_emissions_t": Column("CO₂ alone (t)", tonnes),
        "emissions_t": Column("CO₂ together (t)", tonnes),
        "emissions_saving_share": Column("CO₂ saved", PERCENT),
        "electricity_shared_kwh": Column("Electricity shared (kWh)", kwh),
        "heat_shared_kwh": Column("Heat shared (kWh)", kwh),
    }
    shown = table.assign(
        currency=table["currency"].map(text_of),
        shapley_in_core=[verdict(in_core) for in_core in table["shapley_in_core"]],
        exact=["exact" if is_true(exact) else "approximate" for exact in table["exact"]],
    )
    return [columns[key] for key in keys], shown[list(keys)].values.tolist()


def _allocations(book: Book, views: dict[str, GameView], subtitle: str, width: float) -> None:
    rules = list(dict.fromkeys(method for view in views.values() for method in view.rules))
    widths = [width, max(view.name_width for view in views.values()), 11, *[12] * (2 + len(rules))]
    sheet = book.sheet("Members", "What each member pays in each case", subtitle, widths)
    rows = []
    for name, view in views.items():
        for player in view.names:
            alone = view.standalone[player]
            costs = [view.share(m, player, "cost") if m in view.rules else Cell(float("nan")) for m in rules]
            saved = share_of(view.shares["shapley", player]["gain"], alone)
            rows.append(
                [
                    *(name, view.name(player), view.currency),
                    *(Cell(c.value, None, view.money_format, c.approximate) for c in (Cell(alone), *costs)),
                    view.marked("shapley", player, saved),
                ]
            )
    sheet.table(
        [
            *map(Column, ("Case", "Member", "Currency")),
            *(Column(title, COUNT) for title in ("Cost alone", *map(rule_title, rules))),
            Column("Saved under the Shapley value", PERCENT),
        ],
        rows,
        frozen=True,
        filtered=True,
    )
    bounds = (f"{bound} ({name})" for name, view in views.items() for bound in view.bounds())
    sheet.notes(
        f"A negative amount is income. {_NO_SHARE} So does a rule that a case does not have.", *bounds
    )


def _fairness(book: Book, views: dict[str, GameView], subtitle: str, width: float) -> None:
    widths = [width, 17, *[11] * 4, 12, 12, 12, 11, 46]
    sheet = book.sheet("Fairness", "How fair and how stable is each rule?", subtitle, widths)
    sheet.table(
        [
            *(Column("Case"), Column("Rule"), *INDEX_COLUMNS, Column("Stable?")),
            *(Column(title, COUNT) for title in ("Largest gain from leaving", "Proven limit on that gain")),
            *(Column("Currency"), Column("Remark")),
        ],
        (
            [name, rule_title(method), *fairness_cells(view, method), view.currency, view.remark(method)]
            for name, view in views.items()
            for method in view.fairness.index
        ),
        frozen=True,
        filtered=True,
    )
    sheet.notes(*(f"{title}: {meaning}" for title, meaning in glossary.INDICES.values()))
    sheet.notes(*(f"{rule_title(method)}: {meaning}" for method, meaning in glossary.RULES.items()))


def write_sweep_workbook(table: Path, description: Path, path: Path) -> None:
    sweep = read_outcomes(table)
    info = json.loads(description.read_text(encoding="utf-8"))
    keys = info["keys"]
    subtitle = "Each point is a whole case, and its totals are for that case's period."
    with open_book(path) as book:
        sheet = book.sheet("Summary", f"Sweep: {info['name']}", subtitle, [NUMBER_WIDTH] * 9)
        add_findings(sheet, sweep_findings(sweep, info))
        shares = sweep[list(_SHARES)].rename(columns=_SHARES)
        if len(keys) == 1 and sweep[keys[0]].dtype.kind in "if" and sweep[keys[0]].notna().all():
            line_chart(sheet, _SHARES_TITLE, "%", shares.set_index(sweep[keys[0]]))
        else:
            names = [point_text(row, keys) for row in sweep[keys].to_dict("records")]
            bar_chart(sheet, _SHARES_TITLE, "%", shares.set_axis(names), label_width=75)

        columns, rows = _outcomes(sweep, (*_money_keys(sweep), *_PHYSICAL))
        widths = [*[16] * len(keys), *[NUMBER_WIDTH] * len(columns), name_width(sweep["point"], least=10)]
        sheet = book.sheet("Points", "Every point of the sweep", subtitle, widths)
        sheet.table(
            [*(Column(_key_title(key), "General") for key in keys), *columns, Column("Folder")],
            (
                [*map(_key_cell, point[keys]), *row, point["point"]]
                for (_, point), row in zip(sweep.iterrows(), rows, strict=True)
            ),
            frozen=True,
            filtered=True,
        )
        sheet.notes(
            *_outcome_notes(sweep),
            "The folder of a point holds its tables, with the bound of any approximate rule.",
        )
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
    sheet = book.sheet("Map", "Share of cost saved", subtitle, [24, *[NUMBER_WIDTH] * len(grid.columns)])
    top = sheet.row + 1
    titles = (f"{value:,.10g}" if isinstance(value, int | float) else str(value) for value in grid.columns)
    sheet.table(
        [Column(_key_title(down)), *(Column(title, PERCENT) for title in titles)],
        ([_key_cell(key), *(None if pd.isna(s) else s for s in row)] for key, *row in grid.itertuples()),
        frozen=True,
    )
    scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#56B4E9"}
    sheet.worksheet.conditional_format(top, 1, sheet.row - 1, len(grid.columns), scale)
