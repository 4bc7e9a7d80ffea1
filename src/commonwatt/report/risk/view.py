"""The tables of risk for the case's period, in whole cents."""

from functools import cached_property

import pandas as pd

from commonwatt.report.agreement import worse_off
from commonwatt.report.money import in_cents
from commonwatt.report.phrases import say
from commonwatt.report.rules import saving_of
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents

CHANGE = 0.2  # of a price, where the case names no other
_ENERGY_ITEMS = ("electricity", "feed_in", "heat", "gas", "reward")


def _whole(amount: float) -> float:
    return amount if pd.isna(amount) else cents(amount) / 100


class RiskView:
    def __init__(self, view: GameView) -> None:
        self.view, self.results = view, view.results
        self.saving = _whole(saving_of(view.results))

    def _table(self, name: str) -> pd.DataFrame:
        """Empty where the results lack it, as those of earlier releases may."""
        return self.results.table(name) if f"{name}.csv" in self.results.files else pd.DataFrame()

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        """By name. `scale` brought the money to the case's period."""
        if (rows := self._table("scenarios")).empty:
            return rows
        rows = rows.set_index("scenario")
        scale = self.view.case["hours"] / rows["hours"]
        return rows.assign(
            scale=scale,
            saving=(scale * rows["saving"]).map(_whole),
            **{name: scale * rows[name] for name in ("max_excess", "max_excess_bound")},
        )

    @cached_property
    def saved_by_item(self) -> pd.Series:
        """Of the bills. They sum to the saving, and each moves with its price as long as no schedule changes."""
        if (bills := self._table("bills")).empty:
            return pd.Series(dtype=float)
        bills = bills.drop(columns=["member", "total"]).groupby("operation").sum()
        return bills.loc["alone"] - bills.loc["together"]

    @cached_property
    def savings(self) -> pd.Series:
        """The case's own, then those of its scenarios or, if it names none, those at other energy prices."""
        own = pd.Series({say("risk.base"): self.saving})
        if not self.scenarios.empty:
            return pd.concat([own, self.scenarios["saving"].dropna()])
        if not (swing := _whole(CHANGE * self.saved_by_item.filter(_ENERGY_ITEMS).sum())):
            return own
        tried = {
            say(f"risk.{way}", prices=self.prices, change=CHANGE): round(self.saving + sign * swing, 2)
            for way, sign in (("lower", -1), ("higher", 1))
        }
        return pd.concat([own, pd.Series(tried)])

    @cached_property
    def gains(self) -> pd.DataFrame:
        """A row for each player, and a column for the case and each scenario with a saving. NaN: not in it."""
        columns = [self.view.gains.rename(say("risk.base"))]
        if not self.scenarios.empty:
            for name, rows in self.results.table("scenario_gains").groupby("scenario", sort=False):
                scale, saving = self.scenarios.loc[name, ["scale", "saving"]]
                if pd.notna(saving):
                    columns.append(in_cents(scale * rows.set_index("player")["gain"], saving).rename(name))
        return pd.concat(columns, axis="columns")

    @cached_property
    def worse_off(self) -> dict[str, list[str]]:
        """In the case and by scenario, where anybody is. Empty without scenarios."""
        if self.scenarios.empty:
            return {}
        found = {str(name): cell.split("+") for name, cell in self.scenarios["worse_off"].dropna().items()}
        return ({say("risk.base"): own} if (own := worse_off(self.view)) else {}) | found

    @property
    def prices(self) -> str:
        """What `savings` varies without scenarios."""
        return say("risk.and_reward" if self.view.case.get("scheme") == "reward" else "risk.energy_prices")

    @cached_property
    def shares(self) -> pd.DataFrame:
        """safest_shares.csv by player. Empty where no group was tried."""
        return pd.DataFrame() if (rows := self._table("safest_shares")).empty else rows.set_index("player")

    @cached_property
    def departures(self) -> pd.DataFrame:
        """By member, with its roles joined by `_`."""
        if (rows := self._table("departures")).empty:
            return rows
        rows = rows.groupby("member", sort=False).agg({"role": "_".join, "rest_saving": "first"})
        rest_gain, left = (
            (self.saving - self.view.gains[rows.index]).round(2),
            rows["rest_saving"].map(_whole),
        )
        return rows.assign(rest_gain=rest_gain, rest_saving=left, loss=(rest_gain - left).round(2))

    def name(self, player: str) -> str:
        """A newcomer has no label."""
        return self.view.name(player) if player in self.view.names else player
