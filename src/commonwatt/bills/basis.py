"""All that a month's amounts rest on. The books keep it, so that a correction has the terms of its own month."""

import calendar
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.allotted import PARTS
from commonwatt.case.community import (
    Billing,
    Carbon,
    Community,
    Connection,
    Member,
    Network,
    Series,
    SharedSite,
)
from commonwatt.case.inputs.period import horizon_of, steps_between
from commonwatt.case.settings import GameSettings
from commonwatt.case.terms import company_of, shares_of
from commonwatt.devices.carriers import GAS, USUAL
from commonwatt.files.base.zones import zone_named
from commonwatt.files.meters.resample import Steps
from commonwatt.storage import archive

MEASURED, ESTIMATED, MISSING = range(3)


class Record(NamedTuple):
    """One series of a party. What is missing counts as zero."""

    kw: Series
    state: NDArray[np.int8]


# By `offtake`, `injection`, `taken` and `given` for a meter, or else by `used` and `made`.
Records = dict[str, Record]


class Vat(NamedTuple):
    on_taken: float
    on_given: float


class Clock(NamedTuple):
    month: str  # such as 2025-01
    step_minutes: int
    zone: str | None

    @property
    def days(self) -> tuple[date, date]:
        first = date.fromisoformat(f"{self.month}-01")
        return first, first.replace(day=calendar.monthrange(first.year, first.month)[1])

    def steps(self) -> Steps:
        return steps_between(*self.days, 60 * self.step_minutes, zone_named(self.zone) if self.zone else None)


@dataclass(frozen=True, eq=False)
class Party:
    owners: dict[str, float]  # empty for a member
    meter_id: str
    present: NDArray[np.bool_]  # by step
    stays: bool  # a member beyond this month, as far as was known
    contract: Connection
    vat: Vat
    records: Records

    def steps_that_are(self, state: int) -> NDArray[np.bool_]:
        return self.present & np.any([record.state == state for record in self.records.values()], axis=0)

    def registers_kw(self) -> tuple[Series, Series]:
        """Offtake and injection."""
        kw = {topic: record.kw for topic, record in self.records.items()}
        nothing = np.zeros(len(self.present))
        if kw.keys() & {"offtake", "injection"}:
            return kw.get("offtake", nothing), kw.get("injection", nothing)
        net_kw = kw.get("used", nothing) - kw.get("made", nothing)
        return net_kw.clip(0), (-net_kw).clip(0)


@dataclass(frozen=True, eq=False)
class Basis:
    clock: Clock
    parties: dict[str, Party]
    network: Network
    billing: Billing  # without what is by party
    key_shares: dict[str, float]  # empty: equal
    game: GameSettings

    @property
    def members(self) -> list[str]:
        return [name for name, party in self.parties.items() if not party.owners]

    def community(self) -> Community:
        """Each party is its two registers, so nothing is dispatched."""
        horizon, members = horizon_of(self.clock.steps()), self.members
        names = [*members, *(name for name, party in self.parties.items() if party.owners)]
        parties = {name: _as_registers(name, self.parties[name]) for name in names}
        allotted_kw = {
            way: {name: own.records[way].kw for name, own in self.parties.items() if way in own.records}
            for way in PARTS
        }
        by_party: dict[str, Any] = {
            "key_shares": shares_of(names, self.key_shares) if self.key_shares else (),
            "meter_ids": tuple(self.parties[name].meter_id or name for name in names),
            "allotted_kw": allotted_kw if any(allotted_kw.values()) else {},
        }
        company = company_of(list(parties.values()), self.network.scheme, len(horizon.times))
        return Community(
            horizon,
            tuple(parties[name] for name in members),
            Carbon(0.0, dict.fromkeys((*USUAL, GAS), np.zeros(len(horizon.times)))),
            {"electricity": replace(self.network, in_company=company)},
            replace(self.billing, **by_party),
            tuple(
                SharedSite(parties[name], shares_of(members, self.parties[name].owners))
                for name in names[len(members) :]
            ),
        )

    def save(self, path: Path) -> None:
        """As plain mappings, so that the file names no class."""
        archive.save(path, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = archive.load(path)
        for party in stored["parties"].values():
            party["contract"], party["vat"] = Connection(**party["contract"]), Vat(*party["vat"])
            party["records"] = {topic: Record(*record) for topic, record in party["records"].items()}
        return cls(
            Clock(*stored["clock"]),
            {name: Party(**party) for name, party in stored["parties"].items()},
            Network(**stored["network"]),
            Billing(**stored["billing"]),
            stored["key_shares"],
            GameSettings(**stored["game"]),
        )


def _as_registers(name: str, party: Party) -> Member:
    (offtake_kw, injection_kw), nothing = party.registers_kw(), np.zeros(len(party.present))
    return Member(
        name,
        name,
        dict.fromkeys(USUAL, nothing) | {"electricity": offtake_kw},
        dict.fromkeys(USUAL, Connection(nothing, nothing, 0.0, 0.0)) | {"electricity": party.contract},
        nothing,
        injection_kw=injection_kw if injection_kw.any() else None,
        present=None if party.present.all() else party.present.astype(float),
        is_site=bool(party.owners),
    )
