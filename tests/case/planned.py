"""Planning workbooks, filled in as a planner would."""

import openpyxl

from commonwatt.case.written.planning import write_planning_workbook

SETTINGS = {
    "place.latitude": 52.4,
    "place.longitude": 13,
    "place.country": "DE",
    "tariffs.electricity_buy": 0.3,
    "tariffs.electricity_sell": 0.08,
}
ROOF = {"Roof kW": 5, "Tilt": 30, "Direction": "South"}


def home(name="A", **cells):
    return {"Name": name, "kWh a year": 3000, **cells}


def write_plan(folder, rows, **settings):
    write_planning_workbook(None, path := folder / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    headers = list(
        dict.fromkeys([*(cell.value for cell in book["Homes"][3]), *(h for row in rows for h in row)])
    )
    for line, cells in enumerate([headers, *([row.get(header) for header in headers] for row in rows)], 3):
        for column, cell in enumerate(cells, 1):
            book["Homes"].cell(line, column, cell)
    for key, value, _ in book["Settings"].iter_rows(min_row=4):
        value.value = (SETTINGS | settings).get(key.value, value.value)
    book.save(path)
    return path
