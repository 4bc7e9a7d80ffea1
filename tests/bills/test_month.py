"""A treasurer's months: files that come late, are corrected or have gaps, and members who come and go."""

import shutil
from datetime import date
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from commonwatt.cli import main
from commonwatt.errors import CommonwattError, InputError
from tests.bills.street import NAMES, Street, readings

A_CENT = {"abs": 0.01}
JANUARY, FEBRUARY, MARCH = MONTHS = ("2025-01", "2025-02", "2025-03")


def test_a_year(tmp_path):
    street = Street(
        tmp_path, NAMES, (), members={"Dirk": {"from": "2025-04-15"}, "Eva": {"until": "2025-09-20"}}
    )
    months = [f"2025-{number:02}" for number in range(1, 13)]
    members = {
        month: [
            name
            for name in NAMES
            if not ((name == "Dirk" and month < "2025-04") or (name == "Eva" and month > "2025-09"))
        ]
        for month in months
    }
    assert [len(readings("Ben", month)) for month in ("2025-03", "2025-10")] == [743, 745]
    before = b""
    for month in months:
        street.arrive(month, *members[month])
        if month == "2025-03":  # late
            street.file("Ben", month).unlink()
            with pytest.raises(InputError, match="Ben has no readings for 743 h"):
                street.close(month)
        if month == "2025-04":
            street.arrive("2025-03", "Ben")
        if month == "2025-06":  # a gap
            table = readings("Ben", month)
            table.loc[[251, 252], "offtake_kwh"] = np.nan
            street.arrive(month, "Ben", table=table)
        if month == "2025-11":  # corrected, after Eva has left
            table = readings("Anna", "2025-08")
            street.arrive("2025-08", "Anna", table=table.assign(injection_kwh=table["injection_kwh"] / 2))
        street.close(month, allow_missing=month == "2025-03")
        assert street.ledger.read_bytes().startswith(before)
        before = street.ledger.read_bytes()

    for month in months:
        assert street.totals(for_month=month) == approx(street.plainly(month, members[month]), **A_CENT)
        assert sum(Decimal(row["net"]) for row in street.rows(month=month)) == 0
    corrections = {(row["month"], row["for_month"]) for row in street.rows(kind="correction")}
    assert corrections == {("2025-04", "2025-03"), ("2025-11", "2025-08")}
    assert "Correction for August 2025" in street.page("Eva", "2025-11")
    numbers = list(dict.fromkeys(int(row["number"]) for row in street.rows()))
    assert numbers == list(range(1, len(list(street.books.glob("*/*.pdf"))) + 1))
    assert [(row["member"], row["month"]) for row in street.rows() if float(row["estimated_kwh"])] == [
        ("Ben", "2025-06")
    ]
    assert "Readings for 2 h were lacking and are estimated" in street.page("Ben", "2025-06")
    year = openpyxl.load_workbook(street.books / "2025-12/accounts.xlsx")["Year by member"]
    gross = {row[0]: row[6] for row in year.iter_rows(values_only=True) if row[0] in NAMES}
    assert gross == approx(street.totals("gross"))


def test_a_draft_issues_nothing_and_says_who_is_missing(tmp_path):
    street = Street(tmp_path)
    street.file("Ben", JANUARY).unlink()
    street.arrive(JANUARY, "Eva")
    printed = street.draft()
    assert "Ben has no readings for 744 h" in printed and "does not read Eva_2025-01.csv" in printed
    assert not street.ledger.exists() and "Draft" in street.page("Anna")
    street.arrive(JANUARY, "Ben")
    street.close()
    assert sorted(path.name for path in street.books.glob("*/*.pdf")) == [
        "1-Anna.pdf",
        "2-Ben.pdf",
        "3-Cleo.pdf",
    ]


def test_a_closed_month_never_changes(tmp_path):
    street = Street(tmp_path)
    street.close()
    before = {path: path.read_bytes() for path in street.books.rglob("*") if path.is_file()}
    street.arrive(JANUARY, "Ben", table=readings("Eva", JANUARY))
    assert "nothing is issued" in street.close() and "nothing is issued" in street.draft()
    assert {path: path.read_bytes() for path in street.books.rglob("*") if path.is_file()} == before


def test_the_next_month_s_files_do_not_move_a_gap_at_the_end(tmp_path):
    street = Street(tmp_path, sharing={"internal_prices": {"electricity": 1.5}})
    street.arrive(JANUARY, "Anna", table=readings("Anna", JANUARY).assign(offtake_kwh=0, injection_kwh=9))
    street.arrive(JANUARY, "Ben", table=readings("Ben", JANUARY)[:-2])
    assert "Ben has filled readings for 2 h from 2025-01-31 22:00" in street.close()
    street.arrive(FEBRUARY, *NAMES[:3])
    street.close(FEBRUARY)
    assert not street.rows(kind="correction")


def test_a_correction_keeps_the_terms_of_its_month_unless_it_is_redone(tmp_path):
    street = Street(tmp_path, months=MONTHS)
    street.close()
    street.change(sharing={"internal_prices": {"electricity": 0.2}}, billing={"vat": 0.1})
    street.arrive(JANUARY, "Ben", table=readings("Eva", JANUARY).eval("offtake_kwh = 2 * offtake_kwh"))
    street.close(FEBRUARY)
    for column, rate in (("net", 1), ("vat", 0.2)):
        assert street.totals(column, for_month=JANUARY) == approx(
            street.plainly(JANUARY, price=0.15 * rate), **A_CENT
        )
    street.close(MARCH, redo=[JANUARY])
    assert street.totals(for_month=JANUARY) == approx(street.plainly(JANUARY, price=0.2), **A_CENT)
    assert street.totals("vat", for_month=JANUARY) == approx(street.plainly(JANUARY, price=0.02), abs=0.02)


def test_late_readings_do_not_move_the_running_costs(tmp_path):
    street = Street(tmp_path, NAMES, MONTHS[:2], sharing={"running_costs": {"per_member_per_year": 11}})
    street.file("Ben", JANUARY).unlink()
    street.close(JANUARY, allow_missing=True)
    street.arrive(JANUARY, "Ben")
    street.close(FEBRUARY)
    assert {row["kind"] for row in street.rows(month=FEBRUARY, for_month=JANUARY)} == {"correction"}


def test_files_that_are_put_away_correct_nothing(tmp_path):
    street = Street(tmp_path)
    street.close()
    shutil.rmtree(tmp_path / "meters")
    (tmp_path / "meters").mkdir()
    street.arrive(FEBRUARY, *NAMES[:3])
    street.close(FEBRUARY)
    assert not street.rows(kind="correction")


@pytest.mark.parametrize("has_left", [False, True])
def test_a_later_start_is_refunded_unless_it_is_a_return(tmp_path, has_left):
    street = Street(tmp_path, months=MONTHS[:2], members={"Ben": {"until": "2025-01-31"} if has_left else {}})
    street.close()
    paid = street.totals()["Ben"]
    street.change(members={"Ben": {"from": "2025-02-10", "until": None}})
    street.close(FEBRUARY)
    assert paid > 1 and street.totals(for_month=JANUARY)["Ben"] == approx(paid * has_left)


def test_a_member_whose_first_file_is_late(tmp_path):
    members = {"Anna": None, "Cleo": None, "Ben": {"meter": None, "address": "Weg 2"}}
    street = Street(tmp_path, members=members, members_from={"files": "meters/{name}_*.csv", "meter": {}})
    street.file("Ben", JANUARY).unlink()
    assert "`members_from` finds none of that name" in street.close(allow_missing=True)
    street.arrive(JANUARY, "Ben")
    street.arrive(FEBRUARY, *NAMES[:3])
    assert "missing" not in street.close(FEBRUARY).replace(str(tmp_path), "")
    street.change(members={"Anna": {}, "Cleo": {}})
    assert street.totals(for_month=JANUARY) == approx(street.plainly(JANUARY), **A_CENT)


def test_a_broken_or_doubled_file_holds_up_its_own_month_alone(tmp_path):
    street = Street(tmp_path, months=MONTHS)
    street.file("Ben", MARCH).write_text("<html>Session expired</html>")
    readings("Anna", FEBRUARY).eval("offtake_kwh = offtake_kwh + 1").to_csv(
        street.file("Anna", "new"), index=False
    )
    assert "Ben_2025-03.csv" in street.close()
    assert street.totals() == approx(street.plainly(JANUARY), **A_CENT)
    with pytest.raises(InputError, match=r"Anna has no readings of offtake for 672 h.*Anna_new\.csv"):
        street.close(FEBRUARY)


def test_a_grid_operator_s_monthly_file_gains_a_column(tmp_path):
    def meter(name):
        return {way: {"file": "all_*.csv", "column": f"{name}_{way}_kwh"} for way in ("offtake", "injection")}

    members = {name: {"meter": meter(name)} for name in NAMES[:3]}
    members["Cleo"]["from"] = "2025-02-01"
    street = Street(tmp_path, months=MONTHS[:2], members=members)
    for month, names in ((JANUARY, NAMES[:2]), (FEBRUARY, NAMES[:3])):
        parts = [readings(name, month).set_index("time").add_prefix(f"{name}_") for name in names]
        pd.concat(parts, axis=1).to_csv(tmp_path / f"all_{month}.csv")
        street.close(month)
        assert street.totals(for_month=month) == approx(street.plainly(month, names), **A_CENT)


def test_a_member_is_not_lost_or_billed_twice_by_a_change_of_the_case(tmp_path):
    street = Street(tmp_path, months=MONTHS[:2])
    street.close()
    street.change(members={"Ben": None})
    with pytest.raises(InputError, match="Ben was a member until the month before"):
        street.close(FEBRUARY)
    street.change(members={"Benno": {"meter": "meters/Ben_*.csv"}})
    with pytest.raises(InputError, match="readings for which Ben was billed"):
        street.close(FEBRUARY, allow_missing=True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"billing": None}, "bills need a sender"),
        ({"members": {"Ben": {"iban": "DE89370400440532013001"}}}, r"members\.Ben\.iban.* is no IBAN"),
        ({"members": {"Ben": {"mandate": {"id": "1", "signed": "2024-01-01"}}}}, "needs the member's `iban`"),
        ({"billing": {"issuer": {"creditor_id": "DE97ZZZ09999999999"}}}, "no SEPA creditor identifier"),
        ({"billing": {"language": "sv"}}, "must be one of en, de"),
        (
            {"members": {"Ben": {"meter": None, "demand": {"kwh_per_year": 3000}}}},
            "estimated from a yearly figure",
        ),
        ({"shared_sites": {"Cellar": {"equipment": {"battery": {"kwh": 5}}}}}, "optimised, not measured"),
        (
            {"shared_sites": {"Roof": {"equipment": {"pv": {"kw": 5}}}}, "weather": "sun.csv"},
            "from the weather",
        ),
    ],
)
def test_what_cannot_be_billed(tmp_path, change, cause):
    street = Street(tmp_path, **change)
    with pytest.raises(InputError, match=cause):
        street.close(allow_missing=True)
    assert not street.ledger.exists()


def test_a_slip_in_the_month_or_the_date_issues_nothing(tmp_path):
    street = Street(tmp_path)
    with pytest.raises(InputError, match="none of its files has readings of 2024-01"):
        street.close("2024-01", allow_missing=True)
    with pytest.raises(CommonwattError, match="days ahead"):
        street.close(issued=date(2925, 2, 10))
    assert not street.ledger.exists()


def test_a_case_started_from_a_folder_for_each_month_bills_its_members(tmp_path, capsys):
    street = Street(tmp_path, months=(), extends="started/case.yaml", members=None)
    for month, names in ((JANUARY, NAMES[:3]), (FEBRUARY, ("Anna", "Cleo"))):
        (folder := tmp_path / "meters" / month).mkdir()
        for name in names:
            readings(name, month).to_csv(folder / f"{name}.csv", index=False)
    assert main(["init", str(tmp_path / "started"), "--from", str(tmp_path / "meters")]) == 0
    assert main(["check", str(street.case)]) == 0
    assert "The first to end is Ben.csv" in capsys.readouterr().out
    assert "Ben has no readings for 672 h" in street.draft(FEBRUARY)
    assert "Credit note" in street.page("Anna", FEBRUARY)
