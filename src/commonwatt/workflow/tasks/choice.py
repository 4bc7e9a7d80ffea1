"""Turning `auto` into a solver and a method, by the size of the case and never by the machine."""

import dataclasses
import math

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.solvers import find_cbc
from commonwatt.errors import InputError
from commonwatt.workflow.tasks.keys import member_key

FEW_MEMBERS = 4
FEW_COALITION_DAYS = 64
MOST_COALITIONS = 2**20
_ALWAYS_ENUMERATED = 2**8  # generation would solve about as many
_COALITION_DAYS_PER_MINUTE = 9000  # of one-hour steps: what two cores manage with room to spare


def member_kinds(problem: Problem) -> NDArray[np.int64]:
    """The same number for interchangeable members."""
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(member_key(member), len(numbers)) for member in problem.members])


def choose_method(problem: Problem, kinds: NDArray[np.int64], game: GameSettings) -> str:
    counts = np.bincount(kinds).tolist()
    coalitions = math.prod(count + 1 for count in counts)
    if game.method == "enumerate":
        if coalitions > MOST_COALITIONS:
            raise InputError(
                f"game.method: enumerate needs {coalitions - 1:,} coalitions, and the limit is "
                f"{MOST_COALITIONS - 1:,}. Choose auto or generate."
            )
        return "enumerate"
    work = coalitions * len(problem.horizon.times) / 24 * max(len(kinds) / 17, 1)
    affordable = coalitions <= _ALWAYS_ENUMERATED or (
        coalitions <= MOST_COALITIONS and work <= _COALITION_DAYS_PER_MINUTE * game.budget_minutes
    )
    few_kinds = len(kinds) < 3 or 2 * len(counts) <= len(kinds)
    return "enumerate" if affordable and (game.method == "auto" or few_kinds) else "generate"


def is_small(problem: Problem) -> bool:
    count = len(problem.members)
    return count <= FEW_MEMBERS and (2**count - 1) * len(problem.horizon.days) <= FEW_COALITION_DAYS


def choose_solver(problem: Problem, method: str, asked: SolverSettings) -> tuple[SolverSettings, list[str]]:
    """Return settings with a real name and path, and notices."""
    name, fast_path, notices = asked.name, asked.fast_path, []
    may_be_highs = name in ("auto", "highs")
    if fast_path and not may_be_highs:
        raise InputError(f"solver.fast_path needs HiGHS, but solver.name is {name}.")
    if method == "generate":
        if not may_be_highs or fast_path is False:
            raise InputError(
                "Generating coalitions needs the fast path on HiGHS. Set solver: auto, or game.method: enumerate."
            )
        fast_path = True
    elif fast_path is None:
        fast_path = may_be_highs and not is_small(problem)
    if name == "auto":
        name = "highs" if fast_path else "cbc"
    if name == "cbc" and find_cbc() is None:
        name = "highs"
        notices.append("CBC is not installed, so HiGHS solves this case.")
    return dataclasses.replace(asked, name=name, fast_path=fast_path), notices
