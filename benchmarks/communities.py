"""Seeded communities of unlike members, made from the bundled data."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

ROOT = Path(__file__).parents[1]
_BUILDINGS = ("residential", "office", "commercial")


def write_community(folder: Path, size: int, seed: int = 0, **settings: Any) -> Path:
    """Return the case file: the tariffs of Case 1 with other members. `settings` are further keys of the case."""
    random = np.random.default_rng(seed)
    profiles = pd.read_csv(ROOT / "data/building_profiles_january.csv")
    folder.mkdir(parents=True, exist_ok=True)
    members: dict[str, Any] = dict.fromkeys(("Pro1", "Pro2", "Pro3"))
    for number in range(1, size + 1):
        name, building = f"M{number:02}", random.choice(_BUILDINGS)
        area_m2, shift_h = random.uniform(5_000, 40_000), random.integers(-3, 4)
        demand_kw = {
            carrier: np.roll(profiles[f"{building}_{carrier}_w_m2"], shift_h)
            * random.uniform(0.8, 1.2, 24)
            * area_m2
            / 1000
            for carrier in ("electricity", "heat")
        }
        columns = {
            "time": profiles["time"],
            **{f"{carrier}_kw": kw.round(1) for carrier, kw in demand_kw.items()},
        }
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
        power_kw, heat_kw = demand_kw["electricity"].max(), demand_kw["heat"].max()
        # The chance of having a device, and its size against the peak demand.
        devices = {
            "pv": (0.6, "kw", power_kw),
            "wind": (0.25, "kw", power_kw / 3),
            "chp": (0.35, "kw", 2 * power_kw),
            "boiler": (0.7, "kw", heat_kw / 2),
            "heat_pump": (0.35, "kw", heat_kw / 3),
            "battery": (0.4, "kwh", power_kw),
            "heat_store": (0.3, "kwh", heat_kw),
        }
        equipment = {
            device: {unit: round(float(scale * random.uniform(0.4, 1.6)))}
            for device, (chance, unit, scale) in devices.items()
            if random.random() < chance
        }
        members[name] = {"demand": f"{name}.csv", "equipment": equipment}
    case = {"extends": str(ROOT / "config/cases/case1.yaml"), "title": f"{size} members", "members": members}
    path = folder / "case.yaml"
    path.write_text(yaml.safe_dump(case | settings, sort_keys=False), encoding="utf-8")
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    print(write_community(asked.folder, asked.size, asked.seed))
