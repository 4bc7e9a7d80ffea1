"""Days that sizes or monthly peaks tie together, solved one by one (Benders decomposition).

Each day takes the links as given, and may buy more of one at its full price, so it is always feasible. Its duals
give a cut that is linear in the links and in who takes part, and so serves every coalition. A small master
program chooses the links under these cuts; its optimum is a proven bound.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Member, Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.links import links_of
from commonwatt.dispatch.milp import require_optimal
from commonwatt.dispatch.program import Bound, Program
from commonwatt.dispatch.programs import Programs
from commonwatt.dispatch.reduction import reduce_program
from commonwatt.dispatch.schedule import gap_scale
from commonwatt.dispatch.warm import Solution, WarmSolver
from commonwatt.lp.highs import add_rows, new_highs

Table = NDArray[np.float64]
_CUTS_KEPT = 128  # for each day
_MOST_ROUNDS = 200
_NOISE = 1e-7


class LinkedSolver:
    def __init__(self, programs: Programs, days: Sequence[int], settings: SolverSettings) -> None:
        self._programs, self._days, self._settings = programs, days, settings
        problem = programs.problem.during(days)
        compiled, program = programs.of_day(days[0])
        prices, places, least, most = list[float](), [], [], []
        for party, name in compiled.links:
            member, owners = problem.members[party], programs.owners(party)
            link = links_of(problem.horizon, member)[name]
            places.append(len(prices) + link.group_of_day)
            prices += link.prices.tolist()
            least += [link.least * owners] * len(link.prices)
            most += [min(link.most, link.least + _beyond_any_peak_kw(member)) * owners] * len(link.prices)
        self._prices, self._least, self._most = np.array(prices), np.array(least), np.array(most)
        self._places = np.array(places).T  # of each day's links
        self._solvers = [
            WarmSolver(reduce_program(self._with_links(programs.of_day(day)[1], index)), settings)
            for index, day in enumerate(days)
        ]
        self.size_bytes = sum(solver.size_bytes for solver in self._solvers)
        self._size = program.member_count
        self._cuts, self._cut_count = np.zeros((len(days), _CUTS_KEPT, self._size + len(places))), 0
        self._links = self._least.sum(axis=1)
        self._floors = np.zeros(self._size)

    def relax(self, present: Series) -> float:
        """Chooses the links, and returns a bound on the cost."""
        least, most = self._least @ present, self._most @ present
        master = _Master(self._prices, least, most, self._places, present)
        best_cost, links = np.inf, np.clip(self._links, least, most)
        if not self._cut_count:
            best_cost, self._links = self._try(present, links)
        for _ in range(_MOST_ROUNDS):
            bound, links = master.solve(self._cuts[:, : self._cut_count], links, self._settings.time_limit_s)
            if best_cost - bound <= self._settings.gap / 2 * gap_scale(bound):
                break
            cost, used = self._try(present, links)
            if cost < best_cost:
                best_cost, self._links = cost, used
        self._links = np.clip(self._links, least, most)
        by_member, by_link = master.duals()
        self._floors = by_member + np.maximum(by_link, 0) @ self._least + np.minimum(by_link, 0) @ self._most
        return bound

    def cost_floors(self) -> Series:
        """See `Relaxation.cost_floors`."""
        return self._floors

    def solve(self, present: Series) -> Solution:
        """`values` are the links."""
        bound, links = self.relax(present), self._links
        while True:
            days = [
                solver.solve(np.r_[present, links[places]])
                for solver, places in zip(self._solvers, self._places, strict=True)
            ]
            cost, used = self._joined([(day.cost, day.values) for day in days], links)
            # The minimum load of a unit that one day has made larger holds on the other days too.
            if (used <= links + 1e-6).all():
                return Solution(used, cost, min(bound, cost), sum(day.emissions_t for day in days))
            links = used

    def cost_of(self, links: Series) -> float:
        return float(self._prices @ links)

    def with_links_held(self, index: int, links: Series) -> tuple[Program, Series]:
        """A day's whole program, and the amounts that follow the members among its parameters."""
        program = self._with_links(self._programs.of_day(self._days[index])[1], index, is_held=True)
        return program, links[self._places[index]]

    def _try(self, present: Series, links: Series) -> tuple[float, Series]:
        """Adds a cut for each day."""
        days = []
        for index, (solver, places) in enumerate(zip(self._solvers, self._places, strict=True)):
            days.append(solver.relax(np.concatenate((present, links[places]))))
            cut = self._cuts[index, self._cut_count % _CUTS_KEPT]
            cut[:] = solver.cost_floors()
            cut[self._size :] -= self._prices[places]
        self._cut_count += 1
        return self._joined(days, links)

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

    def _with_links(self, program: Program, index: int, is_held: bool = False) -> Program:
        columns, count = program.link_columns, self._places.shape[1]
        is_link = np.isin(np.arange(len(program.cost)), columns)
        links = sparse.csr_array((np.ones(count), (columns, np.arange(count))), (len(is_link), count))

        def widened(table: sparse.csr_array) -> sparse.csr_array:
            shape = (table.shape[0], table.shape[1] + count)
            return sparse.csr_array((table.data, table.indices, table.indptr), shape)

        def of_columns(bound: Bound, follows_link: bool) -> Bound:
            others = sparse.diags_array(1.0 - is_link) @ bound.per_member
            infinite = np.where(is_link, 0.0 if follows_link else np.inf, bound.infinite)
            return Bound(sparse.hstack((others, links * follows_link), format="csr"), infinite)

        cost = program.cost.copy()
        cost[columns] = 0.0 if is_held else self._prices[self._places[index]]
        return dataclasses.replace(
            program,
            cost=cost,
            column_lower=of_columns(program.column_lower, True),
            column_upper=of_columns(program.column_upper, is_held),
            row_lower=Bound(widened(program.row_lower.per_member), program.row_lower.infinite),
            row_upper=Bound(widened(program.row_upper.per_member), program.row_upper.infinite),
            switches=dataclasses.replace(program.switches, owners=widened(program.switches.owners)),
        )


class _Master:
    """For one coalition: the links, then each day's cost. A cut is loaded only once it is broken."""

    def __init__(
        self, prices: Series, least: Series, most: Series, places: NDArray[np.intp], present: Series
    ) -> None:
        self._places, self._present, self._count = places, present, len(prices)
        free = np.full(len(places), np.inf)
        self._highs = new_highs(
            np.r_[prices, np.ones(len(places))], np.r_[least, -free], np.r_[most, free], presolve="off"
        )
        self._day_costs, self._loaded = -free, list[Table]()
        self._bound = -np.inf

    def solve(self, cuts: Table, links: Series, time_limit_s: float) -> tuple[float, Series]:
        """`links` are those of the last answer, or a first guess."""
        size, days = len(self._present), np.arange(len(cuts))
        constants, slopes = cuts[:, :, :size] @ self._present, cuts[:, :, size:]
        while True:
            costs = constants + np.einsum("dkl,dl->dk", slopes, links[self._places])
            highest = costs.argmax(axis=1)
            broken = np.flatnonzero(costs[days, highest] > self._day_costs + 2 * _NOISE)
            if not broken.size:
                return self._bound, links
            chosen = broken, highest[broken]
            columns = np.c_[self._places[broken], self._count + broken]
            factors = np.c_[-slopes[chosen], np.ones(len(broken))]
            starts = np.arange(len(broken) + 1) * columns.shape[1]
            shape = (len(broken), self._count + len(days))
            add_rows(
                self._highs,
                sparse.csr_array((factors.ravel(), columns.ravel(), starts), shape),
                constants[chosen],
                np.inf,
            )
            self._loaded.append(cuts[chosen][:, :size])
            self._highs.run()
            require_optimal(self._highs, time_limit_s)
            links, day_costs = np.split(np.array(self._highs.getSolution().col_value), [self._count])
            # What the solver lets pass within its tolerance is not loaded again.
            day_costs[broken] = np.maximum(
                day_costs[broken],
                constants[chosen] + (slopes[chosen] * links[self._places[broken]]).sum(axis=1),
            )
            self._day_costs, self._bound = day_costs, self._highs.getObjectiveValue()

    def duals(self) -> tuple[Series, Series]:
        """What the cuts put on each member, and the reduced cost of each link."""
        solution = self._highs.getSolution()
        return np.array(solution.row_dual) @ np.vstack(self._loaded), np.array(
            solution.col_dual[: self._count]
        )


def _beyond_any_peak_kw(member: Member) -> float:
    sizes = sum(device.most_size for device in member.devices.values())
    injection_kw = 0.0 if member.injection_kw is None else float(member.injection_kw.max())
    return 2 * float(member.demand_kw["electricity"].max()) + injection_kw + 20 * sizes
