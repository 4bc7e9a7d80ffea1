"""The table of the coalitions that were solved."""

from itertools import compress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.dispatch.core.savings import GAIN, GAP_SCALE, SAVED_T, SLACK
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_columns


def write_coalitions(
    path: Path, alone: Operation, present: NDArray[np.bool_], savings: NDArray[np.float64]
) -> None:
    names, sizes = [member.name for member in alone.community.members], present.sum(axis=1)
    order = np.lexsort((*~present.T[::-1], sizes))
    present, savings = present[order], savings[order]
    write_columns(
        path,
        {
            "coalition": ("+".join(compress(names, row)) for row in present),
            "cost": np.einsum("cm,m->c", present, alone.cost) - savings[:, GAIN],
            "emissions_t": np.einsum("cm,m->c", present, alone.emissions_t) - savings[:, SAVED_T],
            "gap": savings[:, SLACK] / savings[:, GAP_SCALE],
            "gain": savings[:, GAIN].round(8),
            "size": sizes[order],
        },
    )
