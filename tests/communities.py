"""Seeded small communities with every awkward feature, and solving a whole game in this process."""

from datetime import date, timedelta

import numpy as np
import yaml

from benchmarks.solving import solve_here

FIRST_DAY = date(2025, 1, 30)
_SUN = np.maximum(np.sin((np.arange(24) - 6) / 12 * np.pi), 0)


def write_days(path, **columns):
    """Hourly values from FIRST_DAY on."""
    rows = enumerate(zip(*columns.values(), strict=True))
    lines = [
        f"{FIRST_DAY + timedelta(hour // 24)} {hour % 24:02}:00,{','.join(map(str, row))}"
        for hour, row in rows
    ]
    path.write_text("\n".join([",".join(("time", *columns)), *lines]))


def random_case(folder, seed, size=4, days=1, batteries=0.0, awkward=True, sunny=1.0):
    """Unlike contracts always; with `awkward` also schemes, limits, peaks, registers, dates and a shared roof."""
    random, members = np.random.default_rng(seed), {}

    def sometimes(chance):
        return awkward and random.random() < chance

    def pick(*choices):
        return choices[random.integers(len(choices))]

    for number in range(size):
        name, use_kw = f"M{number}", (0.2 + random.gamma(2, 0.5, 24 * days)).round(3)
        pv_kw = (np.tile(_SUN, days) * random.uniform(0, 6 * sunny, 24 * days)).round(3)
        write_days(
            folder / f"{name}.csv",
            use_kw=use_kw,
            pv_kw=pv_kw if sunny else (use_kw * random.random()).round(3),
        )
        use, pv = ({"file": f"{name}.csv", "column": column} for column in ("use_kw", "pv_kw"))
        buy = pick(
            0.2,
            0.3,
            {"07:00-21:00": 0.4, "other": 0.15},
            {"12:00-14:00": -0.02 if sometimes(0.3) else 0.1, "other": 0.3},
        )
        member = members[name] = {
            "tariffs": {"electricity_buy": buy, "electricity_sell": pick(0.0, 0.05, 0.12, 0.25)}
        }
        if sometimes(0.25):
            member["meter"] = {"offtake": use, "injection": pv}
            continue
        member["demand"], equipment = {"electricity": use}, member.setdefault("equipment", {})
        if number == 0 or random.random() < 0.5:
            equipment["pv"] = {"output": pv, "om_per_kwh": pick(0, 0.002) if awkward else 0}
        if random.random() < batteries:
            equipment["battery"] = {"kwh": pick(3, 6), "c_rate": pick(0.3, 0.7)}
        if sometimes(0.2):
            member["connection"] = {"electricity_export_kw": 1}
        if days > 1 and sometimes(0.2):
            member["from"] = FIRST_DAY + timedelta(1)
    case = {
        "currency": "EUR",
        "members": members,
        "tariffs": {"electricity_buy": 0.3, "electricity_sell": 0.05},
    }
    case["carbon"] = {"kg_per_kwh": {"electricity": 0.4}, "tax_per_t": 50 * sometimes(0.3)}
    case["sharing"] = {"network_charge_per_kwh": {"electricity": pick(0, 0.03)}}
    if sometimes(0.6):
        reward = {"scheme": "reward", "reward_per_kwh": 0.11, "window_minutes": pick(60, 180)}
        case["sharing"] = pick(case["sharing"] | {"scheme": "netted"}, reward)
    if sometimes(0.3):
        peak = pick(
            {"electricity_peak_per_kw_day": 0.1},
            {"electricity_peak_per_kw_month": 4, "electricity_peak_floor_kw": 2},
        )
        case["tariffs"] |= peak | {"peak_counts_export": sometimes(0.3)}
    if sometimes(0.15):
        case["sharing"]["control"] = "own"
    if sometimes(0.3):
        roof = {"pv": {"output": {"file": "M0.csv", "column": "pv_kw"}, "om_per_kwh": 0}}
        case["shared_sites"] = {"Roof": {"owners": {"M0": 1, "M1": 2}, "equipment": roof}}
    return case


def saved(folder, case):
    (folder / "case.yaml").write_text(yaml.safe_dump(case, sort_keys=False))
    return folder / "case.yaml"


def solve_game(path, **overrides):
    """Keys have `__` for their dots."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return solve_here(path, path.parent / "cache", dotted)


def gains_by_rule(solved):
    names = [member.name for member in solved.plan.community.members]
    return {
        (rule, name): gain
        for rule, found in solved.solution().allocations.items()
        if found.gains is not None
        for name, gain in zip(names, found.gains, strict=True)
    }
