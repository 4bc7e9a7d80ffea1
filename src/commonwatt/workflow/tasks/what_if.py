"""The tasks behind a business case: building nothing, other sizes, and other prices."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Member, Series
from commonwatt.dispatch.checks.bills import period_cost
from commonwatt.dispatch.core.links import links_of
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Schedule, Sizes
from commonwatt.results.investment.what_if import LEAST_SIZE, FirstYear, Variant
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.held import Cost, cost_together, costs_alone
from commonwatt.workflow.tasks.runs import Run
from commonwatt.workflow.tasks.task import Report

_SIZE_FACTORS = (0.75, 0.9, 1.1, 1.25)
_SHARES_OF_UP_TO = (0.1, 0.25)  # where nothing is built
_PRICE_FACTORS = (0.8, 1.0, 1.2)
_MOST_VARIED_APART = 6  # beyond that, the members' devices of one kind vary together


@dataclass(frozen=True, eq=False)
class Variants:
    variants: tuple[Variant, ...]
    solved: int
    first_year: FirstYear | None = None


@dataclass(frozen=True, eq=False)
class WhatIfTask:
    """Varies that device of those parties or, with no device, the prices."""

    days: Run
    together_keys: tuple[str, ...]
    device: str | None = None
    parties: tuple[int, ...] = ()
    price_factors: tuple[float, ...] = _PRICE_FACTORS

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.days.needs, *self.together_keys)

    def key(self) -> str:
        code = code_hash("workflow/tasks/what_if.py", "workflow/tasks/held.py")
        return "what_if-" + archive.digest(
            code, self.together_keys, self.device, self.parties, self.price_factors
        )

    def run(self, cache: Cache, report_progress: Report) -> Variants:
        together = Schedule.joined([cache.load(key, "schedule") for key in self.together_keys])
        variants = list[Variant]()
        chosen = together.sizes, Cost(period_cost(self.days.problem, together), float(together.slack.sum()))
        for variant in self._sizes(self.device, *chosen) if self.device else self._prices(*chosen):
            variants.append(variant)
            report_progress(len(variants) / (len(_SIZE_FACTORS) + 2))
        ages = not self.device and any(
            plant.ageing for party in self.days.problem.members for plant in party.plants.values()
        )
        return Variants(
            tuple(variants), len(variants), self._first_year(together.sizes, cache) if ages else None
        )

    def _first_year(self, sizes: Sequence[Sizes], cache: Cache) -> FirstYear:
        parties = self.days.problem.members
        young = (
            dataclasses.replace(
                party,
                devices=party.devices | {name: plant.in_first_year() for name, plant in party.plants.items()},
            )
            for party in parties
        )
        problem = dataclasses.replace(self.days.problem, members=tuple(young))
        unbuilt = self._cost_alone(problem, [{}] * len(parties))[0]
        return FirstYear(
            unbuilt,
            self._cost_alone(problem, self.days.alone(cache).sizes)[0],
            self._cost(problem, sizes).cost,
        )

    def _sizes(self, device: str, sizes: Sequence[Sizes], chosen_cost: Cost) -> Iterator[Variant]:
        problem = self.days.problem
        chosen = np.array([sizes[party][device] for party in self.parties])
        links = [links_of(problem.horizon, problem.members[party])[device] for party in self.parties]
        most, is_whole = np.array([link.most for link in links]), np.array([link.is_whole for link in links])
        tried = [np.minimum(factor * chosen, most) for factor in _SIZE_FACTORS]
        if chosen.sum() < LEAST_SIZE:
            tried = [share * most for share in _SHARES_OF_UP_TO]
        tried = [np.where(is_whole, chosen, new) for new in tried] + [0 * most, most] * bool(is_whole.any())
        for total, new in sorted({round(float(new.sum()), 6): new for new in (*tried, chosen)}.items()):
            changed = [dict(own) for own in sizes]
            for party, size in zip(self.parties, new.tolist(), strict=True):
                changed[party][device] = size
            cost = chosen_cost if new is chosen else self._cost(problem, changed)
            yield Variant(device, self.parties, total, 1.0, new is chosen, *cost)

    def _prices(self, sizes: Sequence[Sizes], chosen_cost: Cost) -> Iterator[Variant]:
        for factor in self.price_factors:
            members = tuple(_priced(party, factor) for party in self.days.problem.members)
            problem = dataclasses.replace(self.days.problem, members=members)
            cost = chosen_cost if factor == 1 else self._cost(problem, sizes)
            alone, slack = self._cost_alone(problem, [{}] * len(members))
            shared = self._cost(problem, [{}] * len(members)).cost
            yield Variant(None, (), math.nan, factor, factor == 1, *cost, alone, shared, slack)

    def _cost(self, problem: Problem, sizes: Sequence[Sizes]) -> Cost:
        return cost_together(problem, sizes, self.days.control, self.days.settings)

    def _cost_alone(self, problem: Problem, sizes: Sequence[Sizes]) -> tuple[Series, float]:
        return costs_alone(problem, sizes, self.days.ownership, self.days.settings)


def what_if_tasks(days: Run, together_keys: tuple[str, ...]) -> list[WhatIfTask]:
    invested = [
        (name, party)
        for party, member in enumerate(days.problem.members)
        for name, device in member.devices.items()
        if device.invest
    ]
    groups: dict[tuple[str, int], list[int]] = {}
    for name, party in invested:
        is_apart = len(invested) <= _MOST_VARIED_APART or party >= len(days.shares)
        groups.setdefault((name, party if is_apart else -1), []).append(party)
    varied = [WhatIfTask(days, together_keys, name, tuple(parties)) for (name, _), parties in groups.items()]
    return [WhatIfTask(days, together_keys), *varied]


def _priced(party: Member, factor: float) -> Member:
    """Energy bought and sold. Peak and network charges, taxes and rewards stay."""
    connections = {
        carrier: dataclasses.replace(
            terms, buy_per_kwh=factor * terms.buy_per_kwh, sell_per_kwh=factor * terms.sell_per_kwh
        )
        for carrier, terms in party.connections.items()
    }
    return dataclasses.replace(party, connections=connections, gas_per_kwh=factor * party.gas_per_kwh)
