"""What the business case says to one member."""

from commonwatt.report.investment.findings import returns_text
from commonwatt.report.investment.view import CENT, NAMES_SHOWN, InvestmentView, noun, size_text
from commonwatt.report.phrases import is_true, listed


def member_finding(view: InvestmentView, member: str) -> str:
    row = view.together.loc[member]
    about = "" if is_true(row["exact"]) else "about "
    back = row["back_per_year"]
    instead = f", in place of {view.amount(row['capital_avoided'])} alone" if row["capital_avoided"] else ""
    if row["full_capital"] > row["capital"] + CENT:
        instead += f" (counted for your dates; the full price is {view.amount(row['full_capital'])})"
    return (
        f"You pay {view.amount(row['capital']) if row['capital'] else 'nothing'} up front{instead}, and "
        f"{'pay' if back < -CENT else 'get back'} {about}{view.amount(abs(back))} a year"
        f"{' more than in the baseline' if back < -CENT else ''}. Over {view.horizon}, at {view.discount_rate} "
        f"a year, that is worth {about}{view.amount(row['net_present_value'])} to you today. {returns_text(row)}"
    )


def holdings_text(view: InvestmentView, member: str) -> str:
    """What a member's money buys, and when it has to buy again."""
    shares, parts = view.shares_of(member), []
    for _, row in view.options[view.options["site"].isin(list(shares))].iterrows():
        if row["size_together"]:
            share = f"{100 * shares[row['site']]:.3g}% of " if shares[row["site"]] < 1 else ""
            size = size_text(row["size_together"], row["unit"])
            parts.append(f"{share}{size} of {noun(row['title'])} at {view.names[row['site']]}")
    if not parts:
        return ""
    later = view.flows("together", member).iloc[1:].query("purchases < 0")
    again = [f"{view.amount(-row['purchases'])} in year {row['year']:.4g}" for _, row in later.iterrows()]
    replacements = f" Replacements cost you {listed(again, NAMES_SHOWN)}." if again else ""
    return f"You pay for {listed(parts)}.{replacements}"
