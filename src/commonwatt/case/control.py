"""A community under joint or own control, which also decides how long its stores keep their charge."""

import math
from dataclasses import replace

from commonwatt.case.community import Community, Control, Member
from commonwatt.devices.base import Cycle, Device
from commonwatt.devices.charger import Charger
from commonwatt.devices.stores import Store


def under_control(community: Community, control: Control, asked_cycle: Cycle | None) -> Community:
    def with_cycle(party: Member, device: Device) -> Device:
        carries = asked_cycle == "period" or (not asked_cycle and control == "own" and _can_carry(party))
        cycle: Cycle = "period" if carries and len(community.horizon.days) > 1 else "day"
        return replace(device, cycle=cycle) if isinstance(device, Store) else device

    return replace(community.with_devices(with_cycle), control=control)


def charging_at_once(community: Community) -> Community | None:
    """None if every car does so already."""
    devices = (device for party in community.parties for device in party.devices.values())
    if not any(isinstance(device, Charger) and device.is_smart for device in devices):
        return None
    return community.with_devices(
        lambda _, device: device.at_once() if isinstance(device, Charger) else device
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
        if not device.fixed_flows()
    )


def _can_carry(party: Member) -> bool:
    """Sizes and minimum loads would make one program for the whole period very slow."""
    return not any(device.invest or device.has_minimum_load for device in party.devices.values())
