"""Cars on typical days. A day keeps the sessions that start on it, and its night goes on in its own morning."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from commonwatt.case.community import Day, Horizon, Member
from commonwatt.devices.charger import Charger


def with_typical_nights(party: Member, real_days: Sequence[Day], short: Horizon) -> Member:
    chargers = {name: device for name, device in party.devices.items() if isinstance(device, Charger)}
    return replace(
        party, devices=party.devices | {name: _on(car, real_days, short) for name, car in chargers.items()}
    )


def _on(charger: Charger, real_days: Sequence[Day], short: Horizon) -> Charger:
    """Scaled to keep the period's energy, as far as the charger can deliver it."""
    parts, weights = [], list[float]()
    for real, day in zip(real_days, short.days, strict=True):
        starts = charger.sessions[:, 0]
        own = charger.sessions[(real.start <= starts) & (starts < real.stop)] + np.array([1, 1, 0]) * (
            day.start - real.start
        )
        own[-1:, 1] = np.minimum(
            own[-1:, 1], own[:1, 0] + day.stop - day.start
        )  # until the first one comes round
        parts.append(own)
        weights += [day.weight] * len(own)
    sessions = np.vstack(parts)
    if typical_kwh := sessions[:, 2] @ weights:
        most_kwh = (sessions[:, 1] - sessions[:, 0]) * short.step_h * charger.most_size
        sessions[:, 2] = np.minimum(sessions[:, 2] * charger.sessions[:, 2].sum() / typical_kwh, most_kwh)
    return charger.with_sessions(sessions, [*short.day_starts(), len(short.times)])
