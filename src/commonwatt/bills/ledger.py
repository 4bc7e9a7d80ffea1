"""The rows of ledger.csv, and those that a month adds to them."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_HALF_UP, Decimal
from io import StringIO
from typing import NamedTuple

from commonwatt.bills.charges import ENERGY, Account
from commonwatt.results.accounts import PASSED_ON

CENT, WH = Decimal("0.01"), Decimal("0.001")
CORRECTIONS = {ENERGY: "correction", **{kind: f"{kind}_correction" for kind in PASSED_ON}}
_CORRECTED = {correction: kind for kind, correction in CORRECTIONS.items()}
_RUNNING = "running_costs"
_TEXTS = 6  # the first columns


class Row(NamedTuple):
    number: str  # empty for the operator, who gets no bill, and in a draft
    issued: str
    month: str
    for_month: str
    member: str
    kind: str
    taken_kwh: Decimal
    given_kwh: Decimal
    estimated_kwh: Decimal
    net: Decimal
    vat: Decimal
    gross: Decimal
    vat_rate: Decimal  # no column: the month's record keeps it


COLUMNS = Row._fields[:-1]
Entry = tuple[str, str, Decimal]  # a member, a kind that is no correction, and a rate of VAT
Amounts = list[Decimal]  # the columns from `taken_kwh` to `net`


def ledger_text(rows: Iterable[Row], with_header: bool) -> str:
    """Names cannot start like a formula, so nothing is escaped."""
    stream = StringIO()
    csv.writer(stream, lineterminator="\n").writerows([*[COLUMNS] * with_header, *(row[:-1] for row in rows)])
    return stream.getvalue()


def rows_in(text: str, vat_rates: Iterable[str]) -> list[Row]:
    """Of a ledger that is known to be as it was written."""
    lines = list(csv.reader(StringIO(text, newline="")))[1:]
    return [
        Row._make([*cells[:_TEXTS], *map(Decimal, [*cells[_TEXTS:], rate])])
        for cells, rate in zip(lines, vat_rates, strict=True)
    ]


def months_in(text: str) -> set[str]:
    return {row["month"] for row in csv.DictReader(StringIO(text, newline=""))}


def exact(figure: float) -> Decimal:
    return Decimal(f"{figure:.10g}")


def rows_of(accounts: Mapping[str, Account], month: str) -> Iterator[Row]:
    """They have no number, date or VAT yet."""
    for (member, kind, rate), amounts in _amounts(accounts).items():
        yield _row(month, month, member, kind, rate, amounts)


def corrections(
    accounts: Mapping[str, Account], for_month: str, booked: Iterable[Row], month: str
) -> Iterator[Row]:
    """What brings all rows so far for a closed month to its new accounts."""
    changes = _amounts(accounts)
    for row in (row for row in booked if row.for_month == for_month):
        entry = row.member, _CORRECTED.get(row.kind, row.kind), row.vat_rate
        _add(changes, entry, [-row.taken_kwh, -row.given_kwh, -row.estimated_kwh, -row.net])
    # Equal parts of the running costs tie for the odd cent, and one that only changes hands corrects nothing.
    running = [amounts[-1] for (_, kind, _), amounts in changes.items() if kind == _RUNNING]
    is_rounding = sum(running) == 0 and all(abs(net) <= CENT for net in running)
    for (member, kind, rate), amounts in changes.items():
        if any(amounts) and not (kind == _RUNNING and is_rounding):
            yield _row(month, for_month, member, CORRECTIONS[kind], rate, amounts)


def with_vat(rows: Iterable[Row]) -> Iterator[Row]:
    """A bill's VAT at each rate is rounded once, on its sum. Each row gets what it adds to that."""
    net_so_far = defaultdict[tuple[str, Decimal], Decimal](Decimal)
    for row in rows:
        before = net_so_far[row.member, row.vat_rate]
        net_so_far[row.member, row.vat_rate] += row.net
        earlier, later = (
            (net * row.vat_rate).quantize(CENT, ROUND_HALF_UP) for net in (before, before + row.net)
        )
        vat = later - earlier + 0  # adding zero turns -0.00 into 0.00
        yield row._replace(vat=vat, gross=row.net + vat)


def _amounts(accounts: Mapping[str, Account]) -> dict[Entry, Amounts]:
    found: dict[Entry, Amounts] = {}
    for member, account in accounts.items():
        for line in account.lines:
            kwh = (line.kwh * (line.item == "taken"), line.kwh * (line.item == "given"), line.estimated_kwh)
            amounts = [*(exact(part).quantize(WH) for part in kwh), line.net_ct * CENT]
            _add(found, (member, line.kind, exact(line.vat_rate)), amounts)
    return found


def _add(totals: dict[Entry, Amounts], entry: Entry, amounts: Amounts) -> None:
    before = totals.get(entry, [Decimal(0)] * len(amounts))
    totals[entry] = [total + amount for total, amount in zip(before, amounts, strict=True)]


def _row(month: str, for_month: str, member: str, kind: str, rate: Decimal, amounts: Amounts) -> Row:
    taken_kwh, given_kwh, estimated_kwh, net = amounts
    return Row(
        "",
        "",
        month,
        for_month,
        member,
        kind,
        taken_kwh,
        given_kwh,
        estimated_kwh,
        net,
        Decimal(0),
        net,
        rate,
    )
