"""The members' tables once more, with every day solved, for a case whose game is played on typical days."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from commonwatt.game.base.solution import HALF_CENT, NamedSolution, Stability
from commonwatt.game.base.table import Vector
from commonwatt.results.books import require_closed_books
from commonwatt.results.investment.write import write_investment_tables
from commonwatt.results.invoices.write import write_invoices
from commonwatt.results.keys.gains import KeyGains
from commonwatt.results.keys.in_force import InForce, rescaled, under_key
from commonwatt.results.keys.named import Key
from commonwatt.results.keys.write import key_facts, write_keys
from commonwatt.results.names import EVERY_DAY, ON_EVERY_DAY, Files, files_in
from commonwatt.results.settlement import write_members, write_settlement
from commonwatt.results.totals import write_totals
from commonwatt.workflow.tasks.solved import Solved


def every_day_facts(solved: Solved, named: NamedSolution, key: Key) -> dict[str, Any]:
    """For game.json: the saving that is settled, and whether a group would leave what the key leaves of it."""
    best, in_force = _settled(solved, named, key)
    facts = key_facts(in_force, _stability(solved, named, best))
    return {"saving_every_day": facts.pop("saving"), **facts}


def _settled(solved: Solved, named: NamedSolution, key: Key) -> tuple[NamedSolution, InForce]:
    """If each kWh goes where it saves most, and under the key."""
    alone, together = solved.every_day.alone, solved.every_day.together
    best = rescaled(named, float((alone.cost - together.cost).sum()), alone, together)
    best = replace(best, standalone=np.r_[0.0, alone.cost] if named.operator else alone.cost)
    return best, under_key(key, best, alone, together)


def _stability(solved: Solved, named: NamedSolution, best: NamedSolution) -> Callable[[Vector], Stability]:
    """What a group saves is known on typical days only, so the gains of every day are brought to that scale."""
    typical, real = named.solution.surplus, best.solution.surplus
    scale = typical / real if min(typical, real) > HALF_CENT else 1.0
    return lambda gains: solved.stability(scale * gains)


def write_every_day(solved: Solved, named: NamedSolution, key: Key, files: Files) -> InForce:
    alone, together = solved.every_day.alone, solved.every_day.together
    files = {**files, **files_in(files[EVERY_DAY], ON_EVERY_DAY)}
    best, in_force = _settled(solved, named, key)
    require_closed_books(*in_force)
    write_settlement(*in_force, files["settlement.csv"])
    write_totals(alone, in_force.together, files)
    write_members(alone, in_force.together, *solved.saved_t(), files["members.csv"], is_rescaled=True)
    write_investment_tables(
        in_force, alone, together, *solved.baseline_every_day(), solved.sizes_every_day(), files
    )
    invoiced = write_invoices(in_force.named, alone, in_force.together, files["invoices.csv"])
    # There is one set of shares to hand in: those that were fitted on the typical days.
    if key.name != "fitted" and "electricity" in together.community.networks and len(alone.cost) > 1:
        key = KeyGains(solved.alone, solved.together).fitted(named.agreed_gains())
    write_keys(best, alone, together, key, invoiced, _stability(solved, named, best), files)
    return in_force
