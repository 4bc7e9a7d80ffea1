"""A data file as a pandas Series, for notebooks."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import quoted
from commonwatt.files.base.units import BASE_UNITS
from commonwatt.files.meters.data_file import DataFile

if TYPE_CHECKING:
    import pandas as pd


def read_series(path: str | PathLike[str] | Sequence[str | PathLike[str]], **options: Any) -> "pd.Series":
    """One column by the start of each interval: power in kW, prices per kWh, NaN in gaps.

    `path` may list the files of one series. The options are those of a file in a case. The index has a time
    zone where the file or `timezone` gives one; an undated day is indexed by the time since midnight.
    `attrs` holds the `unit` and the `notices`.
    """
    import pandas as pd

    paths = [Path(path)] if isinstance(path, str | PathLike) else list(map(Path, path))
    if not paths:
        raise InputError("read_series needs at least one file.")
    settings = _validated(paths[0], {"more_files": paths[1:], **options})
    data = DataFile(paths[0], settings)
    readings = data.read(data.choose_column(settings.column, None, set()), None, None, settings.unit)
    timeline = readings.timeline
    starts_s = timeline.starts_s()[readings.held()]
    if timeline.basis == "day":
        index = pd.to_timedelta(starts_s, unit="s")
    elif timeline.zone:
        index = pd.to_datetime(starts_s, unit="s", utc=True).tz_convert(timeline.zone)
    else:
        index = pd.to_datetime(starts_s, unit="s")
    series = pd.Series(readings.values[readings.held()], index.rename("start"), name=readings.column)
    series.attrs = {"unit": BASE_UNITS[readings.unit.quantity], "notices": list(readings.notices)}
    return series


def _validated(path: Path, options: dict[str, Any]) -> FileOptions:
    try:
        return FileOptions.model_validate(options)
    except ValidationError as failure:
        error = failure.errors()[0]
        cause = error["msg"].removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            cause = f"there is no such option. The options are {quoted(list(FileOptions.model_fields), 99)}"
        raise InputError(f"{path}, `{error['loc'][0]}`: {cause}.") from None
