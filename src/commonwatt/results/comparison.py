"""Cases side by side: the tables of the study and of a sweep."""

import csv
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from commonwatt.devices.carriers import USUAL
from commonwatt.results.names import Files
from commonwatt.storage.csv_out import write_csv, write_json


def write_study(comparisons: Mapping[str, Sequence[str]], cases: Mapping[str, Files], path: Path) -> None:
    rows = []
    for group, names in comparisons.items():
        for case in names:
            info = _read_json(cases[case]["case.json"])
            heading = {
                "title": info["title"],
                "group": group,
                "carriers": "+".join(info["carriers"]) or "none",
            }
            rows.append({"case": case, **heading, **_summary(cases[case])})
    _write_rows(path, rows)


def write_sweep(
    name: str,
    base: str,
    kind: str,
    points: Mapping[str, Mapping[str, Any]],
    cases: Mapping[str, Files],
    table: Path,
    description: Path,
) -> None:
    """`points` gives each point's swept values."""
    rows = [
        {
            "point": point,
            **{key: _plain(value) for key, value in values.items()},
            **_summary(cases[point]),
        }
        for point, values in points.items()
    ]
    _write_rows(table, rows)
    keys = list(next(iter(points.values())))
    write_json(description, {"name": name, "base": base, "kind": kind, "keys": keys})


def _write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    write_csv(path, columns, ([row.get(column, 0.0) for column in columns] for row in rows))


def _plain(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else json.dumps(value, ensure_ascii=False)


def _summary(files: Files) -> dict[str, Any]:
    members, fairness = _read_csv(files["members.csv"]), _read_csv(files["fairness.csv"])
    game, case, record = (_read_json(files[f"{name}.json"]) for name in ("game", "case", "provenance"))
    every_day = game.get("saving_every_day")

    def total(column: str) -> float:
        return sum(float(member[column]) for member in members)

    alone, alone_t = total("standalone_cost"), total("standalone_emissions_t")
    return {
        "currency": case["currency"],
        "members": len(members),
        "standalone_cost": alone,
        "cost": alone - game["saving"],
        "saving": game["saving"],
        "saving_share": game["saving"] / alone if alone > 0 else None,
        "standalone_emissions_t": alone_t,
        "emissions_t": total("emissions_t"),
        "emissions_saving_share": 1 - total("emissions_t") / alone_t if alone_t > 0 else None,
        **{f"{carrier}_shared_kwh": total(f"{carrier}_taken_kwh") for carrier in USUAL},
        "core": game["core"],
        "shapley_in_core": next(row["in_core"] for row in fairness if row["method"] == "shapley"),
        "exact": all(row["exact"] == "true" for row in fairness),
        "rule": game.get("rule", "shapley"),
        "saving_every_day": every_day,
        "estimate_error": None if every_day is None else _error(game["saving"], every_day),
        "saving_margin": game["tolerance"] if record["largest_gap"] > record["gap_limit"] else None,
        "estimated": len(case.get("estimated", ())),
        "standalone_cost_every_day": game.get("standalone_cost_every_day"),
        **{f"{carrier}_shared_kwh": total(f"{carrier}_taken_kwh") for carrier in case["carriers"]},
    }


def _error(estimate: float, every_day: float) -> float:
    """Relative. A saving where there is none is wholly wrong."""
    return estimate / every_day - 1 if every_day else float(estimate > 0)


def _read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def _read_json(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8"))
