"""The files for the bank: direct debits (pain.008.001.08) and transfers (pain.001.001.09)."""

import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sepaxml import SepaDD, SepaTransfer

from commonwatt.bills.bill import Bill, Run
from commonwatt.bills.wording import reference
from commonwatt.case.wording import listed

_NAME_LENGTH = 70
# What the guidelines ask for in place of an unknown BIC. The library leaves the element of a transfer empty.
_NO_BIC = b"<FinInstnId />", b"<FinInstnId><Othr><Id>NOTPROVIDED</Id></Othr></FinInstnId>"


def write_bank_files(run: Run, bills: Sequence[Bill], folder: Path) -> None:
    """A file that would be empty is left out."""
    issuer = run.billing.issuer
    account = {"name": issuer.name[:_NAME_LENGTH], "IBAN": issuer.iban, "batch": True, "currency": "EUR"}
    account |= {"BIC": issuer.bic} if issuer.bic else {}
    if debited := [bill for bill in bills if bill.payment == "debit"]:
        debits = SepaDD(account | {"creditor_id": issuer.creditor_id}, "pain.008.001.08", clean=False)
        for bill in debited:
            mandate = bill.addressee.mandate
            assert mandate
            terms = {"type": "RCUR", "mandate_id": mandate.id, "mandate_date": mandate.signed}
            debits.add_payment(_payment(bill) | terms | {"collection_date": run.due})
        (folder / "direct-debits.xml").write_bytes(debits.export())
    if paid := [bill for bill in bills if bill.payment == "payout"]:
        transfers = SepaTransfer(dict(account), "pain.001.001.09", clean=False)
        for bill in paid:
            transfers.add_payment(_payment(bill) | {"execution_date": run.due})
        (folder / "transfers.xml").write_bytes(transfers.export().replace(*_NO_BIC))


def _payment(bill: Bill) -> dict[str, Any]:
    return {
        "name": bill.holder[:_NAME_LENGTH],
        "IBAN": bill.addressee.iban,
        "amount": int(100 * abs(bill.gross)),
        "description": reference(bill),
        "endtoend_id": f"{bill.run.month}-{bill.number}",
    }


def bank_notices(run: Run, bills: Sequence[Bill]) -> Iterator[str]:
    if not run.is_in_euros:
        yield f"SEPA is for euros, so bills in {run.currency} get no QR code and no files for the bank."
        return
    if not run.billing.issuer.iban:
        yield "Without billing.issuer.iban, bills name no account, and there are no files for the bank."
        return
    if names := [bill.member for bill in bills if bill.payment == "payout_by_hand"]:
        yield f"There is no `iban` within SEPA for {listed(names)}, so pay that out by hand."
    if names := [bill.member for bill in bills if bill.payment == "transfer" and bill.addressee.mandate]:
        yield f"The mandate of {listed(names)} is not yet signed, or is outside SEPA, so the bill asks for a transfer."
    in_files = [bill for bill in bills if bill.payment in ("debit", "payout")]
    if names := [bill.member for bill in in_files if not _is_latin(bill.holder)]:
        yield f"Many banks take only Latin letters. If yours does, give an `account_holder` for {listed(names)}."


def _is_latin(name: str) -> bool:
    return all(letter.isascii() or "LATIN" in unicodedata.name(letter, "") for letter in name)
