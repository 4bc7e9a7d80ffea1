"""One member's Pyomo block while it is being built."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from commonwatt.case.community import CARRIERS, Carrier, Series

Flow = list[Any]  # a Pyomo variable or expression for each step


def total(terms: Iterable[Any]) -> Any:
    """The sum of variables and their multiples, without the checks that make `quicksum` slow."""
    return LinearExpression(list(terms))


class Site:
    """Collects what each technology adds to the member's balances and cost."""

    def __init__(self, block: pyo.Block, step_count: int, step_h: float, exclusive: bool) -> None:
        self.block = block
        self.steps = range(step_count)
        block.steps = self._step_set = pyo.Set(initialize=self.steps)
        self.step_h = step_h
        self.exclusive = exclusive
        self.flows: dict[str, Flow] = {}
        self.supplies: dict[Carrier, list[Flow]] = {carrier: [] for carrier in CARRIERS}
        self.uses: dict[Carrier, list[Flow]] = {carrier: [] for carrier in CARRIERS}
        self.most_supply_kw = {carrier: np.zeros(step_count) for carrier in CARRIERS}
        self.most_use_kw = {carrier: np.zeros(step_count) for carrier in CARRIERS}
        self.gas: list[Flow] = []
        self.costs: list[Any] = []
        self.emissions_t: list[Any] = []

    def variable(self, name: str, most: float | Series = math.inf, least: float = 0.0) -> Flow:
        uppers = np.broadcast_to(most, len(self.steps)).tolist()
        variable = pyo.Var(self._step_set)
        self.block.add_component(name, variable)
        self.flows[name] = list(variable.values())
        for part, upper in zip(self.flows[name], uppers, strict=True):
            part.bounds = least, upper
        return self.flows[name]

    def derived(self, name: str, flow: Flow, factor: float) -> Flow:
        self.flows[name] = [factor * part for part in flow]
        return self.flows[name]

    def supply(self, carrier: Carrier, flow: Flow, most_kw: float | Series) -> None:
        self.supplies[carrier].append(flow)
        self.most_supply_kw[carrier] += most_kw

    def use(self, carrier: Carrier, flow: Flow, most_kw: float | Series) -> None:
        self.uses[carrier].append(flow)
        self.most_use_kw[carrier] += most_kw

    def energy(self, flow: Flow, per_kwh: float | Series = 1.0) -> Any:
        factors = (np.broadcast_to(per_kwh, len(self.steps)) * self.step_h).tolist()
        return total(factor * part for factor, part in zip(factors, flow, strict=True) if factor)

    def pay(self, flow: Flow, per_kwh: float | Series) -> None:
        self.costs.append(self.energy(flow, per_kwh))

    def require(self, name: str, rule: Callable[[int], Any], steps: Iterable[int] | None = None) -> None:
        indices = self._step_set if steps is None else list(steps)
        self.block.add_component(name, pyo.Constraint(indices, rule=lambda _, step: rule(step)))

    def switch(self, name: str, steps: Sequence[int]) -> pyo.Var:
        """A binary per step. Each constraint on it may hold one other variable: see `compiled.Switches`."""
        self.block.add_component(name, pyo.Var(steps, within=pyo.Binary))
        return self.block.component(name)

    def never_both(self, name: str, first: Flow, second: Flow, steps: Iterable[int]) -> None:
        """At most one of two bounded variables runs in a step. Left out unless the site is `exclusive`."""
        steps = [step for step in steps if first[step].ub > 0 and second[step].ub > 0]
        if self.exclusive and steps:
            on = self.switch(name, steps)
            self.require(f"{name}_first", lambda t: first[t] <= first[t].ub * on[t], steps)
            self.require(f"{name}_second", lambda t: second[t] <= second[t].ub * (1 - on[t]), steps)
