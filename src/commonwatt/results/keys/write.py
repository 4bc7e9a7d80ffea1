"""The five keys on the community's data, what to settle under each, and the fitted shares to hand in."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.game.base.solution import NamedSolution, Note, Stability
from commonwatt.results.accounts import Totals, rounded
from commonwatt.results.cents import as_settled, cents
from commonwatt.results.keys.gains import KeyGains, Outcome
from commonwatt.results.keys.in_force import InForce, in_same_parts
from commonwatt.results.keys.named import Key, agreed_shares
from commonwatt.results.names import Files
from commonwatt.results.notes import NOTE_COLUMNS, note_cells
from commonwatt.results.operation import Operation
from commonwatt.storage.atomic import write_text
from commonwatt.storage.csv_out import write_csv

_SUMMARY = (
    *("key", "shared_kwh", "saving", "saving_lost", "distance"),
    *("max_excess", "in_core", "worst_coalition", "max_excess_bound", *NOTE_COLUMNS),
)


def write_keys(
    named: NamedSolution,
    alone: Operation,
    together: Operation,
    in_force: Key,
    invoiced: Totals,
    stability: Callable[[Series], Stability],
    files: Files,
) -> None:
    """Where no electricity is shared, the files have no rows."""
    community = together.community
    is_shared = "electricity" in community.networks and len(community.members) > 1
    keys = _evaluate(named, KeyGains(alone, together), in_force) if is_shared else {}
    names = [member.name for member in community.members]
    write_csv(
        files["keys.csv"],
        ("key", "member", "share", "taken_kwh", "gain"),
        (
            (key, *row)
            for key, (shares, outcome) in keys.items()
            for row in zip(
                names,
                together.by_member(shares),
                together.by_member(outcome.taken_kwh).round(6),
                outcome.gains[-len(names) :].round(9),
                strict=True,
            )
        ),
    )
    summaries = (
        {"key": key, **_summary(named, community, outcome, stability)} for key, (_, outcome) in keys.items()
    )
    write_csv(files["key_summary.csv"], _SUMMARY, ([row[column] for column in _SUMMARY] for row in summaries))
    # Only netting makes the suppliers' bills follow a key.
    is_netted = is_shared and community.networks["electricity"].scheme == "netted"
    write_csv(
        files["key_transfers.csv"],
        (
            "key",
            "player",
            "outside_cost",
            "transfer",
            "gain",
            "bills",
            "investment",
            "standalone_cost",
            "running_costs",
        ),
        (
            (key, *row)
            for key, (_, outcome) in keys.items()
            if is_netted
            for row in _transfers(named, together, outcome, invoiced)
        ),
    )
    write_hand_in(community, keys["fitted"][0] if keys else None, files)


def _evaluate(named: NamedSolution, model: KeyGains, in_force: Key) -> dict[str, tuple[Series, Outcome]]:
    shares = agreed_shares(model.together.community)
    fitted = in_force if in_force.name == "fitted" else model.fitted(named.agreed_gains())
    keys = (Key("static", shares), Key("relative", shares), model.pro_rata, Key("repeated", shares), fitted)
    return {key.name: (key.shares, model.outcome(key)) for key in keys}


def key_facts(in_force: InForce, stability: Callable[[Series], Stability]) -> dict[str, Any]:
    """For game.json."""
    named, key = in_force.named, in_force.together.community.key
    facts = {"key": key, "saving": named.solution.surplus}
    if key == "best":
        return facts
    cells = _stability_cells(named, stability(named.agreed_gains()))
    return facts | {"under_key": {name: None if cell == np.inf else cell for name, cell in cells.items()}}


def _stability_cells(named: NamedSolution, verdict: Stability) -> dict[str, Any]:
    return {
        "max_excess": verdict.max_excess,
        "in_core": named.solution.in_core(verdict),
        "worst_coalition": "+".join(named.players[player] for player in verdict.worst_coalition),
        "max_excess_bound": verdict.bound,
    }


def _summary(
    named: NamedSolution, community: Community, outcome: Outcome, stability: Callable[[Series], Stability]
) -> dict[str, Any]:
    gains, solution = outcome.gains, named.solution
    verdict, misses = stability(gains), (gains - named.agreed_gains())[-len(community.members) :]
    notes = [
        Note("marginal_price", {"carrier": carrier})
        for carrier in community.networks
        if carrier not in community.billing.internal_per_kwh
    ]
    if names := outcome.overloaded:
        notes.append(
            Note("over_limits" if names[1:] else "over_limit", {"member": names[0], "others": len(names) - 1})
        )
    return {
        "shared_kwh": round(outcome.shared_kwh, 6),
        "saving": round(gains.sum(), 6),
        "saving_lost": round(solution.surplus - gains.sum(), 6),
        "distance": round(np.sqrt(np.square(misses).mean()), 6),
        **_stability_cells(named, verdict),
        **note_cells(notes),
    }


def _transfers(
    named: NamedSolution, together: Operation, outcome: Outcome, invoiced: Totals
) -> Iterator[tuple[Any, ...]]:
    """What the invoices would total if that key were in force."""
    count, gains = len(outcome.payments), outcome.gains
    outside = np.zeros(len(gains))
    outside[-count:] = (named.standalone - gains)[-count:] - outcome.payments
    if named.solution.rule != "internal_prices":
        gains = in_same_parts(named.agreed_gains(), gains.sum(), together)
    exact_ct = {
        "bills": 100 * outside - invoiced.exact_ct["investment"] - invoiced.exact_ct["running_costs"],
        "transfer": 100 * (named.standalone - outside - gains),
        "gain": 100 * gains,
    }
    # What the key does not change stays as it is invoiced.
    table = [
        as_settled(ct, invoiced.exact_ct[name], invoiced.whole_ct[name]) for name, ct in exact_ct.items()
    ]
    alone, investment, running = (
        invoiced.whole_ct[name] for name in ("standalone_cost", "investment", "running_costs")
    )
    divided, saving = alone - investment - running, cents(gains.sum())
    _, transfer, gain = rounded(np.column_stack(table), divided, (divided.sum() - saving, 0, saving)).T
    bills = divided - transfer - gain
    columns = (
        np.array([bills + investment + running, transfer, gain, bills, investment, alone, running]) / 100
    )
    return zip(named.players, *columns, strict=True)


def write_hand_in(community: Community, shares: Series | None, files: Files) -> None:
    """A shared site is a meter of its own, and is listed if it has a share."""
    names, count = [party.name for party in community.parties], len(community.members)
    meters = community.billing.meter_ids or names
    rows = [
        (names[party], meters[party], f"{share:.6f}")
        for party, share in enumerate(() if shares is None else shares)
        if share or party < count
    ]
    write_csv(files["key_shares.csv"], ("member", "meter_id", "share"), rows)
    # A name that stands in for a meter's number may hold the separator.
    lines = (f"{meter.replace(';', ',')};{share.replace('.', ',')}" for _, meter, share in rows)
    write_text(files["key_shares.txt"], "\n".join(lines))
