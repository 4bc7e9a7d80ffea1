"""The Pyomo model as matrices whose bounds are linear in who takes part."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import MonomialTermExpression, NegationExpression, SumExpression
from pyomo.repn import generate_standard_repn
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.model import Model

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Bound:
    """One side of the columns' or rows' ranges: `per_member @ present + infinite`."""

    per_member: sparse.csr_array
    infinite: Series  # zero, or an infinity of the right sign

    @classmethod
    def of(cls, values: Series, owners: Indices, member_count: int) -> "Bound":
        scaled = np.flatnonzero(np.isfinite(values) & (values != 0))
        per_member = sparse.csr_array(
            (values[scaled], (scaled, owners[scaled])), shape=(len(values), member_count)
        )
        return cls(per_member, np.where(np.isfinite(values), 0.0, values))

    def at(self, present: Series) -> Series:
        return self.per_member @ present + self.infinite

    def __getitem__(self, keep: Indices) -> "Bound":
        return Bound(self.per_member[keep], self.infinite[keep])


@dataclass(frozen=True, eq=False)
class Switches:
    """The binaries, each as a choice between two sets of bounds on one or two columns.

    The linear program leaves them out. It is optimal for the whole model if its solution fits a state
    of every switch.
    """

    columns: Indices  # switch, 2 (a lone column stands twice)
    lower: NDArray[np.float64]  # switch, state, 2
    upper: NDArray[np.float64]
    owners: Indices
    families: Indices  # the same for all steps of one device

    def misfit(self, values: Series) -> NDArray[np.float64]:
        """How far the solution is from each state of each switch. An absent member's zeros fit state 0."""
        switched = values[self.columns][:, None, :]
        outside = np.maximum(self.lower - switched, switched - self.upper)
        return np.maximum(outside[:, :, 0], outside[:, :, 1])


@dataclass(frozen=True, eq=False)
class Program:
    cost: Series
    emissions_t: Series
    matrix: sparse.csc_array
    column_lower: Bound
    column_upper: Bound
    row_lower: Bound
    row_upper: Bound
    shared_rows: Indices  # the rows that join members
    switches: Switches

    @property
    def member_count(self) -> int:
        return self.column_lower.per_member.shape[1]


def compile_model(model: Model) -> tuple[Program, list[Any]]:
    """Return the program and the Pyomo variable of each column.

    Variables and constraints outside the members' blocks count as the first member's.
    """
    member_count = len(model.sites)
    variables, column_owners = [], []
    binaries: dict[int, tuple[int, int]] = {}
    for family, component in enumerate(model.pyomo.component_objects(pyo.Var)):
        owner = component.parent_block().index() or 0
        for variable in component.values():
            if variable.is_binary():
                binaries[id(variable)] = (owner, family)
            else:
                variables.append(variable)
                column_owners.append(owner)
    column_of = {id(variable): column for column, variable in enumerate(variables)}

    columns: list[int] = []
    factors: list[float] = []
    ranges: list[tuple[float, float]] = []
    starts, row_owners, shared_rows = [0], [], []
    switched: dict[int, list[tuple[int, float, float, float, float]]] = {key: [] for key in binaries}
    for component in model.pyomo.component_objects(pyo.Constraint, active=True):
        owner = component.parent_block().index() or 0
        for constraint in component.values():
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            factor_of: dict[int, float] = {}
            constant = _collect(body, 1.0, factor_of)
            low, high = (side - constant for side in _range(least, most))
            if binary := next((key for key in factor_of if key in binaries), None):
                binary_factor = factor_of.pop(binary)
                ((other, factor),) = factor_of.items()
                switched[binary].append((column_of[other], factor, binary_factor, low, high))
                continue
            if component is model.pyomo.sharing:
                shared_rows.append(len(ranges))
            columns += map(column_of.__getitem__, factor_of)
            factors += factor_of.values()
            starts.append(len(columns))
            ranges.append((low, high))
            row_owners.append(owner)

    def linear(expression: Any) -> Series:
        terms: dict[int, float] = {}
        _collect(expression, 1.0, terms)
        vector = np.zeros(len(variables))
        vector[list(map(column_of.__getitem__, terms))] = list(terms.values())
        return vector

    column_ranges = np.array([_range(*variable.bounds) for variable in variables])
    program = Program(
        linear(model.pyomo.objective.expr),
        linear(model.pyomo.emissions_t.expr),
        sparse.csr_array((factors, columns, starts), (len(ranges), len(variables)), dtype=float).tocsc(),
        Bound.of(column_ranges[:, 0], np.array(column_owners), member_count),
        Bound.of(column_ranges[:, 1], np.array(column_owners), member_count),
        Bound.of(np.array(ranges)[:, 0], np.array(row_owners), member_count),
        Bound.of(np.array(ranges)[:, 1], np.array(row_owners), member_count),
        np.array(shared_rows, dtype=np.intp),
        _switches(list(switched.values()), list(binaries.values()), column_ranges),
    )
    return program, variables


def _collect(expression: Any, scale: float, factor_of: dict[int, float]) -> float:
    """Add a linear expression's factors, by the id of each variable, and return its constant.

    Sums, which are nearly all there is, are walked here: that is several times faster than Pyomo's own walk.
    """
    constant = 0.0
    for term in expression.args if isinstance(expression, SumExpression) else (expression,):
        kind = type(term)
        if kind is MonomialTermExpression:
            factor, variable = term.args
            factor_of[id(variable)] = factor_of.get(id(variable), 0.0) + scale * factor
        elif kind is VarData:
            factor_of[id(term)] = factor_of.get(id(term), 0.0) + scale
        elif kind is NegationExpression:
            constant += _collect(term.args[0], -scale, factor_of)
        elif isinstance(term, SumExpression):
            constant += _collect(term, scale, factor_of)
        elif isinstance(term, ExpressionData):
            constant += _collect(term.expr, scale, factor_of)
        else:
            terms = generate_standard_repn(term, quadratic=False)
            for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                factor_of[id(variable)] = factor_of.get(id(variable), 0.0) + scale * factor
            constant += scale * terms.constant
    return constant


def _range(least: float | None, most: float | None) -> tuple[float, float]:
    return -np.inf if least is None else float(least), np.inf if most is None else float(most)


def _switches(
    constraints: list[list[tuple[int, float, float, float, float]]],
    origins: list[tuple[int, int]],
    column_ranges: NDArray[np.float64],
) -> Switches:
    """Each binary has two constraints `low <= factor * column + binary_factor * state <= high`."""
    table = np.array(constraints, dtype=float).reshape(len(constraints), 2, 5)
    columns = table[:, :, 0].astype(np.intp)
    factor, binary_factor, low, high = (table[:, None, :, part] for part in range(1, 5))
    states = np.array([0.0, 1.0])[None, :, None]
    ends = (low - binary_factor * states) / factor, (high - binary_factor * states) / factor
    lower = np.maximum(np.minimum(*ends), column_ranges[columns, 0][:, None, :])
    upper = np.minimum(np.maximum(*ends), column_ranges[columns, 1][:, None, :])
    lone = columns[:, 0] == columns[:, 1]
    lower[lone] = lower[lone].max(axis=2, keepdims=True)
    upper[lone] = upper[lone].min(axis=2, keepdims=True)
    owners, families = np.array(origins, dtype=np.intp).reshape(-1, 2).T
    return Switches(columns, lower, upper, owners, families)
