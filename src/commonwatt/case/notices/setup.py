"""Settings that work, but perhaps not as a user expects."""

import calendar
from collections import Counter
from collections.abc import Iterator, Sequence

from commonwatt.case.community import Community, Day
from commonwatt.case.notices.effects import unneeded_output
from commonwatt.case.wording import listed
from commonwatt.case.written.schema import CaseFile

_LEAST_DAYS_OF_A_YEAR = 350
_MOST_SEASON_RATIO = 1.25


def setup_notices(spec: CaseFile, community: Community) -> Iterator[str]:
    for carrier in community.networks.keys() - {"electricity"}:
        if community.control == "own":
            yield f"Under `control: own` only the flows at the electricity meters are shared, so no {carrier} is."
        elif "carriers" not in spec.sharing.model_fields_set and len(spec.members) > 1:
            yield (
                f"{carrier.capitalize()} is shared, because that is the default of sharing.carriers. It needs pipes "
                "between the members, whose cost is not counted. Without them, set sharing.carriers to [electricity]."
            )
    for_others: dict[tuple[str, str], list[str]] = {}
    for party in community.parties:
        for name in party.devices:
            if (made := unneeded_output(party, name)) and made in community.networks:
                for_others.setdefault((name, made), []).append(party.name)
    for (name, made), names in for_others.items():
        yield f"There is no {made} demand at {listed(names)}, so the {name} there can only run for neighbours."
    lacking = [name for name, member in spec.members.items() if not member.meter_id]
    if len(lacking) < len(spec.members):
        if "electricity" not in community.networks:
            yield "meter_id has no effect: no electricity is shared."
        elif lacking:
            yield f"There is no meter_id for {listed(lacking)}, so the key to hand in shows the name instead."


def investment_doubts(community: Community) -> Iterator[tuple[str, str]]:
    """Sizes are chosen as if every year were like the period. Each doubt comes after its code."""
    if not any(device.invest for party in community.parties for device in party.devices.values()):
        return
    days = community.horizon.days
    if _is_one_sided(days):
        months = list(dict.fromkeys(int(day.label[5:7]) for day in days if day.label))
        when = (
            f" in {calendar.month_name[months[0]]}"
            if len(months) == 1
            else f" from {days[0].label} to {days[-1].label}"
        )
        length = f"{len(days)} days" if len(days) > 1 else "one day"
        cause = f"The period, {length}{when if months else ''}, is too short to stand for a year"
        if len(days) >= _LEAST_DAYS_OF_A_YEAR:
            cause = f"The period of {len(days):,} days holds some seasons more often than others"
        advice = "Sizes and returns assume that all of every year is like it; give whole years if you can."
        yield "period", f"{cause}. {advice}"
    names_by_dates: dict[str, list[str]] = {}
    for member in community.members:
        own = [day for day in days if member.present is not None and member.present[day.start]]
        if own and _is_one_sided(own):
            names_by_dates.setdefault(f"{own[0].label} to {own[-1].label}", []).append(member.name)
    if names_by_dates:
        members = listed([f"{listed(names)} ({dates})" for dates, names in names_by_dates.items()])
        yield (
            "dates",
            f"The dates of {members} cannot stand for a year. Sizes and returns assume that these days of membership "
            "come back every year, and a member's own equipment pays only for them, so it may be built though it "
            "loses money over a whole year. To plan for lasting members, remove `from` and `until`.",
        )


def _is_one_sided(days: Sequence[Day]) -> bool:
    quarters = Counter((int(day.label[5:7]) - 1) // 3 for day in days if day.label)
    counts = [quarters[quarter] for quarter in range(4)]
    return len(days) < _LEAST_DAYS_OF_A_YEAR or max(counts) > _MOST_SEASON_RATIO * min(counts)
