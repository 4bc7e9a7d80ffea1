"""The shared kWh that a grid operator's files give for each meter."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from commonwatt.case.community import Community, Member, Series
from commonwatt.case.wording import listed
from commonwatt.case.written.load import Case

# What is shared: the register that it is a part of, and what is left of that.
PARTS = {"taken": ("offtake", "bought"), "given": ("injection", "sold")}
_ROUNDED_KW = 0.01
_NOTABLE_SHARE = 0.01

Allotted = dict[str, dict[str, Series]]  # by `PARTS` and member


def allotted_kw(case: Case, registers: Mapping[str, Mapping[str, Series]], times: Sequence[str]) -> Allotted:
    """`registers` are by member and key of `meter`. Empty if none says what was shared."""
    found: Allotted = {way: {} for way in PARTS}
    for name, own in registers.items():
        for way, (whole, rest) in PARTS.items():
            for part in own.keys() & {way, rest}:
                if (excess_kw := own[part] - own[whole]).max() > _ROUNDED_KW:
                    step = int(excess_kw.argmax())
                    raise case.error(
                        f"it is a part of the {whole}, but reaches {own[part][step]:g} kW at {times[step]}, where "
                        f"that is {own[whole][step]:g} kW. Check its `column` and `unit`",
                        *("members", name, "meter", part),
                    )
                found[way][name] = np.clip(own[way] if part == way else own[whole] - own[rest], 0, own[whole])
    return found if any(found.values()) else {}


def allotment_doubts(community: Community) -> Iterator[str]:
    if community.key != "metered":
        return
    allotted, hours = community.billing.allotted_kw, community.horizon.step_hours()
    if others := [
        party.name
        for party in community.parties
        if party.name not in allotted["taken"] and party.demand_kw["electricity"].any()
    ]:
        yield f"There is no `meter.taken` or `meter.bought` for {listed(others)}, so nothing shared is taken there."
    taken, given = (sum(kw @ hours for kw in allotted[way].values()) for way in PARTS)
    is_complete = all(party.name in allotted["given"] for party in community.parties if _may_feed(party))
    if given - taken > _NOTABLE_SHARE * given or (is_complete and taken - given > _NOTABLE_SHARE * taken):
        yield (
            f"By the grid operator's figures, {taken:,.1f} kWh were taken and {given:,.1f} kWh given. A meter may "
            "be lacking. In each step the lesser counts."
        )


def _may_feed(party: Member) -> bool:
    return party.injection_kw is not None or bool(party.devices_that("gives", "electricity"))
