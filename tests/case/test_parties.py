import numpy as np
import pytest
from pytest import approx

from commonwatt.errors import InputError
from tests.case.dated import INVEST, SUN, TERMS, build, column, home, write_days


@pytest.mark.parametrize(
    ("offtake", "injection"),
    [("offtake_kw", "injection_kw"), ("Grid import (kW)", "Grid export (kW)"), ("Consumo kW", "Vertido kW")],
)
def test_registers_in_one_file_are_told_apart_by_their_headers(tmp_path, offtake, injection):
    file = write_days(tmp_path / "a.csv", **{injection: 2, offtake: 1})
    shifting = {"electricity": {"max_share": 0.2, "cost_per_kwh": 0}}
    (member,) = build(tmp_path, {"A": {"meter": file}}, load_shifting=shifting).community.members
    assert (set(member.demand_kw["electricity"]), set(member.injection_kw)) == ({1}, {2})
    assert not (member.devices or member.shifting)


def test_the_use_behind_a_meter_is_not_taken_for_its_offtake(tmp_path):
    file = write_days(tmp_path / "a.csv", consumption_kw=5, import_kw=1, export_kw=2)
    with pytest.raises(InputError, match="Set `column` to one of 'consumption_kw', 'import_kw'"):
        build(tmp_path, {"A": {"meter": file}})
    write_days(tmp_path / file, consumption_kw=5, production_kw=SUN)
    (notice,) = build(tmp_path, {"A": {"meter": file}}).info["notices"]
    assert "'production_kw' is read as what is fed into the grid" in notice


def test_one_register_is_not_read_as_the_other(tmp_path):
    file = write_days(tmp_path / "a.csv", export_kw=2)
    with pytest.raises(InputError, match="'export_kw': it looks like the injection"):
        build(tmp_path, {"A": {"meter": {"offtake": file}}})
    case = build(tmp_path, {"A": {"meter": {"injection": file}}}, tariffs={"electricity_buy": None})
    assert not case.community.members[0].demand_kw["electricity"].any()


def test_a_member_has_power_only_on_its_own_days_and_needs_no_more_data(tmp_path):
    whole = write_days(tmp_path / "a.csv", days=4, use_kw=1, pv_kw=SUN)
    part = write_days(tmp_path / "b.csv", "2025-01-02", 2, use_kw=2, price_per_kwh=0.5)
    late = home(part, "use_kw") | {"from": "2025-01-02", "until": "2025-01-03"}
    late["tariffs"] = {"electricity_buy": column(part, "price_per_kwh")}
    early = home(whole, "use_kw", "pv_kw", pv={"kw": 2, "output_of_kw": 1, "invest": INVEST})
    members = {"A": home(whole, "use_kw"), "B": late, "C": early | {"until": "2025-01-01"}}
    case = build(tmp_path, members, investment=TERMS)
    first, second, third = case.community.members
    assert first.present is None
    assert second.present.tolist() == np.repeat([0, 1, 1, 0], 24).tolist()
    assert second.demand_kw["electricity"] == approx(2 * second.present)
    assert set(second.connections["electricity"].buy_per_kwh[24:72]) == {0.5}
    assert third.plants["pv"].new_per_kw == approx(np.r_[SUN, np.zeros(72)])
    assert third.plants["pv"].available_kw == approx(np.r_[2 * SUN, np.zeros(72)])
    assert case.info["dates"] == {"B": ["2025-01-02", "2025-01-03"], "C": ["2025-01-01", "2025-01-01"]}
    with pytest.raises(InputError, match=r"b\.csv.*the case needs 2025-01-02 to 2025-01-04"):
        build(tmp_path, members | {"B": late | {"until": None}}, investment=TERMS)


def test_members_who_follow_each_other_make_the_period(tmp_path):
    first = home(write_days(tmp_path / "a.csv", days=2, use_kw=1), "use_kw") | {"until": "2025-01-02"}
    second = home(write_days(tmp_path / "b.csv", "2025-01-03", use_kw=1), "use_kw") | {"from": "2025-01-03"}
    info = build(tmp_path, {"A": first, "B": second}).info
    assert (info["first_day"], info["last_day"], info["hours"]) == ("2025-01-01", "2025-01-05", 120)


@pytest.mark.parametrize(
    ("owners", "shares"), [(None, (0.5, 0.5)), (["B"], (0, 1)), ({"B": 3, "A": 1}, (0.25, 0.75))]
)
def test_a_site_has_owners_and_inherits_like_a_member(tmp_path, owners, shares):
    file = write_days(tmp_path / "a.csv", use_kw=1, heat_kw=1)
    site = {"owners": owners, "demand": {"heat": file}, "equipment": {"battery": {"invest": INVEST}}}
    community = build(
        tmp_path,
        dict.fromkeys("AB", home(file, "use_kw")),
        shared_sites={"Hall": site},
        investment=TERMS,
        tariffs={"heat_buy": 0.1, "electricity_peak_per_kw_month": 4, "electricity_peak_floor_kw": 2.5},
        connection={"electricity_import_kw": 9},
        technologies={"battery": {"c_rate": 2}},
    ).community
    (shared,) = community.sites
    contract, battery = shared.site.connections["electricity"], shared.site.devices["battery"]
    assert shared.shares == shares and "heat" in community.networks
    assert (contract.import_limit_kw, contract.peak_per_kw_month, contract.peak_floor_kw) == (9, 4, 2.5)
    assert (battery.size, battery.c_rate, battery.invest.up_to, battery.invest.finance.years) == (
        0,
        2,
        10,
        20,
    )


def test_equal_series_are_one_array_that_cannot_be_changed(tmp_path):
    members = {name: home(write_days(tmp_path / f"{name}.csv", use_kw=SUN), "use_kw") for name in "AB"}
    first, second = build(tmp_path, members).community.members
    assert first.demand_kw["electricity"] is second.demand_kw["electricity"]
    assert first.demand_kw["heat"] is second.gas_per_kwh
    assert first.connections["electricity"].buy_per_kwh is second.connections["electricity"].buy_per_kwh
    assert not first.gas_per_kwh.flags.writeable
