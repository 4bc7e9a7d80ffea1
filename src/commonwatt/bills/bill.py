"""One member's bill or credit note."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from schwifty import IBAN

from commonwatt.bills.charges import Account, Charges
from commonwatt.bills.ledger import Row
from commonwatt.case.written.billing_schema import Addressee, BillingKeys, one_line
from commonwatt.case.written.schema import CaseFile


@dataclass(frozen=True)
class Run:
    """What all of a month's bills share."""

    month: str
    issued: date
    is_draft: bool
    currency: str
    billing: BillingKeys
    has_missing: bool  # somebody's readings

    @property
    def due(self) -> date:
        return self.issued + timedelta(self.billing.due_days)

    @property
    def is_in_euros(self) -> bool:
        return self.currency.upper() in ("EUR", "€", "EURO")


@dataclass(frozen=True)
class Bill:
    run: Run
    member: str
    label: str
    addressee: Addressee
    meter_id: str
    account: Account | None  # None: it has left, and only earlier months are corrected
    rows: list[Row]

    @property
    def number(self) -> str:
        return self.rows[0].number

    @property
    def gross(self) -> Decimal:
        return total(self.rows, "gross")

    @property
    def holder(self) -> str:
        return self.addressee.account_holder or self.label

    @property
    def payment(self) -> str:
        """How the money moves. `debit` and `payout` are in the files for the bank."""
        if not self.gross:
            return "nothing"
        run, iban, mandate = self.run, self.addressee.iban, self.addressee.mandate
        is_sepa = run.is_in_euros and run.billing.issuer.iban and iban and IBAN(iban).in_sepa_zone
        if self.gross > 0:
            return "debit" if is_sepa and mandate and mandate.signed <= run.issued else "transfer"
        return "payout" if is_sepa else "payout_by_hand"


def total(rows: Iterable[Row], column: str) -> Decimal:
    return sum((getattr(row, column) for row in rows), Decimal(0))


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple, list[Row]]:
    groups: dict[tuple, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(getattr(row, column) for column in columns), []).append(row)
    return groups


def numbered(rows: Iterable[Row], first: int, issued: date, operators: set[str]) -> list[Row]:
    """Member by member."""
    groups = grouped(rows, "member")
    numbers = {
        name: number for number, name in enumerate((n for (n,) in groups if n not in operators), first)
    }
    return [
        row._replace(number=str(numbers.get(name, "")), issued=issued.isoformat())
        for (name,), own in groups.items()
        for row in own
    ]


def bills_of(run: Run, spec: CaseFile, charges: Charges, rows: Mapping[tuple, list[Row]]) -> list[Bill]:
    """`rows` are by member."""
    bills = []
    for (name,), own in rows.items():
        member = spec.members.get(name)
        label, meter_id = (one_line(member.label or ""), member.meter_id) if member else ("", None)
        account = charges.accounts.get(name)
        bills.append(Bill(run, name, label or name, member or Addressee(), meter_id or "", account, own))
    return bills
