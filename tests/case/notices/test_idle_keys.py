import pytest

from commonwatt.spec.tree import merged
from tests.case.dated import INVEST, SUN, TERMS, build, home, write_days
from tests.cases import CASE1, built

MEMBERS = {"A": home("a.csv", "a_kw", "pv_kw"), "B": home("a.csv", "b_kw")}
SHIFTING = {"max_share": 0.2, "cost_per_kwh": 0}


def notices(folder, change):
    write_days(folder / "a.csv", a_kw=1, b_kw=2, pv_kw=SUN)
    return build(folder, **merged({"members": MEMBERS}, change)).info["notices"]


def nested(dotted, value):
    for key in reversed(dotted.split(".")):
        value = {key: value}
    return value


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("weather", "a.csv"),
        ("building_profiles", "a.csv"),
        ("investment", TERMS),
        ("storage_cycle", "period"),
        ("tariffs.gas_buy", 0.1),
        ("tariffs.heat_buy", 0.1),
        ("tariffs.heat_peak_per_kw_day", 1),
        ("tariffs.electricity_peak_floor_kw", 2),
        ("tariffs.peak_counts_export", True),
        ("connection.heat_import_kw", 5),
        ("connection.district_heat", False),
        ("carbon.kg_per_kwh.gas", 0.2),
        ("load_shifting.heat", SHIFTING),
        ("technologies.battery", {"c_rate": 1}),
        ("technologies.pv.efficiency", 0.8),
        ("sharing.reward_per_kwh", 0.1),
        ("sharing.window_minutes", 120),
        ("sharing.heat_loss", 0.1),
        ("sharing.heat_price_share", 0.4),
        ("sharing.internal_prices.heat", 0.1),
        ("sharing.network_charge_per_kwh.heat", 0.1),
        ("members.A.equipment.pv.kw", 5),
        ("members.A.equipment.pv.temperature_coefficient", 0),
        ("members.A.equipment.heat_pump", {"kw": 5}),
        ("members.A.equipment.battery", {"kwh": 0}),
        ("members.B.tariffs.electricity_sell", 0.2),
        ("members.B.connection.electricity_export_kw", 3),
        ("members.B.load_shifting.heat", SHIFTING),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_key_without_effect_gets_one_notice(tmp_path, key, value):
    parts = key.split(".", 2)
    named = f"{parts[2]} of {parts[1]}" if parts[0] == "members" else key
    (notice,) = notices(tmp_path, nested(key, value))
    assert notice.startswith(f"{named} has no effect: ")


def test_keys_that_work_get_none(tmp_path):
    change = {
        "storage_cycle": "period",
        "tariffs": {
            "electricity_peak_per_kw_month": 4,
            "electricity_peak_floor_kw": 2,
            "peak_counts_export": True,
        },
        "load_shifting": {"electricity": SHIFTING},
        "technologies": {"battery": {"c_rate": 1}},
        "sharing": {"scheme": "reward", "reward_per_kwh": 0.1, "window_minutes": 120, "control": "own"},
        "members": {"A": {"equipment": {"pv": {"kw": 500, "output_of_kw": 1}, "battery": {"kwh": 5}}}},
    }
    assert notices(tmp_path, change) == []


def test_a_price_that_all_replace_still_sets_the_internal_price(tmp_path):
    change = {"members": {name: {"tariffs": {"electricity_buy": 0.4}} for name in MEMBERS}}
    assert notices(tmp_path, change) == []
    (notice,) = notices(tmp_path, change | nested("sharing.internal_prices.electricity", 0.2))
    assert notice == "tariffs.electricity_buy has no effect: no member takes it over."


def test_nothing_to_build_is_no_investment(tmp_path):
    change = nested("members.B.equipment.battery.invest", INVEST | {"up_to": 0}) | {"investment": TERMS}
    assert [notice.split(" has")[0] for notice in notices(tmp_path, change)] == [
        "investment",
        "equipment.battery of B",
    ]


@pytest.mark.parametrize("name", ["case1", "netted", "reward", "invest"])
def test_the_examples_raise_no_alarm(name):
    info = built(CASE1.with_name(f"{name}.yaml")).info
    assert not info["doubts"] and not any("no effect" in notice for notice in info["notices"])
