"""Five neighbours with a file for each month, and what their bills must come to by a plain calculation."""

from collections import Counter
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import yaml
from pypdf import PdfReader

from commonwatt.bills.month import Request, bill_month
from commonwatt.spec.tree import merged
from tests.cases import read_rows

ZONE, PRICE = "Europe/Vienna", 0.15
NAMES = ("Anna", "Ben", "Cleo", "Dirk", "Eva")
MAKERS = ("Anna", "Cleo")
IBANS = ("AT611904300234573201", "DE89370400440532013000", "NL91ABNA0417164300")
ISSUER = {
    "name": "Sonnenweg",
    "address": ["Weg 1", "Wien"],
    "iban": IBANS[0],
    "creditor_id": "DE98ZZZ09999999999",
}
_CASE = {
    "currency": "EUR",
    "timezone": ZONE,
    "tariffs": {"electricity_buy": 0.3, "electricity_sell": 0.05},
    "sharing": {"scheme": "netted", "key": "pro_rata", "internal_prices": {"electricity": PRICE}},
    "game": {"rule": "internal_prices"},
    "billing": {"issuer": ISSUER, "vat": 0.2},
}


@cache
def _readings(name, month):
    first = pd.Period(month)
    times = pd.date_range(first.start_time, (first + 1).start_time, freq="h", tz=ZONE, inclusive="left")
    random = np.random.default_rng([first.ordinal, *name.encode()])
    net_kwh = random.uniform(0.1, 1.5, len(times))
    if name in MAKERS:
        net_kwh -= np.sin((times.hour.to_numpy() - 6) * np.pi / 12).clip(0) * random.uniform(0, 4, len(times))
    columns = {"offtake_kwh": net_kwh.clip(0), "injection_kwh": (-net_kwh).clip(0)}
    return pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M"), **columns}).round(3)


def readings(name, month):
    return _readings(name, month).copy()


class Street:
    def __init__(self, folder, names=NAMES[:3], months=("2025-01",), **settings):
        self.folder, self.books, self.case = folder, folder / "books", folder / "case.yaml"
        self.ledger = self.books / "ledger.csv"
        (folder / "meters").mkdir(parents=True)
        self._tree = _CASE | {"members": {name: {"meter": f"meters/{name}_*.csv"} for name in names}}
        self.change(**settings)
        for month in months:
            self.arrive(month, *names)

    def change(self, **settings):
        self._tree = merged(self._tree, settings)
        self.case.write_text(
            yaml.safe_dump(self._tree, sort_keys=False, allow_unicode=True), encoding="utf-8"
        )

    def file(self, name, month):
        return self.folder / f"meters/{name}_{month}.csv"

    def arrive(self, month, *names, table=None):
        for name in names:
            (readings(name, month) if table is None else table).to_csv(self.file(name, month), index=False)

    def draft(self, month="2025-01", **asked):
        issued = date.fromisoformat(f"{pd.Period(month) + 1}-10")
        return "\n".join(bill_month(self.case, self.books, Request(month, **{"issued": issued} | asked)))

    def close(self, month="2025-01", **asked):
        return self.draft(month, close=True, **asked)

    def rows(self, **wanted):
        return [row for row in read_rows(self.ledger) if wanted.items() <= row.items()]

    def totals(self, column="net", **wanted):
        """By member."""
        totals = Counter()
        for row in self.rows(**wanted):
            totals[row["member"]] += float(row[column])
        return dict(totals)

    def page(self, name, month="2025-01"):
        """The text of a bill, which has one page."""
        (path,) = (self.books / month).glob(f"*-{name}.pdf")
        (page,) = PdfReader(path).pages
        return " ".join(page.extract_text().split())

    def plainly(self, month, names=NAMES[:3], price=PRICE):
        """What each pays under the dynamic key, from the files as they are now."""
        offtake, injection = [], []
        for name in names:
            table, keys = pd.read_csv(self.file(name, month)), self._tree["members"][name]
            is_member = table["time"].str[:10].between(keys.get("from", "0"), keys.get("until", "9"))
            offtake.append(table["offtake_kwh"].interpolate() * is_member)
            injection.append(table["injection_kwh"].interpolate() * is_member)
        drawn, fed = sum(offtake), sum(injection)
        shared = np.minimum(drawn, fed)
        return {
            name: price * ((own_in * shared / drawn).sum() - (own_out * shared / fed).sum())
            for name, own_in, own_out in zip(names, offtake, injection, strict=True)
        }
