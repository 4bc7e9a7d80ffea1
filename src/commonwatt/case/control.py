"""A community under joint or own control, which also decides how long its stores keep their charge."""

import math
from dataclasses import replace

from commonwatt.case.community import Community, Control, Member
from commonwatt.devices.base import Cycle
from commonwatt.devices.stores import Store


def under_control(community: Community, control: Control, asked_cycle: Cycle | None) -> Community:
    def with_cycle(party: Member) -> Member:
        carries = asked_cycle == "period" or (not asked_cycle and control == "own" and _can_carry(party))
        cycle: Cycle = "period" if carries and len(community.horizon.days) > 1 else "day"
        devices = party.devices.items()
        stores = {name: replace(store, cycle=cycle) for name, store in devices if isinstance(store, Store)}
        return replace(party, devices=party.devices | stores)

    return replace(
        community,
        members=tuple(map(with_cycle, community.members)),
        sites=tuple(replace(shared, site=with_cycle(shared.site)) for shared in community.sites),
        control=control,
    )


def control_matters(community: Community) -> bool:
    """Not where all there is are plants that always run."""
    return (
        bool(community.networks) and len(community.members) > 1 and any(map(_has_choice, community.parties))
    )


def _has_choice(party: Member) -> bool:
    contract = party.connections["electricity"]
    is_limited = contract.export_limit_kw < math.inf or contract.peak_counts_export
    least_price = min(contract.sell_per_kwh.min(), contract.buy_per_kwh.min())
    return bool(party.shifting) or any(
        name not in party.plants or device.invest or is_limited or device.om_per_kwh > least_price
        for name, device in party.devices.items()
    )


def _can_carry(party: Member) -> bool:
    """Sizes and minimum loads would make one program for the whole period very slow."""
    return not any(device.invest or device.has_minimum_load for device in party.devices.values())
