"""A validated case and its data files as a Community."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from commonwatt.case import community, schema
from commonwatt.case.community import CARRIERS, Carrier, Community, Series
from commonwatt.case.load import Case
from commonwatt.case.period import horizon_of
from commonwatt.case.sampling import Sampler
from commonwatt.case.typical import Fit, typical_days
from commonwatt.devices.base import Device, DeviceKeys
from commonwatt.devices.chp import Chp
from commonwatt.devices.investment import Investment
from commonwatt.devices.renewables import PlantKeys
from commonwatt.files.resample import Gap

_MOST_KG_PER_KWH = 5


@dataclass(frozen=True)
class BuiltCase:
    community: Community
    info: dict[str, Any]  # case.json
    gaps: list[Gap]
    fits: list[Fit]


def build_case(case: Case) -> BuiltCase:
    spec, sampler = case.spec, Sampler(case)
    horizon = horizon_of(sampler.steps)
    members = tuple(_member(case, sampler, name) for name in spec.members)
    has_heat = any(member.demand_kw["heat"].any() for member in members)
    sharing, notices = spec.sharing, sampler.notices
    networks = {
        carrier: community.Network(
            getattr(sharing.network_charge_per_kwh, carrier), sharing.heat_loss if carrier == "heat" else 0.0
        )
        for carrier in CARRIERS
        if carrier in sharing.carriers and (carrier != "heat" or has_heat)
    }
    if sharing.fee_per_kwh and not sharing.operator:
        notices.append("There is no operator, so nobody charges sharing.fee_per_kwh.")
    billing = community.Billing(sharing.operator, sharing.fee_per_kwh, _internal_prices(case, sampler))
    built = Community(horizon, members, _carbon(case, sampler, members), networks, billing)
    count, fits = spec.period.typical_days, list[Fit]()
    if count and count >= len(horizon.days):
        notices.append(f"The period has no more than {count} days, so each is solved (period.typical_days).")
    elif count:
        built, fits = typical_days(built, count)
    info = {
        "format": schema.FORMAT,
        "title": spec.title or case.path.stem,
        "currency": spec.currency,
        "operator": sharing.operator,
        "carriers": list(networks),
        "step_minutes": spec.step_minutes,
        "days": len(horizon.days),
        "typical_days": len(built.horizon.days) if fits else None,
        "first_day": horizon.days[0].label or None,
        "last_day": horizon.days[-1].label or None,
        "members": [member.name for member in members],
        "labels": [member.label for member in members],
        "notices": list(dict.fromkeys((*case.notices(), *notices))),
    }
    return BuiltCase(built, info, list(dict.fromkeys(sampler.gaps)), fits)


def _member(case: Case, sampler: Sampler, name: str) -> community.Member:
    spec, data = case.spec.members[name], sampler.data
    demand_kw = {carrier: sampler.zeros() for carrier in CARRIERS}
    for carrier in CARRIERS:
        if (name, carrier) in data.demand:
            demand_kw[carrier] += sampler.series(data.demand[name, carrier])
        for building, area_m2 in sorted(spec.floor_area_m2.items()):
            demand_kw[carrier] += area_m2 * sampler.series(data.profiles[building, carrier]) / 1000

    def price(tariff: str) -> Series:
        is_own = getattr(spec.tariffs, tariff) != getattr(case.spec.tariffs, tariff)
        return sampler.rate(
            getattr(spec.tariffs, tariff), *(("members", name) if is_own else ()), "tariffs", tariff
        )

    def limit_kw(given_kw: float | None, tariff: str) -> float:
        """Without a price there is no trade."""
        return 0.0 if getattr(spec.tariffs, tariff) is None else math.inf if given_kw is None else given_kw

    links = spec.connection
    heat_limit_kw = links.heat_import_kw if links.district_heat else 0.0
    if demand_kw["heat"].any() and heat_limit_kw != 0 and spec.tariffs.heat_buy is None:
        cause = f"prices have no default, and {name} needs heat. Give one, or set connection.district_heat to false"
        raise case.error(cause, "tariffs", "heat_buy")
    devices = {kind: _device(case, sampler, name, keys) for kind, keys in spec.equipment.installed().items()}
    if isinstance(chp := devices.get("chp"), Chp) and not chp.can_start(case.spec.step_minutes / 60):
        sampler.notices.append(
            f"{name}'s CHP cannot start or stop within a day: one step's ramp is below its minimum load "
            "(`ramp_per_hour`)."
        )
    return community.Member(
        name=name,
        label=spec.label or name,
        demand_kw=demand_kw,
        connections={
            "electricity": community.Connection(
                price("electricity_buy"),
                price("electricity_sell"),
                limit_kw(links.electricity_import_kw, "electricity_buy"),
                limit_kw(links.electricity_export_kw, "electricity_sell"),
                spec.tariffs.electricity_peak_per_kw_day,
            ),
            "heat": community.Connection(
                price("heat_buy"),
                sampler.zeros(),
                limit_kw(heat_limit_kw, "heat_buy"),
                0.0,
                spec.tariffs.heat_peak_per_kw_day,
            ),
        },
        gas_per_kwh=price("gas_buy"),
        shifting={
            carrier: community.Shifting(**dict(terms))
            for carrier in CARRIERS
            if (terms := getattr(spec.load_shifting, carrier)) and demand_kw[carrier].any()
        },
        devices=devices,
    )


def _device(case: Case, sampler: Sampler, member: str, keys: DeviceKeys) -> Device:
    terms, kind = case.spec.investment, keys.device.name
    if keys.invest and terms is None:
        raise case.error(f"this key is missing, and {member}'s {kind} has `invest`", "investment")
    investment = Investment(**dict(keys.invest), **dict(terms)) if keys.invest and terms else None
    if not isinstance(keys, PlantKeys):
        return keys.as_device(investment)
    if keys.output is None:
        weather = {name: sampler.series(readings) for name, readings in sampler.data.weather.items()}
        return keys.as_plant(None, weather, investment)
    readings = sampler.data.outputs[member, kind]
    if measured_kw := keys.output_of_kw or keys.kw:
        readings.within(
            0, 1.2 * measured_kw, f"is more than {member}'s {measured_kw:g} kW of {kind} can give"
        )
    return keys.as_plant(sampler.series(readings), {}, investment)


def _carbon(case: Case, sampler: Sampler, members: tuple[community.Member, ...]) -> community.Carbon:
    carbon, factors = case.spec.carbon, {}
    is_bought = {
        "electricity": any(member.connections["electricity"].import_limit_kw for member in members),
        "heat": any(
            member.connections["heat"].import_limit_kw and member.demand_kw["heat"].any()
            for member in members
        ),
        "gas": any(device.burns_gas for member in members for device in member.devices.values()),
    }
    for fuel, rate in carbon.kg_per_kwh:
        keys = ("carbon", "kg_per_kwh", fuel)
        if rate is None and is_bought[fuel]:
            if carbon.tax_per_t:
                raise case.error("this key is missing, and the carbon tax needs it", *keys)
            sampler.notices.append(f"Emissions of {fuel} are not counted ({'.'.join(keys)}).")
        factors[fuel] = sampler.rate(rate, *keys)
        if factors[fuel].min() < 0 or factors[fuel].max() > _MOST_KG_PER_KWH:
            raise case.error(
                f"a factor must lie between 0 and {_MOST_KG_PER_KWH} kg per kWh; these may be grams", *keys
            )
    return community.Carbon(carbon.tax_per_t, factors)


def _internal_prices(case: Case, sampler: Sampler) -> dict[Carrier, Series]:
    """A carrier that nobody can buy outside has no default price."""
    spec = case.spec

    def outside(tariff: str) -> Series | None:
        """The community's tariff, else the mean of the members' own."""
        rates = [getattr(spec.tariffs, tariff)]
        if rates[0] is None:
            rates = [getattr(member.tariffs, tariff) for member in spec.members.values()]
        prices = [sampler.rate(rate, "tariffs", tariff) for rate in rates if rate is not None]
        return np.mean(prices, axis=0) if prices else None

    prices: dict[Carrier, Series] = {}
    if (buy := outside("electricity_buy")) is not None:
        prices["electricity"] = (buy + (0 if (sell := outside("electricity_sell")) is None else sell)) / 2
    if (buy := outside("heat_buy")) is not None:
        prices["heat"] = spec.sharing.heat_price_share * buy
    for carrier in CARRIERS:
        if (rate := getattr(spec.sharing.internal_prices, carrier)) is not None:
            prices[carrier] = sampler.rate(rate, "sharing", "internal_prices", carrier)
    return prices
