"""Turning `auto` into a solver, a method and a budget, by the size of the case and never by the machine."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community
from commonwatt.case.nights import SHORT_RUN_DAYS
from commonwatt.case.settings import Effort, GameSettings, SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.home import is_simple_home
from commonwatt.dispatch.market.passive import passive_parties
from commonwatt.dispatch.market.registers import metered_parts
from commonwatt.dispatch.model.pyomo_solvers import find_cbc
from commonwatt.dispatch.path import choose_path
from commonwatt.errors import InputError
from commonwatt.game.base.solution import CORE_RULES, NEAREST_STABLE
from commonwatt.game.oracles.listed import MOST_LISTED
from commonwatt.game.oracles.tree import MOST_IN_TREE

MOST_COALITIONS = 2**20
MANY_PARTS = 8  # from here on, each part has its own random orders and cuts
_ALWAYS_ENUMERATED = 2**8  # generation would solve about as many
_ALWAYS_ENUMERATED_WITH_LINKS = 2**5
_WORK_PER_MINUTE = 9000  # what two cores manage with room to spare
_CLOSED_FORM_WORK = 3e-4
_PASSIVE_WORK, _HOME_WORK, _SCHEDULE_WORK = 0.02, 0.1, 4  # of a party's full schedule for a day
_LINK_ROUNDS = 12  # how often days that are tied together are solved
_LONGEST_BUDGET_MINUTES = 15.0
_REPORTS_S, _REPORTS_S_PER_MEMBER = 6.0, 0.15
# Members whose searches mostly end in a proof over a long period.
_MOST_PROVEN, _MOST_PROVEN_IN_CLOSED_FORM = 12, 20
_MOST_WORK_SEARCHED = 2000


@dataclass(frozen=True)
class Size:
    """Work is counted in warm solves of one coalition on one day of 24 steps."""

    members: int
    dispatched: int  # parties that need a solver
    is_closed_form: bool  # no coalition needs one
    day_equivalents: float
    steps_per_day: int
    parts: int
    has_links: bool
    party_work: tuple[float, ...]  # of each on its own

    @classmethod
    def of(cls, community: Community) -> "Size":
        problem, horizon = Problem.of(community), community.horizon
        is_passive = passive_parties(problem)
        dispatched = problem.among(np.flatnonzero(~is_passive))
        lowers_peaks = problem.scheme("electricity") == "private" and any(
            party.connections["electricity"].has_peak_charge for party in problem.members
        )
        is_closed_form = bool(is_passive.all()) or (community.control == "own" and not lowers_peaks)
        parts = metered_parts(problem) if community.control == "own" else dispatched.parts()
        is_tied = dispatched.invests or dispatched.has_monthly_peaks or max(map(len, parts)) > SHORT_RUN_DAYS
        has_links = is_tied and len(parts) < len(horizon.days) and not is_closed_form
        alone = (
            _PASSIVE_WORK
            if passive
            else _HOME_WORK
            if is_simple_home(problem.among([party]))
            else _LINK_ROUNDS
            if has_links
            else _SCHEDULE_WORK
            for party, passive in enumerate(is_passive)
        )
        return cls(
            len(community.members),
            len(dispatched.members),
            is_closed_form,
            len(horizon.times) / 24,
            round(24 / horizon.step_h),
            len(horizon.days) if is_closed_form else len(parts),
            has_links,
            tuple(work * len(horizon.times) / 24 for work in alone),
        )

    @property
    def coalition_work(self) -> float:
        if self.is_closed_form:
            return self.day_equivalents * _CLOSED_FORM_WORK * max(self.members / 17, 1)
        return self.day_equivalents * max(self.dispatched / 17, 1) * (_LINK_ROUNDS if self.has_links else 1)

    @property
    def together_work(self) -> float:
        solving = (
            0
            if self.is_closed_form
            else self.dispatched * (_LINK_ROUNDS if self.has_links else _SCHEDULE_WORK)
        )
        return self.day_equivalents * (solving + _PASSIVE_WORK * self.members)


def budget_minutes(size: Size, game: GameSettings) -> float:
    """Over a long period the searches seldom end in a proof, so by default they stop sooner."""
    if game.budget_minutes is not None:
        return game.budget_minutes
    if size.parts < MANY_PARTS:
        return _LONGEST_BUDGET_MINUTES / (2 if size.has_links else 1)
    if size.is_closed_form:
        return 1 + size.members / 160 + size.dispatched / 25  # each of those is solved once, alone
    return float(np.clip(size.members / 4 * math.sqrt(size.steps_per_day / 24), 4, 12.5))


def searched_rules(size: Size, game: GameSettings) -> tuple[str, ...]:
    """Of a generated game: those that are asked for, and those whose search is likely to end in a proof."""
    if size.parts < MANY_PARTS or size.members <= (
        _MOST_PROVEN_IN_CLOSED_FORM if size.is_closed_form else _MOST_PROVEN
    ):
        return CORE_RULES
    may_end = game.rule is None and size.members <= (MOST_IN_TREE if size.is_closed_form else MOST_LISTED)
    return tuple(
        rule
        for rule in CORE_RULES
        if rule in (game.rule, *game.search) or (rule == NEAREST_STABLE and may_end)
    )


def reports_s(members: int) -> float:
    """All that follows the solves. A budget holds it back."""
    return _REPORTS_S + _REPORTS_S_PER_MEMBER * members


def choose_method(size: Size, kinds: NDArray[np.int64], game: GameSettings) -> str:
    counts = np.bincount(kinds).tolist()
    coalitions = math.prod(count + 1 for count in counts)
    if game.method == "enumerate":
        if coalitions > MOST_COALITIONS:
            raise InputError(
                f"game.method: enumerate needs {coalitions - 1:,} coalitions, and the limit is "
                f"{MOST_COALITIONS - 1:,}. Choose auto or generate."
            )
        return "enumerate"
    affordable = coalitions <= (_ALWAYS_ENUMERATED_WITH_LINKS if size.has_links else _ALWAYS_ENUMERATED) or (
        coalitions <= MOST_COALITIONS
        and coalitions * size.coalition_work
        <= _WORK_PER_MINUTE * (game.budget_minutes or _LONGEST_BUDGET_MINUTES)
    )
    few_kinds = len(kinds) < 3 or 2 * len(counts) <= len(kinds)
    return "enumerate" if affordable and (game.method == "auto" or few_kinds) else "generate"


def choose_solver(
    problem: Problem, size: Size, method: str, asked: SolverSettings
) -> tuple[SolverSettings, str, list[str]]:
    """Return settings with a real name, path and effort, that path with its reason, and notices."""
    may_be_highs, notices = asked.name in ("auto", "highs"), []
    if asked.fast_path and not may_be_highs:
        raise InputError(f"solver.fast_path needs HiGHS, but solver.name is {asked.name}.")
    if method == "generate":
        if not may_be_highs or asked.fast_path is False:
            notices.append(
                "Generating coalitions needs the fast path on HiGHS, so that solves this case (`solver`)."
            )
        asked = dataclasses.replace(asked, name="highs", fast_path=True)
    path = choose_path(problem, asked)
    fast_path, name, effort = path.name != "plain", asked.name, Effort.PROOF
    if name == "auto":
        name = "highs" if fast_path else "cbc"
    if name == "cbc" and find_cbc() is None:
        name = "highs"
        notices.append("CBC is not installed, so HiGHS solves this case.")
    if fast_path and not asked.insist_on_gap:
        work = size.coalition_work * 2 ** min(size.members, 30)
        effort = Effort.LONG if work <= _MOST_WORK_SEARCHED or size.day_equivalents < 1.1 else Effort.ROUNDING
    settings = dataclasses.replace(asked, name=name, fast_path=fast_path, effort=effort)
    return settings, f"{path.name}, because {path.why}", notices
