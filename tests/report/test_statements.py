import zipfile

import openpyxl
from pytest import approx

from commonwatt.report.excel.statements import write_statement_files
from commonwatt.report.file_names import file_stems
from commonwatt.report.tables import CaseResults
from tests.report.workbooks import values_under, words


def test_each_member_gets_a_file_with_its_months_and_no_neighbour(solve_case, tmp_path):
    results = CaseResults.of_folder(solve_case("reward"))
    members = results.info("case")["members"]
    (tmp_path / "Former.xlsx").touch()
    write_statement_files(results, tmp_path)
    assert sorted(path.stem for path in tmp_path.iterdir()) == members
    for member in members:
        with zipfile.ZipFile(tmp_path / f"{member}.xlsx") as archive:
            content = b"".join(map(archive.read, archive.namelist())).decode()
        assert [name for name in members if name in content] == [member]
        sheet = openpyxl.load_workbook(tmp_path / f"{member}.xlsx")[member]
        months, own = values_under(sheet, "Month"), results.table("invoices").query("player == @member")
        assert months["Month"] == ["2025-04", "2025-05", "2025-06"][member == "Duran" :] and sheet._charts
        assert months["Own bills (EUR)"] == approx(months["Cost alone (EUR)"])
        assert f"receive {-own['due'].sum():.2f} EUR from the community" in words(sheet)


def test_file_names_are_safe_and_unique():
    names = ["../a", "a:b", "a_b", "A_B", "con", "Nul.1", "..", "大连 7", "长" * 90, "长" * 91]
    stems = file_stems(names)
    assert [stems[name] for name in names[:8]] == [
        "_a",
        "a_b-3",
        "a_b",
        "A_B-2",
        "_con",
        "_Nul.1",
        "member",
        "大连 7",
    ]
    assert len(set(stems.values())) == len(names) and max(len(stem.encode()) for stem in stems.values()) < 110
