"""What a party on its own would rather not do, where it costs the same: as weights on its variables.

A home battery takes the first surplus and serves the first need. So a flow to or from the grid weighs less the later it
comes. A cycle has no first step, so it is counted from one at which such a battery is empty, or else full.
"""

from itertools import accumulate

import numpy as np

from commonwatt.case.community import Horizon, Member, Series
from commonwatt.devices.stores import Store, stores_of

_OF_DISCHARGE = 2.0  # above that of any export, or it would pay to lose energy in the battery
_OF_FIRST_LEVEL = 10.0


def weights_alone(horizon: Horizon, member: Member) -> dict[str, Series]:
    count, weights = len(horizon.times), dict[str, Series]()
    lateness = np.linspace(1.0, 0.0, count, endpoint=False)
    spare_kw = sum(plant.available_kw for plant in member.plants.values()) - member.usual_use_kw()
    for battery in stores_of(member.devices.values(), "electricity"):
        pull, days = np.zeros(count), [slice(day.start, day.stop) for day in horizon.days]
        for cycle in days if battery.cycle == "day" else [slice(0, count)]:
            last, is_empty = _turning_point(battery, spare_kw[cycle], horizon.step_h)
            lateness[cycle] = np.roll(np.linspace(1.0, 0.0, len(pull[cycle]), endpoint=False), last + 1)
            pull[cycle.start + last] = (1 if is_empty else -1) * _OF_FIRST_LEVEL / horizon.step_h
        weights[f"{battery.name}_usable_kwh"] = pull
        weights[f"{battery.name}_discharge_kw"] = np.full(count, _OF_DISCHARGE)
    for device in member.devices.values():
        weights |= {name: np.full(count, weight) for name, weight in device.habits().items()}
    weights |= {f"{name}_kw": -lateness for name in member.plants}  # to curtail is no better than to export
    return weights | dict.fromkeys(("electricity_import_kw", "electricity_export_kw"), lateness)


def _turning_point(battery: Store, spare_kw: Series, step_h: float) -> tuple[int, bool]:
    """The step at whose end a home battery would most lack energy, or else room, and whether it is empty then."""
    most_kwh, rate_kw = battery.size * battery.depth_of_discharge, battery.size * battery.c_rate
    flow_kw = np.clip(spare_kw, -rate_kw, rate_kw)
    wanted_kwh = step_h * np.where(
        flow_kw > 0, flow_kw * battery.charge_efficiency, flow_kw / battery.discharge_efficiency
    )
    levels_kwh = [most_kwh * (wanted_kwh.sum() > 0)]
    for _ in range(2):  # the first round finds the level to which it always returns
        levels_kwh = list(
            accumulate(
                wanted_kwh.tolist(),
                lambda level, change: min(max(level + change, 0.0), most_kwh),
                initial=levels_kwh[-1],
            )
        )
    reached_kwh = levels_kwh[:-1] + wanted_kwh
    is_empty = reached_kwh.min() <= 0 or reached_kwh.max() < most_kwh
    return int(reached_kwh.argmin() if is_empty else reached_kwh.argmax()), bool(is_empty)
