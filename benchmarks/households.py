"""Seeded synthetic households, each with a meter file of quarter hours."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

_CONTRACTS = (0.30, {"07:00-23:00": 0.34, "other": 0.22}, {"17:00-20:00": 0.44, "other": 0.25})
_FIRST_DAY, _CHARGER_KW = "2025-01-01", 7.4
_LATITUDE = np.radians(48)


def write_households(
    folder: Path,
    count: int,
    seed: int = 0,
    days: int = 365,
    batteries: float = 0.0,
    cars: float = 0.0,
    **settings: Any,
) -> Path:
    """Return the case file. There are three contracts, and four in ten have PV.

    `batteries` is a share of those with PV, and `cars` of everybody.
    """
    random, driving = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    times = pd.date_range(_FIRST_DAY, periods=96 * days, freq="15min")
    hour, day = (times.hour + times.minute / 60).to_numpy(), times.dayofyear.to_numpy()
    clearness, stamps = np.repeat(random.beta(2.5, 1.5, days), 96), times.strftime("%Y-%m-%d %H:%M")
    folder.mkdir(parents=True, exist_ok=True)
    members: dict[str, Any] = {}
    for number in range(count):
        name = f"Home{number + 1:03}"
        columns = {"use_kw": _use_kw(random, hour, day)}
        members[name] = {
            "demand": {"electricity": {"file": f"{name}.csv", "column": "use_kw"}},
            "tariffs": {"electricity_buy": _CONTRACTS[random.integers(len(_CONTRACTS))]},
        }
        if number % 5 in (0, 3):
            facing_h, size_kw = random.uniform(-1.5, 1.5), random.uniform(3, 9)
            columns["pv_kw"] = (
                size_kw * clearness * _sun(hour, day, facing_h) * random.uniform(0.85, 1, len(hour))
            )
            equipment: dict[str, Any] = {"pv": {"output": {"file": f"{name}.csv", "column": "pv_kw"}}}
            if random.random() < batteries:
                equipment["battery"] = {"kwh": int(random.integers(5, 13))}
            members[name]["equipment"] = equipment
        if driving.random() < cars:
            _sessions(driving, days).to_csv(folder / f"{name}_car.csv", index=False, float_format="%.2f")
            members[name].setdefault("equipment", {})["charger"] = {
                "kw": _CHARGER_KW,
                "sessions": f"{name}_car.csv",
            }
        pd.DataFrame({"time": stamps, **columns}).to_csv(
            folder / f"{name}.csv", index=False, float_format="%.3f"
        )
    case = {
        "currency": "EUR",
        "step_minutes": 15,
        "tariffs": {"electricity_buy": _CONTRACTS[0], "electricity_sell": 0.06},
        "sharing": {"scheme": "netted", "network_charge_per_kwh": {"electricity": 0.05}},
        "members": members,
    }
    settings["sharing"] = case["sharing"] | settings.get("sharing", {})
    (folder / "case.yaml").write_text(
        yaml.safe_dump(case | settings, sort_keys=False, default_flow_style=None)
    )
    return folder / "case.yaml"


def _use_kw(random: np.random.Generator, hour: np.ndarray, day: np.ndarray) -> np.ndarray:
    """A base load, a morning and an evening of the household's own, more in winter, and appliances at random."""
    peaks = (
        (random.normal(7.5, 1), 1.0, 0.4),
        (random.normal(13, 1), 3.0, random.uniform(0, 0.6)),
        (random.normal(19, 1), 2.0, 0.8),
    )
    activity = sum(height * np.exp(-(((hour - at) / width) ** 2)) for at, width, height in peaks)
    appliances = np.convolve(random.random(len(hour)) < 0.06 * activity, [1.8, 1.2, 0.6], "same")
    season = 1 + 0.25 * np.cos(2 * np.pi * (day - 15) / 365)
    return random.uniform(0.6, 1.5) * (
        season * (0.15 + activity) * random.gamma(6, 1 / 6, len(hour)) + appliances
    )


def _sessions(random: np.random.Generator, days: int) -> pd.DataFrame:
    """On half the days, from the evening to the next morning."""
    day = np.flatnonzero(random.random(days - 1) < 0.5)
    in_h, out_h = random.uniform(15, 22, len(day)), random.uniform(30, 35, len(day))
    plug_in, plug_out = (
        (pd.Timestamp(_FIRST_DAY) + pd.to_timedelta(24 * day + hour, "h")).floor("min")
        for hour in (in_h, out_h)
    )
    kwh = np.minimum(random.gamma(3, 4.5, len(day)), 0.9 * _CHARGER_KW * (out_h - in_h))
    return pd.DataFrame({"plug_in": plug_in, "plug_out": plug_out, "kwh": kwh})


def _sun(hour: np.ndarray, day: np.ndarray, facing_h: float) -> np.ndarray:
    """The sine of the sun's height, leaning to the morning or the evening."""
    declination, angle = np.radians(-23.44) * np.cos(2 * np.pi * (day + 10) / 365), np.pi * (hour - 12) / 12
    height = np.sin(_LATITUDE) * np.sin(declination) + np.cos(_LATITUDE) * np.cos(declination) * np.cos(angle)
    return np.maximum(height, 0) * (1 + 0.15 * facing_h * np.sin(angle))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--batteries", type=float, default=0.0, help="the share of PV owners who have one")
    parser.add_argument("--cars", type=float, default=0.0, help="the share of households that have one")
    print(write_households(**vars(parser.parse_args())))
