import json

import pandas as pd
import pytest
from pytest import approx

from commonwatt.report.comparisons import study_findings, sweep_findings
from commonwatt.report.excel.study import write_study_workbook, write_sweep_workbook
from commonwatt.report.tables import read_table
from tests.report.invented import invent_case
from tests.report.workbooks import cells_under, in_cents, study_in, sweep_in, values_under, words, written


def test_the_study_holds_every_case_and_every_members_cost(study_dir, tmp_path):
    book, study = (
        written(write_study_workbook, study_in(study_dir), tmp_path),
        read_table(study_dir / "study.csv"),
    )
    assert all(sentence in words(book["Summary"]) for sentence in study_findings(study))
    assert book["Summary"]._charts
    costs = values_under(book["Summary"], "Case")
    assert costs["Cost together"] == approx(list(study["cost"]))
    assert costs["Cost saved"] == approx(list(study["saving_share"]), abs=1e-6)
    physical = values_under(book["Energy and emissions"], "Case")
    assert physical["Heat shared (kWh)"] == approx(list(study["heat_shared_kwh"]), abs=1e-6)
    allocations = pd.concat(read_table(study_dir / case / "allocations.csv") for case in study["case"])
    nucleolus = allocations.query("method == 'nucleolus'")["cost"]
    assert values_under(book["Members"], "Case")["Nucleolus"] == in_cents(nucleolus)


def outcome_rows(count):
    amounts = ["standalone_cost", "cost", "saving", "saving_share", "standalone_emissions_t", "emissions_t"]
    amounts += ["emissions_saving_share", "electricity_shared_kwh", "heat_shared_kwh"]
    words = {"currency": "USD", "members": 2, "core": "nonempty", "shapley_in_core": "true", "exact": True}
    return pd.DataFrame([dict.fromkeys(amounts, 0.5) | words] * count)


def test_cases_may_differ_in_members_currency_and_accuracy(tmp_path):
    invent_case(tmp_path / "one", ["A", "B"], operator=None)
    invent_case(tmp_path / "two", ["甲", "乙", "丙"], currency="元", exact=False)
    cases = {"case": ["one", "two"], "title": "=Same", "group": ["one", "two"], "carriers": "heat"}
    study = outcome_rows(2).assign(**cases, currency=["USD", "元"], exact=[True, False])
    study.to_csv(tmp_path / "study.csv", index=False)
    book = written(write_study_workbook, study_in(tmp_path), tmp_path)
    summary, members = values_under(book["Summary"], "Case"), cells_under(book["Members"], "Case")
    assert summary["Case"] == ["=Same (one)", "=Same (two)"]
    assert summary["Rules"] == ["exact", "approximate"]
    assert [cell.value for cell in members["Currency"]] == ["USD"] * 2 + ["元"] * 4
    assert ["≈" in cell.number_format for cell in members["Shapley value"]] == [False] * 2 + [True] * 4
    assert all("±2.50 元" in words(book[name]) for name in ("Members", "Fairness"))


@pytest.mark.parametrize("kind", ["values", "building_mix"])
def test_a_sweep_holds_every_point(sweep_dirs, kind, tmp_path):
    folder = sweep_dirs[kind]
    book, sweep = written(write_sweep_workbook, sweep_in(folder), tmp_path), read_table(folder / "sweep.csv")
    info = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))
    assert all(sentence in words(book["Summary"]) for sentence in sweep_findings(sweep, info))
    assert book["Summary"]._charts
    points = values_under(book["Points"], book["Points"]["A3"].value)
    assert next(iter(points.values())) == approx(list(sweep[info["keys"][0]]))
    assert points["Saving"] == in_cents(sweep["saving"])
    assert points["Folder"] == list(sweep["point"])


def test_two_keys_make_a_map_even_of_words(tmp_path):
    keys = {"tax": [0, 0, 10, 10, 20], "solver": ["cbc", "=x", "cbc", "=x", "cbc"]}
    sweep = outcome_rows(5).assign(**keys, point=list("abcde"), saving_share=[0.1, 0.2, 0.3, 0.4, 0.5])
    sweep.to_csv(tmp_path / "sweep.csv", index=False)
    info = {"name": "Two", "base": "case1", "kind": "values", "keys": list(keys)}
    (tmp_path / "sweep.json").write_text(json.dumps(info))
    found = values_under(written(write_sweep_workbook, sweep_in(tmp_path), tmp_path)["Map"], "tax")
    assert found == {"tax": [0, 10, 20], "=x": [0.2, 0.4, None], "cbc": [0.1, 0.3, 0.5]}
