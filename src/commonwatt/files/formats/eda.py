"""The energy data report of Austria's EDA portal: several columns for each metering point of a community."""

import dataclasses

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.text import folded, words
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import is_number
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table
from commonwatt.files.stamps.spellings import split_stamp

_MEASURED = ("gesamtverbrauch", "gesamte gemeinschaftliche erzeugung")  # the others are shares of these


def recognises(grid: Grid) -> bool:
    return {"meteringpointid", "metercode"} <= set(_heading(grid))


def read(grid: Grid) -> Table:
    heading = {key: list(map(cell_text, grid.cells[index])) for key, index in _heading(grid).items()}
    first = next(
        (row for row, cell in enumerate(grid.cells[:40, 0]) if split_stamp(cell) or is_number(cell)), 0
    )
    if not first:
        raise grid.error("this EDA report holds no rows with a time.")
    headers, units, names, meters = ["time"], {}, {}, []
    columns = [column for column, code in enumerate(heading["metercode"]) if column and code]
    for column in columns:
        meter, code = heading["meteringpointid"][column], heading["metercode"][column]
        is_measured = folded(code).startswith(_MEASURED) and folded(meter) not in ("", "total")
        header = meter if is_measured and meter not in headers else f"{meter} {code}".strip()
        header = " ".join(header.split()) + f" ({column})" * (header in headers)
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
    body = grid.take(slice(first - 1, None))
    cells = body.cells[:, [0, *columns]]
    cells[0] = headers
    table = find_table(dataclasses.replace(body, cells=cells))
    with_numbers = {meter: meter for meter in meters if headers.index(meter) in table.number_columns}
    return dataclasses.replace(table, other_names=names).knowing(
        format="EDA report", side="start", date_order="dmy", meters=with_numbers, units=units
    )


def _heading(grid: Grid) -> dict[str, int]:
    """The row of each label in the first column."""
    return {"".join(words(cell)): index for index, cell in enumerate(grid.cells[:25, 0])}
