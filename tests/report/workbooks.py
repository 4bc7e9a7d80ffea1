"""Reading workbooks back."""

import zipfile

import openpyxl
from pytest import approx

from commonwatt.report.tables import CaseResults, read_table


def in_cents(exact):
    """Amounts go to the cent above or below, and a difference of two such may be off by both."""
    return approx(list(exact), abs=0.02)


def study_in(folder):
    table = folder / "study.csv"
    return table, {case: CaseResults.of_folder(folder / case) for case in read_table(table)["case"]}


def sweep_in(folder):
    return folder / "sweep.csv", folder / "sweep.json"


def written(write, source, tmp_path):
    path = tmp_path / "out" / "book.xlsx"
    write(*(source if isinstance(source, tuple) else [CaseResults.of_folder(source)]), path)
    assert [file.name for file in path.parent.iterdir()] == [path.name]
    return openpyxl.load_workbook(path)


def cells_under(sheet, *first_titles):
    """The table whose header starts so, as {title: cells}, down to its total or the next empty row."""
    rows = sheet.iter_rows()
    for header in rows:
        titles = [cell for cell in header if cell.value is not None]
        if tuple(cell.value for cell in titles[: len(first_titles)]) == first_titles:
            break
    else:
        raise AssertionError(f"{sheet.title} has no table headed {first_titles}")
    body = []
    for row in rows:
        if row[0].value in (None, "Total"):
            break
        body.append(row)
    return {title.value: [row[title.column - 1] for row in body] for title in titles}


def values_under(sheet, *first_titles):
    table = cells_under(sheet, *first_titles)
    return {title: [cell.value for cell in cells] for title, cells in table.items()}


def words(sheet):
    return "\n".join(value for row in sheet.values for value in row if isinstance(value, str))


def parts(tmp_path, prefix):
    """The XML of the last workbook written."""
    with zipfile.ZipFile(tmp_path / "out" / "book.xlsx") as archive:
        return [archive.read(name).decode() for name in archive.namelist() if name.startswith(prefix)]
