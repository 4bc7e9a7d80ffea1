"""A member or a shared site as plain numbers."""

import dataclasses
import math

from commonwatt.case import community
from commonwatt.case.community import CARRIERS, Carrier, Scheme, Series
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.written import party_schema
from commonwatt.case.written.load import Case
from commonwatt.devices.base import Device, DeviceKeys
from commonwatt.devices.chp import Chp
from commonwatt.devices.investment import Investment
from commonwatt.devices.renewables import PlantKeys
from commonwatt.files.clock import wall_text

_MOST_OVER_RATING = 1.2


def build_party(case: Case, sampler: Sampler, name: str, spec: party_schema.Party) -> community.Member:
    member = spec if isinstance(spec, party_schema.Member) else None
    meter, load_shifting = (
        (member.meter, member.load_shifting) if member else (None, party_schema.LoadShifting())
    )
    demand_kw = {carrier: _demand_kw(sampler, name, member, carrier) for carrier in CARRIERS}
    connections = _connections(sampler, name, spec, case.spec.sharing.scheme)
    links = spec.connection
    if (
        demand_kw["heat"].any()
        and links.district_heat
        and links.heat_import_kw != 0
        and spec.tariffs.heat_buy is None
    ):
        cause = f"prices have no default, and {name} needs heat. Give one, or set connection.district_heat to false"
        raise case.error(cause, "tariffs", "heat_buy")
    devices = {kind: _device(case, sampler, name, keys) for kind, keys in spec.equipment.installed().items()}
    if isinstance(chp := devices.get("chp"), Chp) and not chp.can_start(sampler.step_minutes / 60):
        sampler.notices.append(
            f"{name}'s CHP cannot start or stop within a day: one step's ramp is below its minimum load "
            "(`ramp_per_hour`)."
        )
    party = community.Member(
        name=name,
        label=spec.label or name,
        demand_kw=demand_kw,
        connections=connections,
        gas_per_kwh=sampler.tariff(name, spec.tariffs.gas_buy, "gas_buy"),
        shifting={
            carrier: community.Shifting(**dict(terms))
            for carrier in CARRIERS
            if (terms := getattr(load_shifting, carrier)) and demand_kw[carrier].any()
        },
        devices=devices,
        injection_kw=sampler.power_kw(name, "injection") if meter and meter.injection else None,
        present=sampler.present(name),
        is_site=member is None,
    )
    if meter:
        _check_registers(case, sampler, party)
    return party


def _demand_kw(sampler: Sampler, name: str, member: party_schema.Member | None, carrier: Carrier) -> Series:
    if member and member.floor_area_m2:
        demand_kw = sampler.zeros().copy()
        for building, area_m2 in sorted(member.floor_area_m2.items()):
            demand_kw += area_m2 * sampler.series(sampler.data.profiles[building, carrier]) / 1000
        return sampler.while_present(name, demand_kw)
    is_register = member and member.meter and carrier == "electricity"
    return sampler.power_kw(name, "offtake" if is_register else carrier)


def _connections(
    sampler: Sampler, name: str, spec: party_schema.Party, scheme: Scheme
) -> dict[Carrier, community.Connection]:
    tariffs, links = spec.tariffs, spec.connection

    def price(tariff: str) -> Series:
        return sampler.tariff(name, getattr(tariffs, tariff), tariff)

    def limit_kw(given_kw: float | None, tariff: str) -> float:
        """Without a price there is no trade. But all that is given crosses a public grid's meter, paid or not."""
        is_unpriced = getattr(tariffs, tariff) is None and (
            tariff != "electricity_sell" or scheme == "private"
        )
        return 0.0 if is_unpriced else math.inf if given_kw is None else given_kw

    return {
        "electricity": community.Connection(
            price("electricity_buy"),
            price("electricity_sell"),
            limit_kw(links.electricity_import_kw, "electricity_buy"),
            limit_kw(links.electricity_export_kw, "electricity_sell"),
            tariffs.electricity_peak_per_kw_day,
            tariffs.electricity_peak_per_kw_month,
            tariffs.electricity_peak_floor_kw,
            tariffs.peak_counts_export,
        ),
        "heat": community.Connection(
            price("heat_buy"),
            sampler.zeros(),
            limit_kw(links.heat_import_kw if links.district_heat else 0.0, "heat_buy"),
            0.0,
            tariffs.heat_peak_per_kw_day,
        ),
    }


def _check_registers(case: Case, sampler: Sampler, member: community.Member) -> None:
    """Nothing behind a meter can be dispatched, so no schedule could keep a lower limit."""
    contract = member.connections["electricity"]
    for register, power_kw, key, limit_kw in (
        ("offtake", member.demand_kw["electricity"], "electricity_import_kw", contract.import_limit_kw),
        ("injection", member.injection_kw, "electricity_export_kw", contract.export_limit_kw),
    ):
        if power_kw is not None and power_kw.max() > limit_kw * (1 + 1e-9):
            time = wall_text(sampler.steps.wall_s[power_kw.argmax()])[0 if sampler.steps.dated else 11 :]
            raise case.error(
                f"the {register} reaches {power_kw.max():g} kW at {time}, and connection.{key} is {limit_kw:g}",
                *("members", member.name, "meter", register),
            )


def _device(case: Case, sampler: Sampler, party: str, keys: DeviceKeys) -> Device:
    terms, kind = case.spec.investment, keys.device.name
    investment = None
    if keys.invest and keys.invest.up_to and terms:
        investment = Investment(**dict(keys.invest), **dict(terms))
    if not isinstance(keys, PlantKeys):
        return keys.as_device(investment)
    if keys.output is None:
        weather = {name: sampler.series(readings) for name, readings in sampler.data.weather.items()}
        plant = keys.as_plant(None, weather, investment)
    else:
        if rating_kw := keys.output_of_kw or keys.kw:
            sampler.data.powers[party, kind].within(
                0,
                _MOST_OVER_RATING * rating_kw,
                f"is more than {party}'s {rating_kw:g} kW of {kind} can give",
            )
        plant = keys.as_plant(sampler.power_kw(party, kind), {}, investment)
    return dataclasses.replace(
        plant,
        available_kw=sampler.while_present(party, plant.available_kw),
        new_per_kw=None if plant.new_per_kw is None else sampler.while_present(party, plant.new_per_kw),
    )
