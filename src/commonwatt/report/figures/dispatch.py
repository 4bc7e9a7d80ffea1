"""Each member's sources and uses of electricity and heat, with the charge of its stores."""

from collections.abc import Iterator

import pandas as pd

from commonwatt.report.figures import style
from commonwatt.report.figures.days import CARRIERS, day_note, mean_day, shown_carriers
from commonwatt.report.figures.labels import sample_note, shown_parties
from commonwatt.report.figures.output import Chart, pages
from commonwatt.report.figures.panel import Panel
from commonwatt.report.figures.profiles import HOUR_CAPTION, NOISE_KW, draw_stack, hour_edges
from commonwatt.report.figures.sheet import TICKS_IN, Key, Sheet, say_instead
from commonwatt.report.figures.ticks import number_y_axis
from commonwatt.report.tables import CaseResults

_MEMBERS_PER_PAGE = 4
_CHARGE = Key("Stored energy, kWh (right axis)", style.INK, line="-")
_STORES = {"electricity": "battery_kwh", "heat": "heat_store_kwh"}

# From the axis outwards, each with its columns in electricity's and in heat's balance. A use has a minus.
_LAYERS = {
    Key("Demand", "#D4D4D4"): (["-electricity_demand_kw"], ["-heat_demand_kw"]),
    Key("PV", style.YELLOW): (["pv_kw"], []),
    Key("Measured injection", "#B8A038"): (["metered_injection_kw"], []),
    Key("Wind", style.SKY): (["wind_kw"], []),
    Key("CHP", style.RED): (["chp_kw"], ["chp_heat_kw"]),
    Key("Heat pump", style.GREEN): (["-heat_pump_electricity_kw"], ["heat_pump_kw"]),
    Key("Boiler", style.ORANGE): ([], ["boiler_kw"]),
    Key("Load shifting", style.INDIGO): (
        ["electricity_shift_down_kw", "-electricity_shift_up_kw"],
        ["heat_shift_down_kw", "-heat_shift_up_kw"],
    ),
    Key("Storage", style.PURPLE): (
        ["battery_discharge_kw", "-battery_charge_kw"],
        ["heat_store_discharge_kw", "-heat_store_charge_kw"],
    ),
    Key("Bought or sold outside", "#8C8C8C"): (
        ["electricity_import_kw", "-electricity_export_kw"],
        ["heat_import_kw"],
    ),
    Key("From or to the community", style.BLUE): (
        ["electricity_take_kw", "-electricity_give_kw"],
        ["heat_take_kw", "-heat_give_kw"],
    ),
    Key("Vented", "white", hatch="/////"): ([], ["-vented_kw"]),
}
_FLOWS = {
    carrier: [
        (key, column.lstrip("-"), -1 if column.startswith("-") else 1)
        for key, columns in _LAYERS.items()
        for column in columns[index]
    ]
    for index, carrier in enumerate(CARRIERS)
}


def dispatch_charts(results: CaseResults) -> Iterator[Chart]:
    labels, carriers = shown_parties(results), shown_carriers(results)
    flows = [flow for carrier in CARRIERS for flow in _FLOWS[carrier]]
    columns = [column for _, column, _ in flows] + list(_STORES.values())
    columns.sort(key="metered_injection_kw".__eq__)  # new columns go after the released ones
    day = mean_day(results, columns)
    for name, page, members in pages("dispatch", list(labels), _MEMBERS_PER_PAGE):
        shown = day[day["member"].isin(members)]
        used = shown[columns].max() >= NOISE_KW
        sheet = Sheet(
            f"Each member's dispatch in the community{page}",
            day_note(results)
            + "Sources are above zero and uses below. Each panel has its own scale. "
            + sample_note(results),
        )
        keys = [key for key in _LAYERS if any(used[column] for layer, column, _ in flows if layer == key)]
        sheet.legend(keys + ([_CHARGE] if used[list(_STORES.values())].any() else []))
        for member in members:
            sheet.heading(labels[member])
            titles = [f"{carrier.capitalize()}, kW" for carrier in carriers]
            axes = sheet.panels(titles, 1.7, gap_in=2 * TICKS_IN - 0.1, right_in=TICKS_IN - 0.1)
            own = shown[shown["member"] == member].set_index("hour")
            for ax, carrier in zip(axes, carriers, strict=True):
                _draw_balance(sheet, ax, own, carrier)
        sheet.caption([ax for ax in axes if ax.axison], HOUR_CAPTION)
        yield Chart(name, sheet, shown)


def _draw_balance(sheet: Sheet, ax: Panel, day: pd.DataFrame, carrier: str) -> None:
    layers = [(key, sign * day[column].to_numpy()) for key, column, sign in _FLOWS[carrier]]
    if all(abs(kw).max() < NOISE_KW for _, kw in layers):
        say_instead(ax, f"No {carrier}")
        return
    draw_stack(ax, day.index, layers)
    charge_kwh = day[_STORES[carrier]].to_numpy()
    if charge_kwh.max() >= NOISE_KW:
        right = sheet.right_axis(ax)
        # The charge is that at the end of a step, and a day starts with the charge it ends with.
        points = hour_edges(day.index), [charge_kwh[-1], *charge_kwh]
        right.plot(*points, color="white", linewidth=2.8)
        right.plot(*points, color=_CHARGE.colour, linewidth=1.3)
        top_kwh = 1.06 * charge_kwh.max()
        right.set_ylim(-top_kwh, top_kwh)
        number_y_axis(right, grid=False, from_zero=True)
