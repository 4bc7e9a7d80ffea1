"""What holds for the whole community, as plain numbers: networks, internal billing and carbon."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from commonwatt.case.allotted import Allotted
from commonwatt.case.community import (
    CARRIERS,
    Billing,
    Carbon,
    Carrier,
    Horizon,
    Member,
    Network,
    Series,
    in_company,
)
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.written.load import Case
from commonwatt.devices.carriers import BOUGHT, GAS

_MOST_KG_PER_KWH = 5


def build_networks(
    case: Case, sampler: Sampler, horizon: Horizon, parties: Sequence[Member]
) -> dict[Carrier, Network]:
    sharing, networks = case.spec.sharing, dict[Carrier, Network]()
    for carrier in (carrier for carrier in CARRIERS if carrier in sharing.carriers):
        charge, loss = (
            getattr(sharing.network_charge_per_kwh, carrier),
            getattr(sharing, f"{carrier}_loss", 0.0),
        )
        if carrier == "electricity":
            networks[carrier] = Network(charge, loss, sharing.scheme)
        elif any(party.needs(carrier) for party in parties):
            networks[carrier] = Network(charge, loss)
    if "electricity" in networks and sharing.scheme == "reward":
        steps = max((sharing.window_minutes or 0) // sampler.step_minutes, 1)
        reward_per_kwh = _reward_per_kwh(case, sampler, horizon.window_starts(steps))
        networks["electricity"] = replace(
            networks["electricity"], reward_per_kwh=reward_per_kwh, window_steps=steps
        )
    if (company := company_of(parties, sharing.scheme, len(horizon.times))) is None:
        return networks
    return {carrier: replace(own, in_company=sampler.shared(company)) for carrier, own in networks.items()}


def company_of(parties: Sequence[Member], scheme: str, step_count: int) -> Series | None:
    """For `Network.in_company`. A site is a second meter, and a reward counts a meter's own two flows."""
    could_share_alone = any(party.is_site for party in parties) or scheme == "reward"
    is_needed = could_share_alone and any(party.present is not None for party in parties)
    return in_company(parties, step_count) if is_needed else None


def _reward_per_kwh(case: Case, sampler: Sampler, starts: list[int]) -> Series:
    keys = ("sharing", "reward_per_kwh")
    rate = sampler.rate(case.spec.sharing.reward_per_kwh, *keys)
    if rate.min() < 0:
        raise case.error(f"a reward cannot be negative, and this falls to {rate.min():g}", *keys)
    lengths = np.diff([*starts, len(rate)])
    least, most = np.minimum.reduceat(rate, starts), np.maximum.reduceat(rate, starts)
    means = np.where(least == most, least, np.add.reduceat(rate, starts) / lengths)
    return sampler.shared(np.repeat(means, lengths))


def shares_of(names: Collection[str], weights: Mapping[str, float]) -> tuple[float, ...]:
    """Whoever the weights do not name has none."""
    own = [weights.get(name, 0.0) for name in names]
    total = sum(sorted(own))
    return tuple(weight / total if total else 1 / len(own) for weight in own)


def build_billing(
    case: Case, sampler: Sampler, networks: Mapping[Carrier, Network], allotted_kw: Allotted
) -> Billing:
    sharing, parties = case.spec.sharing, case.spec.parties
    has_ids = any(party.meter_id for party in parties.values())
    return Billing(
        sharing.operator,
        sharing.fee_per_kwh,
        _internal_prices(case, sampler, networks),
        shares_of(parties, sharing.key_shares) if sharing.key_shares else (),
        tuple(party.meter_id or name for name, party in parties.items()) if has_ids else (),
        sharing.running_costs.per_year,
        sharing.running_costs.per_member_per_year,
        bool(case.spec.estimated),
        sharing.key,
        sharing.unused if sharing.scheme == "netted" else "maker",
        allotted_kw,
    )


def _internal_prices(
    case: Case, sampler: Sampler, networks: Mapping[Carrier, Network]
) -> dict[Carrier, Series]:
    """A carrier that nobody can buy outside has no default price."""
    sharing, prices = case.spec.sharing, dict[Carrier, Series]()
    if "electricity" in networks and (reward := networks["electricity"].reward_per_kwh) is not None:
        prices["electricity"] = reward / 2
    elif (buy := _outside_price(case, sampler, "electricity_buy")) is not None:
        sell = _outside_price(case, sampler, "electricity_sell")
        prices["electricity"] = (buy + (0 if sell is None else sell)) / 2
    if (buy := _outside_price(case, sampler, "heat_buy")) is not None:
        prices["heat"] = sharing.heat_price_share * buy
    for carrier in CARRIERS:
        if (rate := getattr(sharing.internal_prices, carrier)) is not None:
            prices[carrier] = sampler.rate(rate, "sharing", "internal_prices", carrier)
    return {carrier: sampler.shared(price) for carrier, price in prices.items()}


def _outside_price(case: Case, sampler: Sampler, tariff: str) -> Series | None:
    """The community's tariff, else the mean of those of the members who are there, else of the sites."""
    spec = case.spec
    if (common := getattr(spec.tariffs, tariff)) is not None:
        return sampler.rate(common, "tariffs", tariff)
    for parties in (spec.members, spec.shared_sites):
        contracts: dict[tuple[int, int], tuple[Series, Series | None]] = {}
        counts: Counter[tuple[int, int]] = Counter()
        for name, party in parties.items():
            if (rate := getattr(party.tariffs, tariff)) is not None:
                price, present = sampler.tariff(name, rate, tariff), sampler.present(name)
                contracts[id(price), id(present)] = price, present
                counts[id(price), id(present)] += 1
        total, holders = sampler.zeros().copy(), sampler.zeros().copy()
        for key, (price, present) in contracts.items():
            count = counts[key] * (1.0 if present is None else present)
            total += count * price
            holders += count
        if contracts:
            return total / np.maximum(holders, 1)
    return None


def build_carbon(case: Case, sampler: Sampler, parties: Sequence[Member]) -> Carbon:
    carbon, factors, bought = case.spec.carbon, {}, bought_fuels(parties)
    for fuel, rate in carbon.kg_per_kwh:
        keys = ("carbon", "kg_per_kwh", fuel)
        if rate is None and fuel in bought:
            if carbon.tax_per_t:
                raise case.error("this key is missing, and the carbon tax needs it", *keys)
            sampler.notices.append(f"Emissions of {fuel} are not counted ({'.'.join(keys)}).")
        factors[fuel] = sampler.rate(rate, *keys)
        if factors[fuel].min() < 0 or factors[fuel].max() > _MOST_KG_PER_KWH:
            raise case.error(
                f"a factor must lie between 0 and {_MOST_KG_PER_KWH} kg per kWh; these may be grams", *keys
            )
    return Carbon(carbon.tax_per_t, dict.fromkeys(parties[0].demand_kw, sampler.zeros()) | factors)


def bought_fuels(parties: Sequence[Member]) -> list[str]:
    def buys(party: Member, fuel: str) -> bool:
        if fuel == GAS:
            return bool(party.devices_that("takes", GAS))
        return bool(party.connections[fuel].import_limit_kw) and (fuel == "electricity" or party.needs(fuel))

    return [fuel for fuel in (*BOUGHT, GAS) if any(buys(party, fuel) for party in parties)]
