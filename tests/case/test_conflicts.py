import typing

import pytest

from commonwatt.case.written.schema import Rule
from commonwatt.errors import InputError
from commonwatt.game.base.solution import RULES
from commonwatt.spec.tree import merged
from tests.case.dated import INVEST, SUN, TERMS, build, column, write_days

MEMBERS = {"A": {"meter": "a.csv"}, "B": {"demand": {"electricity": column("a.csv", "offtake_kw")}}}
BATTERY = {"equipment": {"battery": {"kwh": 5}}}
OUTPUT = column("a.csv", "injection_kw")


def member(name, **keys):
    return {"members": {name: keys}}


def investing(**figures):
    return member("B", equipment={"battery": {"invest": INVEST | figures}}) | {"investment": TERMS}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sharing": {"scheme": "reward"}}, "sharing.reward_per_kwh: this key is missing"),
        ({"sharing": {"scheme": "reward", "reward_per_kwh": -1}}, "reward_per_kwh: .* cannot be negative"),
        ({"sharing": {"scheme": "virtual"}}, "sharing.scheme: 'virtual' must be 'private'"),
        ({"sharing": {"window_minutes": 90}}, "window_minutes: 90 must be a multiple of the step"),
        ({"sharing": {"window_minutes": 420}}, "window_minutes: 420 .* divide a day"),
        ({"sharing": {"key_shares": {"A": 0.5, "B": 0.4}}}, "key_shares: the shares sum to 0.9,"),
        ({"sharing": {"key_shares": {"A": 60, "B": 40}}}, "key_shares.A: .* 0.6 for 60%"),
        ({"sharing": {"key_shares": {"A": 0.5, "C": 0.5}}}, "key_shares.C: 'C' is not a member"),
        ({"game": {"rule": "fair"}}, "game.rule: 'fair' must be 'shapley'"),
        (member("A", until="2025-01-01", **{"from": "2025-01-02"}), "A.until: .* is before `from`"),
        (member("A", since="2025-01-02"), "A.since: this key is unknown"),
        (member("A", **BATTERY), "members.A: it has both `meter` and `equipment`"),
        (member("B", meter="a.csv"), "members.B: it has both `meter` and `demand`"),
        (member("A", load_shifting={"heat": {"max_share": 1, "cost_per_kwh": 0}}), "and `load_shifting`"),
        (member("A", meter={}), "A.meter: it needs `offtake`"),
        (member("A", meter={"offtake": OUTPUT, "injection": "a.csv"}), "A.meter: both registers would be"),
        (member("A", connection={"electricity_export_kw": 1}), "A.meter.injection: .* 2 kW at 2025-01-01 12"),
        (member("A", meter_id="1;2"), "A.meter_id: .* holds ;"),
        ({"members": {"A": {"meter_id": "X"}, "B": {"meter_id": "x"}}}, "B.meter_id: A has this meter too"),
        ({"tariffs": {"electricity_sell": None}}, "electricity_sell: .* A has an `injection`"),
        ({"storage_cycle": "period", "period": {"typical_days": 2}}, "storage_cycle: typical days do not"),
        ({"shared_sites": {"A": BATTERY}}, "shared_sites.A: a member has this name too"),
        ({"shared_sites": {"S": BATTERY}, "sharing": {"operator": "S"}}, "S: the operator has this name"),
        ({"shared_sites": {"S": BATTERY | {"owners": ["A", "C"]}}}, "S.owners.C: 'C' is not a member"),
        ({"shared_sites": {"S": BATTERY | {"owners": ["A", "A"]}}}, "S.owners: 'A' is given twice"),
        ({"shared_sites": {"S": BATTERY | {"owners": {"A": 0}}}}, "S.owners: a site needs an owner"),
        ({"shared_sites": {"S": {"equipment": {"pv": {"kw": 1}}}}}, "weather: .* S's pv has no measured"),
        (investing(life_years=0), "battery.invest.life_years: 0 must be at least 1"),
        (investing() | {"investment": TERMS | {"discount_rate": 4}}, "discount_rate: .* 0.04 for 4%"),
        (investing() | {"investment": None}, "investment: this key is missing, and B's battery"),
        (member("B", equipment={"pv": {"output": OUTPUT, "invest": INVEST}}), "pv: .* needs `output_of_kw`"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_is_one_message_with_file_and_key(tmp_path, change, message):
    write_days(tmp_path / "a.csv", offtake_kw=1, injection_kw=2 * SUN)
    with pytest.raises(InputError, match=rf"^\S*case\.yaml[^\n]*{message}[^\n]*$"):
        build(tmp_path, **merged({"members": MEMBERS}, change))


def test_every_rule_can_be_agreed_on():
    assert set(typing.get_args(Rule)) == {*RULES, "nearest_stable"}
