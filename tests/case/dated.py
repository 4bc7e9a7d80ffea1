"""Small cases whose files have dates."""

import numpy as np
import pandas as pd
import yaml

from commonwatt.case.build import build_case
from commonwatt.case.written.load import load_case
from commonwatt.spec.tree import merged

SUN = np.maximum(np.sin(np.pi * (np.arange(24) - 6) / 12), 0).round(3)
INVEST = {"up_to": 10, "cost": 1000, "life_years": 20}
TERMS = {"years": 20, "discount_rate": 0.04}
_PLAIN = {
    "currency": "EUR",
    "tariffs": {"electricity_buy": 0.3, "electricity_sell": 0.1},
    "carbon": {"kg_per_kwh": {"electricity": 0.2}},
}


def write_days(path, first="2025-01-01", days=3, **columns):
    """Hourly values, repeated to fill the days."""
    times = pd.date_range(first, periods=24 * days, freq="h", name="time")
    pd.DataFrame({name: np.resize(kw, len(times)) for name, kw in columns.items()}, times).to_csv(path)
    return path.name


def column(file, name):
    return {"file": file, "column": name}


def home(file, use, output=None, **equipment):
    plants = {"pv": {"output": column(file, output)}} if output else {}
    return {"demand": {"electricity": column(file, use)}, "equipment": merged(plants, equipment)}


def write(folder, members, **settings):
    path = folder / "case.yaml"
    path.write_text(yaml.safe_dump(merged(_PLAIN, settings) | {"members": members}, sort_keys=False))
    return path


def build(folder, members, **settings):
    return build_case(load_case(write(folder, members, **settings)))
