"""Ordinary Pyomo, compiled once for all days."""

from dataclasses import dataclass, replace

import numpy as np
import pyomo.core as pyo
import pytest
from pytest import approx

from commonwatt.devices.base import Device
from commonwatt.dispatch.scheduling import least_cost
from commonwatt.errors import SolveError
from tests.case.dated import home, write, write_days
from tests.cases import PATHS, problem_of

# Each says: at most `half` kW, which is 1 on the first day and 3 on the second. `whole` is twice that.
RULES = {
    "a product of parameters": lambda x, half, whole: half * whole * x <= 2 * half**3,
    "a quotient": lambda x, half, whole: x / whole <= 0.5,
    "a factor on a sum": lambda x, half, whole: (x + whole) * half <= 3 * half * half,
    "variables on both sides": lambda x, half, whole: whole - x >= x,
    "a function of a parameter": lambda x, half, whole: pyo.inequality(-half, x, pyo.sqrt(whole * half / 2)),
    "nested": lambda x, half, whole: -(2 * (half - (x - 1)) - 2) / 4 <= 0,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Source(Device):
    kind, title, gives = "source", "Source", ("electricity",)
    rule: str
    half_kw: np.ndarray

    def add_to(self, site):
        output, half, whole = (
            site.variable(self.column, 9),
            site.data(self.half_kw),
            site.data(2 * self.half_kw),
        )
        site.supply("electricity", output, 9)
        rule = RULES.get(self.rule, lambda x, *_: x * x <= 1)
        site.require("own_rule", lambda t: rule(output[t], half[t], whole[t]))

    def breaches(self, flows, clock):
        yield from ()


def cost_under(folder, rule):
    problem = problem_of(
        write(folder, {"A": home(write_days(folder / "d.csv", days=2, use_kw=10), "use_kw")})
    )
    source = Source(name="source", size=9, om_per_kwh=0, rule=rule, half_kw=np.repeat([1.0, 3.0], 24))
    member = replace(problem.members[0], devices={"source": source})
    return least_cost(replace(problem, members=(member,)), PATHS["fast"]).objective


@pytest.mark.parametrize("rule", RULES)
def test_any_linear_constraint_compiles(tmp_path, rule):
    assert cost_under(tmp_path, rule) == approx(24 * 0.3 * (9 + 7))


def test_any_other_is_refused_by_name(tmp_path):
    with pytest.raises(
        SolveError, match=r"constraint member\[0\]\.own_rule\[0\] cannot be compiled: it is not linear"
    ):
        cost_under(tmp_path, "a square")
