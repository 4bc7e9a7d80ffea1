"""Options that were set for a file and change nothing in how it is read."""

from collections.abc import Iterator

from commonwatt.files.base.zones import zone_named
from commonwatt.files.timing.as_written import Times
from commonwatt.files.timing.in_utc import Instants


def idle_options(times: Times, instants: Instants, columns: tuple[int, ...]) -> Iterator[str]:
    """A notice for each."""
    options, table = times.options, times.table
    is_overruled = bool(options.timezone) and instants.zone != zone_named(options.timezone or "UTC")
    if is_overruled and instants.zone_from == "offsets":
        yield (
            "`timezone` has no effect, as the times give their own offset from UTC, such as Z. "
            "If they are local times all the same, set `ignore_offsets` to true."
        )
    sample = table.grid.sample(200).cells
    has_marks = any(isinstance(cell, str) and cell for cell in sample[:, list(columns)].ravel())
    causes = {
        "timezone": is_overruled
        and instants.zone_from != "offsets"
        and "the file has no dates or no times of day",
        "ignore_offsets": not times.has_offsets and "the times have none",
        "stamps": options.cumulative
        and not times.are_of_intervals
        and "a running reading belongs to its instant",
        "date_order": not times.has_open_order
        and options.date_order != "ymd"
        and "no date leaves the order open",
        "decimal": not has_marks and "the file's format settles its numbers",
        "encoding": table.grid.form == "xlsx workbook" and "this is a workbook",
        "add_files": "there is only one file",
        "typical_year": not times.dated and "the file has no dates",
    }
    if table.facts.from_zero and options.stamps == "end":
        causes["stamps"] = "periods that are numbered from 0 begin at their number"
    if table.grid.encoding in ("utf-8-sig", "utf-16", "utf-32") and table.grid.encoding != options.encoding:
        causes["encoding"] = "the file begins with the mark of its encoding"
    for name, cause in causes.items():
        if cause and getattr(options, name):
            yield f"`{name}` has no effect, as {cause}."
