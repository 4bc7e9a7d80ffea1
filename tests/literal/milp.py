"""docs/model.md, word for word, as one slow MILP for each coalition. It imports nothing of Commonwatt.

A community is the plain data of `draw.py`. Steps are hours, so kW and kWh are the same numbers.
"""

import calendar
from collections import defaultdict

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

CARRIERS = ("electricity", "heat", "cooling")
MOST_KW = 80  # more than any drawn party can draw or feed


class Program:
    """Variables are numbers, and a sum is a list of (variable, factor)."""

    def __init__(self):
        self.columns, self.rows, self.cost = [], [], defaultdict(float)

    def variable(self, most=np.inf, least=0.0, binary=False):
        self.columns.append((least, most, binary))
        return len(self.columns) - 1

    def series(self, most):
        return [self.variable(limit) for limit in most]

    def require(self, terms, least=-np.inf, most=np.inf):
        self.rows.append((terms, least, most))

    def pay(self, variables, prices):
        for variable, price in zip(variables, np.broadcast_to(prices, len(variables)), strict=True):
            self.cost[variable] += price

    def never_both(self, first, second, most_first, most_second):
        on = self.variable(1, binary=True)
        self.require([*first, (on, -most_first)], most=0)
        self.require([*second, (on, most_second)], most=most_second)

    def least_cost(self):
        """Infinite if nothing is feasible."""
        least, most, binary = zip(*self.columns, strict=True)
        entries = [(row, *term) for row, (terms, _, _) in enumerate(self.rows) for term in terms]
        rows, columns, factors = zip(*entries, strict=True)
        matrix = sparse.csr_array((factors, (rows, columns)), (len(self.rows), len(least)))
        found = milp(
            [self.cost[column] for column in range(len(least))],
            constraints=LinearConstraint(matrix, *list(zip(*self.rows, strict=True))[1:]),
            integrality=binary,
            bounds=Bounds(least, most),
            options={"mip_rel_gap": 1e-7, "time_limit": 20},
        )
        if found.status == 1:
            pytest.skip("The literal MILP is too slow for this case.")
        assert found.status in (0, 2), found.message
        return found.fun if found.status == 0 else np.inf


def ones(variables):
    return [(variable, 1) for variable in variables]


class Party:
    """A member, or a share of a site. `made` holds what its devices give less what they take, by carrier and step."""

    def __init__(self, program, community, data, share):
        self.program, self.community, self.data, self.share = program, community, data, share
        self.steps, self.present = range(len(data["present"])), data["present"]
        self.made = {carrier: [[] for _ in self.steps] for carrier in CARRIERS}
        self.taken = {carrier: [[] for _ in self.steps] for carrier in CARRIERS}
        self.given = {carrier: [[] for _ in self.steps] for carrier in CARRIERS}
        self.bought, self.sold = (program.series(MOST_KW * self.present) for _ in range(2))
        program.pay(self.bought, data["buy"])
        program.pay(self.sold, -data["sell"])
        for device in data["devices"].values():
            getattr(self, device["kind"])(device, self.size(device))

    def size(self, device):
        there, invest = self.share * device["size"], device.get("invest")
        size = self.program.variable(there + self.share * (invest["up_to"] if invest else 0), there)
        if invest:
            price = invest["cost_per_year"] * self.present.sum() / 8760
            self.program.pay([size, self.program.variable(there, there)], [price, -price])
        if invest and invest["all_or_nothing"]:
            is_bought = self.program.variable(1, binary=True)
            self.program.require([(size, 1), (is_bought, -self.share * invest["up_to"])], there, there)
        return size

    def flow(self, device, size, per_size, **made):
        flow = self.program.series(self.program.columns[size][1] * per_size * self.present)
        self.program.pay(flow, device["om_per_kwh"])
        for t, limit in enumerate(np.broadcast_to(per_size, len(flow))):
            self.program.require([(flow[t], 1), (size, -limit)], most=0)
            for carrier, factor in made.items():
                self.made[carrier][t].append((flow[t], np.broadcast_to(factor, len(flow))[t]))
        return flow

    def pv(self, device, size):
        self.flow(device, size, device["per_kw"], electricity=1)

    def heat_pump(self, device, size):
        self.flow(device, size, 1, heat=1, electricity=-1 / device["cop"])

    def chiller(self, device, size):
        self.flow(device, size, 1, cooling=1, electricity=-1 / device["cop"])

    def absorption_chiller(self, device, size):
        self.flow(device, size, 1, cooling=1, heat=-1 / device["cop"])

    def cold_store(self, device, size):
        self.battery(device, size, "cooling")

    def charger(self, device, size):
        for start, end, kwh in device["sessions"]:
            plugged = self.present * [max(min(end, t + 1) - max(start, t), 0) for t in self.steps]
            charge = self.flow(device, size, plugged, electricity=-1)
            left_kwh = self.share * kwh * plugged.sum() / (end - start)
            self.program.require(ones(charge), left_kwh, left_kwh)
            for t in self.steps if device["charging"] == "at_once" else ():
                now_kwh = min(left_kwh, self.share * device["size"] * plugged[t])
                self.program.require([(charge[t], 1)], least=now_kwh - 1e-9)
                left_kwh -= now_kwh

    def boiler(self, device, size):
        self.program.pay(self.flow(device, size, 1, heat=1), self.community["gas"] / device["efficiency"])

    def battery(self, device, size, carrier="electricity"):
        charge = self.flow(device, size, device["c_rate"], **{carrier: -1})
        discharge = self.flow(device, size, device["c_rate"], **{carrier: 1})
        level, cycle = self.program.series([np.inf] * len(charge)), device["cycle_steps"]
        for t in self.steps:
            before = t - 1 if t % cycle else t + cycle - 1
            gained = [
                (charge[t], -device["charge_efficiency"]),
                (discharge[t], 1 / device["discharge_efficiency"]),
            ]
            self.program.require([(level[t], 1), (level[before], -1), *gained], 0, 0)
            self.program.require([(level[t], 1), (size, -1)], most=0)
            self.program.require([(level[t], 1), (size, device["depth_of_discharge"] - 1)], least=0)
            most = self.program.columns[charge[t]][1]
            self.program.never_both(ones([charge[t]]), ones([discharge[t]]), most, most)

    def heat_store(self, device, size):
        self.battery(device, size, "heat")

    def reach(self, carrier, t, need):
        """The most that it could draw, and feed."""
        most = [factor * self.program.columns[variable][1] for variable, factor in self.made[carrier][t]]
        return need - sum(min(kw, 0) for kw in most), max(sum(max(kw, 0) for kw in most) - need, 0)

    def add_balances(self):
        data, program = self.data, self.program
        for t in self.steps:
            draws = [(self.bought[t], 1), *self.taken["electricity"][t]]
            feeds = [(self.sold[t], 1), *self.given["electricity"][t]]
            need = self.share * data["electricity"][t]
            if "injection" in data:
                program.require(draws, need, need)
                program.require(feeds, self.share * data["injection"][t], self.share * data["injection"][t])
            else:
                program.require([*draws, *negated(feeds), *self.made["electricity"][t]], need, need)
                program.never_both(draws, feeds, *self.reach("electricity", t, need))
            for carrier in (name for name in CARRIERS[1:] if self.community[f"has_{name}"]):
                bought, vented = program.variable(MOST_KW * (carrier == "heat")), program.variable(MOST_KW)
                program.pay([bought], self.community["heat_buy"])
                draws, feeds = [(bought, 1), *self.taken[carrier][t]], [(vented, 1), *self.given[carrier][t]]
                need = self.share * data[carrier][t]
                program.require([*draws, *negated(feeds), *self.made[carrier][t]], need, need)
                program.never_both(draws, feeds, *self.reach(carrier, t, need))

    def add_meter(self):
        data, program, is_public = self.data, self.program, self.community["scheme"] != "private"
        peaks = {}
        for t in self.steps:
            draws = [(self.bought[t], 1), *self.taken["electricity"][t] * is_public]
            feeds = [(self.sold[t], 1), *self.given["electricity"][t] * is_public]
            program.require(feeds, most=self.share * data["export_kw"])
            day = self.community["days"][t // 24]
            month_days = calendar.monthrange(day.year, day.month)[1]
            for period, price, floor in (
                (day, data["peak_day"] / 24, 0),
                (day.month, data["peak_month"] * self.present[t] / 24 / month_days, data["peak_floor"]),
            ):
                if price:
                    if period not in peaks:
                        peaks[period] = program.variable(least=self.share * floor)
                    program.pay([peaks[period]], price)
                    for flows in [draws, feeds][: 1 + data["peak_counts_export"]]:
                        program.require([*flows, (peaks[period], -1)], most=0)


def negated(terms):
    return [(variable, -factor) for variable, factor in terms]


def add_wires(program, parties, carrier, steps, charge, loss):
    for t in steps:
        for giver in parties:
            for taker in parties:
                if giver is not taker and giver.present[t] and taker.present[t]:
                    sent = program.variable()
                    program.pay([sent], charge * (1 - loss))
                    giver.given[carrier][t].append((sent, 1))
                    taker.taken[carrier][t].append((sent, 1 - loss))


def add_reward(program, community, parties, steps):
    for first in steps[:: community["window"]]:
        window, shared = range(first, first + community["window"]), program.variable()
        program.pay([shared], community["charge"] - community["reward"])
        for side in ("bought", "sold"):
            flows = [getattr(party, side)[t] for party in parties for t in window]
            program.require([*ones(flows), (shared, -1)], least=0)


def least_cost(community, names):
    """Of those members with their shares of the sites, under joint control."""
    program, members = Program(), community["members"]
    held = [(members[name], 1) for name in names]
    held += [
        (site, sum(site["owners"].get(name, 0) for name in names)) for site in community["sites"].values()
    ]
    parties = [Party(program, community, data, share) for data, share in held if share]
    in_company = np.flatnonzero(sum(members[name]["present"] for name in names) > 1).tolist()
    if community["scheme"] == "reward":
        add_reward(program, community, parties, in_company)
    else:
        add_wires(program, parties, "electricity", in_company, community["charge"], 0)
    for carrier in CARRIERS[1:]:
        if community[f"has_{carrier}"] and community[f"shares_{carrier}"]:
            add_wires(program, parties, carrier, in_company, 0, community[f"{carrier}_loss"])
    for party in parties:
        party.add_balances()
        party.add_meter()
    return program.least_cost() + running_costs(community, names)


def running_costs(community, names):
    costs, members = community["running_costs"], community["members"]
    if len(names) < 2 or not costs:
        return 0.0
    hours = sum(members[name]["present"].sum() for name in names)
    return (costs["per_year"] * 24 * len(community["days"]) + costs["per_member_per_year"] * hours) / 8760


def home_battery_kw(need_kw, battery):
    """What crosses the meter, once the days have come round often enough for the start to be forgotten."""
    usable, rate = battery["size"] * battery["depth_of_discharge"], battery["size"] * battery["c_rate"]
    flows = []
    for cycle in np.reshape(need_kw, (-1, battery["cycle_steps"])):
        level, start = 0.0, -1.0
        while abs(level - start) > 1e-9:
            start, meter = level, []
            for need in cycle:
                charge = min(max(-need, 0), rate, (usable - level) / battery["charge_efficiency"])
                discharge = min(max(need, 0), rate, level * battery["discharge_efficiency"])
                level += charge * battery["charge_efficiency"] - discharge / battery["discharge_efficiency"]
                meter.append(need + charge - discharge)
        flows += meter
    return np.array(flows)
