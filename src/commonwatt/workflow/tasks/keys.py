"""What a solve depends on. Names are not part of it, so like members and like cases share results."""

import dataclasses

from commonwatt.case.community import Member
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.storage.archive import digest
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash


def member_key(member: Member) -> str:
    return digest(dataclasses.replace(member, name="", label=""))


def context_key(problem: Problem, settings: SolverSettings) -> str:
    """Everything but the members."""
    solver = (settings.name, settings.gap, settings.fast_path)
    return digest(code_hash(*MODEL_CODE), solver, problem.horizon, problem.carbon, problem.networks)


def problem_key(problem: Problem, settings: SolverSettings) -> str:
    return digest(context_key(problem, settings), [member_key(member) for member in problem.members])
