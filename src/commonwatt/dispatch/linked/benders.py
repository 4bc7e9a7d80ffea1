"""Days that sizes or monthly peaks tie together, without their switches (Benders decomposition).

Each day takes the links as given, and may buy more of one at its full price, so it is always feasible. Its duals
give a cut that is linear in the links and in who takes part, and so serves every coalition. A small master
program chooses the links under these cuts; its optimum is a proven bound. Days that cars join count as one.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from commonwatt.case.community import Member, Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.links import PEAK, Link, links_of
from commonwatt.dispatch.core.schedule import gap_scale
from commonwatt.dispatch.linked.master import Master
from commonwatt.dispatch.matrix.by_day import Programs
from commonwatt.dispatch.matrix.program import Bound, Program
from commonwatt.dispatch.matrix.reduction import reduce_program
from commonwatt.dispatch.search.warm import WarmSolver

LINK_TOLERANCE = 1e-6
_CUTS_KEPT = 128  # for each day
_MOST_ROUNDS = 200


class Relaxed(NamedTuple):
    links: Series
    cost: float
    bound: float
    floors: Series  # see `Relaxation.cost_floors`; only where no link is capped


class Benders:
    """A day's parameters are who takes part, the least of each of its links, and the most."""

    def __init__(self, programs: Programs, days: Sequence[int], settings: SolverSettings) -> None:
        self._programs, self._settings, self._day_count = programs, settings, len(days)
        self.runs = [programs.runs[day] for day in days if day in programs.runs]
        firsts = [run[0] - days[0] for run in self.runs]
        problem = programs.problem.during(days)
        compiled, program = programs.of_run(self.runs[0])
        links, places, prices = list[Link](), [], list[float]()
        least, most, is_directed_size = [], [], []
        for party, name in compiled.links:
            member, owners = problem.members[party], programs.owners(party)
            link = links_of(problem.horizon, member)[name]
            places.append(len(prices) + link.group_of_day[firsts])
            prices += link.prices.tolist()
            links += [link] * len(link.prices)
            least += [link.least * owners] * len(link.prices)
            most += [min(link.most, link.least + _beyond_any_peak_kw(member)) * owners] * len(link.prices)
            is_directed_size += [name != PEAK and party in compiled.directed] * len(link.prices)
        self._prices, self._least, self._most = np.array(prices), np.array(least), np.array(most)
        self._is_whole = np.array([link.is_whole for link in links])
        self._sets_least_load = np.array([link.sets_least_load for link in links]) & ~self._is_whole
        self._is_directed_size = np.array(is_directed_size) & ~self._is_whole
        self._places = np.array(places).T  # of each day's links
        self._solvers = [
            WarmSolver(reduce_program(self._day_program(index, self._prices)), settings)
            for index in range(len(firsts))
        ]
        self.size_bytes = sum(solver.size_bytes for solver in self._solvers)
        self._size = program.member_count
        self._cuts, self._cut_count = np.zeros((len(firsts), _CUTS_KEPT, self._size + len(places))), 0
        self._last = Relaxed(self._least.sum(axis=1), np.inf, -np.inf, np.zeros(self._size))

    def relax(self, present: Series) -> Relaxed:
        self._last = self._choose(present, self._most @ present, self._settings.gap / 2, is_relaxed=True)
        return self._last

    def cost_floors(self) -> Series:
        """See `Relaxation.cost_floors`."""
        return self._last.floors

    def cost_of(self, links: Series) -> float:
        return float(self._prices @ links)

    def with_links_held(self, index: int, links: Series) -> tuple[Program, Series]:
        """A day's whole program with no price on its links, and the parameters that follow the members."""
        return self._day_program(index, 0 * self._prices), np.tile(links[self._places[index]], 2)

    def _choose(self, present: Series, most: Series, gap: float, is_relaxed: bool = False) -> Relaxed:
        """Unless `is_relaxed`, a quote is taken whole or left."""
        least, is_whole = self._least @ present, self._is_whole & (not is_relaxed)
        master = Master(self._prices, least, most, self._places, present)
        links = np.clip(self._last.links, least, most)
        if is_whole.any():
            master.keep_whole(np.flatnonzero(is_whole), most)
        best = (np.inf, links) if self._cut_count else self._try(present, links, most)
        for _ in range(_MOST_ROUNDS):
            bound, links = master.solve(self._cuts[:, : self._cut_count], links, self._settings.time_limit_s)
            if best[0] - bound <= gap * gap_scale(bound):
                break
            links = np.where(is_whole, most * (links > most / 2), links)
            best = min(
                best, self._try(present, links, np.where(is_whole, links, most)), key=lambda tried: tried[0]
            )
        if is_whole.any():
            return Relaxed(np.clip(best[1], least, most), best[0], bound, self._last.floors)
        by_member, by_link = master.duals()
        floors = by_member + np.maximum(by_link, 0) @ self._least + np.minimum(by_link, 0) @ self._most
        return Relaxed(np.clip(best[1], least, most), best[0], bound, floors)

    def _try(self, present: Series, links: Series, most: Series) -> tuple[float, Series]:
        """Adds a cut for each day."""
        days = []
        for index, (solver, places) in enumerate(zip(self._solvers, self._places, strict=True)):
            days.append(solver.relax(self._parameters(index, present, links)))
            cut = self._cuts[index, self._cut_count % _CUTS_KEPT]
            cut[:] = solver.cost_floors()[: len(cut)]
            cut[self._size :] -= self._prices[places]
        self._cut_count += 1
        cost, used = self._joined(days, links)
        if (used <= most + LINK_TOLERANCE).all():
            return cost, used
        # Beyond a cap each day pays for itself, as it does in the cuts.
        paid = (self._prices * links)[self._places].sum()
        return sum(cost for cost, _ in days) - paid + self.cost_of(links), links

    def _parameters(self, index: int, present: Series, links: Series, is_held: bool = False) -> Series:
        """`is_held`: the day cannot buy a part of a quote, or more of a size that sets other days' minimum load."""
        places = self._places[index]
        most = np.where(is_held & (self._sets_least_load | self._is_whole)[places], links[places], np.inf)
        return np.concatenate((present, links[places], most))

    def _joined(self, days: list[tuple[float, Series]], links: Series) -> tuple[float, Series]:
        """The cost of the days with the largest links that any of them uses, and those links."""
        used = np.array(
            [
                values[solver.program.link_columns]
                for (_, values), solver in zip(days, self._solvers, strict=True)
            ]
        )
        largest = links.copy()
        np.maximum.at(largest, self._places, used)
        running = sum(cost for cost, _ in days) - (self._prices[self._places] * used).sum()
        return float(running + self._prices @ largest), largest

    def _day_program(self, index: int, prices: Series) -> Program:
        program = self._programs.of_run(self.runs[index])[1]
        columns, count = program.link_columns, self._places.shape[1]
        is_link = np.isin(np.arange(len(program.cost)), columns)

        def widened(table: sparse.csr_array) -> sparse.csr_array:
            shape = (table.shape[0], table.shape[1] + 2 * count)
            return sparse.csr_array((table.data, table.indices, table.indptr), shape)

        def of_columns(bound: Bound, first: int) -> Bound:
            others = sparse.diags_array(1.0 - is_link) @ bound.per_member
            places = columns, first + np.arange(count)
            links = sparse.csr_array((np.ones(count), places), (len(is_link), 2 * count))
            return Bound(sparse.hstack((others, links), format="csr"), np.where(is_link, 0.0, bound.infinite))

        cost = program.cost.copy()
        cost[columns] = prices[self._places[index]]
        return dataclasses.replace(
            program,
            cost=cost,
            column_lower=of_columns(program.column_lower, 0),
            column_upper=of_columns(program.column_upper, count),
            row_lower=Bound(widened(program.row_lower.per_member), program.row_lower.infinite),
            row_upper=Bound(widened(program.row_upper.per_member), program.row_upper.infinite),
            switches=dataclasses.replace(program.switches, owners=widened(program.switches.owners)),
        )


def _beyond_any_peak_kw(member: Member) -> float:
    sizes = sum(device.most_size for device in member.devices.values())
    injection_kw = 0.0 if member.injection_kw is None else float(member.injection_kw.max())
    return 2 * float(member.demand_kw["electricity"].max()) + injection_kw + 20 * sizes
