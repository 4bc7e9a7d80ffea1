"""Costs with sizes that are held, and no longer chosen."""

import dataclasses
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Member, Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.checks.bills import period_cost
from commonwatt.dispatch.core.links import links_of
from commonwatt.dispatch.core.outcome import UnmetDemandError
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Sizes
from commonwatt.dispatch.scheduling import least_cost, solve_alone, solve_together


class Cost(NamedTuple):
    cost: float
    slack: float


def built(party: Member, new: Sizes) -> Member:
    devices = {
        name: own.with_new(new.get(name, 0.0)) if own.invest else own for name, own in party.devices.items()
    }
    return dataclasses.replace(
        party, devices={name: own for name, own in devices.items() if own.size > 0 or own.shortfall()}
    )


def annuities(problem: Problem, sizes: Sequence[Sizes]) -> Series:
    """By party, for the period."""
    links = (links_of(problem.horizon, party) for party in problem.members)
    return np.array(
        [
            sum(size * own[name].prices[0] for name, size in new.items() if name in own)
            for own, new in zip(links, sizes, strict=True)
        ],
        dtype=float,
    )


def cost_together(problem: Problem, sizes: Sequence[Sizes], control: str, settings: SolverSettings) -> Cost:
    """With annuities. NaN where those sizes cannot meet the demand."""
    capital = annuities(problem, sizes).sum()
    problem = dataclasses.replace(problem, members=tuple(map(built, problem.members, sizes)))
    try:
        if control == "joint":
            found = least_cost(problem, settings)
            return Cost(float(capital + found.objective), found.objective - found.bound)
        alone = solve_alone(problem, settings)
        together = solve_together(problem, alone, "own", settings)
    except UnmetDemandError:
        return Cost(math.nan, math.nan)
    slack = alone.slack.sum() + (together.slack.sum() if together is not alone else 0.0)
    return Cost(float(capital + period_cost(problem, together)), float(slack))


def costs_alone(
    problem: Problem, sizes: Sequence[Sizes], ownership: NDArray[np.float64], settings: SolverSettings
) -> tuple[Series, float]:
    """The same by member, and the slack of their sum."""
    costs, slack = np.full(len(problem.members), math.nan), 0.0
    for index, party in enumerate(map(built, problem.members, sizes)):
        with suppress(UnmetDemandError):
            found = least_cost(dataclasses.replace(problem, members=(party,), networks={}), settings)
            costs[index], slack = found.objective, slack + found.objective - found.bound
    return np.where(ownership > 0, ownership * (costs + annuities(problem, sizes)), 0.0).sum(axis=1), slack
