"""`commonwatt bill`: drafts a month, or closes it."""

import shutil
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from commonwatt.bills import notices
from commonwatt.bills.basis import MISSING, Basis
from commonwatt.bills.bill import Bill, Run, bills_of, grouped, numbered
from commonwatt.bills.billable import load_for_bills
from commonwatt.bills.books import DRAFT, Books, opened
from commonwatt.bills.charges import Charges, charges_of
from commonwatt.bills.ledger import Row, corrections, rows_of, with_vat
from commonwatt.bills.meters import Meters
from commonwatt.bills.pdf import write_pdfs
from commonwatt.bills.sepa import bank_notices, write_bank_files
from commonwatt.bills.terms import basis_of, revised
from commonwatt.bills.workbook import write_workbook
from commonwatt.case.wording import listed
from commonwatt.case.written.load import Case
from commonwatt.errors import CommonwattError, InputError
from commonwatt.report.phrases import say
from commonwatt.results.keys.write import write_hand_in
from commonwatt.results.names import files_in
from commonwatt.workflow.tasks.cache import FOLDER_NAME, Cache

_MOST_OF_A_KIND = 12
_MOST_AHEAD = timedelta(31)


@dataclass(frozen=True)
class Request:
    month: str
    close: bool = False
    allow_missing: bool = False
    redo: Collection[str] = ()  # closed months that take the terms of today's case
    issued: date | None = None


@dataclass(frozen=True, eq=False)
class _Month:
    """Worked out, and not yet written."""

    charges: Charges
    corrected: list[Basis]
    rows: list[Row]
    operators: set[str]
    told: dict[str, list[str]]  # sentences, by their heading


def bill_month(case_file: Path, folder: Path, asked: Request) -> list[str]:
    """Returns the lines to print."""
    case, billing = load_for_bills(case_file)
    with opened(folder) as books:
        if seal := books.closed.get(asked.month):
            return [
                f"{asked.month} was closed on {seal.issued}, so nothing is issued. Its bills are in "
                f"{folder / asked.month}. Changes to its data go onto the next month's bills."
            ]
        issued = asked.issued or date.today()
        _check_request(case, books, asked, issued)
        staged = books.new_folder(asked.month)
        month = _worked_out(case, books, asked)
        run = Run(
            asked.month, issued, not asked.close, case.spec.currency, billing, bool(month.told["Missing"])
        )
        rows = numbered(month.rows, books.next_number, issued, month.operators) if asked.close else month.rows
        by_member = {
            key: own for key, own in grouped(rows, "member").items() if key[0] not in month.operators
        }
        bills = bills_of(run, case.spec, month.charges, by_member)
        month.told["Notice"][:0] = [*write_pdfs(bills, staged), *bank_notices(run, bills)]
        workbook = f"{'accounts' if asked.close else DRAFT}.xlsx"
        write_workbook(run, bills, rows, books.rows, list(_headed(month.told)), staged / workbook)
        if asked.close:
            write_bank_files(run, bills, staged)
            if (key := month.charges.key).name == "fitted":
                hand_in = files_in(staged, ("key_shares.csv", "key_shares.txt"))
                write_hand_in(month.charges.community, key.shares, hand_in)
            books.close(asked.month, staged, rows, [month.charges.basis, *month.corrected], run.currency)
            shutil.rmtree(books.work / FOLDER_NAME, ignore_errors=True)
        else:
            books.put_draft(asked.month, staged)
    return [
        _opening(run, month.charges),
        *notices.bill_table(bills),
        *_headed(month.told, _MOST_OF_A_KIND),
        _closing(run, bills, folder / asked.month),
    ]


def _check_request(case: Case, books: Books, asked: Request, issued: date) -> None:
    for month in (month for month in asked.redo if month not in books.closed):
        raise CommonwattError(f"--redo is for closed months, and {month} is none in {books.folder}.")
    if books.last and books.last.currency != case.spec.currency:
        raise case.error(f"the books in {books.folder} are kept in {books.last.currency}", "currency")
    if issued > date.today() + _MOST_AHEAD:  # a slip would hold back all later bills
        raise CommonwattError(f"--date: {issued} is more than {_MOST_AHEAD.days} days ahead.")
    if books.last and asked.close and issued.isoformat() < books.last.issued:
        raise CommonwattError(
            f"The last bills are dated {books.last.issued}, so these cannot be dated {issued}."
        )


def _worked_out(case: Case, books: Books, asked: Request) -> _Month:
    # A game's parts are kept until the month is closed, so that its bills have the amounts of the draft.
    meters, cache = Meters(case), Cache(books.work / FOLDER_NAME)
    basis, price_doubts = basis_of(case, meters, meters.clock(asked.month))
    stored = {month: books.basis(month) for month in sorted(books.closed)}
    missing = notices.missing_data(basis, stored.get(notices.month_before(asked.month)), case, meters)
    _require_data(case, basis, missing, asked)
    changed = [
        charges_of(new, cache)
        for month in stored
        if (new := revised(month, stored, case, meters, month in asked.redo))
    ]
    charges, corrected = charges_of(basis, cache), [own.basis for own in changed]
    rows = list(rows_of(charges.accounts, asked.month))
    for own in changed:
        rows += corrections(own.accounts, own.basis.clock.month, books.rows, asked.month)
    closed = list((stored | {own.clock.month: own for own in corrected}).values())
    told = {
        "Missing": missing,
        "Estimated": notices.estimated_data(basis),
        "Corrected": list(notices.corrected_months(rows, corrected, stored)),
        "Doubt": [*notices.doubts_about(charges, case, meters), *price_doubts],
        "Notice": [
            *notices.terms_notices(charges, case),
            *notices.books_notices(books, asked.month, closed),
            *notices.unread_files(case),
            *case.notices(),
            *meters.notices(basis.clock),
            *(fault for fault in meters.faults_of_files() if not any(fault in line for line in missing)),
        ],
    }
    operators = {
        own.billing.operator for own in (basis, *stored.values(), *corrected) if own.billing.operator
    }
    return _Month(charges, corrected, list(with_vat(rows)), operators, told)


def _require_data(case: Case, basis: Basis, missing: Sequence[str], asked: Request) -> None:
    records = (record for party in basis.parties.values() for record in party.records.values())
    shown = list(_headed({"Missing": list(missing)}, _MOST_OF_A_KIND))
    if all((record.state == MISSING).all() for record in records):
        raise InputError(
            "\n".join([f"{case.path}: none of its files has readings of {asked.month}.", *shown])
        )
    if missing and asked.close and not asked.allow_missing:
        advice = (
            "Add the readings, or close with --allow-missing: they then count as zero, and when they arrive, the "
            "next bills correct this month."
        )
        raise InputError(
            "\n".join([f"{asked.month} is not closed, as readings are missing.", *shown, advice])
        )


def _headed(told: dict[str, list[str]], most: int | None = None) -> Iterator[str]:
    for heading, sentences in told.items():
        yield from (f"{heading + ':':<11}{sentence}" for sentence in sentences[:most])
        if most and len(sentences) > most:
            yield f"{heading + ':':<11}and {len(sentences) - most:,} more, which a draft's workbook lists."


def _opening(run: Run, charges: Charges) -> str:
    key = "with no key" if charges.key.name == "best" else f"under {say(f'key_name.{charges.key.name}')}"
    return f"{run.month} in {run.currency}, by {say(f'rule_name.{charges.rule}')}, {key}:"


def _closing(run: Run, bills: Sequence[Bill], folder: Path) -> str:
    if run.is_draft:
        flags = "--close --allow-missing" if run.has_missing else "--close"
        return f"This is a draft, in {folder}. To issue it, add {flags}."
    numbers = " to ".join(dict.fromkeys((bills[0].number, bills[-1].number)))
    files = sorted(path.name for path in folder.iterdir() if path.is_file() and path.suffix != ".pdf")
    return f"Closed. {folder} holds {listed([f'the bills numbered {numbers}', *files], len(files) + 1)}."
