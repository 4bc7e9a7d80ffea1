"""A bill's words, numbers and dates in its language."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from babel import Locale, UnknownLocaleError, dates, numbers

from commonwatt.bills.bill import Bill

WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
_USUAL_LOCALES = {"en": "en_GB"}


class Wording:
    def __init__(self, bill: Bill) -> None:
        self._locale = _locale(bill.addressee.language or bill.run.billing.language)
        self._currency = "EUR" if bill.run.is_in_euros else bill.run.currency
        self.language = self._locale.language

    def say(self, entry: str, **fields: Any) -> str:
        return WORDS[entry][self.language].format(**fields)

    def money(self, amount: Decimal | float, most_decimals: int = 2) -> str:
        pattern = self._locale.currency_formats["standard"].pattern
        pattern = pattern.replace("0.00", "0.00" + "#" * (most_decimals - 2))
        if numbers.is_currency(self._currency):
            return numbers.format_currency(
                amount, self._currency, pattern, self._locale, currency_digits=False
            )
        return f"{self.number(amount, 2, most_decimals)}\N{NO-BREAK SPACE}{self._currency}"

    def number(self, figure: Decimal | float, least_decimals: int = 0, most_decimals: int = 2) -> str:
        pattern = "#,##0." + "0" * least_decimals + "#" * (most_decimals - least_decimals)
        return numbers.format_decimal(figure, pattern, self._locale)

    def kwh(self, kwh: Decimal | float) -> str:
        return f"{self.number(kwh, 2, 2)}\N{NO-BREAK SPACE}kWh"

    def percent(self, rate: Decimal | float) -> str:
        return numbers.format_percent(rate, locale=self._locale, decimal_quantization=False)

    def day(self, day: date) -> str:
        return dates.format_date(day, "long", self._locale)

    def month(self, month: str) -> str:
        return dates.format_skeleton("yMMMM", date.fromisoformat(f"{month}-01"), locale=self._locale)


@cache
def _locale(name: str) -> Locale:
    """A country that has no conventions of its own for a language gets those of the language."""
    language = name.partition("_")[0]
    try:
        return Locale(*_USUAL_LOCALES.get(name, name).split("_"))
    except UnknownLocaleError:
        return _locale(language)


def reference(bill: Bill) -> str:
    """What stands on the bank statement."""
    wording = Wording(bill)
    return f"{wording.say('credit_note' if bill.gross < 0 else 'bill')} {bill.number}, {bill.run.month}"
