"""The tables of the business case, joined and named for a reader."""

from functools import cached_property

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.exhibit import Column, with_decimals
from commonwatt.report.phrases import counted, decimals_for, display_names, quantity, rule_title, say
from commonwatt.report.tables import CaseResults

_AT_LIMIT = 1 - 1e-6
_TOLD_GAP = 1e-5
# Earlier releases did not write these.
_LATER_ITEMS = ("grant", "loan", "running_costs")
_LATER_FIGURES = ("grant", "loan", "own_money", "loan_payment_per_year", "worst_year", "worst_year_cash")


def invests(results: CaseResults) -> bool:
    return bool(results.case.get("investment")) and not results.table("investments").empty


def size_text(size: float, unit: str) -> str:
    return quantity(size, unit, 1)


class InvestmentView:
    """Of a case that `invests`."""

    def __init__(self, results: CaseResults) -> None:
        self.results, self.case, self.currency = results, results.case, results.currency
        self.horizon = counted(self.case["investment"]["years"], "year")
        self.discount_rate = f"{100 * self.case['investment']['discount_rate']:.4g}%"
        game = results.info("game")
        status = "agreed" if game.get("rule_asked") == game["rule"] else "recommended"
        self.rule = f"the {status} rule ({rule_title(game['rule'])})"
        self.names = display_names(results) | {site["name"]: site["label"] for site in self.case["sites"]}
        if operator := self.case["operator"]:
            self.names[operator] += " (operator)"
        accounts = results.table("business_case")
        accounts = accounts.assign(**{name: 0.0 for name in _LATER_FIGURES if name not in accounts})
        self.is_financed = bool(accounts[["grant", "loan"]].any(axis=None))
        is_community = accounts["scope"] == "community"
        self.community = accounts[is_community].set_index("operation")
        self.alone, self.together = (
            accounts[~is_community & (accounts["operation"] == operation)].set_index("player")
            for operation in ("alone", "together")
        )
        self.must_build = list(self.together.index[self.together["baseline"] == "built_alone"])

    @cached_property
    def options(self) -> pd.DataFrame:
        """A row for each site and device, with `size_alone`, `capital_together` and so on."""
        options, sizes = self.results.table("investment_options"), self.results.table("investments")
        for operation in ("alone", "together"):
            chosen = sizes.loc[sizes["operation"] == operation, ["site", "device", "size", "capital"]]
            names = {column: f"{column}_{operation}" for column in ("size", "capital")}
            options = options.merge(chosen.rename(columns=names), on=["site", "device"])
            options[f"at_limit_{operation}"] = options[f"size_{operation}"] >= _AT_LIMIT * options["up_to"]
        return options

    def money(self, title: str) -> Column:
        yearly = self.together["back_per_year"].abs().mean()
        return Column(title, with_decimals(2 if HALF_CENT < yearly < 20 else 0))

    def size(self, title: str) -> Column:
        return Column(title, with_decimals(decimals_for(self.options["up_to"].min() / 10, 1)))

    def listed(self, players: list[str]) -> str:
        return listed([self.names[player] for player in players])

    def shares_of(self, member: str) -> dict[str, float]:
        """Of the sites that it owns, its own included."""
        sites = self.case["sites"]
        return {member: 1.0} | {
            site["name"]: site["owners"][member] for site in sites if member in site["owners"]
        }

    def flows(self, operation: str, player: str | None = None) -> pd.DataFrame:
        """A player's years, or the community's."""
        return self._flows.get_group((operation, player or ""))

    @cached_property
    def _flows(self) -> "pd.api.typing.DataFrameGroupBy":
        flows = self.results.table("cash_flows").fillna({"player": ""})
        flows = flows.assign(**{name: 0.0 for name in _LATER_ITEMS if name not in flows})
        return flows.assign(cash=flows["net"] - flows["life_left"]).groupby(["operation", "player"])

    @property
    def present_value_factor(self) -> float:
        """What 1 in every period is worth today."""
        from commonwatt.devices.investment import HOURS_PER_YEAR, FinanceKeys  # slow to load

        finance = FinanceKeys(**self.case["investment"]).as_finance()
        return finance.annuity_factor * HOURS_PER_YEAR / self.case["hours"]

    def price_changes(self) -> pd.Series:
        """Of the net present value, by the factor on energy prices."""
        values = self.results.table("what_if_prices").set_index("price_factor")["net_present_value"]
        return values - values[1]

    def size_trials(self) -> list[tuple[str, pd.DataFrame]]:
        """What is varied, in words, and its rows of what_if_sizes.csv."""
        groups = self.results.table("what_if_sizes").groupby(["site", "device"], sort=False)
        return [(self.plant(*rows.iloc[0][["site", "device"]]), rows) for _, rows in groups]

    def plant(self, sites: str, device: str) -> str:
        names = sites.split("+")
        where = f"at {self.names[sites]}" if len(names) == 1 else f"of {len(names):,} members in all"
        title = self.options.loc[self.options["device"] == device, "title"].iloc[0]
        return f"{title} {where}"

    def proof_text(self, code: str, trials: pd.DataFrame) -> str:
        """On the widest margin in those rows of a what-if table. Empty if it is too small to mention."""
        margin = trials.loc[trials["gap"] > _TOLD_GAP, "value_margin"].max()
        return say(code, margin=self.amount(margin)) if margin >= 1 else ""

    def amount(self, money: float) -> str:
        return quantity(round(money, 2), self.currency, 0)
