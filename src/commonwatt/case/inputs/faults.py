"""The faults of many files in one message, so that they can be mended in one go."""

from collections.abc import Iterable

from commonwatt.errors import InputError

_MOST_SHOWN = 200


def as_one(faults: Iterable[InputError]) -> InputError:
    lines = list(dict.fromkeys(map(str, faults)))
    if len(lines) == 1:
        return InputError(lines[0])
    more = [f"and {len(lines) - _MOST_SHOWN:,} more."] * (len(lines) > _MOST_SHOWN)
    return InputError("\n  ".join([f"the data have {len(lines):,} faults:", *lines[:_MOST_SHOWN], *more]))
