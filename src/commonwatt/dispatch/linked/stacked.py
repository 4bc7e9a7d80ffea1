"""One coalition's days side by side in a single program, so that its links can be chosen with the switches in."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.matrix.program import Bound, Indices, Program, Switches
from commonwatt.dispatch.search.milp import load_program
from commonwatt.lp.highs import Status

WHOLE = np.ones(1)  # the coalition is a stacked program's one member


def stack_days(
    days: Sequence[tuple[Program, Series]],
    places: Indices,
    prices: Series,
    least: Series,
    most: Series,
    is_whole: NDArray[np.bool_],
) -> Program:
    """`days` come with their parameters. The columns are theirs in turn, and then the links."""
    programs = [program for program, _ in days]
    *starts, first_link = np.cumsum([0, *(len(program.cost) for program in programs)]).tolist()
    placed = list(zip(programs, starts, strict=True))
    copies = np.concatenate([program.link_columns + start for program, start in placed])
    identity = sparse.eye_array(first_link + len(prices), format="csr")
    blocks = sparse.block_diag([program.matrix for program in programs], format="csr") @ identity[:first_link]
    cost = np.concatenate([*(program.cost for program in programs), prices])
    cost[copies] = 0.0

    def bound(side: str, last: Series) -> Bound:
        values = np.concatenate([*(getattr(program, side).at(given) for program, given in days), last])
        return Bound.of(values, _owned(len(values)))

    quotes = np.flatnonzero(is_whole & (most > 0))
    least_kw = np.concatenate(
        [*(program.switches.least_kw_at(given) for program, given in days), most[quotes]]
    )
    columns = [program.switches.columns + start for program, start in placed]
    modes = [program.switches.modes + start * (program.switches.modes >= 0) for program, start in placed]
    return Program(
        cost,
        np.concatenate([*(program.emissions_t for program in programs), 0 * prices]),
        sparse.vstack((blocks, identity[copies] - identity[first_link + places.ravel()]), format="csc"),
        bound("column_lower", least),
        bound("column_upper", most),
        bound("row_lower", np.zeros(len(copies))),
        bound("row_upper", np.zeros(len(copies))),
        np.zeros(0, dtype=np.intp),
        Switches(
            np.concatenate([*columns, np.repeat(first_link + quotes, 4).reshape(-1, 2, 2)]),
            least_kw,
            _owned(len(least_kw)),
            np.concatenate([*(program.switches.families for program in programs), -1 - quotes]),
            np.concatenate([*modes, np.full(len(quotes), -1)]),
        ),
        first_link + np.arange(len(prices)),
        is_hard=True,
    )


def in_same_states(program: Program, values: Series) -> Series:
    """The cheapest solution that leaves every switch as it is in `values`."""
    switches, lower, upper = program.switches, program.column_lower.at(WHOLE), program.column_upper.at(WHOLE)
    states = switches.misfit(values, switches.least_kw).argmin(axis=1)
    switches.hold(lower, upper, np.arange(len(states)), states, switches.least_kw)
    highs = load_program(program, WHOLE)
    highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
    highs.run()
    return np.array(highs.getSolution().col_value) if highs.getModelStatus() == Status.kOptimal else values


def _owned(count: int) -> sparse.csr_array:
    return sparse.csr_array(np.ones((count, 1)))
