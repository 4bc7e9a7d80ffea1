"""A community on its typical days."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import CARRIERS, Community, Day, Horizon, Member, Series, at_steps
from commonwatt.case.series import powers_kw, with_powers
from commonwatt.case.typical.choice import Days, calibrated, choose_days
from commonwatt.case.typical.estimate import DayGrid
from commonwatt.case.typical.features import Features, month_peaks, peak_charges
from commonwatt.case.typical.nights import with_typical_nights
from commonwatt.case.wording import listed
from commonwatt.devices.converter import Converter

_ROUNDS = 3
_UNSCALED = 0.3  # what the totals of the real days still count, which keeps the scales near 1
_MOST_REFINED = 50_000  # days squared times parties; beyond it, what scaling moves averages out
_TOLD_ERROR = 0.02


class Fit(NamedTuple):
    member: str
    series: str
    energy_kwh: float
    typical_energy_kwh: float
    peak_kw: float
    typical_peak_kw: float


def typical_days(whole: Community, count: int) -> Community:
    """Each is a real day, so that weather, demand and prices still belong together.

    Each series is then scaled to keep its energy over the period.
    """
    features, horizon = Features(whole), whole.horizon
    is_odd = np.array([(day.stop - day.start) * horizon.step_h != 24 for day in horizon.days])
    chosen, sizes = choose_days(features.of_whole, features.totals, count, is_odd)
    weights = calibrated(features.of_whole[:, chosen], features.totals, sizes)
    if len(chosen) ** 2 * len(whole.parties) <= _MOST_REFINED:
        weights = _refined(whole, features, chosen, sizes, weights)
    return _on_days(whole, chosen, weights)


def _refined(whole: Community, features: Features, chosen: Days, sizes: Series, weights: Series) -> Series:
    """Scaling moves the overlap, so the totals are matched again on the scaled days, by Gauss-Newton steps."""

    def errors(weights: Series) -> Series:
        scaled = features.of(_on_days(whole, chosen, weights)) @ weights - features.totals
        return np.r_[scaled, _UNSCALED * (features.of_whole[:, chosen] @ weights - features.totals)]

    left = errors(weights)
    slopes = np.column_stack([errors(weights + one_day) - left for one_day in np.identity(len(weights))])
    for _ in range(_ROUNDS):
        better = calibrated(slopes, slopes @ weights - left, sizes)
        if np.linalg.norm(after := errors(better)) >= np.linalg.norm(left):
            break
        weights, left = better, after
    return weights


def fits_of(whole: Community, short: Community) -> list[Fit]:
    hours, fits = short.horizon.step_hours(), []
    for real, typical in zip(whole.parties, short.parties, strict=True):
        for (name, real_kw), kw in zip(powers_kw(real).items(), powers_kw(typical).values(), strict=True):
            energy_kwh = real_kw.sum() * whole.horizon.step_h
            fits.append(Fit(real.name, name, *map(float, (energy_kwh, kw @ hours, real_kw.max(), kw.max()))))
    return fits


def misfit_notices(whole: Community, short: Community, fits: list[Fit]) -> Iterator[str]:
    missed = [
        f"{fit.member}'s {fit.series.replace('_', ' ')} ({fit.typical_energy_kwh / fit.energy_kwh - 1:+.0%})"
        for fit in fits
        if abs(fit.typical_energy_kwh - fit.energy_kwh) > _TOLD_ERROR * fit.energy_kwh
    ]
    if missed:
        yield f"The typical days miss the energy of {listed(missed)}. Raise period.typical_days, or remove it."
    real, typical = map(_monthly_charges, (whole, short))
    if abs(typical - real) > _TOLD_ERROR * real:
        yield (
            f"Typical days seldom hold a month's highest flow: before any battery, their monthly peak charges are "
            f"{typical / real:.0%} of those of every day. Remove period.typical_days for the full charges."
        )


def _monthly_charges(community: Community) -> float:
    grid, weights = DayGrid(community.horizon), community.horizon.day_weights()
    return sum(
        float(month_peaks(community, peak_charges(grid, party, "month")) @ weights)
        for party in community.parties
    )


def _on_days(whole: Community, chosen: Days, weights: Series) -> Community:
    horizon, days, steps = whole.horizon, [], list[int]()
    for index, weight in zip(chosen.tolist(), weights.tolist(), strict=True):
        day = horizon.days[index]
        days.append(Day(day.label, len(steps), len(steps) + day.stop - day.start, weight))
        steps += range(day.start, day.stop)
    short = Horizon(horizon.step_h, tuple(horizon.times[step] for step in steps), tuple(days))
    cut = at_steps(dataclasses.replace(whole, horizon=short), np.array(steps))
    repeats = short.by_step(weights)
    parties = [_scaled(part, real, repeats) for part, real in zip(cut.parties, whole.parties, strict=True)]
    real_days = [horizon.days[index] for index in chosen]
    parties = [with_typical_nights(party, real_days, short) for party in parties]
    sites = zip(whole.sites, parties[len(whole.members) :], strict=True)
    return dataclasses.replace(
        cut,
        members=tuple(parties[: len(whole.members)]),
        sites=tuple(dataclasses.replace(shared, site=site) for shared, site in sites),
    )


def _scaled(party: Member, real: Member, repeats: Series) -> Member:
    """A party that may run short is never made needier than it was on the real day."""
    powers, real_powers, may_run_short = powers_kw(party), powers_kw(real), _may_run_short(real)
    for name, power_kw in powers.items():
        scaled_kw = _with_sum(power_kw, repeats, real_powers[name].sum(), real_powers[name].max())
        if may_run_short:
            scaled_kw = (np.minimum if name in CARRIERS else np.maximum)(scaled_kw, power_kw)
        powers[name] = power_kw if np.array_equal(scaled_kw, power_kw) else scaled_kw
    return with_powers(party, powers)


def _may_run_short(party: Member) -> bool:
    """Whether its peaks need more than its connections and converters give at any time."""
    lack_kw = {
        carrier: party.demand_kw[carrier].max() - terms.import_limit_kw
        for carrier, terms in party.connections.items()
    }
    for carrier in reversed(list(lack_kw)[1:]):  # each may be made from those before it
        for device in party.devices.values():
            if isinstance(device, Converter) and device.gives[0] == carrier and lack_kw[carrier] > 0:
                output_kw = min(lack_kw[carrier], device.most_size)
                lack_kw[carrier] -= output_kw
                for taken in lack_kw.keys() & device.takes:
                    lack_kw[taken] += output_kw * np.max(device.per_output()[taken])
    return bool(max(lack_kw.values()) > 0)


def _with_sum(power_kw: Series, repeats: Series, total: float, peak_kw: float) -> Series:
    """Scaled to that weighted sum as far as the peak allows: steps that reach it stay there."""
    at_peak = np.zeros(len(power_kw), dtype=bool)
    while free := power_kw[~at_peak] @ repeats[~at_peak]:
        scaled_kw = power_kw * (total - peak_kw * repeats[at_peak].sum()) / free
        if not (over := (scaled_kw > peak_kw) & ~at_peak).any():
            return np.where(at_peak, peak_kw, scaled_kw)
        at_peak |= over
    return at_peak * peak_kw
