"""Prices that are hard to believe."""

from collections.abc import Iterator

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.case.wording import listed, number
from commonwatt.case.written.schema import CaseFile
from commonwatt.devices.carriers import BOUGHT
from commonwatt.spec.fields import FileRef, Rate

# In these, a kWh costs some tenths of a unit.
_CURRENCIES = {"EUR", "EURO", "USD", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD", "€", "$", "US$", "£"}
_MOST_USUAL_PER_KWH = 2.0
_MOST_SPOT_PER_KWH = 20.0  # above the highest cap of any exchange
_LEAST_RETAIL_PER_KWH = 0.003
_MOST_TOLD = 6


def price_doubts(spec: CaseFile, community: Community) -> Iterator[str]:
    holders: dict[tuple[str, str], list[str]] = {}
    findings: dict[tuple[str, int], str | None] = {}
    if spec.currency.upper() in _CURRENCIES:
        for key, party, rate, values in _prices(spec, community):
            if (key, id(values)) not in findings or isinstance(values, float):
                findings[key, id(values)] = _finding(spec, community, key, rate, values)
            if finding := findings[key, id(values)]:
                holders.setdefault((key, finding), []).append(party)
    for (key, finding), parties in list(holders.items())[:_MOST_TOLD]:
        own = [party for party in parties if party]
        yield f"{key}{f' of {listed(own)}' if len(own) == len(parties) else ''} {finding}."
    if len(holders) > _MOST_TOLD:
        yield f"{len(holders) - _MOST_TOLD:,} more prices are as hard to believe."
    if sellers := list(_selling_dearer(community)):
        yield (
            f"For {listed(sellers)}, electricity_sell is above electricity_buy most of the time. "
            "Unless that is a subsidy, the two may be swapped."
        )


def _prices(spec: CaseFile, community: Community) -> Iterator[tuple[str, str, Rate | None, Series | float]]:
    """Each key, the party whose own it is, what the case says, and its values."""
    parties, sharing = spec.parties, spec.sharing
    for party in community.parties:
        keys = parties[party.name]
        tariffs = {
            **{f"{carrier}_buy": party.connections[carrier].buy_per_kwh for carrier in BOUGHT},
            "electricity_sell": party.connections["electricity"].sell_per_kwh,
            "gas_buy": party.gas_per_kwh,
        }
        for key, values in tariffs.items():
            rate = getattr(keys.tariffs, key)
            yield f"tariffs.{key}", "" if rate == getattr(spec.tariffs, key) else party.name, rate, values
        for kind, device in party.devices.items():
            yield f"{kind}.om_per_kwh", party.name, None, device.om_per_kwh
        for carrier, terms in party.shifting.items():
            yield f"load_shifting.{carrier}.cost_per_kwh", party.name, None, terms.cost_per_kwh
    yield "sharing.fee_per_kwh", "", None, float(sharing.fee_per_kwh)
    for carrier, network in community.networks.items():
        yield f"sharing.network_charge_per_kwh.{carrier}", "", None, float(network.charge_per_kwh)
        if network.reward_per_kwh is not None:
            yield "sharing.reward_per_kwh", "", sharing.reward_per_kwh, network.reward_per_kwh
        if (rate := getattr(sharing.internal_prices, carrier)) is not None:
            yield f"sharing.internal_prices.{carrier}", "", rate, community.billing.internal_per_kwh[carrier]


def _finding(
    spec: CaseFile, community: Community, key: str, rate: Rate | None, values: Series | float
) -> str | None:
    prices = np.atleast_1d(values)
    sizes, step = np.abs(prices), int(np.abs(prices).argmax())
    if not sizes.any():
        return None
    is_file, usual = isinstance(rate, FileRef), float(np.median(sizes[sizes > 0]))
    source = f" in {rate.file.name}" if isinstance(rate, FileRef) else ""
    if usual > _MOST_USUAL_PER_KWH or sizes[step] > (_MOST_SPOT_PER_KWH if is_file else _MOST_USUAL_PER_KWH):
        when = f" at {community.horizon.times[step][:16]}" if np.ptp(prices) else ""
        return (
            f"is {number(prices[step])} {spec.currency} per kWh{when}{source}. It may be in cents, or per MWh"
        )
    if key.endswith("_buy") and usual < _LEAST_RETAIL_PER_KWH:
        return f"is only {number(usual)} {spec.currency} per kWh{source}. Check its unit"
    return None


def _selling_dearer(community: Community) -> Iterator[str]:
    for party in community.parties:
        power = party.connections["electricity"]
        trades = power.import_limit_kw and power.export_limit_kw
        if trades and (power.sell_per_kwh > power.buy_per_kwh).mean() > 0.5:
            yield party.name
