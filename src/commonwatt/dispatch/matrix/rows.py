"""Linear Pyomo constraints as entries, each a multiple of one column of the days' data."""

from typing import Any

import numpy as np
from pyomo.core import value
from pyomo.core.base.var import VarData
from pyomo.core.expr import MonomialTermExpression, NegationExpression, SumExpression, is_potentially_variable
from pyomo.repn import generate_standard_repn

from commonwatt.dispatch.model.site import DayData, Table
from commonwatt.errors import SolveError

CONSTANT = -1  # in place of a variable's column


class RowReader:
    def __init__(self, column_of: dict[int, int], day_data: DayData) -> None:
        self._column_of, self._day_data = column_of, day_data
        self._data_column = {id(parameter): column for column, parameter in enumerate(day_data.parameters, 1)}
        self._formulas: list[Any] = []  # of parameters; each becomes a further column of the data
        self.entries: list[tuple[int, int, int, float]] = []  # row, column, column of the data, factor
        self.sides: list[
            tuple[int, float, int, float]
        ] = []  # the same last two, for the lower and the upper one

    def add(self, constraint: Any) -> None:
        try:
            least, body, most = constraint.to_bounded_expression()
            self._collect(body, 1.0)
        except (KeyError, ValueError) as error:
            cause = "holds a variable that no site has" if isinstance(error, KeyError) else "is not linear"
            raise SolveError(f"The constraint {constraint.name} cannot be compiled: it {cause}.") from error
        self.sides.append((*self._figure(least, -np.inf), *self._figure(most, np.inf)))

    def data(self) -> Table:
        """By day."""
        given = np.hstack(self._day_data.tables)
        computed = np.zeros((len(given), len(self._formulas)))
        for day in reversed(
            range(len(given)) if self._formulas else ()
        ):  # the model is left on its first day
            for parameter, number in zip(self._day_data.parameters, given[day, 1:].tolist(), strict=True):
                parameter.value = number
            computed[day] = [value(formula) for formula in self._formulas]
        return np.hstack((given, computed))

    def _figure(self, number: Any, default: float = 0.0) -> tuple[int, float]:
        if number is None or isinstance(number, float | int):
            return 0, default if number is None else number
        if id(number) in self._data_column:
            return self._data_column[id(number)], 1.0
        self._formulas.append(number)
        return len(self._data_column) + len(self._formulas), 1.0

    def _put(self, variable: Any, number: Any, scale: float) -> None:
        figure, factor = self._figure(number)
        column = CONSTANT if variable is None else self._column_of[id(variable)]
        self.entries.append((len(self.sides), column, figure, scale * factor))

    def _collect(self, expression: Any, scale: float) -> None:
        """Sums of multiples, which are nearly all there is, are read several times faster here than by Pyomo."""
        for term in expression.args if isinstance(expression, SumExpression) else (expression,):
            kind = type(term)
            if kind is VarData:
                self.entries.append((len(self.sides), self._column_of[id(term)], 0, scale))
            elif kind is MonomialTermExpression:
                self._put(term.args[1], term.args[0], scale)
            elif kind is NegationExpression:
                self._collect(term.args[0], -scale)
            elif isinstance(term, SumExpression):
                self._collect(term, scale)
            elif not is_potentially_variable(term):
                self._put(None, term, scale)
            elif (form := generate_standard_repn(term, compute_values=False, quadratic=False)).is_linear():
                pairs = zip((None, *form.linear_vars), (form.constant, *form.linear_coefs), strict=True)
                for variable, number in pairs:
                    self._put(variable, number, scale)
            else:
                raise ValueError(term)
