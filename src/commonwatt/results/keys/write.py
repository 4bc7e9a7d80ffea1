"""The five keys on the community's data, what to settle under each, and the fitted shares to hand in."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.game.base.solution import HALF_CENT, NamedSolution, Note, Stability
from commonwatt.results.accounts import Totals, rounded
from commonwatt.results.cents import apportioned, as_settled, cents
from commonwatt.results.keys import divide
from commonwatt.results.keys.fit import fit_shares
from commonwatt.results.keys.gains import Key, KeyGains, Outcome
from commonwatt.results.names import Files
from commonwatt.results.notes import NOTE_COLUMNS, note_cells
from commonwatt.results.operation import Operation
from commonwatt.storage.atomic import write_text
from commonwatt.storage.csv_out import write_csv

_MILLION = 1_000_000
_SUMMARY = (
    *("key", "shared_kwh", "saving", "saving_lost", "distance"),
    *("max_excess", "in_core", "worst_coalition", "max_excess_bound", *NOTE_COLUMNS),
)


def write_keys(
    named: NamedSolution,
    alone: Operation,
    together: Operation,
    invoiced: Totals,
    stability: Callable[[Series], Stability],
    files: Files,
) -> None:
    """Where no electricity is shared, the files have no rows."""
    community = together.community
    is_shared = "electricity" in community.networks and len(community.members) > 1
    keys = (
        {key: (shares, outcome) for key, shares, outcome in _evaluate(named, KeyGains(alone, together))}
        if is_shared
        else {}
    )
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
            for row in _transfers(named, outcome, invoiced)
        ),
    )
    _write_hand_in(community, keys["fitted"][0] if keys else None, files)


def _evaluate(named: NamedSolution, model: KeyGains) -> Iterator[tuple[str, Series, Outcome]]:
    community = model.together.community
    count = len(community.members)
    shares = np.r_[community.billing.key_shares or np.full(count, 1 / count), np.zeros(len(community.sites))]
    yield "static", shares, model.outcome(_by_shares(divide.static, shares))
    yield "relative", shares, model.outcome(_by_shares(divide.relative, shares))
    pro_rata = model.outcome(
        lambda w: divide.pro_rata(w.offtake_kwh, w.injection_kwh, w.rewarded is not None)
    )
    by_need = pro_rata.taken_kwh / pro_rata.taken_kwh.sum() if pro_rata.taken_kwh.any() else shares
    yield "pro_rata", by_need, pro_rata
    yield "repeated", shares, model.outcome(_by_shares(divide.repeated, shares))

    def misses(trial: Series) -> Series:
        return (model.outcome(_by_shares(divide.static, trial)).gains - named.agreed_gains())[-count:]

    equal = np.r_[np.full(count, 1 / count), np.zeros(len(community.sites))]
    fitted = fit_shares(misses, model.windows, community.ownership, [shares, by_need, equal])
    fitted = apportioned(_MILLION * fitted, _MILLION) / _MILLION
    yield "fitted", fitted, model.outcome(_by_shares(divide.static, fitted))


def _by_shares(rule: Callable[..., divide.Division], shares: Series) -> Key:
    return lambda windows: rule(windows.offtake_kwh, windows.injection_kwh, windows.shares_in_force(shares))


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
        "max_excess": verdict.max_excess,
        "in_core": solution.in_core(verdict),
        "worst_coalition": "+".join(named.players[player] for player in verdict.worst_coalition),
        "max_excess_bound": verdict.bound,
        **note_cells(notes),
    }


def _transfers(named: NamedSolution, outcome: Outcome, invoiced: Totals) -> Iterator[tuple[Any, ...]]:
    """Each player gets its agreed part of what the key saves. Without a saving, the members' parts are equal."""
    count, agreed = len(outcome.payments), named.agreed_gains()
    outside = np.zeros(len(agreed))
    outside[-count:] = (named.standalone - outcome.gains)[-count:] - outcome.payments
    parts = agreed if agreed.sum() > HALF_CENT else 1.0 * (np.arange(len(agreed)) >= len(agreed) - count)
    gains = outcome.gains.sum() * parts / parts.sum()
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


def _write_hand_in(community: Community, shares: Series | None, files: Files) -> None:
    """A shared site is a meter of its own, and is listed if it has a share."""
    names, count = [party.name for party in community.parties], len(community.members)
    meters = (*community.billing.meter_ids, *names[len(community.billing.meter_ids) :])
    rows = [
        (names[party], meters[party], f"{share:.6f}")
        for party, share in enumerate(() if shares is None else shares)
        if share or party < count
    ]
    write_csv(files["key_shares.csv"], ("member", "meter_id", "share"), rows)
    # A name that stands in for a meter's number may hold the separator.
    lines = (f"{meter.replace(';', ',')};{share.replace('.', ',')}" for _, meter, share in rows)
    write_text(files["key_shares.txt"], "\n".join(lines))
