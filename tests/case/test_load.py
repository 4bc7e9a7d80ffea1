import re

import pytest

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.case.written.schema import CaseFile
from commonwatt.cli import main
from commonwatt.errors import InputError
from commonwatt.spec.messages import models_in
from commonwatt.storage.archive import digest
from tests.cases import CASE1, ROOT

TEXT = CASE1.read_text(encoding="utf-8").replace("../../data", str(ROOT / "data"))


def load(folder, text):
    (folder / "case.yaml").write_bytes(text.encode())
    return load_case(folder / "case.yaml")


def test_bom_crlf_exponents_and_short_hours(tmp_path):
    typed = "\ufeff" + TEXT.replace("100000", "1e5").replace("07:00", "7:00").replace("\n", "\r\n")
    spec = load(tmp_path, typed).spec
    assert spec.members["Pro1"].floor_area_m2 == {"residential": 100_000}
    assert spec.tariffs.electricity_buy["23:00-7:00"] == 0.06


def test_a_guessed_encoding_is_told(tmp_path, capsys):
    (tmp_path / "case.yaml").write_bytes(TEXT.replace("Pro1", "Müller").encode("cp1252"))
    assert main(["check", str(tmp_path / "case.yaml")]) == 0
    assert re.search(
        r"Müller needs.*case.yaml is not UTF-8 and is read as cp1252", capsys.readouterr().out, re.S
    )


def test_names_stay_text(tmp_path):
    case = load(tmp_path, TEXT.replace("Pro1", "007").replace("Pro2", "no").replace("Pro3", "St. Mary 学校"))
    assert case.member_names == ["007", "no", "St. Mary 学校"]
    changed = load_case(case.path, {"members.St. Mary 学校.equipment.pv.kw": 5})
    assert changed.spec.members["St. Mary 学校"].equipment["pv"].kw == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Pro3:", "Pro2:", r"line \d+: members.Pro2 is given twice"),
        ("{kw: 2200}", "{kw: -5}", r"line \d+: members.Pro2.equipment.chp.kw: -5 must be at least 0"),
        (
            "efficiency: 0.38",
            "efficiency: 95",
            "technologies.chp.efficiency: 95 must be at most 1. .* 0.95 for 95%",
        ),
        (
            "07:00-11:00",
            "06:00-11:00",
            "tariffs.electricity_buy: '23:00-07:00' and '06:00-11:00' overlap at 06:00",
        ),
        ("07:00-11:00", "08:00-11:00", "tariffs.electricity_buy: no window covers 07:00-08:00"),
        ('"07:00-11:00', '"weekday 07:00-11:00', "no window covers 07:00-11:00 on Saturdays"),
        ("07:00-11:00", "mornings", "'mornings' is not a window"),
        ("battery: {kwh", "batery: {kwh", "batery: this key is unknown. The nearest known one is 'battery'"),
        ("{kw: 2200}", "{kw: 2,200}", "a comma splits a number"),
        ("gas_buy: 0.032", "gas_buy: 0,032", "tariffs.gas_buy: '0,032' is not a number"),
        ("gas_buy: 0.032", "gas_buy: nan", "tariffs.gas_buy: 'nan' is not a number"),
        ("gas_buy: 0.032", "", "tariffs.gas_buy: prices have no default, and Pro1 burns gas"),
        ("tax_per_t: 15.27", "tax_per_t:", "carbon.tax_per_t: it has no value"),
        ("Pro3:", "A+B:", "holds +.*`label`"),
        ("Pro3:", "=SUM(1):", "formula.*`label`"),
        ("Pro3:", "SO:", "sharing.operator: a member has this name too"),
        ("{office:", "{ofice:", "members.Pro2.floor_area_m2.ofice: .* 'office_electricity'"),
        ("weather_dalian", "nowhere", "weather.*there is no file"),
        ("step_minutes: 60", "step_minutes: 20", "20 must be 60, 30 or 15"),
        ("step_minutes: 60", "extends: case.yaml", "leads back to this file"),
        ("step_minutes: 60", "period: {start: 1990-01-01, end: 2100-01-01}", "the limits are 200,000 steps"),
        ("step_minutes: 60", "schedules: [Pro1+Pro9]", "'Pro9' is not a member"),
        ("step_minutes: 60", "a: &a [*a]", "no complete &a"),
        ("step_minutes: 60", "a: " + "[" * 100_000, "(the limit is|nesting depth)"),
        (
            "step_minutes: 60",
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)),
            "the limit is",
        ),
        ("  Pro3:", "\tPro3:", "not tabs"),
        ("members:", "members:\n" + "".join(f"  M{n}: {{}}\n" for n in range(2000)), "1 to 2,000 members"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_one_line_with_file_and_key(tmp_path, capsys, old, new, message):
    (tmp_path / "case.yaml").write_text(TEXT.replace(old, new, 1), encoding="utf-8")
    assert main(["check", str(tmp_path / "case.yaml")]) == 1
    assert re.fullmatch(f"error: .*case.yaml.*{message}.*\n", capsys.readouterr().err)


def test_extends_merges_removes_and_keeps_paths(tmp_path):
    changes = """
tariffs: {electricity_buy: {"07:00-11:00": 0.2}, heat_buy: {"00:00-12:00": 1, other: 2}}
technologies: {pv: {efficiency: 0.5}}
sharing: {operator: null}
members:
  Pro1: {equipment: {battery: null, pv: {om_per_kwh: 1}}, load_shifting: {heat: null}}
  Pro2: null
"""
    spec = load(tmp_path, f"extends: {CASE1}{changes}").spec
    first = spec.members["Pro1"]
    assert list(spec.members) == ["Pro1", "Pro3"] and spec.sharing.operator is None
    assert (
        first.equipment.get("battery"),
        first.load_shifting.heat,
        first.load_shifting.electricity.max_share,
    ) == (
        None,
        None,
        0.2,
    )
    assert (first.equipment["pv"].kw, first.equipment["pv"].efficiency, first.equipment["pv"].om_per_kwh) == (
        120,
        0.5,
        1,
    )
    assert list(first.tariffs.electricity_buy.values()) == [0.06, 0.2, 0.12, 0.18, 0.12]
    assert first.tariffs.heat_buy == {"00:00-12:00": 1, "other": 2}
    assert spec.weather.file == ROOT / "data/weather_dalian_january.csv"


def test_removing_a_member_who_is_not_there_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"line 2: members\.Pro9: it has no value"):
        load(tmp_path, f"extends: {CASE1}\nmembers: {{Pro9: null}}")


def test_omitted_technology_figures_are_those_of_case1(tmp_path):
    bare = re.sub(r"technologies:\n(  .*\n)+", "", TEXT)
    assert digest(build_case(load(tmp_path, bare)).community) == digest(
        build_case(load_case(CASE1)).community
    )


@pytest.mark.parametrize("name", ["case3.1-heat", "synthetic-year", "reward", "invest"])
def test_the_resolved_case_is_the_same_case(tmp_path, name):
    case = load_case(CASE1.with_name(f"{name}.yaml"))
    assert load(tmp_path, case.resolved_yaml()).spec == case.spec


def test_the_docs_name_every_key():
    def keys(model):
        for name, field in model.model_fields.items():
            yield field.alias or name
            for inner in models_in(field.annotation):
                yield from keys(inner)

    docs = "".join(
        (ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("case-reference", "data-files")
    )
    named = {word for code in re.findall(r"`([^`\n]+)`", docs) for word in code.split(".")}
    assert set(keys(CaseFile)) - named == set()
    in_tables = {
        word for key in re.findall(r"^\| `([a-z_.0-9]+)` \|", docs, re.MULTILINE) for word in key.split(".")
    }
    assert in_tables - set(keys(CaseFile)) == {"extends", "members_from"}
