import pytest

from commonwatt.cli import main
from tests.cases import write_case


@pytest.mark.parametrize(("flags", "name"), [((), "case.yaml"), (("--excel",), "case.xlsx")])
def test_a_blank_case_is_written_once_and_asks_to_be_filled(tmp_path, capsys, flags, name):
    assert main(["init", str(tmp_path), "--blank", *flags]) == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert main(["init", str(tmp_path), "--blank", *flags]) == 1
    assert "already there" in capsys.readouterr().err
    assert main(["check", str(tmp_path / name)]) == 1


def test_the_filled_workbook_points_to_the_blank_one(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--excel"]) == 0
    assert "--blank --excel" in capsys.readouterr().out


def test_check_stays_short_for_many_members(tmp_path, capsys):
    members = {
        f"M{number}": {"electricity": number, "tariffs": {"electricity_buy": 0.2 + number / 1000}}
        for number in range(1, 101)
    }
    assert main(["check", str(write_case(tmp_path, members))]) == 0
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) < 60 and "Scheme:   private" in printed and "Assumed:" in printed
    assert (
        "100 need 121,200.000 kWh of electricity" in printed and "Most:     M100 needs 2,400.000" in printed
    )
