"""The accountant's workbook: the month, and its year so far."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from commonwatt.bills.bill import Bill, Run, grouped, total
from commonwatt.bills.ledger import Row
from commonwatt.report.excel.sheet import open_book
from commonwatt.report.exhibit import CENTS, PERCENT, Column, Exhibit

_KWH = "#,##0.000"
_FIGURES = {
    "taken_kwh": "Taken (kWh)",
    "given_kwh": "Given (kWh)",
    "estimated_kwh": "Of these estimated (kWh)",
    "net": "Net",
    "vat": "VAT",
    "gross": "Gross",
}
_MONEY = ("net", "vat", "gross")
PAYMENTS = {
    "nothing": "",
    "transfer": "pays by transfer",
    "debit": "direct debit",
    "payout": "is paid by transfer",
    "payout_by_hand": "is paid by hand",
}


def write_workbook(
    run: Run,
    bills: Sequence[Bill],
    rows: Sequence[Row],
    booked: Sequence[Row],
    notices: Sequence[str],
    path: Path,
) -> None:
    """`rows` are the month's, and `booked` all before them."""
    year = [row for row in (*booked, *rows) if run.month[:4] <= row.month <= run.month]
    subtitle = (
        f"{run.billing.issuer.name}. {'Draft of' if run.is_draft else 'Issued on'} {run.issued}. "
        f"Money in {run.currency}, positive where the member pays."
    )
    so_far = f"{run.month[:4]} up to {run.month}"
    sheets = {
        "Bills": (f"Bills of {run.month}, due on {run.due}", _bills(bills)),
        "Rows": (
            f"The ledger's rows of {run.month}",
            _summed(rows, "member", "number", "for_month", "kind", "vat_rate"),
        ),
        "Year by member": (f"Each member in {so_far}", _summed(year, "member")),
        "Year by month": (f"Each month's bills in {so_far}", _summed(year, "month", "kind")),
        "VAT": (f"VAT in {so_far}", _vat(year)),
    }
    with open_book(path) as book:
        for name, (title, exhibit) in sheets.items():
            book.listing(name, title, subtitle, exhibit, filtered=True)
        if notices:
            sheet = book.sheet("Notices", f"Notices on {run.month}", subtitle, [55, 55])
            for notice in notices:
                sheet.paragraph(notice)


def _exhibit(
    columns: Sequence[Column], groups: Mapping[tuple, Sequence[Row]], figures: Sequence[str] = tuple(_FIGURES)
) -> Exhibit:
    """A row for each group: its cells under `columns`, and then its sums."""

    def sums(rows: Sequence[Row]) -> list[float]:
        return [float(total(rows, figure)) for figure in figures]

    return Exhibit(
        [*columns, *(Column(_FIGURES[figure], CENTS if figure in _MONEY else _KWH) for figure in figures)],
        [[*cells, *sums(rows)] for cells, rows in groups.items()],
        ["Total", *[None] * (len(columns) - 1), *sums([row for rows in groups.values() for row in rows])],
    )


def _summed(rows: Sequence[Row], *by: str) -> Exhibit:
    columns = [
        Column("VAT rate", PERCENT) if name == "vat_rate" else Column(name.replace("_", " ").capitalize())
        for name in by
    ]
    groups = {
        tuple(cell if isinstance(cell, str) else float(cell) for cell in cells): own
        for cells, own in grouped(rows, *by).items()
    }
    return _exhibit(columns, groups)


def _bills(bills: Sequence[Bill]) -> Exhibit:
    columns = [
        *map(Column, ("Member", "Name on the bill", "Number", "Payment")),
        Column("Gain this month", CENTS),
    ]
    groups = {
        (
            *(bill.member, bill.label, bill.number, PAYMENTS[bill.payment]),
            bill.account.gain_ct / 100 if bill.account else None,
        ): bill.rows
        for bill in bills
    }
    return _exhibit(columns, groups)


def _vat(rows: Sequence[Row]) -> Exhibit:
    groups: dict[tuple, list[Row]] = {}
    for (month, _), own in grouped(rows, "month", "member").items():
        side = "credited" if total(own, "gross") < 0 else "invoiced"
        for row in own:
            groups.setdefault((month, side, float(row.vat_rate)), []).append(row)
    columns = [Column("Month"), Column("Bills"), Column("VAT rate", PERCENT)]
    note = "A member who takes and gives counts with its balance. Its bill shows both sides."
    return replace(_exhibit(columns, dict(sorted(groups.items())), _MONEY), notes=[note])
