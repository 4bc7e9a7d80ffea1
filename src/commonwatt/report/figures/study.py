"""Figures that compare the cases of a study."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from commonwatt.report.comparisons import accuracy_findings
from commonwatt.report.figures.bars import Bars, alone_and_together, bar_legend, draw_bars
from commonwatt.report.figures.catalogue import STUDY_FIGURES
from commonwatt.report.figures.days import CARRIERS, mean_day
from commonwatt.report.figures.labels import (
    amount,
    carriers_text,
    member_labels,
    percent,
    sample_note,
    shown_members,
)
from commonwatt.report.figures.members import saving_bars, saving_note, saving_shares
from commonwatt.report.figures.output import Chart, save_charts
from commonwatt.report.figures.profiles import draw_profiles
from commonwatt.report.figures.sheet import Sheet
from commonwatt.report.figures.style import BLUE, GREEN, ORANGE, SERIES_COLOURS, house_style
from commonwatt.report.tables import CaseResults, read_table


def write_study_figures(table: Path, cases: Mapping[str, CaseResults], out_dir: Path) -> list[Path]:
    """Draw the cases that study.csv lists. Returns the files."""
    study = read_table(table)
    labels = [label for results in cases.values() for label in member_labels(results).values()]
    with house_style([*study["case"], *study["currency"], *labels]):
        return save_charts(study_charts(study, cases), out_dir, STUDY_FIGURES)


def study_charts(study: pd.DataFrame, all_cases: Mapping[str, CaseResults]) -> Iterator[Chart]:
    # Shown in detail: each group's main case, and those that share the same carriers.
    main_carriers = study.groupby(study["group"].fillna(study["case"]))["carriers"].transform("first")
    cases = {case: all_cases[case] for case in study["case"][study["carriers"] == main_carriers]}
    yield _case_savings(study)
    yield _member_savings(cases)
    yield _carrier_costs(study)
    yield _sharing_totals(study, cases)
    yield _sharing_patterns(cases)


def _case_savings(study: pd.DataFrame) -> Chart:
    shares = study[["case", "saving_share", "emissions_saving_share"]]
    accuracy = " ".join(accuracy_findings(study.assign(name=study["case"]).drop_duplicates("case")))
    missing = "n/a: the figure alone is not positive." if shares.isna().any(axis=None) else ""
    sheet = Sheet(
        "Cost and emissions saved in each case",
        f"Against every member acting alone. {missing} {accuracy}".strip(),
    )
    series = [
        Bars(label, colour, 100 * shares[column], list(map(percent, shares[column])))
        for label, colour, column in [
            ("Cost", BLUE, "saving_share"),
            ("Emissions", GREEN, "emissions_saving_share"),
        ]
    ]
    bar_legend(sheet, series)
    draw_bars(sheet, list(shares["case"]), series, "Saved, %")
    return Chart("case_savings", sheet, shares)


def _member_savings(cases: dict[str, CaseResults]) -> Chart:
    shares = {case: saving_shares(results) for case, results in cases.items()}
    table = pd.concat(shares, names=["case"]).reset_index("case")
    sheet = Sheet(
        "Each member's saving in each case",
        saving_note(table) + "".join(dict.fromkeys(map(sample_note, cases.values()))),
    )
    shown = {case: shown_members(results) for case, results in cases.items()}
    labels = {case: tuple(members.values()) for case, members in shown.items()}
    shares = {case: shares[case].set_index("member").loc[list(members)] for case, members in shown.items()}
    if len(set(labels.values())) == 1 and len(cases) <= len(SERIES_COLOURS):
        series = [saving_bars(shares[case], case, c) for case, c in zip(cases, SERIES_COLOURS, strict=False)]
        bar_legend(sheet, series)
        draw_bars(sheet, next(iter(labels.values())), series, "Cost saved, %")
    else:
        for case in cases:
            sheet.heading(case)
            draw_bars(sheet, labels[case], [saving_bars(shares[case])], "Cost saved, %")
    return Chart("member_savings", sheet, table)


def _carrier_costs(study: pd.DataFrame) -> Chart:
    costs = study[["case", "group", "carriers", "currency", "standalone_cost", "cost", "saving"]]
    sheet = Sheet("Cost by what is shared", "The total of all members over each case's period.")
    for number, (currency, rows) in enumerate(costs.groupby("currency", sort=False)):
        series = alone_and_together(rows["standalone_cost"], rows["cost"])
        if number == 0:
            bar_legend(sheet, series)
        labels = [f"{row.case}\n{carriers_text(row.carriers)}" for row in rows.itertuples()]
        draw_bars(sheet, labels, series, f"Cost, {currency}")
    return Chart("carrier_costs", sheet, costs)


def _sharing_totals(study: pd.DataFrame, cases: dict[str, CaseResults]) -> Chart:
    totals = study.loc[study["case"].isin(cases), ["case", "electricity_shared_kwh", "heat_shared_kwh"]]
    totals = totals.assign(days=[cases[case].info("case")["days"] for case in totals["case"]])
    series = []
    for carrier, colour in zip(CARRIERS, (BLUE, ORANGE), strict=True):
        daily_kwh = totals[f"{carrier}_shared_kwh"] / totals["days"]
        totals[f"{carrier}_shared_kwh_per_day"] = daily_kwh
        series.append(Bars(carrier.capitalize(), colour, daily_kwh, list(map(amount, daily_kwh))))
    sheet = Sheet("Energy shared in each case", "What members take from the community.")
    bar_legend(sheet, series)
    draw_bars(sheet, list(totals["case"]), series, "Shared, kWh a day")
    return Chart("sharing_totals", sheet, totals)


def _sharing_patterns(cases: dict[str, CaseResults]) -> Chart:
    columns = [f"{carrier}_take_kw" for carrier in CARRIERS]
    days = {
        case: mean_day(results, columns).groupby("hour", as_index=False)[columns].sum()
        for case, results in cases.items()
    }
    table = pd.concat(days, names=["case"]).reset_index("case")
    longer = any(results.info("case")["days"] > 1 for results in cases.values())
    sheet = Sheet(
        "Sharing over the day in each case",
        "What members take from the community. "
        + ("A case of several days shows its weighted mean day." if longer else ""),
    )
    # Cases may differ in step length: a longer step holds its value through the others' shorter ones.
    taken_kw = {
        carrier: table.pivot(index="hour", columns="case", values=column)[list(cases)].ffill()
        for carrier, column in zip(CARRIERS, columns, strict=True)
    }
    draw_profiles(sheet, list(cases), taken_kw, "lines", "No {carrier} is shared")
    return Chart("sharing_patterns", sheet, table)
