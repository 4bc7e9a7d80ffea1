"""A bill as a page of PDF. The template gets its texts as data, so that no name is ever read as markup."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst
from schwifty import IBAN
from segno.helpers import make_epc_qr

from commonwatt.bills.bill import Bill, grouped, total
from commonwatt.bills.books import DRAFT
from commonwatt.bills.ledger import CENT, WH, exact
from commonwatt.bills.wording import Wording, reference
from commonwatt.case.wording import listed
from commonwatt.report.file_names import file_stems

_TEMPLATE = Path(__file__).with_name("bill.typ")
_NO_FONT = re.compile(r"the text `?\"(.*)\"`? could not be displayed")
_PRICE_DECIMALS = 5


def write_pdfs(bills: Sequence[Bill], folder: Path) -> list[str]:
    """Returns notices."""
    stems, lacking = file_stems(bill.member for bill in bills), dict[str, list[str]]()
    with _own_fonts() as fonts:
        compiler = typst.Compiler(_TEMPLATE, font_paths=[fonts])
        for bill in bills:
            for script in _write_pdf(
                compiler, bill, folder / f"{bill.number or DRAFT}-{stems[bill.member]}.pdf"
            ):
                lacking.setdefault(script, []).append(bill.member)
    return [
        f"No installed font has the '{script}' characters on the bill of {listed(names)}, so they show as boxes. "
        "Install the Noto font for that script (Debian: fonts-noto-core, fonts-noto-cjk)."
        for script, names in lacking.items()
    ]


def _write_pdf(compiler: typst.Compiler, bill: Bill, path: Path) -> set[str]:
    """Returns the scripts that no font has."""
    inputs = {"bill": json.dumps(page_of(bill))}
    try:
        compiler.compile(output=path, format="pdf", sys_inputs=inputs, pdf_standards="a-2b")
    except typst.TypstError as error:
        # Only the standard for archives makes it tell of a lacking font. Without that it prints boxes.
        if not (letters := _NO_FONT.findall(error.diagnostic)):
            raise
        compiler.compile(output=path, format="pdf", sys_inputs=inputs)
        return {unicodedata.name(text[0], "unknown").split()[0].lower() for text in letters}
    return set()


@contextmanager
def _own_fonts() -> Iterator[Path]:
    """A folder with Matplotlib's DejaVu Sans, so that bills look the same everywhere.

    Other scripts use the system's fonts. Matplotlib's own folder would hide that one is lacking: a font there has
    a box for every character.
    """
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    with TemporaryDirectory() as folder:
        for font in Path(matplotlib.origin).parent.glob("mpl-data/fonts/ttf/DejaVuSans*.ttf"):
            Path(folder, font.name).symlink_to(font)
        yield Path(folder)


def page_of(bill: Bill) -> dict[str, Any]:
    """All that bill.typ shows."""
    run, words = bill.run, Wording(bill)
    issuer, has_vat = run.billing.issuer, any(row.vat_rate for row in bill.rows)
    title = words.say("credit_note" if bill.gross < 0 else "bill")
    facts = {
        "number": words.say("draft") if run.is_draft else bill.number,
        "date": words.day(run.issued),
        "period": words.month(run.month),
        "meter": bill.meter_id,
        "your_vat_id": bill.addressee.vat_id,
    }
    table = [
        [words.say(entry) for entry in ("item", "quantity", "price", "vat", "amount")],
        *_lines(bill, words),
    ]
    has_code = bill.payment == "transfer" and run.is_in_euros and issuer.iban and not run.is_draft
    return {
        "language": words.language,
        "title": title,
        "draft": words.say("draft") if run.is_draft else None,
        "issuer": [
            issuer.name,
            *issuer.address,
            *[f"{words.say('vat_id')} {issuer.vat_id}"] * bool(issuer.vat_id),
        ],
        "addressee": [bill.label, *bill.addressee.address],
        "facts": [[words.say(entry), text] for entry, text in facts.items() if text],
        "table": table if has_vat else [[*row[:3], row[4]] for row in table],
        "sums": list(_sums(bill, words)) if has_vat else [],
        "total": [words.say("to_receive" if bill.gross < 0 else "to_pay"), words.money(abs(bill.gross))],
        "saving": _saving(bill, words, has_vat),
        "notes": list(_notes(bill, words)),
        "payment": _payment(bill, words),
        "account": list(_account(bill, words)),
        "code": _code(bill) if has_code else None,
        "footer": run.billing.footer,
    }


def _lines(bill: Bill, words: Wording) -> Iterator[list[str]]:
    for line in bill.account.lines if bill.account else ():
        # Enough decimals for kWh times price to give the amount.
        decimals = max(_PRICE_DECIMALS, len(str(int(line.kwh))) + 2)
        kwh, price = words.kwh(exact(line.kwh).quantize(WH)), f"{words.money(line.per_kwh, decimals)}/kWh"
        measure = [kwh, price] if line.kwh else [kwh * (line.item == "taken"), ""]
        yield [
            words.say(line.item),
            *measure,
            words.percent(exact(line.vat_rate)),
            words.money(line.net_ct * CENT),
        ]
    corrections = (row for row in bill.rows if row.for_month != row.month)
    for (month, rate), rows in grouped(corrections, "for_month", "vat_rate").items():
        changes = {way: total(rows, f"{way}_kwh").quantize(CENT) for way in ("taken", "given")}
        told = [
            words.say(f"change_{way}", kwh="+" * (kwh > 0) + words.kwh(kwh))
            for way, kwh in changes.items()
            if kwh
        ]
        text = words.say("correction", month=words.month(month)) + (f" ({', '.join(told)})" if told else "")
        yield [text, "", "", words.percent(rate), words.money(total(rows, "net"))]


def _sums(bill: Bill, words: Wording) -> Iterator[list[str]]:
    yield [words.say("net"), words.money(total(bill.rows, "net"))]
    for (rate,), rows in sorted(grouped(bill.rows, "vat_rate").items()):
        text = words.say("vat_on", rate=words.percent(rate), net=words.money(total(rows, "net")))
        yield [text, words.money(total(rows, "vat"))]


def _saving(bill: Bill, words: Wording, has_vat: bool) -> str | None:
    if not (bill.account and bill.account.gain_ct):
        return None
    amount = words.money(abs(bill.account.gain_ct) * CENT)
    return words.say(
        "saved" if bill.account.gain_ct > 0 else "lost",
        month=words.month(bill.run.month),
        amount=words.say("before_vat", amount=amount) if has_vat else amount,
    )


def _notes(bill: Bill, words: Wording) -> Iterator[str]:
    if not (account := bill.account):
        return
    if account.estimated_h:
        kwh = words.kwh(sum(line.estimated_kwh for line in account.lines))
        yield words.say("estimated", hours=words.number(account.estimated_h), kwh=kwh)
    if account.missing_h:
        yield words.say("missing", hours=words.number(account.missing_h))
    elif bill.run.has_missing:
        yield words.say("others_missing")
    if any(line.item == "by_rule" for line in account.lines):
        yield words.say("about_rule")
    if any(line.item == "unused_held" for line in account.lines):
        yield words.say("about_unused")
    yield words.say("about_supplier")


def _payment(bill: Bill, words: Wording) -> str:
    entry = "payout" if bill.payment == "payout_by_hand" else bill.payment
    return words.say(entry, amount=words.money(abs(bill.gross)), day=words.day(bill.run.due))


def _account(bill: Bill, words: Wording) -> Iterator[list[str]]:
    issuer, own = bill.run.billing.issuer, bill.addressee
    details: dict[str, str | None] = {}
    if bill.payment == "transfer" and issuer.iban:
        details = {"payee": issuer.name, "iban": IBAN(issuer.iban).formatted, "bic": issuer.bic}
    elif bill.payment in ("debit", "payout", "payout_by_hand") and own.iban:
        details = {"your_account": IBAN(own.iban).formatted}
    if bill.payment == "debit" and own.mandate:
        details |= {"mandate": own.mandate.id, "creditor_id": issuer.creditor_id}
    if bill.payment == "transfer" and not bill.run.is_draft:
        details["reference"] = reference(bill)
    return ([words.say(entry), text] for entry, text in details.items() if text)


def _code(bill: Bill) -> str:
    """The European Payments Council's code for a transfer, as SVG."""
    issuer = bill.run.billing.issuer
    name = issuer.name[:70].encode()[:200].decode(errors="ignore")  # the code holds 331 bytes
    code = make_epc_qr(name, issuer.iban or "", bill.gross, reference(bill), bic=issuer.bic, encoding="utf-8")
    return code.svg_inline(omitsize=True).replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1)
