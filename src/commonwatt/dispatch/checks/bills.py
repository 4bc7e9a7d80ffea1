"""The bills and emissions that follow from a schedule. Written apart from the objective, which they check."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Carrier, Member, Series
from commonwatt.devices.carriers import BOUGHT
from commonwatt.dispatch.core.links import month_of_day, months_by_day, years_by_day
from commonwatt.dispatch.core.outcome import BillsError, Outcome
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import ROUNDING, Flows, Schedule, Sizes

Table = NDArray[np.float64]


def costs_by_day(problem: Problem, schedule: Schedule) -> Table:
    """By party and day, unweighted."""
    return np.array(
        [
            sum(bills_by_day(problem, member, schedule.of_member(index), schedule.sizes[index]).values())
            for index, member in enumerate(problem.members)
        ]
    )


def period_cost(problem: Problem, schedule: Schedule) -> float:
    return float(costs_by_day(problem, schedule).sum(axis=0) @ problem.horizon.day_weights())


def require_bills_agree(problem: Problem, schedule: Schedule, outcome: Outcome) -> float:
    """Return the cost by the bills, which must lie between the solver's bound and its cost."""
    weights = problem.horizon.day_weights()
    items = np.array(
        [
            list(bills_by_day(problem, member, schedule.of_member(index), schedule.sizes[index]).values())
            for index, member in enumerate(problem.members)
        ]
    )
    cost = float(items.sum(axis=(0, 1)) @ weights)
    rounding = ROUNDING * float(np.maximum(abs(items).sum(axis=(0, 1)), 1.0) @ weights)
    if not outcome.bound - 10 * rounding <= cost <= outcome.objective + 3 * rounding:
        raise BillsError(
            f"its bills add up to {cost:.10g}, and the solver's cost is {outcome.objective:.10g}"
        )
    return cost


def emissions_t_by_day(problem: Problem, flows: Flows) -> Series:
    kg_per_kwh = problem.carbon.kg_per_kwh
    kg_per_h = flows["gas_kw"] * kg_per_kwh["gas"]
    for carrier in BOUGHT:
        kg_per_h = kg_per_h + _billed_kw(problem, flows, carrier)[0] * kg_per_kwh[carrier]
    return sum_by_day(problem, kg_per_h) / 1000


def bills_by_day(problem: Problem, member: Member, flows: Flows, sizes: Sizes) -> dict[str, Series]:
    """Eq. 1 without its internal payments."""
    electricity, horizon = member.connections["electricity"], problem.horizon
    maintenance, shifting, network, reward = np.zeros((4, len(horizon.times)))
    investment = np.zeros(len(horizon.days))
    for name, device in member.devices.items():
        maintenance += device.om_per_kwh * sum(flows[flow] for flow in device.maintained_flows())
        if (spare_kw := flows.get(f"{name}_spare_kw")) is not None:  # see `spare`
            maintenance -= np.maximum(device.om_per_kwh - electricity.sell_per_kwh, 0.0) * spare_kw
        if device.invest:
            investment += sizes[name] * device.invest.cost_per_year * years_by_day(horizon, member)
    for carrier, terms in member.shifting.items():
        shifting += terms.cost_per_kwh * (flows[f"{carrier}_shift_up_kw"] + flows[f"{carrier}_shift_down_kw"])
    for carrier, wires in problem.networks.items():
        network += wires.charge_per_kwh * flows[f"{carrier}_take_kw"]
        if wires.reward_per_kwh is not None:
            reward -= wires.reward_per_kwh * flows[f"{carrier}_take_kw"]
    bought_kw, sold_kw = _billed_kw(problem, flows, "electricity")
    peak_charge = np.zeros(len(horizon.days))
    for carrier, contract in member.connections.items():
        if contract.has_peak_charge:
            daily_kw, monthly_kw = peaks_kw(problem, member, flows, carrier)
            peak_charge += contract.peak_per_kw_day * daily_kw
            peak_charge += contract.peak_per_kw_month * monthly_kw * months_by_day(horizon, member)
    return {
        "electricity": sum_by_day(problem, electricity.buy_per_kwh * bought_kw),
        "feed_in": -sum_by_day(problem, electricity.sell_per_kwh * sold_kw),
        **{
            carrier: sum_by_day(
                problem, member.connections[carrier].buy_per_kwh * flows[f"{carrier}_import_kw"]
            )
            for carrier in BOUGHT[1:]
        },
        "gas": sum_by_day(problem, member.gas_per_kwh * flows["gas_kw"]),
        "carbon_tax": problem.carbon.tax_per_t * emissions_t_by_day(problem, flows),
        "maintenance": sum_by_day(problem, maintenance),
        "shifting": sum_by_day(problem, shifting),
        "peak_charge": peak_charge,
        "network_charge": sum_by_day(problem, network),
        "reward": sum_by_day(problem, reward),
        "investment": investment,
    }


def peaks_kw(problem: Problem, member: Member, flows: Flows, carrier: Carrier) -> tuple[Series, Series]:
    """For each day, the peak that is charged for it, and that for its month."""
    contract = member.connections[carrier]
    drawn_kw, fed_kw = _meter_kw(flows, carrier, problem.scheme(carrier) != "private")
    counted_kw = np.maximum(drawn_kw, fed_kw) if contract.peak_counts_export else drawn_kw
    daily_kw, months = (
        np.maximum.reduceat(counted_kw, problem.horizon.day_starts()),
        month_of_day(problem.horizon),
    )
    monthly_kw = np.full(months.max() + 1, contract.peak_floor_kw, dtype=float)
    np.maximum.at(monthly_kw, months, daily_kw)
    return daily_kw, monthly_kw[months]


def sum_by_day(problem: Problem, per_hour: Series) -> Series:
    return np.add.reduceat(per_hour, problem.horizon.day_starts(), -1) * problem.horizon.step_h


def _billed_kw(problem: Problem, flows: Flows, carrier: Carrier) -> tuple[Series, Series]:
    return _meter_kw(flows, carrier, problem.scheme(carrier) == "reward")


def _meter_kw(flows: Flows, carrier: Carrier, with_shared: bool) -> tuple[Series, Series]:
    drawn_kw, fed_kw = flows[f"{carrier}_import_kw"], flows[f"{carrier}_export_kw"]
    if with_shared:
        return drawn_kw + flows[f"{carrier}_take_kw"], fed_kw + flows[f"{carrier}_give_kw"]
    return drawn_kw, fed_kw
