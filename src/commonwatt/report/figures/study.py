"""Figures that compare the cases of a study."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from commonwatt.report.comparisons import accuracy_findings, read_outcomes
from commonwatt.report.figures.bars import BarPanels, Bars, alone_and_together, bar_figure
from commonwatt.report.figures.catalogue import STUDY_FIGURES
from commonwatt.report.figures.flows import MeanDay
from commonwatt.report.figures.labels import (
    amount,
    carriers_text,
    member_labels,
    percent,
    sample_note,
    shown_members,
)
from commonwatt.report.figures.members import SAVED_CAPTION, saving_bars, saving_note, saving_shares
from commonwatt.report.figures.output import Chart, save_charts
from commonwatt.report.figures.profiles import profile_figure
from commonwatt.report.figures.style import BLUE, GREEN, SERIES_COLOURS, house_style
from commonwatt.report.indicative import has_estimates
from commonwatt.report.tables import CaseResults

_TAKEN = "What members take from the community."


def write_study_figures(table: Path, cases: Mapping[str, CaseResults], out_dir: Path) -> list[Path]:
    """Draw the cases that study.csv lists. Returns the files."""
    study = read_outcomes(table)
    labels = [label for results in cases.values() for label in member_labels(results).values()]
    with house_style([*study["case"], *study["currency"], *labels]):
        return save_charts(study_charts(study, cases), out_dir, STUDY_FIGURES, has_estimates(study))


def study_charts(study: pd.DataFrame, all_cases: Mapping[str, CaseResults]) -> Iterator[Chart]:
    # Shown in detail: each group's main case, and those that share the same carriers.
    main_carriers = study.groupby(study["group"].fillna(study["case"]))["carriers"].transform("first")
    cases = {case: all_cases[case] for case in study["case"][study["carriers"] == main_carriers]}
    yield _case_savings(study)
    yield _member_savings(cases)
    yield _carrier_costs(study)
    days = {case: MeanDay(results) for case, results in cases.items()}
    carriers = list(dict.fromkeys(carrier for day in days.values() for carrier in day.carriers))
    yield _sharing_totals(study, cases, carriers)
    yield _sharing_patterns(days, carriers)


def _case_savings(study: pd.DataFrame) -> Chart:
    shares = study[["case", "saving_share", "emissions_saving_share"]]
    accuracy = " ".join(accuracy_findings(study.assign(name=study["case"]).drop_duplicates("case")))
    missing = "n/a: the figure alone is not positive." if shares.isna().any(axis=None) else ""
    note = f"Against every member acting alone. {missing} {accuracy}"
    series = [
        Bars(label, colour, 100 * shares[column], list(map(percent, shares[column])))
        for label, colour, column in [
            ("Cost", BLUE, "saving_share"),
            ("Emissions", GREEN, "emissions_saving_share"),
        ]
    ]
    bars = BarPanels(list(shares["case"]), {"": series}, "Saved, %")
    return Chart("case_savings", bar_figure("Cost and emissions saved in each case", note, bars), shares)


def _member_savings(cases: dict[str, CaseResults]) -> Chart:
    shares = {case: saving_shares(results) for case, results in cases.items()}
    table = pd.concat(shares, names=["case"]).reset_index("case")
    note = saving_note(table, cases.values()) + "".join(dict.fromkeys(map(sample_note, cases.values())))
    shown = {case: shown_members(results) for case, results in cases.items()}
    labels = {case: tuple(members.values()) for case, members in shown.items()}
    shares = {case: shares[case].set_index("member").loc[list(members)] for case, members in shown.items()}
    if len(set(labels.values())) == 1 and len(cases) <= len(SERIES_COLOURS):
        series = [saving_bars(shares[case], case, c) for case, c in zip(cases, SERIES_COLOURS, strict=False)]
        blocks = [BarPanels(next(iter(labels.values())), {"": series}, SAVED_CAPTION)]
    else:
        blocks = [
            BarPanels(labels[case], {case: [saving_bars(shares[case])]}, SAVED_CAPTION) for case in cases
        ]
    return Chart("member_savings", bar_figure("Each member's saving in each case", note, *blocks), table)


def _carrier_costs(study: pd.DataFrame) -> Chart:
    costs = study[["case", "group", "carriers", "currency", "standalone_cost", "cost", "saving"]]
    blocks = [
        BarPanels(
            [f"{row.case}\n{carriers_text(row.carriers)}" for row in rows.itertuples()],
            {"": alone_and_together(rows["standalone_cost"], rows["cost"])},
            f"Cost, {currency}",
        )
        for currency, rows in costs.groupby("currency", sort=False)
    ]
    note = "The total of all members over each case's period."
    return Chart("carrier_costs", bar_figure("Cost by what is shared", note, *blocks), costs)


def _sharing_totals(study: pd.DataFrame, cases: dict[str, CaseResults], carriers: list[str]) -> Chart:
    columns = {carrier: column for carrier in carriers if (column := f"{carrier}_shared_kwh") in study}
    totals = study.loc[study["case"].isin(cases), ["case", *columns.values()]]
    totals = totals.assign(days=[cases[case].info("case")["days"] for case in totals["case"]])
    series = []
    for (carrier, column), colour in zip(columns.items(), SERIES_COLOURS, strict=False):
        daily_kwh = totals[f"{column}_per_day"] = totals[column] / totals["days"]
        series.append(Bars(carrier.capitalize(), colour, daily_kwh, list(map(amount, daily_kwh))))
    bars = BarPanels(list(totals["case"]), {"": series}, "Shared, kWh a day")
    return Chart("sharing_totals", bar_figure("Energy shared in each case", _TAKEN, bars), totals)


def _sharing_patterns(days: dict[str, MeanDay], carriers: list[str]) -> Chart:
    columns = [f"{carrier}_take_kw" for carrier in carriers]
    totals = {
        case: day.of(columns).groupby("hour", as_index=False)[columns].sum() for case, day in days.items()
    }
    table = pd.concat(totals, names=["case"]).reset_index("case")
    longer = any(day.note for day in days.values())
    note = _TAKEN + (" A case of several days shows its weighted mean day." if longer else "")
    # Cases may differ in step length: a longer step holds its value through the others' shorter ones.
    taken_kw = {
        carrier: table.pivot(index="hour", columns="case", values=column)[list(days)].ffill()
        for carrier, column in zip(carriers, columns, strict=True)
    }
    title = "Sharing over the day in each case"
    figure = profile_figure(title, note, list(days), taken_kw, "lines", "No {carrier} is shared")
    return Chart("sharing_patterns", figure, table)
