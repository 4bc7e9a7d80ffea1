"""Finding a solver, and solving a Pyomo model with it."""

import logging
import os
import re
import shutil
import subprocess
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.outcome import InfeasibleError, Outcome, timed_out
from commonwatt.errors import SolveError

if TYPE_CHECKING:
    from commonwatt.dispatch.model.equations import Model

# Pyomo has no common names for these. A solver that is not listed runs with its own defaults,
# and its result still has to prove the case's gap.
_GAP_AND_TIME_OPTIONS = {
    "cbc": ("ratioGap", "seconds"),
    "highs": ("mip_rel_gap", "time_limit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}


@cache
def find_cbc() -> str | None:
    """`cbc` on the PATH, else the binary that PuLP ships."""
    if on_path := shutil.which("cbc"):
        return on_path
    import pulp

    shipped = getattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", None)
    return os.path.normpath(shipped) if shipped and os.access(shipped, os.X_OK) else None


def solver_version(name: str) -> str:
    """Also the check that the solver is there."""
    if name == "highs":
        return f"HiGHS {metadata.version('highspy')}"
    if name == "cbc" and (cbc := find_cbc()):
        banner = subprocess.run([cbc, "-quit"], capture_output=True, text=True, check=False).stdout
        return " ".join(["CBC", *re.findall(r"Version: (\S+)", banner)])
    return f"{name} {'.'.join(map(str, _pyomo_solver(name).version() or ()))}".strip()


def solve_with_pyomo(model: "Model", settings: SolverSettings) -> Outcome:
    """Leaves the solution in the model's variables. Anything but a proven optimum raises."""
    from pyomo.core import value
    from pyomo.opt import TerminationCondition as Ended

    solver = _pyomo_solver(settings.name)
    options: dict[str, Any] = {}
    for family, (gap_option, time_option) in _GAP_AND_TIME_OPTIONS.items():
        if family in settings.name:
            seconds = max(round(settings.time_limit_s), 1) if family == "glpk" else settings.time_limit_s
            options = {gap_option: settings.gap, time_option: seconds}
    if settings.name == "cbc":
        options |= {"increment": 0, "timeMode": "elapsed"}  # by default CBC ignores gains below 1e-5
    if settings.name == "highs":
        from commonwatt.lp.highs import MILP_OPTIONS

        # As on the fast path: at its default tolerance, HiGHS can call a dearer schedule optimal.
        tolerance = "mip_feasibility_tolerance"
        options |= {"threads": 1, "mip_abs_gap": settings.gap, tolerance: MILP_OPTIONS[tolerance]}
    try:
        results = solver.solve(model.with_objective(), load_solutions=False, options=options)
    except Exception as error:  # each solver interface has exceptions of its own
        raise SolveError(f"{settings.name} failed: {error}") from error
    ended = results.solver.termination_condition
    # CBC calls a model infeasible when its time runs out during preprocessing.
    took_s = getattr(results.solver, "time", None)
    out_of_time = ended != Ended.optimal and isinstance(took_s, float) and took_s >= settings.time_limit_s
    if out_of_time or ended in (Ended.maxTimeLimit, Ended.intermediateNonInteger):
        raise timed_out(settings.time_limit_s)
    if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded):
        raise InfeasibleError("there is no feasible schedule")
    if ended != Ended.optimal:
        raise SolveError(f"{settings.name} ended with: {ended}")
    model.pyomo.solutions.load_from(results)
    objective = value(model.pyomo.objective)
    bound, best = results.problem.lower_bound, results.problem.upper_bound
    distance = max(best - bound, 0.0) if bound is not None and best is not None else float("inf")
    if options:  # "optimal" proves the gap that was asked for, where a printed bound may be rounded
        distance = min(distance, settings.gap * max(abs(objective), 1.0))
    return Outcome(objective, objective - distance)


def _pyomo_solver(name: str) -> Any:
    import pyomo.environ as pyo

    logging.getLogger("pyomo").setLevel(logging.CRITICAL)  # failures are reported in our own words
    solver = pyo.SolverFactory(name, executable=find_cbc()) if name == "cbc" else pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise SolveError(f"Pyomo cannot find the solver '{name}'. Install it, or choose auto, cbc or highs.")
    return solver
