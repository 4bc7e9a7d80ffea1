"""Settings that work, but perhaps not as a user expects."""

import calendar
from collections import Counter
from collections.abc import Iterator

from commonwatt.case.community import Community
from commonwatt.case.schema import CaseFile
from commonwatt.case.wording import listed

_LEAST_DAYS_OF_A_YEAR = 350
_MOST_SEASON_RATIO = 1.25


def setup_notices(spec: CaseFile, community: Community) -> Iterator[str]:
    if community.control == "own" and "heat" in community.networks:
        yield "Under `control: own` only the flows at the electricity meters are shared, so no heat is."
    lacking = [name for name, member in spec.members.items() if not member.meter_id]
    if len(lacking) < len(spec.members):
        if "electricity" not in community.networks:
            yield "meter_id has no effect: no electricity is shared."
        elif lacking:
            yield f"There is no meter_id for {listed(lacking)}, so the key to hand in shows the name instead."


def investment_doubts(community: Community) -> Iterator[str]:
    """Sizes are chosen as if every year were like the period."""
    if not any(device.invest for party in community.parties for device in party.devices.values()):
        return
    days = community.horizon.days
    months = Counter(int(day.label[5:7]) for day in days if day.label)
    quarters = [sum(months[month] for month in range(first, first + 3)) for first in (1, 4, 7, 10)]
    if len(days) < _LEAST_DAYS_OF_A_YEAR:
        names = [calendar.month_name[month] for month in months]
        when = f" in {names[0]}" if len(names) == 1 else f" from {days[0].label} to {days[-1].label}"
        length = f"{len(days)} days" if len(days) > 1 else "one day"
        cause = f"The period, {length}{when if names else ''}, is too short to stand for a year"
    elif max(quarters) > _MOST_SEASON_RATIO * min(quarters):
        cause = f"The period of {len(days):,} days holds some seasons more often than others"
    else:
        return
    yield f"{cause}. Sizes and returns assume that all of every year is like it; give whole years if you can."
