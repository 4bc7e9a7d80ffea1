"""One party's Pyomo block while it is being built.

Series cover the problem's whole horizon. A model may have the steps of only one day or run of days, and take its data
from a `DayData` with a row for each, so that one compiled model serves them all.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.expr import LinearExpression

from commonwatt.case.community import Carrier, Horizon, Member, Series
from commonwatt.devices.base import Cycle, Flow
from commonwatt.devices.carriers import GAS
from commonwatt.dispatch.core.links import Link, links_of

Table = NDArray[np.float64]  # day, step; one row unless the model serves several runs of days


def total(terms: Iterable[Any]) -> Any:
    """The sum of variables and their multiples, without the checks that make `quicksum` slow."""
    return LinearExpression(list(terms))


def at(flows: Iterable[Flow], step: int) -> Any:
    return total(flow[step] for flow in flows)


class DayData:
    """The value on each day of every mutable Pyomo parameter. Column 0 is the constant 1."""

    def __init__(self, runs: int | None) -> None:
        self.is_by_run = runs is not None
        self.tables: list[Table] = [np.ones((runs or 1, 1))]
        self.parameters: list[Any] = []  # of the columns from 1 on

    def add(self, parameters: Sequence[Any], table: Table) -> None:
        self.parameters += parameters
        self.tables.append(table)


@dataclass(eq=False)
class Columns:
    """The variables of one name. Their costs are weighted by the days that they stand for."""

    variables: list[Any]
    most: Table
    cost: Table
    emissions_t: Table
    least: float = 0.0
    is_by_step: bool = True
    link: Link | None = None


@dataclass(frozen=True, eq=False)
class Switch:
    """In each of these steps, one of the two sides is zero. With no second side, the first is 0 or `least_kw`."""

    steps: Sequence[int]
    first: Sequence[Flow]
    second: Sequence[Flow] = ()
    least_kw: float = 0.0
    mode: Flow | None = None  # a variable that is 1 where the first side runs


class Site:
    """Collects what each device adds to the party's balances and cost."""

    def __init__(
        self, block: pyo.Block, horizon: Horizon, member: Member, day_data: DayData, exclusive: bool
    ) -> None:
        self.block, self.member, self.step_h = block, member, horizon.step_h
        self._day_data, self._exclusive = day_data, exclusive
        self._shape = (rows := len(day_data.tables[0]), len(horizon.times) // rows)
        self.steps = range(self._shape[1])
        self.days = [range(day.start, day.stop) for day in horizon.days[: len(horizon.days) // rows]]
        self.steps_after_midnight = [step for day in self.days for step in day[1:]]
        block.steps = self._step_set = pyo.Set(initialize=self.steps)
        self._hours = self.table(horizon.step_hours())
        self._day_weights = horizon.day_weights().reshape(rows, -1)
        self.links = links_of(horizon, member)
        self.columns: dict[str, Columns] = {}
        self.flows: dict[str, Flow] = {}
        self.switches: list[Switch] = []
        carriers = (*member.demand_kw, GAS)
        self.supplies: dict[Carrier, list[Flow]] = {carrier: [] for carrier in carriers}
        self.dispatched: dict[Carrier, list[Flow]] = {carrier: [] for carrier in carriers}
        self.uses: dict[Carrier, list[Flow]] = {carrier: [] for carrier in carriers}
        self.most_supply_kw, self.most_free_kw, self.most_use_kw = (
            {carrier: np.zeros(len(horizon.times)) for carrier in carriers} for _ in range(3)
        )

    def before_in(self, cycle: Cycle) -> list[int]:
        """The step before each. That before a cycle's first is its last."""
        runs = self.days if cycle == "day" else [self.steps]
        return [run[index - 1] for run in runs for index in range(len(run))]

    def table(self, values: float | NDArray[Any]) -> NDArray[Any]:
        return np.reshape(values, self._shape) if np.ndim(values) else np.full(self._shape, float(values))

    def data(self, values: float | Series) -> Sequence[Any]:
        """For each step a number, or a parameter where the days differ."""
        table = self.table(values)
        found = table[0].tolist()
        if varying := np.flatnonzero((table != table[0]).any(axis=0)).tolist():
            parameter = pyo.Param(varying, initialize={step: found[step] for step in varying}, mutable=True)
            self.block.add_component(f"data_{len(self._day_data.tables)}", parameter)
            for step in varying:
                found[step] = parameter[step]
            self._day_data.add([found[step] for step in varying], table[:, varying])
        return found

    def variable(self, name: str, most: float | Series = math.inf, *, is_power: bool = True) -> Flow:
        """A power is zero outside the member's dates."""
        if is_power and self.member.present is not None:
            most = np.where(self.member.present > 0, most, 0.0)
        self.flows[name] = Flow(name, self._add_columns(name, self.table(most)).variables)
        return self.flows[name]

    def times(self, flow: Flow, factor: float | Series) -> Flow:
        if np.isscalar(factor) and factor == 1:
            return flow
        terms = [share * term for share, term in zip(self.data(factor), flow.terms, strict=True)]
        return Flow(flow.name, terms, flow.factor * factor)

    def daily_amount(self, name: str, price: float) -> list[Any]:
        """A variable for each day, by step."""
        columns = self._add_columns(name, np.full(self._day_weights.shape, math.inf), is_by_step=False)
        columns.cost += price * self._day_weights
        return [variable for variable, day in zip(columns.variables, self.days, strict=True) for _ in day]

    def linked_amount(self, name: str) -> list[Any]:
        """The variable of a link, by step. In a model of several runs, whoever joins the days sets its price."""
        link, is_by_day = self.links[name], self._day_data.is_by_run
        groups = [0] * len(self.days) if is_by_day else link.group_of_day.tolist()
        most = np.full((self._shape[0], max(groups) + 1), link.most)
        columns = self._add_columns(f"{name}_link", most, link.least, is_by_step=False)
        columns.link = link
        columns.cost += 0.0 if is_by_day else link.prices
        if link.is_whole and not is_by_day:
            self.off_or_above(f"{name}_bought", Flow(f"{name}_link", columns.variables), link.most, steps=[0])
        return [columns.variables[group] for group, day in zip(groups, self.days, strict=True) for _ in day]

    def new_size(self, device: str) -> Any:
        return self.linked_amount(device)[0]

    def _add_columns(self, name: str, most: Table, least: float = 0.0, is_by_step: bool = True) -> Columns:
        variable = pyo.Var(self._step_set if is_by_step else range(most.shape[1]))
        self.block.add_component(name, variable)
        cost, emissions_t = np.zeros((2, *most.shape))
        self.columns[name] = Columns(list(variable.values()), most, cost, emissions_t, least, is_by_step)
        for part, upper in zip(variable.values(), most[0].tolist(), strict=True):
            part.bounds = least, upper
        return self.columns[name]

    def supply(self, carrier: Carrier, flow: Flow, most_kw: float | Series, *, free: bool = False) -> None:
        """A `free` supply is one that runs whenever it can."""
        self.supplies[carrier].append(flow)
        self.most_supply_kw[carrier] += most_kw
        if free:
            self.most_free_kw[carrier] += most_kw
        else:
            self.dispatched[carrier].append(flow)

    def use(self, carrier: Carrier, flow: Flow, most_kw: float | Series) -> None:
        self.uses[carrier].append(flow)
        self.most_use_kw[carrier] += most_kw

    def pay(self, flow: Flow, per_kwh: float | Series) -> None:
        self.columns[flow.name].cost += self.table(flow.factor * per_kwh) * self._hours

    def emit(self, flow: Flow, kg_per_kwh: Series, tax_per_t: float) -> None:
        self.columns[flow.name].emissions_t += self.table(flow.factor * kg_per_kwh) / 1000 * self._hours
        self.pay(flow, tax_per_t * kg_per_kwh / 1000)

    def cost(self) -> Any:
        return total(
            price * variable
            for columns in self.columns.values()
            for price, variable in zip(columns.cost[0].tolist(), columns.variables, strict=True)
            if price
        )

    def require(self, name: str, rule: Callable[[int], Any], steps: Iterable[int] | None = None) -> None:
        indices = self._step_set if steps is None else list(steps)
        self.block.add_component(name, pyo.Constraint(indices, rule=lambda _, step: rule(step)))

    def steps_where(self, condition: NDArray[np.bool_]) -> list[int]:
        """On any day."""
        return np.flatnonzero(self.table(condition).any(axis=0)).tolist()

    def never_both(
        self,
        name: str,
        first: Sequence[Flow],
        second: Sequence[Flow],
        steps: Sequence[int] | None = None,
        mode: Flow | None = None,
    ) -> None:
        """At most one of two sides runs in a step. Each holds one or two bounded variables."""
        steps = self.steps if steps is None else steps
        self.switches.append(Switch(steps, first, second, mode=mode))
        if self._exclusive:
            on = self._binaries(name, steps)
            self.require(f"{name}_first", lambda t: at(first, t) <= _most(first, t) * on[t], steps)
            self.require(f"{name}_second", lambda t: at(second, t) <= _most(second, t) * (1 - on[t]), steps)
            if mode:
                self.require(f"{name}_mode", lambda t: mode[t] == on[t], steps)

    def off_or_above(
        self, name: str, flow: Flow, least_kw: float, steps: Sequence[int] | None = None
    ) -> None:
        steps = self.steps if steps is None else steps
        self.switches.append(Switch(steps, [flow], least_kw=least_kw))
        if self._exclusive:
            on = self._binaries(name, steps)
            self.require(f"{name}_most", lambda t: flow[t] <= flow[t].ub * on[t], steps)
            self.require(f"{name}_least", lambda t: flow[t] >= least_kw * on[t], steps)

    def _binaries(self, name: str, steps: Sequence[int]) -> pyo.Var:
        self.block.add_component(name, pyo.Var(steps, within=pyo.Binary))
        return self.block.component(name)


def _most(flows: Sequence[Flow], step: int) -> float:
    """The flows of one side share a limit."""
    return max(flow[step].ub for flow in flows)
