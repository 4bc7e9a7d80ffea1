"""Nobody switches a plant off to save its upkeep.

Where the feed-in price is below the upkeep, but not negative, the cheapest schedule curtails. That output is exported
instead, and its upkeep counts only up to what it earns, so no cost changes.
"""

import numpy as np

from commonwatt.case.community import Member
from commonwatt.dispatch.checks.bills import peaks_kw
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Sizes

_NO_KW = 1e-7


def export_spare_output(problem: Problem, member: Member, flows: Flows, sizes: Sizes) -> None:
    if not flows["curtailed_kw"].any():
        return
    contract = member.connections["electricity"]
    most_kw = np.full(len(problem.horizon.times), contract.export_limit_kw)
    if contract.has_peak_charge and contract.peak_counts_export:
        daily_kw, monthly_kw = peaks_kw(problem, member, flows, "electricity")
        most_kw = np.minimum(
            most_kw, problem.horizon.by_step(daily_kw if contract.peak_per_kw_day else monthly_kw)
        )
    if problem.scheme("electricity") != "private":
        most_kw -= flows["electricity_give_kw"]
    may_feed = (flows["electricity_import_kw"] + flows["electricity_take_kw"] < _NO_KW) & (
        contract.sell_per_kwh >= 0
    )
    for name, plant in sorted(member.plants.items(), key=lambda pair: pair[1].om_per_kwh):
        curtailed_kw = plant.with_new(sizes.get(name, 0.0)).available_kw - flows[f"{name}_kw"]
        spare_kw = np.minimum(curtailed_kw, most_kw - flows["electricity_export_kw"]).clip(0) * may_feed
        flows[f"{name}_spare_kw"], flows["curtailed_kw"] = spare_kw, flows["curtailed_kw"] - spare_kw
        for flow in (f"{name}_kw", "electricity_export_kw"):
            flows[flow] = flows[flow] + spare_kw
