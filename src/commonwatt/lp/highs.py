"""A quiet, single-threaded HiGHS fed with arrays."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from commonwatt.errors import SolveError

Status = highspy.HighsModelStatus
# These models close their gap in the tree sooner than sub-MIP heuristics and restarts pay off.
MILP_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_feasibility_tolerance": 1e-7,
}


def new_highs(cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, **options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    add_columns(highs, cost, lower, upper)
    return highs


def add_columns(highs: highspy.Highs, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
    """Return the indices of the new columns."""
    costs, lowers, uppers = (np.array(part, dtype=float) for part in np.broadcast_arrays(cost, lower, upper))
    indices = np.arange(len(costs), dtype=np.int32) + highs.getNumCol()
    highs.addVars(len(costs), lowers, uppers)
    highs.changeColsCost(len(costs), indices, costs)
    return indices


def add_binaries(highs: highspy.Highs, cost: ArrayLike) -> np.ndarray:
    indices = add_columns(highs, cost, 0.0, 1.0)
    highs.changeColsIntegrality(len(indices), indices, np.ones(len(indices), dtype=np.uint8))
    return indices


def add_rows(highs: highspy.Highs, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> None:
    """`matrix` is a dense array or a SciPy sparse one, over the first columns."""
    count = matrix.shape[0]
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        starts, values = np.searchsorted(rows, np.arange(count)), matrix[rows, columns]
    else:
        by_row = matrix.tocsr()
        starts, columns, values = by_row.indptr[:-1], by_row.indices, by_row.data
    lowers, uppers = (np.array(np.broadcast_to(side, count), dtype=float) for side in (lower, upper))
    status = highs.addRows(
        count,
        lowers,
        uppers,
        len(values),
        starts.astype(np.int32),
        columns.astype(np.int32),
        values.astype(float),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the rows")


def change_rows(highs: Any, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
    highs.changeRowsBounds(len(rows), rows, lower, upper)  # highspy's type stubs lack it


def solve_program(highs: highspy.Highs) -> np.ndarray:
    highs.run()
    if highs.getModelStatus() != Status.kOptimal:
        highs.clearSolver()
        highs.run()
    if (status := highs.getModelStatus()) != Status.kOptimal:
        raise SolveError(f"A linear program ended with: {highs.modelStatusToString(status)}.")
    return np.array(highs.getSolution().col_value)
