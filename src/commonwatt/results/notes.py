"""The notes in result tables: a code and values for programs, and the sentence that they make."""

import json
import math
from collections.abc import Iterable, Sequence

from commonwatt.game.base.solution import Note

NOTE_COLUMNS = ("note", "note_code", "note_values")
SENTENCES = {
    # fairness.csv
    "worse_together": "Everyone together is worse off than alone, so no split leaves each player at least as well off.",
    "empty_core": "The core is empty, so this is chosen from the least core.",
    "no_surplus": "There is no surplus to split, so the indices do not apply.",
    "costs_sum_to_zero": "The bills sum to zero, so the F index does not apply.",
    "no_consumption": "Nobody consumes anything, so there is no proportion to split by.",
    "no_price": "Shared {carrier} has no price. Set sharing.internal_prices.{carrier}.",
    "sampled": "Sampled: each gain is within ±{margin:.2%} of the mean gain, with 95% confidence.",
    "sample_cut_short": "The budget ended before the precision that was asked for.",
    "nearest_to_sample": "It is the nearest found to the sampled Shapley value.",
    "search_cut_short": "The budget ended the search for its worst group: {leaving}.",
    "not_searched": "Not searched for, as that seldom ends in a proof at this size; game.search asks for it. This is "
    "the division nearest to its aim that marginal prices vouch for.",
    "stable_but_cut_short": "Cut short by the budget, and then moved until it is proven stable.",
    "rule_cut_short": "Cut short by the budget: {leaving}.",
    "least_core_cut_short": "Cut short by the budget: {leaving}, and {bettering}.",
    # key_summary.csv
    "marginal_price": "Shared {carrier} has no internal price, so it is billed at its marginal price.",
    "over_limit": "This key cannot work: {member} would have to import beyond the connection's limit.",
    "over_limits": "This key cannot work: {member} and {others} more would have to import beyond the "
    "connection's limit.",
    # scenarios.csv
    "demand_unmet": "The equipment, at the sizes that were chosen, cannot meet the demand.",
    "groups_untried": "Some member could not meet its demand alone with what is built, so no group was tried.",
    # business_case.csv and what_if_prices.csv
    "no_outlay": "Nothing is paid up front, so there is no rate of return or payback.",
    "no_more_outlay": "No more is paid up front than in the baseline, so there is no rate of return or payback.",
    "no_rate": "There is no rate of return: at any rate, more goes out than comes back.",
    "several_rates": "There is no single rate of return, as these fit alike: {rates}.",
    "no_payback": "The money is not back by the end of year {year}.",
    "payback_lost": "There is no single payback: the money is back after {first:.1f} years, the balance is below "
    "zero again in year {year}, and at the end it is still short.",
    "several_paybacks": "There is no single payback: the money is back after {first:.1f} years, the balance is "
    "below zero again in year {year}, and it is back for good after {last:.1f}.",
}
_LEAST_SHARE = 1e-5
# A note's value, the field that words it, and its clause where it is nothing and otherwise.
_LIMITS = (
    ("gain", "leaving", "no group gains by leaving", "no group gains more than {} of the saving by leaving"),
    (
        "distance",
        "bettering",
        "no split can lower its largest excess",
        "no split can lower its largest excess by more than {} of the saving",
    ),
)


def note_text(notes: Iterable[Note]) -> str:
    return " ".join(SENTENCES[note.code].format(**note.values, **_limits(note)) for note in notes)


def _limits(note: Note) -> dict[str, str]:
    """A proven limit in words. It is rounded up, so that none reads as 0.000%."""
    clauses = {}
    for value, field, if_none, otherwise in _LIMITS:
        if (share := note.values.get(value)) is not None:
            limit = (
                math.ceil(round(share / _LEAST_SHARE, 6)) * _LEAST_SHARE if math.isfinite(share) else share
            )
            clauses[field] = otherwise.format(f"{limit:.3%}") if limit > 0 else if_none
    return clauses


def note_cells(notes: Sequence[Note]) -> dict[str, str]:
    """By `NOTE_COLUMNS`."""
    values = json.dumps([note.values for note in notes], ensure_ascii=False) if notes else ""
    return {
        "note": note_text(notes),
        "note_code": " ".join(note.code for note in notes),
        "note_values": values,
    }


def notes_in(codes: str, values: str) -> list[Note]:
    return list(map(Note, codes.split(), json.loads(values)))
