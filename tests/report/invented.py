"""A complete set of result tables that add up, for cases too large or too odd to solve in a test."""

import json

import numpy as np
import pandas as pd

from commonwatt.report.tables import RULE_TITLES

AWKWARD_LABELS = [
    "St Bartholomew's Primary School and Community Swimming Pool, north-east wing, building 7",
    "大连市甘井子区凌水街道高新园区第一住宅小区物业管理中心",
    '=HYPERLINK("https://example.org","x")',
    "https://example.org",
    "{=1+1}",
    "<r>Smith & Sons</r>",
    "Sheet1!A1",
    "007",
    "Twin",
    "Twin",
    "W" * 50,
    "R&D &[Picture] &P",
]
BILL_ITEMS = "electricity feed_in heat gas carbon_tax maintenance shifting peak_charge network_charge".split()  # noqa: SIM905


def invent_case(folder, labels, *, names=None, scale=1.0, exact=True, months=0, groups=0, **case):
    """`scale` multiplies all money, `groups` adds random coalitions, and `case` overrides case.json."""
    random = np.random.default_rng(len(labels))
    names = names or [f"M{number}" for number in range(1, len(labels) + 1)]
    case = {
        **{"title": "Invented", "currency": "USD", "operator": "SO", "carriers": ["electricity", "heat"]},
        **{"step_minutes": 60, "days": 30 * months or 1, "typical_days": None, "notices": []},
        **{"first_day": None, "last_day": None, "members": names, "labels": list(labels), **case},
    }
    members = _members(random, names, labels, scale)
    surplus = (members["standalone_cost"] - members["outside_cost"]).sum()
    game = {
        **{"kind": "cost", "method": "enumerate" if exact else "generate", "operator": case["operator"]},
        **{"surplus": surplus, "tolerance": 1e-6 * scale, "core": "nonempty", "least_core_excess": -scale},
        "coalitions_solved": len(names) + 1 + groups,
    }
    provenance = {
        **{"versions": {"commonwatt": "1.10"}, "solver": "CBC 2.10", "path": "plain", "gap_limit": 1e-6},
        **{"largest_gap": 0.0, "model_hash": "ab" * 32, "inputs": {"a.csv": "1e" * 32}},
        "largest_imbalance_kw": 1e-9,
    }
    tables = {
        "members": members,
        **_game(random, members, case["operator"], surplus, scale, exact),
        **_details(members, months, case["typical_days"]),
        "coalitions": _coalitions(random, members, surplus, groups),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, info in {"case": case, "game": game, "provenance": provenance}.items():
        (folder / f"{name}.json").write_text(json.dumps(info), encoding="utf-8")
    return folder


def edit_json(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text(encoding="utf-8")) | changes), encoding="utf-8")


def edit_csv(path, **columns):
    pd.read_csv(path, dtype=str, keep_default_na=False).assign(**columns).to_csv(path, index=False)


def _members(random, names, labels, scale):
    members = pd.DataFrame({"member": names, "label": labels})
    for carrier in ("electricity", "heat"):
        for kind, most in (("", 30000), ("_taken", 3000), ("_given", 3000)):
            members[f"{carrier}{kind}_kwh"] = random.uniform(0, most, len(names))
    alone, alone_t = scale * random.uniform(500, 4000, len(names)), random.uniform(1, 20, len(names))
    return members.assign(
        **{"standalone_cost": alone, "outside_cost": 0.75 * alone, "curtailed_kwh": 0.0, "vented_kwh": 12.0},
        standalone_emissions_t=alone_t,
        emissions_t=0.6 * alone_t[::-1],
        shapley_emissions_t=0.6 * alone_t,
        shapley_emissions_margin_t=0.01 * alone_t,
    )


def _game(random, members, operator, surplus, scale, exact):
    own = members.set_index("member")[["standalone_cost", "outside_cost"]]
    own = own.reindex([operator, *own.index] if operator else own.index, fill_value=0.0)
    rules = []
    for method in RULE_TITLES:
        gain = surplus * random.dirichlet(np.full(len(own), 5))
        margin = 0 if exact else {"shapley": 2.5 * scale, "nucleolus": np.nan}.get(method, 0)
        rule = own.assign(method=method, player=own.index, gain=gain, cost=own["standalone_cost"] - gain)
        rules.append(rule.assign(gain_low=gain - margin, gain_high=gain + margin, exact=margin == 0))
    allocations = pd.concat(rules)
    stable = (-scale, -scale, "true", True, None)
    unstable = (5 * scale, 5 * scale, "false", True, None)
    sampled = (5 * scale, 7 * scale, "false", False, "Sampled from 400 orders")
    cut_short = (-scale, 3 * scale, "unknown", False, "Its largest excess is within 4 of the least")
    fairness = pd.DataFrame(
        [*([unstable, stable] if exact else [sampled, cut_short]), stable, *[unstable] * 3, *[stable] * 3],
        columns=["max_excess", "max_excess_bound", "in_core", "exact", "note"],
    ).assign(method=list(RULE_TITLES), worst_coalition="+".join(own.index[: max(2, len(own) // 2)]))
    fairness[["power_fi", "jain", "f_index", "gini"]] = random.random((len(fairness), 4))
    most = 3 * surplus / len(own)
    core = {"player": own.index, "marginal_contribution": most, "gain_min": 0.0, "gain_max": 0.9 * most}
    return {
        "allocations": allocations,
        "settlement": allocations.assign(transfer=allocations["cost"] - allocations["outside_cost"]),
        "fairness": fairness,
        "core": pd.DataFrame(core).assign(exact=exact),
    }


def _details(members, months, typical_days):
    bills = pd.concat(
        members[["member"]].assign(
            operation=operation,
            **{item: members[column] / len(BILL_ITEMS) for item in BILL_ITEMS},
            total=members[column],
        )
        for operation, column in (("alone", "standalone_cost"), ("together", "outside_cost"))
    )
    summed = ["standalone_cost", "outside_cost", "standalone_emissions_t", "emissions_t"]
    monthly = pd.DataFrame({"month": [f"2025-{month + 1:02}" for month in range(months)], "days": 30})
    monthly = monthly.merge(members[["member", *summed]], how="cross").assign(taken_kwh=90.0, given_kwh=90.0)
    monthly[summed] /= max(months, 1)
    fit = {"series": "electricity", "energy_kwh": 1000, "typical_energy_kwh": 990, "peak_kw": 50}
    gap = {"file": "meter export 2025.csv", "column": "=kWh", "start": "2025-01-31 07:00", "minutes": 45}
    assumptions = [("Tariffs", "Gas price", 0.035, "USD/kWh"), ("Tariffs", "Contract", "007", None)]
    return {
        "bills": bills.sort_index(kind="stable"),
        "monthly": monthly,
        "typical_days": members[["member"]].assign(**fit, typical_peak_kw=40)[: None if typical_days else 0],
        "gaps": pd.DataFrame([gap]),
        "assumptions": pd.DataFrame(assumptions, columns=["section", "item", "value", "unit"]),
    }


def _coalitions(random, members, surplus, groups):
    count = len(members)
    inside = np.vstack([np.eye(count), random.random((groups, count)) < random.random((groups, 1))]) > 0
    inside = np.unique(np.vstack([inside[inside.any(axis=1)], np.ones(count, bool)]), axis=0)[::-1]
    size, names = inside.sum(axis=1), members["member"].to_numpy()
    gain = surplus * (size - 1) / max(count - 1, 1) * np.where(size < count, random.random(len(size)), 1)
    return pd.DataFrame(
        {
            "coalition": ["+".join(names[row]) for row in inside],
            "cost": inside @ members["standalone_cost"].to_numpy() - gain,
            "emissions_t": inside @ members["emissions_t"].to_numpy(),
            **{"gap": 0.0, "gain": gain, "size": size},
        }
    )
