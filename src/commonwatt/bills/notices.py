"""What a treasurer should know before closing a month."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from commonwatt.bills.basis import ESTIMATED, MISSING, Basis
from commonwatt.bills.bill import Bill, total
from commonwatt.bills.books import Books
from commonwatt.bills.charges import Charges
from commonwatt.bills.ledger import Row
from commonwatt.bills.meters import Meters
from commonwatt.bills.workbook import PAYMENTS
from commonwatt.case.allotted import allotment_doubts
from commonwatt.case.notices.doubts import series_doubts
from commonwatt.case.notices.sun import sunny_demands
from commonwatt.case.wording import listed
from commonwatt.case.written.load import Case
from commonwatt.files.base.cells import runs_of
from commonwatt.files.base.clock import wall_text
from commonwatt.report.phrases import say
from commonwatt.spec.fields import FileRef

_MOST_BILLS_SHOWN = 30
_TOPICS = {"used": "demand", "made": "output", "taken": "kWh taken", "given": "kWh given"}


def missing_data(basis: Basis, before: Basis | None, case: Case, meters: Meters) -> list[str]:
    """`before` is the month before, if it is closed."""
    lines = [" ".join([text, *meters.faults(name)]) for name, text in _lacks(basis, MISSING, "no readings")]
    gone = [name for name, party in (before.parties if before else {}).items() if party.stays]
    return lines + [
        f"{name} was a member until the month before, and the case no longer has it. If it has left, keep it with "
        "an `until`; otherwise its files are lacking."
        for name in gone
        if name not in case.spec.parties
    ]


def estimated_data(basis: Basis) -> list[str]:
    return [text for _, text in _lacks(basis, ESTIMATED, "filled readings")]


def _lacks(basis: Basis, state: int, what: str) -> Iterator[tuple[str, str]]:
    steps = basis.clock.steps()
    for name, party in basis.parties.items():
        if (flagged := party.steps_that_are(state)).any():
            gaps, hours = runs_of(flagged), flagged.sum() * basis.clock.step_minutes / 60
            topics = [topic for topic, own in party.records.items() if (own.state[flagged] == state).any()]
            which = f" of {listed([_TOPICS.get(own, own) for own in topics])}" * (
                len(topics) < len(party.records)
            )
            since = f"{f'in {len(gaps):,} gaps ' * (len(gaps) > 1)}from {wall_text(steps.wall_s[gaps[0][0]])}"
            yield name, f"{name} has {what}{which} for {hours:,g} h {since}."


def doubts_about(charges: Charges, case: Case, meters: Meters) -> Iterator[str]:
    basis, community = charges.basis, charges.community
    complete = [name for name, party in basis.parties.items() if not party.steps_that_are(MISSING).any()]
    sources = {key: source for name in complete for key, source in meters.sources(name).items()}
    yield from series_doubts(case.spec, community, sources)
    yield from sunny_demands(community, sources, basis.clock.steps())
    yield from allotment_doubts(community)


def unread_files(case: Case) -> Iterator[str]:
    """Those beside the meters' newest files, which may be a new member's."""
    refs = [
        ref
        for member in case.spec.members.values()
        for _, ref in (*(member.meter or ()), *(member.demand or ()))
        if isinstance(ref, FileRef)
    ]
    places, read = {(ref.files[-1].parent, ref.file.suffix) for ref in refs}, set(case.input_files())
    found = (path for folder, suffix in places for path in folder.glob(f"[!.~]*{suffix}") if path.is_file())
    if names := sorted({path.name for path in found if path.resolve() not in read}):
        yield f"The case does not read {listed(names)}. If somebody has joined, add that member."


def terms_notices(charges: Charges, case: Case) -> Iterator[str]:
    key, community = charges.key.name, charges.community
    if key == "best" and case.spec.sharing.scheme == "netted" and len(community.members) > 1:
        yield (
            "Each kWh is billed where it saves most, but a grid operator follows a key. Set sharing.key, or these "
            "bills will not match the suppliers'."
        )
    if key == "fitted":
        yield (
            "The shares are fitted to this month, which is right only if the grid operator takes them afterwards. "
            "If it has fixed ones, put those in sharing.key_shares, with `key: static`."
        )
    if case.spec.game.rule is None:
        yield "No rule is agreed, so the bills have an adjustment. For a plain price, set game.rule to internal_prices."
    if not charges.is_exact:
        yield f"Among so many members, {say(f'rule_name.{charges.rule}')} is approximate."
    if not any(line.kwh for account in charges.accounts.values() for line in account.lines):
        yield "Nothing was shared in this month."


def books_notices(books: Books, month: str, closed: Sequence[Basis]) -> Iterator[str]:
    """`closed` are the closed months, as they stand with today's data."""
    if not books.closed:
        yield f"No month is closed in {books.folder}, so the bills start at number 1."
    if month_before(month) not in books.closed and any(own < month for own in books.closed):
        yield f"{month_before(month)} is not closed. It gets bills of its own when you close it."
    lacking: dict[str, list[str]] = {}
    for basis in closed:
        for name, party in basis.parties.items():
            if party.steps_that_are(MISSING).any():
                lacking.setdefault(name, []).append(basis.clock.month)
    yield from (
        f"Readings of {name} are still missing for {listed(months)}." for name, months in lacking.items()
    )


def month_before(month: str) -> str:
    return (date.fromisoformat(f"{month}-01") - timedelta(1)).isoformat()[:7]


def corrected_months(
    rows: Sequence[Row], bases: Sequence[Basis], before: Mapping[str, Basis]
) -> Iterator[str]:
    for basis in bases:
        month = basis.clock.month
        if own := [row for row in rows if row.for_month == month]:
            members = list(dict.fromkeys(row.member for row in own))
            most = max(
                members, key=lambda name: abs(total((row for row in own if row.member == name), "net"))
            )
            change = total((row for row in own if row.member == most), "net")
            yield f"{month} changes for {listed(members)}; most for {most}, by {change:+,} net."
        if added := [name for name in basis.members if name not in before[month].parties]:
            yield f"{month} now includes {listed(added)}. A member who joined later needs a `from`."


def bill_table(bills: Sequence[Bill]) -> Iterator[str]:
    """The kWh are the month's own, and the amount includes corrections."""
    yield f"{'No.':>5} {'Taken kWh':>11} {'Given kWh':>11} {'To pay':>11}  Member"
    for bill in bills[:_MOST_BILLS_SHOWN]:
        own = [row for row in bill.rows if row.for_month == row.month]
        figures = (
            f"{figure:>11,.2f}" for figure in (total(own, "taken_kwh"), total(own, "given_kwh"), bill.gross)
        )
        payment = f" ({PAYMENTS[bill.payment]})" if bill.gross else ""
        yield f"{bill.number or '-':>5} {' '.join(figures)}  {bill.member}{payment}"
    if len(bills) > _MOST_BILLS_SHOWN:
        yield f"      and {len(bills) - _MOST_BILLS_SHOWN:,} more, which the workbook lists"
