"""Which way a problem is solved, and why. It follows from the problem, and never from the machine."""

import dataclasses
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import Effort, SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.home import is_simple_home
from commonwatt.dispatch.market.passive import passive_parties
from commonwatt.dispatch.model.directions import may_be_hard

_FEW_MEMBERS, _FEW_COALITION_DAYS = 4, 64
_MOST_RUNS_IN_ONE_PROGRAM = 3
_MOST_PARTIES_SEARCHED = 12


class Path(NamedTuple):
    """`plain` gives each coalition a Pyomo model of its own. The others make up the fast path."""

    name: Literal["plain", "merit order", "order book", "compiled", "linked days"]
    why: str
    is_passive: NDArray[np.bool_]  # by party
    linked: frozenset[int] = (
        frozenset()
    )  # the first days of the parts whose runs of days are solved one by one

    def links(self, days: Sequence[int]) -> bool:
        return days[0] in self.linked

    def for_a_schedule(self, settings: SolverSettings) -> SolverSettings:
        """A schedule is worth a short search, even where the many other coalitions get none."""
        is_few = np.count_nonzero(~self.is_passive) <= _MOST_PARTIES_SEARCHED
        return (
            dataclasses.replace(settings, effort=max(settings.effort, Effort.SHORT)) if is_few else settings
        )


def choose_path(problem: Problem, settings: SolverSettings) -> Path:
    is_passive, days = passive_parties(problem), problem.horizon.days
    members = sum(not party.is_site for party in problem.members)
    if settings.fast_path is False or (settings.fast_path is None and settings.name not in ("auto", "highs")):
        return Path("plain", "the case's `solver` asks for it", is_passive)
    is_small = members <= _FEW_MEMBERS and (2**members - 1) * len(days) <= _FEW_COALITION_DAYS
    if (
        settings.fast_path is None
        and is_small
        and len(problem.parts()) == len(days)
        and not may_be_hard(problem)
    ):
        return Path("plain", "the case is small", is_passive)
    if is_passive.all():
        return Path("merit order", "nobody has anything to dispatch", is_passive)
    if is_simple_home(problem):
        return Path("order book", "one battery or car follows its own prices", is_passive)
    dispatched = problem.among(np.flatnonzero(~is_passive))
    if dispatched.invests and settings.insist_on_gap:
        return Path("compiled", "only one program for the whole period can prove the sizes", is_passive)
    runs = dispatched.runs()
    firsts = {run[0] for run in runs}
    # A run has one peak, so it must lie within a month.
    astride = {
        run[0] for run in runs if dispatched.has_monthly_peaks and days[run[0]].month != days[run[-1]].month
    }
    linked = frozenset(
        part[0]
        for part in dispatched.parts()
        if len(firsts.intersection(part)) > _MOST_RUNS_IN_ONE_PROGRAM and astride.isdisjoint(part)
    )
    if linked:
        return Path("linked days", "sizes or monthly peaks tie the days together", is_passive, linked)
    if len(runs) < len(days):
        return Path("compiled", "days that stores or cars tie together are one warm program", is_passive)
    return Path("compiled", "one warm program serves all coalitions of a day", is_passive)
