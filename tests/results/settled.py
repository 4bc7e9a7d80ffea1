"""Tiny cases, solved and settled in this process."""

import numpy as np
import pandas as pd

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.report.tables import CaseResults
from commonwatt.results.keys.in_force import key_in_force
from commonwatt.results.names import EVERY_DAY, RISK, SETTLE, files_in
from commonwatt.storage import archive
from commonwatt.workflow.steps.settle import settle as settle_step
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.plan import make_plan
from commonwatt.workflow.tasks.solved import Solved
from tests.cases import write_case


def registers(folder, name, offtake_kw, injection_kw=0, days=None):
    """A member's meter, for one undated day or for (first day, number of days). Values repeat."""
    times = pd.date_range(days[0] if days else "2025-01-01", periods=24 * (days[1] if days else 1), freq="h")
    columns = {"offtake_kw": offtake_kw, "injection_kw": injection_kw}
    table = pd.DataFrame({column: np.resize(kw, len(times)) for column, kw in columns.items()})
    table.insert(0, "time", times.strftime("%Y-%m-%d %H:%M" if days else "%H:%M"))
    table.to_csv(folder / f"{name}.csv", index=False)
    return {"demand": None, "meter": f"{name}.csv"}


def solve(folder, members, **settings):
    """Bought at 0.30 and sold at 0.10, so a shared kWh saves 0.20 and is billed at 0.20."""
    case = load_case(write_case(folder, members, **settings), {"solver.fast_path": True})
    built = build_case(case)
    plan, tasks = make_plan(built.community, case.solver, case.game, (), 10**6, built.variants)
    cache = Cache(folder / "cache")
    for key, task in tasks.items():
        archive.save(cache.result(key), task.run(cache, lambda _: None))
    return Solved(plan, cache)


def settle(folder, members, **settings):
    """The tables, and each player's gain under the agreed rule."""
    solved = solve(folder, members, **settings)
    named, files = solved.named(), files_in(folder / "out", (*SETTLE, *RISK, EVERY_DAY))
    archive.save(
        folder / "solution.npz", (named, key_in_force(named.agreed_gains(), solved.alone, solved.together))
    )
    settle_step(solved, folder / "solution.npz", files)
    return CaseResults(files), dict(zip(named.players, named.agreed_gains(), strict=True))
