"""What the tests of the reader share."""

import numpy as np
import pandas as pd

from commonwatt.files.api import read_series


def energies(count, seed=0):
    """Made-up kWh, with three decimals."""
    return np.random.default_rng(seed).integers(50, 600, count) / 1000


def sunshine(index, peak=2.0):
    """Made-up kWh of a PV plant, from 06:00 to 20:00."""
    hours = index.hour + index.minute / 60
    clouds = np.random.default_rng(5).uniform(0.7, 1, len(index))
    return (peak * np.maximum(np.sin(np.pi * (np.array(hours) - 5.6) / 14), 0) * (hours < 20) * clouds).round(
        3
    )


def times(count, minutes=60, start="2024-06-14", zone=None):
    return pd.date_range(start, periods=count, freq=f"{minutes}min", tz=zone)


def table(header, row, *columns):
    return "\n".join([header, *map(row, *columns)]) + "\n"


def read(folder, text, **options):
    path = folder / "meter.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_series(path, **options)


def kwh_of(series):
    return series.to_numpy() * ((series.index[1] - series.index[0]) / pd.Timedelta(hours=1))


def notices_of(series):
    return " ".join(series.attrs["notices"])
