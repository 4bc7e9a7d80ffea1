"""The schedule as one weighted mean day, which is all that figures need of it."""

from pathlib import Path

import numpy as np

from commonwatt.results.columns import schedule_columns
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_csv


def write_mean_day(together: Operation, path: Path) -> None:
    horizon, columns = together.community.horizon, schedule_columns(together.community)
    clock = [time.split(" ")[-1] for time in horizon.times]
    hours, places = np.unique([int(time[:2]) + int(time[3:5]) / 60 for time in clock], return_inverse=True)
    weights = horizon.by_step(horizon.day_weights())
    weights = weights / np.bincount(places, weights)[places]
    rows = []
    for index, party in enumerate(together.community.parties):
        flows = together.schedule.of_member(index)
        means = [
            np.bincount(places, flows[name] * weights) if flows[name].any() else 0 * hours for name in columns
        ]
        rows += [
            (hour, party.name, *row)
            for hour, *row in np.column_stack((hours, np.maximum(means, 0.0).round(6).T)).tolist()
        ]
    write_csv(path, ("hour", "member", *columns), sorted(rows, key=lambda row: row[0]))
