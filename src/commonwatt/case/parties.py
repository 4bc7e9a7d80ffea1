"""A member or a shared site as plain numbers."""

import dataclasses
import math

from commonwatt.case import community
from commonwatt.case.community import Carrier, Series
from commonwatt.case.inputs.devices import DeviceInputs
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.written import party_schema
from commonwatt.case.written.load import Case
from commonwatt.devices.carriers import BOUGHT, USUAL
from commonwatt.files.base.clock import wall_text


def build_party(case: Case, sampler: Sampler, name: str, spec: party_schema.Party) -> community.Member:
    member = spec if isinstance(spec, party_schema.Member) else None
    meter, load_shifting = (
        (member.meter, member.load_shifting) if member else (None, party_schema.LoadShifting())
    )
    demand_kw = {carrier: _demand_kw(sampler, name, spec, carrier) for carrier in sampler.data.carriers}
    connections = _connections(case, sampler, name, spec)
    for carrier in BOUGHT:
        is_unpriced = (
            getattr(spec.tariffs, f"{carrier}_buy") is None and spec.connection.import_kw(carrier) != 0
        )
        if is_unpriced and demand_kw[carrier].any():
            cause = f"prices have no default, and {name} needs {carrier}. Give one"
            raise case.error(
                f"{cause}, or set connection.{carrier}_import_kw to 0", "tariffs", f"{carrier}_buy"
            )
    devices = {
        own: keys.build(DeviceInputs(case, sampler, name, own, keys)) for own, keys in spec.installed.items()
    }
    party = community.Member(
        name=name,
        label=spec.label or name,
        demand_kw=demand_kw,
        connections=connections,
        gas_per_kwh=sampler.tariff(name, spec.tariffs.gas_buy, "gas_buy"),
        shifting={
            carrier: community.Shifting(**dict(terms))
            for carrier in sampler.data.carriers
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


def registers_of(sampler: Sampler, member: community.Member, meter: party_schema.Meter) -> dict[str, Series]:
    """In kW, by key of `meter`."""
    read = {"offtake": member.demand_kw["electricity"], "injection": member.injection_kw}
    return {
        key: sampler.power_kw(member.name, key) if (kw := read.get(key)) is None else kw
        for key, ref in meter
        if ref
    }


def _demand_kw(sampler: Sampler, name: str, spec: party_schema.Party, carrier: Carrier) -> Series:
    if carrier in spec.estimates:
        return sampler.while_present(name, sampler.estimator.demand_kw(name, carrier))
    member = spec if isinstance(spec, party_schema.Member) else None
    if member and member.floor_area_m2 and carrier in USUAL:
        demand_kw = sampler.zeros().copy()
        for building, area_m2 in sorted(member.floor_area_m2.items()):
            demand_kw += area_m2 * sampler.series(sampler.data.profiles[building, carrier]) / 1000
        return sampler.while_present(name, demand_kw)
    is_register = member and member.meter and carrier == "electricity"
    return sampler.power_kw(name, "offtake" if is_register else carrier)


def _connections(
    case: Case, sampler: Sampler, name: str, spec: party_schema.Party
) -> dict[Carrier, community.Connection]:
    tariffs, links = dict(spec.tariffs), spec.connection

    def price(tariff: str) -> Series:
        return (
            sampler.zeros() if tariffs.get(tariff) is None else sampler.tariff(name, tariffs[tariff], tariff)
        )

    def limit_kw(given_kw: float | None, is_open: bool) -> float:
        return 0.0 if not is_open else math.inf if given_kw is None else given_kw

    connections = {
        carrier: community.Connection(
            price(f"{carrier}_buy"),
            price(f"{carrier}_sell"),
            limit_kw(links.import_kw(carrier), tariffs.get(f"{carrier}_buy") is not None),
            0.0,
            tariffs.get(f"{carrier}_peak_per_kw_day", 0.0),
        )
        for carrier in sampler.data.carriers
    }
    # Without a price there is no trade. But all that is given crosses a public grid's meter, paid or not.
    can_export = spec.tariffs.electricity_sell is not None or case.spec.sharing.scheme != "private"
    connections["electricity"] = dataclasses.replace(
        connections["electricity"],
        export_limit_kw=limit_kw(links.electricity_export_kw, can_export),
        peak_per_kw_month=spec.tariffs.electricity_peak_per_kw_month,
        peak_floor_kw=spec.tariffs.electricity_peak_floor_kw,
        peak_counts_export=spec.tariffs.peak_counts_export,
    )
    return connections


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
