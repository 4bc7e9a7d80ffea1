"""The keys by name, each with its shares."""

from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.results.keys import divide
from commonwatt.results.keys.divide import Division
from commonwatt.results.keys.meters import Windows

_BY_SHARES = {
    "static": divide.static,
    "relative": divide.relative,
    "repeated": divide.repeated,
    "fitted": divide.static,
}
_OFFERS = {"static": divide.static_offers, "relative": divide.relative_offers, "fitted": divide.static_offers}


@dataclass(frozen=True, eq=False)
class Key:
    name: str
    shares: Series  # by party

    def divide(self, windows: Windows) -> Division:
        offtake, injection = windows.offtake_kwh, windows.injection_kwh
        if self.name == "pro_rata":
            return divide.pro_rata(offtake, injection, windows.rewarded is not None)
        return _BY_SHARES[self.name](offtake, injection, windows.shares_in_force(self.shares))

    def unused(self, windows: Windows, used: Division) -> Division | None:
        """What the holders of shares sell in the makers' place. None: it stays with its makers."""
        if windows.sell_per_kwh is None or self.name not in _OFFERS:
            return None
        offers = _OFFERS[self.name](windows.injection_kwh, windows.shares_in_force(self.shares))
        return Division((offers.taken - used.taken).clip(0), (offers.given - used.given).clip(0))


def equal_shares(community: Community) -> Series:
    count = len(community.members)
    return np.r_[np.full(count, 1 / count), np.zeros(len(community.sites))]


def agreed_shares(community: Community) -> Series:
    shares = community.billing.key_shares
    return np.array(shares) if shares else equal_shares(community)
