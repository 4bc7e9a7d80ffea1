"""What a user should know of demand that is estimated from bills."""

import math
from collections.abc import Callable, Iterator

from commonwatt.case.community import Community, Connection
from commonwatt.case.wording import listed, number
from commonwatt.case.written.estimate_schema import FLAT, Estimate
from commonwatt.case.written.place import distance_km
from commonwatt.case.written.schema import CaseFile
from commonwatt.files.meters.weather import Weather

_HOME_KWH = (300, 30_000)
_FAR_KM = 100


def estimate_notices(spec: CaseFile, community: Community) -> Iterator[str]:
    if not spec.estimated:
        return
    yield f"The demand of {listed(spec.estimated)} is estimated from bills, so all results are indicative."
    if names := _whose_connection(spec, community, lambda terms: terms.has_peak_charge):
        yield f"Peak charges fall on the estimated demand of {listed(names)}. A bill tells no peak: do not trust them."
    if names := _whose_connection(spec, community, _is_limited):
        yield (
            f"Connection limits apply to the estimated demand of {listed(names)}. A bill tells no peak: real demand "
            "may break a limit that is kept here, or keep one that binds here."
        )
    if spec.has_standard_profiles and not (spec.place and spec.place.country):
        yield "The case has no place.country, so estimated demand knows no public holidays."
    if names := _whose(spec, lambda estimate: estimate.profile == "school" and not estimate.kwh_per_month):
        yield f"The profile of {listed(names)} knows no school holidays. Give `kwh_per_month` to count them."


def estimate_doubts(spec: CaseFile, weather: Weather | None) -> Iterator[str]:
    least, most = _HOME_KWH
    households = {
        name: estimate.billed_kwh
        for name, party in spec.parties.items()
        if (estimate := party.estimates.get("electricity")) and estimate.profile == "household"
    }
    if odd := [
        f"{name} ({number(kwh)} kWh)" for name, kwh in households.items() if kwh and not least <= kwh <= most
    ]:
        yield (
            f"The yearly demand of {listed(odd)} is unusual for one household. Check the figure; several homes "
            "behind one meter have the profile `block`."
        )
    point = spec.place and spec.place.point
    if point and point.latitude < 0 and (names := _whose(spec, _has_german_seasons)):
        yield f"The profile of {listed(names)} has its winter in January. South of the equator, give `kwh_per_month`."
    if point and weather and weather.place and (away_km := distance_km(point, weather.place)) > _FAR_KM:
        yield f"The weather is that of {weather.place}, which is {away_km:,.0f} km from `place`."


def estimate_assumptions(spec: CaseFile) -> Iterator[str]:
    names_by_clause: dict[str, list[str]] = {}
    for name, party in spec.parties.items():
        for carrier, estimate in party.estimates.items():
            clause = f"The demand for {carrier} " + (
                "is the same by day and by night"
                if estimate.profile == FLAT
                else f"has the profile {estimate.profile}"
            )
            if estimate.fuel_key and estimate.billed_kwh:
                efficiency = spec.estimated_kwh(party, carrier) / estimate.billed_kwh
                clause += f", and is {efficiency:.0%} of the fuel's energy"
            names_by_clause.setdefault(clause, []).append(name)
    yield from (f"{clause} ({listed(names)})." for clause, names in names_by_clause.items())


def _has_german_seasons(estimate: Estimate) -> bool:
    return estimate.profile != FLAT and not estimate.kwh_per_month


def _is_limited(terms: Connection) -> bool:
    return any(0 < limit_kw < math.inf for limit_kw in (terms.import_limit_kw, terms.export_limit_kw))


def _whose(spec: CaseFile, holds: Callable[[Estimate], bool]) -> list[str]:
    """By their electricity."""
    parties = spec.parties.items()
    return [
        name
        for name, party in parties
        if (estimate := party.estimates.get("electricity")) and holds(estimate)
    ]


def _whose_connection(spec: CaseFile, community: Community, holds: Callable[[Connection], bool]) -> list[str]:
    """Any of its connections: estimated heat may be drawn as electricity."""
    estimated = set(spec.estimated)
    return [
        party.name
        for party in community.parties
        if party.name in estimated and any(map(holds, party.connections.values()))
    ]
