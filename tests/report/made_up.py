"""Result folders of random numbers, for communities too large or too odd to solve in a test."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd

from commonwatt.report.tables import RULE_TITLES

RESULTS_PAGE = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
FLOW_COLUMNS = re.findall(
    r"`(\w+)`", " ".join(re.findall(r"^\| (?:Electricity|Heat) \|.*", RESULTS_PAGE, re.M))
)
AWKWARD_LABELS = [
    "St Bartholomew's Primary School and Community Swimming Pool, north-east wing, building 7",
    "大连市甘井子区凌水街道高新园区第一住宅小区物业管理中心",
    "_annex $5 and $6",
    "<b>Smith & Sons</b>",
    "W" * 70,
    "007",
]


def made_up_case(folder, labels, *, weights=(1,), operator="SO", exact=True, heat=True, gain=1.0, cost=1.0):
    """Write a case's tables. `gain` and `cost` scale all gains and all stand-alone costs."""
    random = np.random.default_rng(len(labels))
    members = [f"M{number}" for number in range(len(labels))]
    dated = len(weights) > 1
    case = {
        "title": "Made up",
        "currency": "USD",
        "operator": operator,
        "carriers": ["electricity", "heat"],
        "days": sum(weights),
        "typical_days": len(weights) if max(weights) > 1 else None,
        "first_day": "2025-01-01" if dated else None,
        "last_day": "2025-12-31" if dated else None,
        "members": members,
        "labels": list(labels),
        "notices": [],
    }
    tables = _schedules(random, members, weights, heat, gain)
    tables |= _game(random, members, operator, exact, gain, cost)
    tables["monthly"] = _monthly(tables["members"], len(weights) if dated and max(weights) == 1 else 0)
    surplus = tables["allocations"].query("method == 'shapley'")["gain"].sum()
    game = {"kind": "cost", "operator": operator, "surplus": surplus, "tolerance": 1e-6, "core": "nonempty"}
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, info in {"case": case, "game": game}.items():
        (folder / f"{name}.json").write_text(json.dumps(info), encoding="utf-8")
    return folder


def _schedules(random, members, weights, heat, gain):
    steps = pd.DataFrame(
        [
            (f"2025-{day + 1:02}-01 {hour:02}:00", day, hour, weight)
            for day, weight in enumerate(weights)
            for hour in range(24)
        ],
        columns=["time", "day", "hour", "weight"],
    )
    dispatch = steps[["time"]].merge(pd.DataFrame({"member": members}), how="cross")
    for column in FLOW_COLUMNS:
        absent = not heat and re.search("heat|boiler|vented", column)
        scale = 0 if absent else 300 * (gain if re.search("take|give", column) else 1)
        dispatch[column] = scale * random.random(len(dispatch))
    day = dispatch.merge(steps).groupby(["hour", "member"], sort=False, as_index=False)[FLOW_COLUMNS].mean()
    return {"mean_day": day}


def _game(random, members, operator, exact, gain, cost):
    players = [operator, *members] if operator else members
    alone = np.where(np.isin(players, members), cost * random.uniform(-300, 4000, len(players)), 0)
    rules = []
    for method in RULE_TITLES:
        gains = gain * random.uniform(20, 400, len(players))
        margin = 0 if exact else 25
        rule = pd.DataFrame({"method": method, "player": players, "standalone_cost": alone, "gain": gains})
        rules.append(rule.assign(cost=alone - gains, gain_low=gains - margin, gain_high=gains + margin))
    allocations = pd.concat(rules).assign(exact=exact)
    fairness = pd.DataFrame({"method": list(RULE_TITLES)}).assign(
        **dict.fromkeys(["power_fi", "jain", "f_index", "gini", "max_excess", "max_excess_bound"], 0.5),
        in_core=np.resize(["true", "false", "true" if exact else "unknown"], len(RULE_TITLES)),
        worst_coalition=players[0],
        exact=exact,
        note=None if exact else "Within 25 USD of the exact value",
    )
    amounts = [
        f"{carrier}{kind}_kwh" for carrier in ("electricity", "heat") for kind in ("", "_taken", "_given")
    ]
    amounts += ["standalone_emissions_t", "emissions_t", "shapley_emissions_t"]
    totals = pd.DataFrame(random.uniform(0.1, 20, (len(members), len(amounts))), columns=amounts)
    return {
        "allocations": allocations,
        "fairness": fairness,
        "core": pd.DataFrame(
            {"player": players, "gain_min": 10 * gain, "gain_max": 350 * gain, "exact": exact}
        ),
        "settlement": allocations.assign(outside_cost=0.0, transfer=allocations["cost"]),
        "members": totals.assign(member=members, standalone_cost=alone[-len(members) :]),
    }


def _monthly(members, months):
    rows = pd.DataFrame({"month": [f"2025-{month + 1:02}" for month in range(months)], "days": 1})
    rows = rows.merge(members, how="cross")
    return rows.assign(outside_cost=0.8 * rows["standalone_cost"], taken_kwh=rows["heat_taken_kwh"])


def made_up_study(folder, cases):
    """`cases` maps each name to its `group`, `carriers`, `currency` and the arguments of `made_up_case`."""
    rows = []
    for name, (group, carriers, currency, arguments) in cases.items():
        made_up_case(folder / name, **arguments)
        rows.append({"case": name, "title": name, "group": group, "carriers": carriers, "currency": currency})
    totals = made_up_totals(len(rows)).drop(columns="currency")
    pd.DataFrame(rows).join(totals).to_csv(folder / "study.csv", index=False)
    return folder


def made_up_totals(count):
    """The columns that study.csv and sweep.csv share."""
    share = np.linspace(0.05, 0.3, count)
    return pd.DataFrame({"saving_share": share, "emissions_saving_share": 0.4 - 1.5 * share}).assign(
        currency="USD",
        members=3,
        standalone_cost=1000.0,
        cost=1000 * (1 - share),
        saving=1000 * share,
        standalone_emissions_t=10.0,
        emissions_t=6 + 15 * share,
        electricity_shared_kwh=9000 * share,
        heat_shared_kwh=4000 * share,
        core="nonempty",
        shapley_in_core="true",
        exact=True,
    )
