"""Each series of energy in some files: a column, or a column in one kind of row. Each is read, to see its shape."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from commonwatt.case.survey.grouping import Source
from commonwatt.case.survey.roles import Role, first_role, role_named
from commonwatt.errors import InputError, LooksCumulativeError, NoUnitError, SeveralSeriesError
from commonwatt.files.base import vocabulary
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.units import find_unit, is_volume
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.layout.stated_unit import header_unit
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.meters.daylight import is_sunny
from commonwatt.files.meters.readings import Readings
from commonwatt.files.timing.repeats import label_columns

_OF_SENSORS = frozenset({"entity", "statistic", "sensor", "channel", "register"})
_MOST_KINDS = 300


@dataclass(frozen=True, eq=False)
class Series:
    source: Source
    options: dict[str, Any]  # that lead to it within the files
    header: str
    role: Role
    labels: tuple[str, ...] = ()  # all that its rows have in common and others' have not
    meter: str | None = None  # where the files hold several
    id_column: str | None = None
    readings: Readings | None = None  # in kWh if the unit is open; None if it cannot be read
    has_unit: bool = True
    is_plain: bool = False  # the file has no other column, and this one's name does not mislead

    @property
    def kind(self) -> str:
        return " ".join(self.options.get("where", {}).values())

    @property
    def where(self) -> dict[str, str]:
        return ({self.id_column: self.meter} if self.id_column else {}) | self.options.get("where", {})

    @property
    def title(self) -> str:
        rows = ", ".join(f"{name}={label}" for name, label in self.where.items())
        return f"'{self.header}'" + (f" where {rows}" if rows else "")

    @cached_property
    def follows_the_sun(self) -> bool:
        return self.readings is not None and is_sunny(self.readings)


def open_source(files: tuple[Path, ...], where: dict[str, str]) -> DataFile:
    return DataFile(files[0], FileOptions(more_files=files[1:], where=where))


def series_in(source: Source, data: DataFile) -> list[Series]:
    column = _id_column(data)
    if column is None:
        return _without_gas(list(_of_rows(source, {}, {})))
    header = data.table.headers[column]
    return [
        dataclasses.replace(series, meter=label, id_column=header)
        for label in data.table.labels(column)
        for series in _without_gas(list(_of_rows(source, {header: label}, {})))
    ]


def _of_rows(source: Source, meter: dict[str, str], kind: dict[str, str]) -> Iterator[Series]:
    """The reader's own refusal says how to part rows that are not of one series."""
    options = {"where": kind} if kind else {}
    try:
        data = open_source(source.files, meter | kind)
        columns = data.value_columns()
        found = [_of_column(source, data, column, options, bool(meter or kind)) for column in columns]
    except SeveralSeriesError as several:
        if several.header in kind or len(several.patterns) > _MOST_KINDS:
            raise
        for pattern in several.patterns:
            yield from _of_rows(source, meter, kind | {several.header: pattern})
    except InputError:  # it is reported once the member's series is read
        yield Series(source, options, "its values", role_named(" ".join(kind.values())), is_plain=True)
    else:
        yield from (series for series in found if series)


def _of_column(
    source: Source, data: DataFile, column: int, options: dict[str, Any], is_part: bool
) -> Series | None:
    """None if it holds no energy."""
    table = data.table
    header, unit = table.headers[column], header_unit(table, column)
    if unit and unit.quantity != "power":
        return None
    options, readings, has_unit = dict(options), None, True
    for _ in range(3):
        try:
            own = DataFile(source.files[0], _like(data, source, options)) if "cumulative" in options else data
            readings = own.read(column, None, None, None if has_unit else "kWh")
        except NoUnitError:
            has_unit = False
            continue
        except LooksCumulativeError:
            options["cumulative"] = True
            continue
        except SeveralSeriesError:
            raise
        except InputError:
            pass
        break
    if readings and readings.unit.quantity != "power":
        return None
    # The rows' own labels say more than a header that stands over all kinds of row.
    columns = [other for other in table.text_columns() if not vocabulary.names_a_meter(table.headers[other])]
    labels = [found[0] for other in columns if len(found := table.labels(other)) == 1]
    labels = [*options.get("where", {}).values(), *(label for label in labels if len(label) < 80)]
    by_rows: list[Role] = [role for label in labels if (role := role_named(label))]
    above = [name for name in table.other_names.get(column, ()) if role_named(name) != "derived"]
    by_header = first_role([header, *above])
    if table.facts.meters:
        by_header = data.direction(column) or ""
    role = _role(by_rows, by_header, is_own_column=len(data.value_columns()) > 1)
    is_plain = len(data.value_columns()) == 1 and (role == by_header or not by_header or is_part)
    return Series(
        source,
        options,
        header,
        role,
        tuple(labels),
        table.facts.meters.get(header),
        None,
        readings,
        has_unit,
        is_plain,
    )


def _like(data: DataFile, source: Source, options: dict[str, Any]) -> FileOptions:
    return FileOptions(
        more_files=source.files[1:], where=data.options.where, cumulative=options["cumulative"]
    )


def _role(by_rows: list[Role], by_header: Role, is_own_column: bool) -> Role:
    for role in ("gas", "derived"):
        if role in (*by_rows, by_header):
            return role
    telling = [role for role in by_rows if role != "use"] or by_rows
    return (
        by_header
        if (is_own_column and by_header) or not telling or (telling == ["use"] and by_header)
        else telling[0]
    )


def _without_gas(found: list[Series]) -> list[Series]:
    """A gas meter's export may give each reading in cubic metres and in kWh."""

    def rest(series: Series) -> tuple[str, ...]:
        return series.header, *(
            label for label in series.labels if not (is_volume(label) or find_unit(label))
        )

    of_gas = {rest(series) for series in found if any(map(is_volume, series.labels))}
    return [dataclasses.replace(series, role="gas") if rest(series) in of_gas else series for series in found]


def _id_column(data: DataFile) -> int | None:
    """The column that tells the meters of a long table apart. After a change of meter, no time comes twice."""
    table, times = data.table, data.times
    for column in label_columns(table):
        labels, header = table.labelled(column), table.headers[column]
        is_named = mentions(header, vocabulary.METER | {"name"}) and not mentions(header, _OF_SENSORS)
        if (
            len(labels.distinct) > 1
            and is_named
            and not any(map(vocabulary.direction_named, labels.distinct))
        ):
            codes = labels.codes[times.rows]
            first_s, other_s = (set(times.wall_s[chosen].tolist()) for chosen in (codes == 0, codes != 0))
            if 2 * len(first_s & other_s) > min(len(first_s), len(other_s)):
                return column
    return None
