"""Time zones by name."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# One zone for each usual rule of clock changes.
USUAL_ZONES = (
    *("Europe/Brussels", "Europe/Lisbon", "Europe/Athens", "America/New_York", "America/Chicago"),
    *("America/Denver", "America/Los_Angeles", "America/Halifax", "America/Santiago"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)
# A place that uses it, and its hours ahead of UTC. CST and IST are left out, as each has several meanings.
ABBREVIATIONS = {
    name: (place, hours + is_summer)
    for place, hours, names in (
        ("Europe/Brussels", 1, ("cet", "cest")),
        ("Europe/Brussels", 1, ("mez", "mesz")),
        ("Europe/Lisbon", 0, ("wet", "west")),
        ("Europe/London", 0, ("", "bst")),
        ("Europe/Athens", 2, ("eet", "eest")),
        ("America/New_York", -5, ("est", "edt")),
        ("America/Chicago", -6, ("", "cdt")),
        ("America/Denver", -7, ("mst", "mdt")),
        ("America/Los_Angeles", -8, ("pst", "pdt")),
        ("America/Anchorage", -9, ("akst", "akdt")),
        ("Pacific/Honolulu", -10, ("hst", "")),
        ("Africa/Johannesburg", 2, ("sast", "")),
        ("Asia/Tokyo", 9, ("jst", "")),
        ("Asia/Seoul", 9, ("kst", "")),
        ("Australia/Perth", 8, ("awst", "")),
        ("Australia/Sydney", 10, ("aest", "aedt")),
        ("Australia/Adelaide", 9.5, ("acst", "acdt")),
        ("Pacific/Auckland", 12, ("nzst", "nzdt")),
    )
    for is_summer, name in enumerate(names)
    if name
}
_FIXED = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?(\d\d))?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """A place such as Europe/Brussels, or a clock that never changes, such as UTC+01:00."""
    try:
        if fixed := _FIXED.fullmatch(name):
            offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
            return timezone(offset if fixed[1] == "+" else -offset)
        return UTC if name == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f"'{name}' is not a time zone; write one such as Europe/Brussels or UTC+01:00"
        ) from None


def fixed_name(offset_s: float) -> str:
    return str(timezone(timedelta(seconds=offset_s)))


def standard_offset_s(zone: tzinfo) -> int:
    """Without summer time."""
    offsets = (zone.utcoffset(datetime(2025, month, 15)) or timedelta() for month in (1, 7))
    return int(min(offsets).total_seconds())
