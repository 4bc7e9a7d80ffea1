"""What it costs to run a community."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community
from commonwatt.game.base.overhead import Overhead


def overhead_of(community: Community) -> Overhead:
    """Over the period. A member counts on its own days."""
    billing, horizon = community.billing, community.horizon
    years = horizon.years_by_day() * horizon.day_weights()
    return Overhead(
        billing.running_per_year * years.sum(),
        billing.running_per_member_per_year * _presence(community) @ years,
    )


def daily_running_costs(community: Community) -> NDArray[np.float64]:
    """By member and day. Those who are present are charged equal parts, which a rule's transfers may even out."""
    billing, present = community.billing, _presence(community)
    charged = present + ~present.any(axis=0)
    per_year = (
        billing.running_per_year * charged / charged.sum(axis=0)
        + billing.running_per_member_per_year * present
    )
    return per_year * community.horizon.years_by_day() * (len(present) > 1)


def break_even_members(overhead: Overhead, saving: float) -> float | None:
    """How many members like these would save their running costs. `saving` is before those costs."""
    margin = (saving - overhead.per_member.sum()) / len(overhead.per_member)
    return max(float(np.ceil(overhead.fixed / margin)), 2.0) if margin > 0 else None


def _presence(community: Community) -> NDArray[np.float64]:
    return np.array([member.present_by_day(community.horizon) for member in community.members])
