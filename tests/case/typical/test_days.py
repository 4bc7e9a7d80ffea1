import numpy as np
import pytest
from pytest import approx

from commonwatt.case.series import powers_kw
from tests.case.dated import SUN, build, home, write_days
from tests.cases import CASE1, built


def example(name, **overrides):
    return built(CASE1.with_name(f"{name}.yaml"), **overrides)


def overlap_kwh(community):
    need_kw = surplus_kw = 0
    for member in community.members:
        net_kw = member.demand_kw["electricity"] - sum(plant.available_kw for plant in member.plants.values())
        need_kw = need_kw + net_kw.clip(0)
        surplus_kw = (
            surplus_kw + (-net_kw).clip(0) + (0 if member.injection_kw is None else member.injection_kw)
        )
    return np.minimum(need_kw, surplus_kw) @ community.horizon.step_hours()


def street(folder, seed, days=120):
    random = np.random.default_rng(seed)
    sun = np.outer(random.uniform(0.05, 1, days), SUN).ravel()
    columns = {
        f"use{n}_kw": random.lognormal(-0.5, 0.5, (days, 1)) * random.lognormal(0, 0.6, (days, 24))
        for n in range(4)
    }
    file = write_days(folder / "a.csv", days=days, pv0_kw=3 * sun, pv1_kw=5 * sun, **columns)
    return {f"H{n}": home(file, f"use{n}_kw", f"pv{n}_kw" if n < 2 else None) for n in range(4)}


@pytest.mark.parametrize("name", ["synthetic-year", "invest", "reward"])
def test_days_and_energies_are_kept_and_no_peak_is_passed(name):
    case = example(name, **{"period.typical_days": 12})
    short, whole = case.community, case.variants["every_day"]
    assert len(short.horizon.days) == case.info["typical_days"] == 12
    assert short.horizon.day_weights().sum() == approx(len(whole.horizon.days)) == case.info["days"]
    for typical, real in zip(short.parties, whole.parties, strict=True):
        for series, real_kw in powers_kw(real).items():
            kw = powers_kw(typical)[series]
            fit = next(fit for fit in case.fits if fit[:2] == (real.name, series))
            assert kw @ short.horizon.step_hours() == approx(real_kw.sum()) == fit.typical_energy_kwh
            assert fit.typical_peak_kw == kw.max() <= real_kw.max() == fit.peak_kw


@pytest.mark.parametrize("seed", range(3))
def test_the_overlap_of_surplus_and_need_is_kept(tmp_path, seed):
    case = build(tmp_path, street(tmp_path, seed), period={"typical_days": 8})
    assert overlap_kwh(case.community) == approx(overlap_kwh(case.variants["every_day"]), rel=0.02)


def test_registers_and_the_days_of_a_late_member_are_kept():
    case = example("reward", **{"period.typical_days": 8})
    short, late = case.community, case.community.members[3]
    assert overlap_kwh(short) == approx(overlap_kwh(case.variants["every_day"]), rel=0.02)
    assert late.present @ short.horizon.step_hours() == approx(
        case.variants["every_day"].members[3].present.sum(), rel=0.05
    )
    assert not late.demand_kw["electricity"][late.present == 0].any()
    assert len(short.networks["electricity"].reward_per_kwh) == 8 * 24


def test_names_and_order_change_nothing(tmp_path):
    members = street(tmp_path, 5, days=40)
    members["H0"]["equipment"]["battery"] = {"kwh": 5}
    renamed = dict(zip("ABCD", reversed(members.values()), strict=True))
    first, second = (
        build(tmp_path, each, period={"typical_days": 5}).community for each in (members, renamed)
    )
    assert first.horizon == second.horizon


def test_a_charger_keeps_its_energy_within_its_connection(tmp_path):
    charger_kw = np.zeros((30, 24))
    charger_kw[[3, 11, 12, 25], 18:22] = 11
    works_kw = np.random.default_rng(1).uniform(50, 500, (30, 1)) * (1 + SUN)
    file = write_days(tmp_path / "a.csv", days=30, works_kw=works_kw, charger_kw=charger_kw)
    members = {"Works": home(file, "works_kw"), "Charger": home(file, "charger_kw")}
    community = build(tmp_path, members, period={"typical_days": 4}).community
    kw = community.members[1].demand_kw["electricity"]
    assert kw.max() <= 11 and kw @ community.horizon.step_hours() == approx(176, rel=0.02)


def test_days_that_are_all_alike_become_one(tmp_path):
    members = {"A": home(write_days(tmp_path / "a.csv", days=9, use_kw=SUN), "use_kw")}
    horizon = build(tmp_path, members, period={"typical_days": 3}).community.horizon
    assert horizon.day_weights() == approx([9])


def test_monthly_peaks_that_are_missed_are_told(tmp_path):
    settings = {"period": {"typical_days": 4}, "tariffs": {"electricity_peak_per_kw_month": 4}}
    notices = build(tmp_path, street(tmp_path, 0), **settings).info["notices"]
    assert any("monthly peak charges are" in notice for notice in notices)
