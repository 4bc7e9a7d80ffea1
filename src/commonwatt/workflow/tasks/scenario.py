"""The task that replays the chosen plan in a scenario, and solves that scenario's game."""

import dataclasses
import math
import shutil
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.case.settings import Effort, GameSettings, SolverSettings
from commonwatt.devices.investment import Finance
from commonwatt.dispatch.core.outcome import UnmetDemandError
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Schedule, Sizes
from commonwatt.dispatch.scheduling import solve_alone, solve_schedule, solve_together
from commonwatt.game.base.solution import Solution
from commonwatt.results.keys.in_force import divided, key_in_force
from commonwatt.results.keys.named import Key, agreed_shares
from commonwatt.results.operation import Operation
from commonwatt.results.running_costs import overhead_of
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import GAME_CODE, MODEL_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.held import annuities, built, costs_alone
from commonwatt.workflow.tasks.operations import Solves
from commonwatt.workflow.tasks.plan import make_plan
from commonwatt.workflow.tasks.runs import load_alone
from commonwatt.workflow.tasks.solved import KnownGame, solve_all
from commonwatt.workflow.tasks.task import Report


@dataclass(frozen=True, eq=False)
class Replayed:
    """On every day, and NaN where the held sizes cannot meet the demand."""

    saving: float
    standalone_cost: float
    net_present_value: float
    solved: int = 1
    # The game, in which each coalition has what was built. On typical days if the scenario has them.
    game: KnownGame | None = None
    solution: Solution | None = None
    head_starts: Series | None = (
        None  # by member: alone with what was built, against alone with its own sizes
    )


@dataclass(frozen=True, eq=False)
class ScenarioTask:
    community: Community
    every_day: Community | None
    solver: SolverSettings
    game: GameSettings
    parties: tuple[str, ...]  # of the case whose sizes are held
    chosen: Solves | None  # None: it builds nothing

    @property
    def needs(self) -> tuple[str, ...]:
        return self.chosen.keys if self.chosen else ()

    def key(self) -> str:
        return "scenario-" + archive.digest(
            code_hash("workflow/tasks", "results", *MODEL_CODE, *GAME_CODE), self
        )

    def run(self, cache: Cache, report_progress: Report) -> Replayed:
        community, whole = self.community, self.every_day or self.community
        sizes_alone, sizes = self._held_sizes(cache)
        # Its parts stay out of the scheduler's way, and are kept only so that a killed job can resume.
        own_cache = Cache(cache.folder / "scenarios" / self.key())
        try:
            solved = solve_all(
                *make_plan(_built(community, sizes), self.solver, self.game), own_cache, report_progress
            )
        except UnmetDemandError:
            solved = None
        together = solved.together if solved and whole is community else self._together(_built(whole, sizes))
        if not together:
            return Replayed(math.nan, math.nan, math.nan)
        is_plain = solved and whole is community and not self.chosen
        alone = solved.alone.cost if solved and is_plain else self._alone(whole, sizes_alone)
        key = Key("static" if whole.key == "fitted" else whole.key, agreed_shares(whole))
        key = (
            key_in_force(solved.named().agreed_gains(), solved.alone, solved.together)
            if solved and whole.key == "fitted"
            else key
        )
        cost = divided(key, together).cost.sum() + annuities(Problem.of(whole), sizes).sum()
        replayed = Replayed(float(alone.sum() - cost), float(alone.sum()), self._value(whole, alone, cost))
        if solved and not math.isnan(replayed.saving):
            capital = community.ownership @ annuities(Problem.of(community), sizes)
            own = alone if whole is community else self._alone(community, sizes_alone)
            head_starts = own - solved.alone.cost - capital if self.chosen else 0 * own
            replayed = dataclasses.replace(
                replayed, game=solved.known_game, solution=solved.solution(), head_starts=head_starts
            )
        shutil.rmtree(own_cache.folder, ignore_errors=True)
        return replayed

    def _held_sizes(self, cache: Cache) -> tuple[list[Sizes], list[Sizes]]:
        """By party: alone, and together."""
        by_name: list[Mapping[str, Sizes]] = [{}, {}]
        if self.chosen:
            schedules: list[Schedule] = [
                load_alone(self.chosen.alone, cache),
                cache.load(self.chosen.together[0], "schedule"),
            ]
            by_name = [dict(zip(self.parties, schedule.sizes, strict=True)) for schedule in schedules]
        alone, together = (
            [sizes.get(party.name, {}) for party in self.community.parties] for sizes in by_name
        )
        return alone, together

    @property
    def _settings(self) -> SolverSettings:
        return dataclasses.replace(self.solver, name="highs", fast_path=True, effort=Effort.SHORT)

    def _alone(self, community: Community, sizes: list[Sizes]) -> Series:
        return costs_alone(Problem.of(community), sizes, community.ownership, self._settings)[0]

    def _together(self, community: Community) -> Operation | None:
        problem, settings = Problem.of(community), self._settings
        try:
            if community.control == "own":
                schedule = solve_together(problem, solve_alone(problem, settings), "own", settings)
            else:
                schedule = solve_schedule(problem, settings)
        except UnmetDemandError:
            return None
        return Operation(community, schedule, is_community=True)

    def _value(self, community: Community, alone: Series, cost: float) -> float:
        """The community's net present value, as in its business case."""
        terms = (own.invest for party in community.parties for own in party.devices.values() if own.invest)
        finance: Finance | None = next((own.finance for own in terms), None)
        if not (finance and self.chosen):
            return math.nan
        unbuilt = self._alone(community, [{}] * len(community.parties))
        running, years = overhead_of(community).of_everyone, np.arange(finance.years + 1)
        saved = np.where(np.isnan(unbuilt), alone, unbuilt).sum() - cost + running
        value = saved * finance.annuity_factor - running * finance.present_value(
            years, finance.upkeep_level(years)
        )
        return float(value / (community.horizon.years_by_day() @ community.horizon.day_weights()))


def _built(community: Community, sizes: list[Sizes]) -> Community:
    parties, count = list(map(built, community.parties, sizes)), len(community.members)
    sites = (
        dataclasses.replace(own, site=site)
        for own, site in zip(community.sites, parties[count:], strict=True)
    )
    return dataclasses.replace(community, members=tuple(parties[:count]), sites=tuple(sites))
