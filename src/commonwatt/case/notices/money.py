"""Every assumption that moves money, defaults included, in short sentences."""

from collections.abc import Iterator
from typing import Any

from commonwatt.case.community import CARRIERS, Community, Member
from commonwatt.case.notices.effects import why_idle_device, why_idle_setting
from commonwatt.case.terms import bought_fuels
from commonwatt.case.wording import listed
from commonwatt.case.written.assumptions import words_for
from commonwatt.case.written.party_schema import Party
from commonwatt.case.written.schema import CaseFile
from commonwatt.devices.carriers import BOUGHT, GAS
from commonwatt.devices.keys import DeviceKeys
from commonwatt.devices.stores import Store
from commonwatt.spec.fields import FileRef, Rate

_MOST_VARIANTS = 4  # of one subject
# ¤ is the currency.
_SETTINGS = {
    **{f"{fuel}_buy": (f"{fuel.capitalize()} is bought at", "¤/kWh") for fuel in (*BOUGHT, GAS)},
    "electricity_sell": ("Electricity is sold at", "¤/kWh"),
    **{f"{carrier}_peak_per_kw_day": (f"Each day's {carrier} peak costs", "¤/kW") for carrier in BOUGHT},
    "electricity_peak_per_kw_month": ("Each month's electricity peak costs", "¤/kW"),
    "electricity_peak_floor_kw": ("A month's peak counts as at least", "kW"),
    **{
        f"{carrier}_import_kw": (f"{carrier.capitalize()} imports are limited to", "kW") for carrier in BOUGHT
    },
    "electricity_export_kw": ("Electricity exports are limited to", "kW"),
}
_SCHEMES = {
    "private": "Shared electricity flows over private wires and replaces bought electricity.",
    "netted": "Shared electricity crosses the public grid and replaces bought electricity.",
}
_CYCLES = {
    frozenset({"day"}): "Stores end each day as they began it.",
    frozenset({"period"}): "Stores keep their charge from day to day, and end the period as they began it.",
    frozenset(
        {"day", "period"}
    ): "Stores keep their charge from day to day, except beside a CHP unit or `invest`.",
}


def money_assumptions(spec: CaseFile, community: Community) -> list[str]:
    return [*_of_parties(spec, community), *_of_sharing(spec, community), *_of_the_rest(spec, community)]


def _amount(rate: Rate, unit: str, currency: str) -> str:
    unit = unit.replace("¤", currency)
    if isinstance(rate, FileRef):
        return f"the rates in {rate.file.name}" + (f", '{rate.column}'" if rate.column else "")
    if not isinstance(rate, dict):
        return f"{rate:,.10g} {unit}"
    least, most = min(rate.values()), max(rate.values())
    return f"{least:,.10g} to {most:,.10g} {unit}, by time" if least < most else f"{most:,.10g} {unit}"


def _of_parties(spec: CaseFile, community: Community) -> Iterator[str]:
    """Parties with the same figure share a sentence."""
    subjects: dict[str, dict[str, list[str]]] = {key: {} for key in _SETTINGS}
    parties = spec.parties
    for party in community.parties:
        for subject, clause in _clauses(spec, community, party, parties[party.name]):
            subjects.setdefault(subject, {}).setdefault(clause, []).append(party.name)
    for variants in subjects.values():
        ranked = sorted(variants.items(), key=lambda variant: -len(variant[1]))
        for place, (clause, names) in enumerate(ranked[:_MOST_VARIANTS], 1):
            sentence = f"{clause}." if len(names) == len(parties) else f"{clause} ({listed(names)})."
            if place == _MOST_VARIANTS and (rest := sum(len(others) for _, others in ranked[place:])):
                sentence += f" assumptions.csv has the figures of {rest:,} more."
            yield sentence


def _clauses(spec: CaseFile, community: Community, party: Member, keys: Party) -> Iterator[tuple[str, str]]:
    settings = dict(keys.tariffs) | dict(keys.connection)
    for key, (opening, unit) in _SETTINGS.items():
        is_given = settings[key] if "peak" in key else settings[key] is not None
        if is_given and not why_idle_setting(party, key):
            yield key, f"{opening} {_amount(settings[key], unit, spec.currency)}"
    if keys.tariffs.peak_counts_export and not why_idle_setting(party, "peak_counts_export"):
        yield "peak_counts_export", "Exports count towards a peak too"
    if not keys.connection.district_heat and not why_idle_setting(party, "district_heat"):
        yield "district_heat", "No heat can be bought"
    for carrier, terms in party.shifting.items():
        cost = _amount(terms.cost_per_kwh, "¤/kWh", spec.currency)
        yield carrier, f"Up to {100 * terms.max_share:.4g}% of {carrier} demand is shifted in time, at {cost}"
    for kind, device in keys.installed.items():
        if not why_idle_device(community, party, kind):
            yield kind, f"{device.device.title}: {_figures(spec, device)}"
        if invest := party.devices[kind].invest:
            unit = device.device.unit
            existing = f"{device.size:,.10g} {unit}" if device.size else "none"
            cost, upkeep = (
                _amount(money, f"¤/{unit}", spec.currency) for money in (invest.cost, invest.upkeep_per_year)
            )
            grant = (
                f"; a grant pays {_amount(invest.grant, f'¤/{unit}', spec.currency)}" if invest.grant else ""
            )
            quote = "; it is built whole or not at all" if invest.all_or_nothing else ""
            yield (
                f"new {kind}",
                f"{device.device.title}: up to {invest.up_to:,.10g} {unit} may be built, at {cost} and {upkeep} "
                f"a year, to last {invest.life_years:g} years; {existing} is there already{grant}{quote}",
            )


def _figures(spec: CaseFile, device: DeviceKeys) -> str:
    parts: dict[bool, list[str]] = {True: [], False: []}
    for key in device.figures():
        if (value := getattr(device, key)) is not None and not device.why_idle(key):
            name, unit = words_for(key, device)
            text = _figure_text(value)
            parts[key in device.model_fields_set].append(
                f"{name} {text} {unit.replace('¤', spec.currency)}".strip()
            )
    defaults = f"by default {', '.join(parts[False])}" if parts[False] else ""
    return "; ".join(filter(None, (", ".join(parts[True]), defaults)))


def _figure_text(value: Any) -> str:
    if isinstance(value, FileRef):
        return f"from {value.file.name}"
    if isinstance(value, dict | bool):
        return "as given" if value else "no"
    return (
        " and ".join(value)
        if isinstance(value, tuple)
        else value
        if isinstance(value, str)
        else f"{value:.4g}"
    )


def _of_sharing(spec: CaseFile, community: Community) -> Iterator[str]:
    sharing, networks = spec.sharing, community.networks

    def per_kwh(rate: Rate) -> str:
        return _amount(rate, "¤/kWh", spec.currency)

    if not networks:
        yield "Nothing is shared."
        return
    if "electricity" in networks:
        minutes = networks["electricity"].window_steps * round(60 * community.horizon.step_h)
        yield _SCHEMES.get(sharing.scheme) or (
            f"Bills stay whole, and what is shared within {minutes} minutes earns "
            f"{per_kwh(sharing.reward_per_kwh or 0.0)}."
        )
    for carrier, network in networks.items():
        charge = (
            f"a network charge of {per_kwh(network.charge_per_kwh)}"
            if network.charge_per_kwh
            else "no network charge"
        )
        loss = f", and {100 * network.loss:.4g}% of it is lost" if network.loss else ""
        yield f"Shared {carrier} pays {charge}{loss}."
    if any(party.shifting or party.devices.keys() - party.plants for party in community.parties):
        yield {
            "joint": "All equipment is run for the community's lowest cost.",
            "own": "Members run their equipment as they would alone.",
        }[sharing.control]
    if sharing.operator:
        fee = f"a fee of {per_kwh(sharing.fee_per_kwh)} from each side" if sharing.fee_per_kwh else "no fee"
        yield f"Nobody can share without the operator {sharing.operator}, who gets part of the saving."
        yield f"Under internal prices the operator takes {fee}."
    defaults = {
        "electricity": "half the reward"
        if sharing.scheme == "reward"
        else "midway between buying and selling",
        "heat": f"{100 * sharing.heat_price_share:.4g}% of the price of bought heat",
    }
    for carrier in CARRIERS:
        if carrier in networks and carrier in community.billing.internal_per_kwh:
            rate = getattr(sharing.internal_prices, carrier)
            yield f"The internal price of {carrier} is {defaults[carrier] if rate is None else per_kwh(rate)}."
    if community.key == "metered":
        yield "Shared kWh are those in the grid operator's files."
    elif community.key != "best":
        yield f"The key in force is the {'dynamic' if community.key == 'pro_rata' else community.key} key."
    if community.billing.unused == "holder" and "electricity" in networks:
        yield "Under fixed shares, each sells what it does not use of its share."
    if sharing.key_shares and "electricity" in networks:
        shares = [f"{name} {100 * share:.4g}%" for name, share in sharing.key_shares.items()]
        yield f"The static keys offer {listed(shares, 6)}."


def _of_the_rest(spec: CaseFile, community: Community) -> Iterator[str]:
    devices = [device for party in community.parties for device in party.devices.values()]
    if spec.carbon.tax_per_t and (fuels := bought_fuels(community.parties)):
        factors = [
            f"{fuel} at {_amount(getattr(spec.carbon.kg_per_kwh, fuel), 'kg/kWh', spec.currency)}"
            for fuel in fuels
        ]
        yield f"Carbon is taxed at {_amount(spec.carbon.tax_per_t, '¤/t', spec.currency)}: {listed(factors)}."
    if cycles := frozenset(device.cycle for device in devices if isinstance(device, Store)):
        yield _CYCLES[cycles]
    if spec.investment and any(device.invest for device in devices):
        terms = spec.investment
        yield f"Investments are weighed over {terms.years} years, at {100 * terms.discount_rate:.4g}% a year."
        if terms.price_growth or terms.cost_growth:
            prices, costs = (f"{100 * growth:.4g}%" for growth in (terms.price_growth, terms.cost_growth))
            yield f"Each year, energy prices grow by {prices}, and upkeep, replacements and running costs by {costs}."
        if loan := terms.loan:
            share, rate = (f"{100 * part:.4g}%" for part in (loan.share, loan.rate))
            yield f"A loan pays {share} of the price after grants, at {rate} over {loan.years} years."
    running = spec.sharing.running_costs
    if (running.per_year or running.per_member_per_year) and len(spec.members) > 1:
        fixed, each = (_amount(cost, "¤", spec.currency) for _, cost in running)
        yield f"Running the community costs {fixed} a year, and {each} for each member."
    for shared in community.sites[:_MOST_VARIANTS]:
        owners = zip(community.members, shared.shares, strict=True)
        parts = [f"{member.name} ({100 * share:.3g}%)" for member, share in owners if share]
        yield f"{shared.site.name} belongs to {listed(parts, 6)}."
    if (more := len(community.sites) - _MOST_VARIANTS) > 0:
        yield f"assumptions.csv has the owners of {more} more shared sites."
    if part_time := [member.name for member in community.members if member.present is not None]:
        yield f"Membership covers only a part of the period for {listed(part_time)}."
    if spec.game.rule:
        yield f"The agreed rule is {spec.game.rule}."
