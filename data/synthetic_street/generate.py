"""Writes the files of this folder. All are synthetic: formulas and seeded noise."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
TIMES = pd.date_range("2025-01-01", "2026-01-01", freq="h", inclusive="left", tz="Europe/Madrid")
RANDOM = np.random.default_rng(7)
HOUR, DAY = TIMES.hour.to_numpy(), TIMES.dayofyear.to_numpy() - 1
WORKDAY = TIMES.dayofweek < 5
SUMMER = -np.cos(2 * np.pi * (DAY - 15) / 365)


def around(hour: float, width_h: float) -> np.ndarray:
    return np.exp(-(((HOUR - hour) / width_h) ** 2))


def varied(values_kw: np.ndarray, spread: float) -> np.ndarray:
    """From day to day, and from hour to hour."""
    return values_kw * RANDOM.lognormal(0, spread / 2, 365)[DAY] * RANDOM.lognormal(0, spread, len(DAY))


def sun_per_kw() -> np.ndarray:
    tilt, latitude = np.radians(-23.4 * np.cos(2 * np.pi * (DAY + 11) / 365)), np.radians(41)
    angle = np.pi * (TIMES.tz_convert("UTC").hour.to_numpy() + 0.4 - 12) / 12
    height = np.sin(latitude) * np.sin(tilt) + np.cos(latitude) * np.cos(tilt) * np.cos(angle)
    clearness = np.clip(RANDOM.beta(3, 1.3, 365)[DAY] + 0.12 * SUMMER, 0.1, 1)
    return 0.88 * np.maximum(height, 0) ** 0.9 * clearness * RANDOM.uniform(0.92, 1, len(DAY))


def home_kw(base_kw: float, by_day_kw: float, evening_kw: float) -> np.ndarray:
    by_day = (by_day_kw + 0.4 * evening_kw * ~WORKDAY) * around(13.5, 3)
    peaks = evening_kw * (0.4 * around(7.5, 1) + around(20.5, 2))
    return varied((base_kw + by_day + peaks) * (1 - 0.15 * SUMMER), 0.3)


def write(name: str, columns: dict[str, np.ndarray], first: str = "2025-01", last: str = "2025-12") -> None:
    table = pd.DataFrame(columns, TIMES.rename("time")).loc[first:last].round(2)
    table.to_csv(FOLDER / name, date_format="%Y-%m-%d %H:%M", float_format="%g", lineterminator="\n")


def write_registers(
    name: str, use_kw: np.ndarray, output_kw: np.ndarray | None, first: str = "2025-04"
) -> None:
    """Use swings within the hour, so both registers run where it is close to the output."""
    registers = {"offtake_kwh": use_kw}
    if output_kw is not None:
        net_kw = np.outer(use_kw, [0.6, 0.9, 1.1, 1.4]) - output_kw[:, None]
        registers = {
            "offtake_kwh": net_kw.clip(0).mean(axis=1),
            "injection_kwh": (-net_kw).clip(0).mean(axis=1),
        }
    write(name, registers, first, "2025-06")


def main() -> None:
    sun = sun_per_kw()
    use_kw = {
        "alba": home_kw(0.2, 0.2, 0.9),
        "bosch": home_kw(0.25, 0.7, 0.7),
        "costa": home_kw(0.15, 0.1, 0.6),
        "duran": home_kw(0.3, 0.5, 1.2),
    }
    write("year.csv", {f"{name}_kw": kw for name, kw in use_kw.items()} | {"pv_kw": 5 * sun})
    is_open = (TIMES.dayofweek < 6) & (HOUR >= 9) & (HOUR < 20)
    write_registers("alba.csv", use_kw["alba"], 5 * sun)
    write_registers("bosch.csv", use_kw["bosch"], None)
    write_registers("costa.csv", use_kw["costa"], 3.5 * sun * RANDOM.uniform(0.9, 1, len(DAY)))
    write_registers("duran.csv", use_kw["duran"], None, first="2025-05-10")
    write_registers("grocer.csv", varied(0.9 + (1.8 + 0.5 * SUMMER) * is_open, 0.1), None)


if __name__ == "__main__":
    main()
