"""One file and one word in the catalogue, in a copy of the package, are all that a new kind needs."""

import os
import shutil
from pathlib import Path

import openpyxl
from pytest import approx

from tests.case.dated import column, write, write_days
from tests.cases import ROOT, hours, read_column, read_rows, run

KIND = (Path(__file__).parent / "electric_boiler.py").read_text()
PATHS = {
    "cbc": {"solver.name": "cbc"},
    "linked": {},
    "generated": {"game.method": "generate"},
    "typical": {"period.typical_days": 1},
    "own": {"sharing.control": "own"},
}
SCRIPT = """
from pathlib import Path
from commonwatt.case.written.starter import write_blank_workbook
from commonwatt.results.names import TABLES, WORKBOOKS, files_in
from commonwatt.workflow.steps.report import figures, workbooks
from tests.workflow.in_process import write_tables

for name, overrides in {paths}.items():
    write_tables(Path("case.yaml"), Path(name), overrides=overrides)
out = Path("linked")
workbooks(files_in(out, TABLES), files_in(out, WORKBOOKS), out / "statements", out / "findings.txt")
figures(files_in(out, TABLES), out / "figures", out / "report.html")
write_blank_workbook(Path("blank.xlsx"))
"""


def run_with(folder, kind, script, succeeds=True):
    package = folder / "src/commonwatt"
    shutil.copytree(ROOT / "src/commonwatt", package, dirs_exist_ok=True)
    (package / "devices/electric_boiler.py").write_text(kind)
    catalogue = package / "devices/catalogue.py"
    catalogue.write_text(catalogue.read_text().replace('"stores"', '"stores", "electric_boiler"'))
    (folder / "script.py").write_text(script)
    paths = os.pathsep.join(map(str, (folder / "src", ROOT)))
    return run("script", cwd=folder, env=os.environ | {"PYTHONPATH": paths}, succeeds=succeeds)


def test_it_is_sized_solved_checked_and_reported_on_every_path(tmp_path):
    """A kW costs 0.1 a day. From B's surplus it makes 2 kWh of heat a day, for 0.25 that are worth 0.4."""
    days = write_days(tmp_path / "d.csv", days=4, heat_kw=hours(11, 13, 4), sun_kw=hours(11, 13, 9), use_kw=1)
    boiler = {"om_per_kwh": 0, "invest": {"up_to": 20, "cost": 365, "life_years": 10}}
    members = {
        "A": {"demand": {"heat": column(days, "heat_kw")}, "equipment": {"electric_boiler": boiler}},
        "B": {"meter": {"injection": column(days, "sun_kw")}},
        "C": {"meter": {"offtake": column(days, "use_kw")}},
    }
    write(tmp_path, members, tariffs={"heat_buy": 0.2}, investment={"years": 10, "discount_rate": 0})
    run_with(tmp_path, KIND, SCRIPT.format(paths=PATHS))
    for name in PATHS:
        out, size_kw = tmp_path / name, 0 if name == "own" else 4
        assert read_column(out / "investments.csv", "size", "operation")["together"] == approx(
            size_kw, abs=1e-5
        )
        assert read_column(out / "coalitions.csv", "gain", "coalition")["A+B+C"] == approx(
            1.6 + size_kw * 0.2
        )
    out = tmp_path / "linked"
    assert max(
        float(row["electric_boiler_electricity_kw"]) for row in read_rows(out / "dispatch.csv")
    ) == approx(5)
    assert "Electric boiler" in (out / "report.html").read_text(encoding="utf-8")
    assert "Electric boiler" in (out / "figures/dispatch.svg").read_text(encoding="utf-8")
    (choice,) = openpyxl.load_workbook(tmp_path / "blank.xlsx")["Equipment"].data_validations.dataValidation
    assert "electric_boiler" in choice.formula1

    wrong = KIND.replace("1 / self.efficiency", "0.5")
    assert "check of A's electric_boiler input" in run_with(
        tmp_path, wrong, SCRIPT.format(paths=PATHS), succeeds=False
    )


def test_without_a_physics_check_it_is_refused(tmp_path):
    printed = run_with(
        tmp_path, KIND.replace("def breaches", "def unused"), "import commonwatt.devices.catalogue", False
    )
    assert "The device kind electric_boiler lacks breaches" in printed
