"""A party's series of power, by name."""

import dataclasses
from collections.abc import Mapping

from commonwatt.case.community import Member, Series


def powers_kw(party: Member) -> dict[str, Series]:
    """Its demand by carrier, `injection`, its plants and cars, and such as `new_pv` for each kW that may be built."""
    powers: dict[str, Series] = {carrier: party.demand_kw[carrier] for carrier in party.demand_kw}
    if party.injection_kw is not None:
        powers["injection"] = party.injection_kw
    for name, plant in party.plants.items():
        powers[name] = plant.available_kw
        if plant.new_per_kw is not None:
            powers[f"new_{name}"] = plant.new_per_kw
    uses_kw = {name: device.usual_use_kw() for name, device in party.devices.items()}
    return powers | {name: kw for name, kw in uses_kw.items() if kw is not None}


def with_powers(party: Member, powers: Mapping[str, Series]) -> Member:
    plants = {
        name: dataclasses.replace(plant, available_kw=powers[name], new_per_kw=powers.get(f"new_{name}"))
        for name, plant in party.plants.items()
    }
    return dataclasses.replace(
        party,
        demand_kw={carrier: powers[carrier] for carrier in party.demand_kw},
        devices=party.devices | plants,
        injection_kw=powers.get("injection"),
    )
