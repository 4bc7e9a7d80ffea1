"""Tiny cases for tests. Unless a test says otherwise, nothing costs anything but what is bought."""

import csv
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import yaml

from commonwatt.case.build import build_case
from commonwatt.case.settings import SolverSettings
from commonwatt.case.written.load import load_case
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.scheduling import solve_alone, solve_together
from commonwatt.dispatch.valuer import Valuer
from commonwatt.results.operation import Operation
from commonwatt.spec.tree import merged

ROOT = Path(__file__).parents[1]
CASE1 = ROOT / "config/cases/case1.yaml"
REFERENCE = Path(__file__).parent / "reference"
PATHS = {
    "cbc": SolverSettings("cbc", fast_path=False),
    "highs": SolverSettings("highs", fast_path=False),
    "fast": SolverSettings("highs", fast_path=True),
}
_DEVICES = ("pv", "wind", "chp", "boiler", "heat_pump", "battery", "heat_store")
_PLAIN = {
    "currency": "EUR",
    "tariffs": {"electricity_buy": 0.3, "electricity_sell": 0.1, "heat_buy": 0.2, "gas_buy": 0.05},
    "carbon": {"kg_per_kwh": {"electricity": 0.5, "heat": 0.25, "gas": 0.2}},
    "technologies": {device: {"om_per_kwh": 0} for device in _DEVICES},
}


def hours(first, stop, value, otherwise=0):
    return [value if first <= hour < stop else otherwise for hour in range(24)]


def write_day(path, **columns):
    """An undated day of hourly values; a number stands for all hours."""
    rows = zip(
        (f"{hour:02}:00" for hour in range(24)),
        *(np.broadcast_to(v, 24) for v in columns.values()),
        strict=True,
    )
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [("time", *columns), *rows]))
    return path.name


def write_case(folder, members, **settings):
    """A member may give `electricity`, `heat` and `pv` in kW, and its devices directly."""
    written = {}
    for number, (name, member) in enumerate(members.items()):
        member = dict(member)
        equipment = {device: member.pop(device) for device in _DEVICES if device in member}
        if not isinstance(equipment.get("pv", {}), dict):
            equipment["pv"] = {"output": write_day(folder / f"pv{number}.csv", pv_kw=equipment["pv"])}
        if "demand" not in member:
            demand = {f"{carrier}_kw": member.pop(carrier, 0) for carrier in ("electricity", "heat")}
            member["demand"] = write_day(folder / f"demand{number}.csv", **demand)
        written[name] = member | {"equipment": equipment}
    path = folder / "case.yaml"
    case = merged(_PLAIN, settings) | {"members": written}
    path.write_text(yaml.safe_dump(case, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def built(path, **overrides):
    return build_case(load_case(path, overrides))


def problem_of(path):
    return Problem.of(built(path).community)


class Together:
    """A community's joint schedule, with its costs and tonnes by day."""

    def __init__(self, community, schedule):
        operation = Operation(community, schedule)
        self.cost, self.emissions_t = (
            operation.daily_cost.sum(axis=0),
            operation.daily_emissions_t.sum(axis=0),
        )
        self.total, self.sizes, self.of_member = operation.cost.sum(), schedule.sizes, schedule.of_member


def solve_all(community, settings):
    problem = Problem.of(community)
    return Together(
        community, solve_together(problem, solve_alone(problem, settings), community.control, settings)
    )


def valuer_of(community, settings):
    """Also each member's cost alone."""
    problem = Problem.of(community)
    alone = solve_alone(problem, PATHS["fast"])
    return Valuer(problem, community.ownership, alone, community.control, settings), Operation(
        community, alone
    ).cost


def costs_of(community, coalitions, settings):
    valuer, alone = valuer_of(community, settings)
    costs, joint = coalitions @ alone, coalitions.sum(axis=1) > 1
    costs[joint] -= valuer.savings(coalitions[joint])[:, 0]
    return costs


def coalitions(size):
    return np.array(list(product([False, True], repeat=size))[1:])


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def read_column(path, column, *keys):
    """Numbers by the values of the key columns."""
    return {
        tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]]: float(row[column])
        for row in read_rows(path)
    }


def run(module, *arguments, cwd=None, succeeds=True, env=None):
    """Returns all that it printed."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return done.stdout
