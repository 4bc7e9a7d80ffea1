"""A coalition's schedule as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Member, Series, at_steps
from commonwatt.devices.carriers import outlet

ROUNDING = 1e-7  # relative; CBC's solution files hold 8 digits

Sizes = dict[str, float]  # what is new of each device, in its unit


def flow_names(party: Member) -> list[str]:
    """All that its schedule may hold."""
    ways = ("demand", "import", "take", "give", "shift_up", "shift_down")
    return [
        *(f"{carrier}_{way}_kw" for carrier in party.demand_kw for way in ways),
        *map(outlet, party.demand_kw),
        *("curtailed_kw", "gas_kw", "metered_injection_kw"),
        *(f"{name}_spare_kw" for name in party.plants),
        *(name for device in party.devices.values() for name in (device.column, *device.inner_flows())),
        *(port.column for device in party.devices.values() for port in device.ports()),
    ]


class Flows(dict[str, Series]):
    """One party's flows, by their names in `flow_names`. Those that it does not hold are zero."""

    def __missing__(self, name: str) -> Series:
        return np.broadcast_to(0.0, len(self["electricity_demand_kw"]))

    def running(self) -> dict[str, Series]:
        return {name: flow for name, flow in self.items() if name == "electricity_demand_kw" or flow.any()}


@dataclass(frozen=True, eq=False)
class Schedule:
    flows: tuple[dict[str, Series], ...]  # by party; see `Flows`
    sizes: tuple[Sizes, ...]
    marginal_per_kwh: NDArray[np.float64]  # carrier, step; zero where not shared
    slack: Series  # the weighted cost less its proven bound: by party if they are apart, else in equal parts
    imbalance_kw: float

    def of_member(self, index: int) -> Flows:
        return Flows(self.flows[index])

    def among(self, indices: Sequence[int]) -> "Schedule":
        flows, sizes = tuple(self.flows[i] for i in indices), tuple(self.sizes[i] for i in indices)
        return Schedule(flows, sizes, self.marginal_per_kwh, self.slack[list(indices)], self.imbalance_kw)

    def holding(self, shares: Series) -> "Schedule":
        """That share of each party, as in `Problem.holding`."""
        held, shares = self.among(np.flatnonzero(shares).tolist()), shares[shares > 0]

        def scaled(parts: Sequence[dict[str, Any]]) -> tuple[dict[str, Any], ...]:
            pairs = zip(parts, shares, strict=True)
            return tuple({name: share * part for name, part in own.items()} for own, share in pairs)

        return replace(held, flows=scaled(held.flows), sizes=scaled(held.sizes), slack=held.slack * shares)

    def during(self, steps: slice) -> "Schedule":
        return replace(
            self, flows=at_steps(self.flows, steps), marginal_per_kwh=self.marginal_per_kwh[:, steps]
        )

    @classmethod
    def joined(cls, parts: Sequence["Schedule"]) -> "Schedule":
        """Consecutive runs of days as one."""
        if len(parts) == 1:
            return parts[0]
        by_party = [[part.of_member(index) for part in parts] for index in range(len(parts[0].flows))]
        return cls(
            tuple(
                {name: np.concatenate([run[name] for run in runs]) for name in sorted(set().union(*runs))}
                for runs in by_party
            ),
            parts[0].sizes,
            np.hstack([part.marginal_per_kwh for part in parts]),
            np.sum([part.slack for part in parts], axis=0),
            max(part.imbalance_kw for part in parts),
        )

    @classmethod
    def side_by_side(cls, parts: Sequence["Schedule"]) -> "Schedule":
        """Parties that share nothing as one coalition."""
        return cls(
            tuple(flows for part in parts for flows in part.flows),
            tuple(sizes for part in parts for sizes in part.sizes),
            parts[0].marginal_per_kwh,
            np.concatenate([part.slack for part in parts]),
            max(part.imbalance_kw for part in parts),
        )


def gap_scale(cost: float) -> float:
    """What a gap is relative to. A cost near zero would ask for more digits than solvers have."""
    return max(abs(cost), 1.0)
