"""Writes the files of this folder. All are synthetic: formulas and seeded noise, in the shapes of real exports."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
TIMES = pd.date_range("2025-01-01", "2026-01-01", freq="h", inclusive="left", tz="Europe/Brussels")
RANDOM = np.random.default_rng(2025)
HOUR, DAY = TIMES.hour.to_numpy(), TIMES.dayofyear.to_numpy()


def spells(memory: float) -> np.ndarray:
    """Noise of unit variance that changes from day to day."""
    values = [RANDOM.normal()]
    for _ in range(365):
        values.append(memory * values[-1] + np.sqrt(1 - memory**2) * RANDOM.normal())
    return np.interp(DAY - 1 + HOUR / 24, np.arange(366), values)


def around(hour: float, width_h: float) -> np.ndarray:
    return np.exp(-(((HOUR - hour) / width_h) ** 2))


def noisy(values: np.ndarray) -> np.ndarray:
    return (values * RANDOM.uniform(0.9, 1.1, len(values))).round(1)


def write_by_day(name: str, values: np.ndarray) -> None:
    """A row for each day. Such a table has no room for the repeated hour in October."""
    cells = pd.DataFrame({"Day": TIMES.date, "hour": [f"{hour:02}:00" for hour in HOUR], "value": values})
    table = cells.pivot_table(index="Day", columns="hour", values="value", aggfunc="first")
    table.to_csv(FOLDER / name, lineterminator="\n")


def main() -> None:
    summer = -np.cos(2 * np.pi * (DAY - 15) / 365)
    tilt, latitude = np.radians(-23.4 * np.cos(2 * np.pi * (DAY + 10) / 365)), np.radians(51)
    solar_hour = TIMES.tz_convert("UTC").hour.to_numpy() + 0.8
    height = np.sin(latitude) * np.sin(tilt) + np.cos(latitude) * np.cos(tilt) * np.cos(
        np.pi * (solar_hour - 12) / 12
    )
    irradiance_w_m2 = 1000 * np.maximum(height, 0) * np.clip(0.55 + 0.22 * spells(0.4), 0.15, 0.95)
    temperature_c = 11 + 7.5 * summer + 3 * spells(0.8) + 5 * around(15, 5) - 2
    cold = np.maximum(16 - temperature_c, 0)
    in_school = (TIMES.dayofweek < 5) & ~TIMES.month.isin([7, 8]) & (HOUR >= 7) & (HOUR < 17)

    weather = {
        "time": TIMES.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"),
        "irradiance_w_m2": irradiance_w_m2.round().astype(int),
        "temperature_c": temperature_c.round(1),
    }
    pd.DataFrame(weather).to_csv(FOLDER / "weather.csv", index=False, lineterminator="\n")

    flats = {
        "Date": TIMES.strftime("%d/%m/%Y"),
        "Time": TIMES.strftime("%H:%M"),
        "Electricity (kWh)": noisy(14 + 12 * around(7.5, 1.5) + 26 * around(19, 2.5)),
        "Heat (kWh)": noisy(8 + cold * (4 + 2 * around(7, 2) + 2 * around(19, 3))),
    }
    table = pd.DataFrame(flats).to_csv(index=False, sep=";", decimal=",", lineterminator="\n")
    (FOLDER / "flats.csv").write_text(f"Synthetic export: Linden Court\n\n{table}", encoding="utf-8-sig")

    write_by_day("school_electricity.csv", noisy(6 + 30 * in_school))
    write_by_day("school_heat.csv", noisy(cold * (1 + 6 * in_school)))
    price_per_mwh = 150 + 90 * around(19, 2.5) + 50 * around(8, 2) - 0.24 * irradiance_w_m2 + 25 * spells(0.6)
    write_by_day("prices.csv", price_per_mwh.round(1))

    registers = {
        "Use": noisy(9 + 38 * around(5, 3) * (TIMES.dayofweek != 0)),
        "Solar": noisy(0.05 * irradiance_w_m2),
    }
    bakery = pd.DataFrame(registers, index=pd.Index(TIMES.strftime("%Y-%m-%d %H:%M"), name="Start"))
    rows = bakery.rename_axis(columns="Register").stack().rename("Power (kW)")
    rows.to_csv(FOLDER / "bakery.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
