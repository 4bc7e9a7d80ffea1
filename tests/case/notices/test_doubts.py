import re

import numpy as np
import pytest

from tests.case.dated import INVEST, SUN, TERMS, build, home, write_days
from tests.cases import CASE1, built

DAYS = 40
USE = np.random.default_rng(0).uniform(0.2, 0.8, 24 * DAYS).round(2)
PV = np.tile(4 * SUN, DAYS)


def changed(values, steps, value):
    values = values.copy()
    values[steps] = value
    return values


def doubts(folder, use=USE, pv=PV, others=None, **settings):
    file = write_days(folder / "a.csv", days=DAYS, use_kw=use, pv_kw=pv, other_kw=USE[::-1])
    members = {"A": home(file, "use_kw", "pv_kw"), "B": home(file, "other_kw")} | (others or {})
    info = build(folder, members, **settings).info
    assert set(info["doubts"]) <= set(info["notices"])
    return info["doubts"]


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        (
            {"use": changed(USE, 30, 9000)},
            r"A's electricity demand \(a.csv, 'use_kw'\) .*9,000 kW at 2025-01-02 06:00",
        ),
        ({"pv": np.roll(PV, 12)}, r"A's PV output \(a.csv, 'pv_kw'\) is 4 kW at night, at 2025-01-01 00:00"),
        ({"pv": 0 * PV}, "A's PV output .* is almost nothing: 0 kWh in 40 days"),
        ({"pv": changed(PV, slice(240, None), 0)}, "almost nothing for 30 days, from 2025-01-11"),
        (
            {"use": changed(USE, slice(24, 24 * 32), 0)},
            "almost zero for 31 days, from 2025-01-02 to 2025-02-01",
        ),
        ({"use": changed(USE, slice(0, 240), 0.5)}, "does not change within the day for 10 days"),
        ({"use": USE[::-1]}, "A's electricity demand .* the same series as B's electricity demand"),
        ({"tariffs": {"electricity_buy": 30}}, "tariffs.electricity_buy is 30 EUR per kWh"),
        ({"tariffs": {"electricity_buy": 0.05}}, "A and B, electricity_sell is above electricity_buy"),
        ({"sharing": {"scheme": "reward", "reward_per_kwh": 110}}, "reward_per_kwh is 110 EUR per kWh"),
        (
            {"others": {"C": {"equipment": {"battery": {"invest": INVEST}}}}, "investment": TERMS},
            "40 days from 2025-01-01 to 2025-02-09, is too short to stand for a year",
        ),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_each_flaw_is_one_doubt(tmp_path, change, sentence):
    (doubt,) = doubts(tmp_path, **change)
    assert re.search(sentence, doubt)


def test_a_charger_a_holiday_a_late_start_and_yen_are_no_flaws(tmp_path):
    use = changed(changed(USE, slice(0, 14 * 24), 0), 500, 22)
    late = home(write_days(tmp_path / "c.csv", "2025-02-05", 5, use_kw=USE), "use_kw") | {
        "from": "2025-02-05"
    }
    assert doubts(tmp_path, use, others={"C": late}, currency="JPY", tariffs={"electricity_buy": 30}) == []


def test_swapped_registers_are_doubted(tmp_path):
    file = write_days(tmp_path / "a.csv", offtake_kw=SUN, injection_kw=1 - SUN)
    (doubt,) = build(tmp_path, {"A": {"meter": file}}).info["doubts"]
    assert "may be swapped" in doubt


def test_many_members_make_few_sentences(tmp_path):
    file = write_days(tmp_path / "a.csv", **{f"h{n}_kw": changed(USE, n, 900) for n in range(30)})
    members = {
        f"H{n}": home(file, f"h{n}_kw") | {"tariffs": {"electricity_buy": 1 + n / 100}} for n in range(30)
    }
    info = build(tmp_path, members).info
    assert len(info["doubts"]) == 4 and info["doubts"][-1].endswith("and 18 more also show sudden peaks.")
    assert sum("is bought at" in sentence for sentence in info["money_assumptions"]) == 4


def test_own_control_shares_no_heat():
    assert any(
        "so no heat is" in notice for notice in built(CASE1, **{"sharing.control": "own"}).info["notices"]
    )
