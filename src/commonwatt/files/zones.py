"""Time zones by name."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_FIXED = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?(\d\d))?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """A place such as Europe/Brussels, or a clock that never changes, such as UTC+01:00."""
    try:
        if fixed := _FIXED.fullmatch(name):
            offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
            return timezone(offset if fixed[1] == "+" else -offset)
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f"'{name}' is not a time zone; write one such as Europe/Brussels or UTC+01:00"
        ) from None
