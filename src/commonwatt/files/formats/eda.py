"""The energy data report of Austria's EDA portal: several columns for each metering point of a community."""

import numpy as np

from commonwatt.files.cells import cell_text
from commonwatt.files.grid import Grid
from commonwatt.files.stamps import are_stamps
from commonwatt.files.table import Facts, Table
from commonwatt.files.text import folded, words

_MEASURED = ("gesamtverbrauch", "gesamte gemeinschaftliche erzeugung")  # the others are shares of these


def recognises(grid: Grid) -> bool:
    return {"meteringpointid", "metercode"} <= set(_heading(grid))


def read(grid: Grid) -> Table:
    heading = {key: list(map(cell_text, grid.cells[index])) for key, index in _heading(grid).items()}
    is_data = are_stamps(grid.cells[:, 0])
    if not is_data.any():
        raise grid.error("this EDA report holds no rows with a time.")
    rows = np.arange(len(grid)) >= is_data.argmax()
    headers, units, names, meters = ["time"], {}, {}, []
    columns = [column for column, code in enumerate(heading["metercode"]) if column and code]
    for column in columns:
        meter, code = heading["meteringpointid"][column], heading["metercode"][column]
        is_measured = folded(code).startswith(_MEASURED) and folded(meter) not in ("", "total")
        header = meter if is_measured and meter not in headers else f"{meter} {code}".strip()
        if header == meter:
            meters.append(header)
            names[len(headers)] = [
                heading[key][column] for key in ("energydirection", "name") if key in heading
            ]
            names[len(headers)].append(f"{meter} {code}")
        headers.append(header)
        units[header] = code
    if not columns:
        raise grid.error("this EDA report names no column under Metercode.")
    body = grid.take(rows)
    body = Grid(body.source, body.form, body.cells[:, [0, *columns]], body.lines, body.comma_separated)
    facts = Facts("EDA report", side="start", date_order="dmy", meters=tuple(meters), units=units)
    return Table(body, [], headers, [0], list(range(1, len(headers))), names, facts)


def _heading(grid: Grid) -> dict[str, int]:
    """The row of each label in the first column."""
    return {"".join(words(cell)): index for index, cell in enumerate(grid.cells[:25, 0])}
