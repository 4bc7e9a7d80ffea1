"""The members whose loss is tried without being asked for."""

from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.devices.stores import Store
from commonwatt.results.operation import Operation


class Largest(NamedTuple):
    role: str
    member: int
    kwh: float


def largest_members(together: Operation) -> list[Largest]:
    """The producer, by electricity made or metered as fed, and the consumer, by all that it uses."""
    community, made_kwh = together.community, list[float]()
    for party, flows in zip(community.parties, together.schedule.flows, strict=True):
        makers = (own for own in party.devices_that("gives", "electricity") if not isinstance(own, Store))
        powers_kw = [party.injection_kw, *(flows.get(own.column) for own in makers)]
        made_kwh.append(sum(float(kw @ together.step_hours) for kw in powers_kw if kw is not None))
    by_role: dict[str, Series] = {
        "producer": together.by_member(np.array(made_kwh, dtype=float)),
        "consumer": together.all_carriers_daily_kwh("demand") @ together.day_weights
        + together.charging_kwh(),
    }
    return [
        Largest(role, int(kwh.argmax()), float(kwh.max()))
        for role, kwh in by_role.items()
        if kwh.max() > 0 and len(kwh) > 1
    ]
