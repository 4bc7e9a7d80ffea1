"""The schedules, with a row for each step and party."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.results.columns import schedule_columns
from commonwatt.results.names import CSV_SCHEDULES, PARQUET_SCHEDULES, Files, schedule_names
from commonwatt.results.operation import Operation
from commonwatt.storage.large_out import Block, Texts, write_blocks

_DECIMALS = 6  # a milliwatt; solvers leave noise below it
# Measured on households, over all the files.
_BYTES_PER_ROW: dict[tuple[str, ...], int] = {CSV_SCHEDULES: 250, PARQUET_SCHEDULES: 18}
_MOST_UNTOLD_MB = 500
_BLOCK_ROWS = 250_000


def size_notices(community: Community, asked: str | None) -> list[str]:
    rows = len(community.members) * len(community.horizon.times)
    size_mb = rows * _BYTES_PER_ROW[schedule_names(rows)] / 1e6
    if asked or size_mb < _MOST_UNTOLD_MB:
        return []
    smaller = "`schedule_files: parquet` makes them smaller, and " * (schedule_names(rows) == CSV_SCHEDULES)
    return [
        f"The schedules will fill about {round(size_mb, -2):,.0f} MB. No report needs them: {smaller}"
        "`schedule_files: none` leaves them out."
    ]


def write_schedules(
    alone: Operation, together: Operation, requested: dict[tuple[int, ...], Schedule], files: Files
) -> None:
    """The files of `names.schedule_names`."""
    paths = {Path(name).stem: path for name, path in files.items()}
    community = together.community
    everyone, steps = range(len(community.parties)), len(community.horizon.times)
    rows = steps * len(everyone)
    columns: dict[str, type] = {
        "time": str,
        "member": str,
        **dict.fromkeys(schedule_columns(community), float),
    }
    write_blocks(paths["dispatch"], columns, rows, lambda: _dispatch(community, everyone, together.schedule))
    write_blocks(
        paths["dispatch_alone"], columns, rows, lambda: _dispatch(community, everyone, alone.schedule)
    )
    write_blocks(
        paths["dispatch_requested"],
        {"coalition": str, **columns},
        steps * sum(map(len, requested)),
        lambda: _requested(community, requested),
    )
    write_blocks(
        paths["sharing"],
        {"time": str, "member": str, "carrier": str, "kw": float},
        rows * len(community.carriers),
        lambda: _sharing(community, together.schedule),
    )


def _dispatch(community: Community, parties: Sequence[int], schedule: Schedule) -> Iterator[Block]:
    for steps, times, names in _spans(community, parties):
        flows = (_flow(schedule, name, steps) for name in schedule_columns(community))
        yield times, names, *(None if kw is None else _rounded(np.maximum(kw, 0.0)) for kw in flows)


def _requested(community: Community, requested: dict[tuple[int, ...], Schedule]) -> Iterator[Block]:
    members = community.members
    for parties, schedule in requested.items():
        name = "+".join(members[party].name for party in parties if party < len(members))
        for (_, times, _), block in zip(
            _spans(community, parties), _dispatch(community, parties, schedule), strict=True
        ):
            yield Texts([name], 0 * times.places), *block


def _sharing(community: Community, schedule: Schedule) -> Iterator[Block]:
    for steps, times, names in _spans(community, range(len(community.parties))):
        net_kw = np.zeros((len(times.places), len(community.carriers)))
        for index, carrier in enumerate(community.carriers):
            for way, sign in (("take", 1), ("give", -1)):
                if (kw := _flow(schedule, f"{carrier}_{way}_kw", steps)) is not None:
                    net_kw[:, index] += sign * kw
        yield (
            *(
                Texts(column.texts, column.places.repeat(len(community.carriers)))
                for column in (times, names)
            ),
            Texts(community.carriers, np.tile(np.arange(len(community.carriers)), len(net_kw))),
            _rounded(net_kw.ravel()),
        )


def _spans(community: Community, parties: Sequence[int]) -> Iterator[tuple[slice, Texts, Texts]]:
    """Each block's steps, and its columns of times and of names."""
    times, all_parties = community.horizon.times, community.parties
    names, length = [all_parties[party].name for party in parties], max(_BLOCK_ROWS // len(parties), 1)
    for start in range(0, len(times), length):
        steps = slice(start, min(start + length, len(times)))
        step, party = np.divmod(np.arange((steps.stop - start) * len(names)), len(names))
        yield steps, Texts(times[steps], step), Texts(names, party)


def _flow(schedule: Schedule, name: str, steps: slice) -> NDArray[np.float64] | None:
    """By step and then by party. None if no party has this flow."""
    if not any(name in flows for flows in schedule.flows):
        return None
    table = np.zeros((len(schedule.flows), steps.stop - steps.start))
    for row, flows in zip(table, schedule.flows, strict=True):
        if name in flows:
            row[:] = flows[name][steps]
    return table.T.ravel()


def _rounded(kw: NDArray[np.float64]) -> NDArray[np.float64]:
    return kw.round(_DECIMALS) + 0.0  # adding zero turns -0 into 0
