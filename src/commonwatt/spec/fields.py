"""The kinds of value in a case file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from commonwatt.files.base.names import check_name
from commonwatt.files.base.options import FileOptions
from commonwatt.spec.patterns import folder_of, matching_files
from commonwatt.spec.windows import check_cover, parse_window

LARGEST = 1e9  # solvers take much larger numbers for infinite

Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Share = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]


FILES_MAY_BE_LATE = ContextVar("files_may_be_late", default=False)


@contextmanager
def files_may_be_late() -> Iterator[None]:
    """A case that is loaded in this block may name files that are not there. Reading them then says so."""
    token = FILES_MAY_BE_LATE.set(True)
    try:
        yield
    finally:
        FILES_MAY_BE_LATE.reset(token)


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        validate_default=True,  # so that a default 3 and a written 3.0 are the same case
    )


class FileRef(FileOptions):
    """A path, or `file` with options. A list or a pattern names the files of one series."""

    file: Path

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        given = {"file": given} if isinstance(given, str | list) else given
        if not (isinstance(given, dict) and isinstance(named := given.get("file"), str | list)):
            return given
        files = [file for part in ([named] if isinstance(named, str) else named) for file in _expanded(part)]
        if not files:
            return given
        more = given.get("more_files") or []
        files += more if isinstance(more, list | tuple) else [more]
        if FILES_MAY_BE_LATE.get():
            files = [
                file for file in files if not isinstance(file, str) or existing_file(file).is_file()
            ] or files[:1]
        return given | {"file": files[0], "more_files": files[1:]}

    @field_validator("file", mode="before")
    @classmethod
    def _beside_its_case(cls, given: Any) -> Any:
        return existing_file(given) if isinstance(given, str) else given

    @field_validator("more_files", mode="before")
    @classmethod
    def _all_beside_their_case(cls, given: Any) -> Any:
        names = [given] if isinstance(given, str) else given
        return list(map(cls._beside_its_case, names)) if isinstance(names, list) else names

    @property
    def files(self) -> tuple[Path, ...]:
        return self.file, *self.more_files


def _expanded(given: Any) -> list[Any]:
    if not (isinstance(given, str) and "*" in given):
        return [given]
    if files := matching_files(folder_of(given), given):
        return [path.resolve() for path in files]
    if FILES_MAY_BE_LATE.get():
        return [given]
    raise ValueError(f"no file matches {folder_of(given) / given}")


def existing_file(given: str) -> Path:
    """Relative to the file that names it."""
    folder = folder_of(given)
    for spelling in (given, given.replace("\\", "/")):
        try:
            if (path := (folder / spelling).resolve()).is_file():
                return path
        except (OSError, ValueError, RuntimeError):
            raise ValueError(f"{given[:200]!r} is not a usable path") from None
    if FILES_MAY_BE_LATE.get():
        return path
    raise ValueError(f"there is no file {path}")


def _usable_name(name: str) -> str:
    try:
        return check_name(name)
    except ValueError as error:
        raise ValueError(f"{error}. Choose a plain name; a member's `label` takes any text") from None


def _rate_kind(given: Any) -> str:
    if isinstance(given, dict):
        return "<file>" if "file" in given else "<windows>"
    is_path = isinstance(given, str) and re.search(r"\.[A-Za-z]{3,4}$", given)
    return "<file>" if is_path or isinstance(given, FileRef) else "<number>"


def _flattened(given: dict[str, Any]) -> dict[str, Any]:
    """`weekday: {07:00-23:00: x}` is short for `weekday 07:00-23:00: x`."""
    flat: dict[str, Any] = {}
    for key, value in given.items():
        inner = _flattened(value) if isinstance(value, dict) else {"": value}
        for rest, rate in inner.items():
            if (text := f"{key} {rest}".strip()) in flat:
                raise ValueError(f"'{text}' is given twice")
            flat[text] = rate
    return flat


def _covering(windows: dict[str, float]) -> dict[str, float]:
    check_cover(tuple(windows))
    return windows


def _as_windows(given: Any) -> Any:
    """Windows without rates: one, a list, several with ; between them, or days with their hours."""
    if isinstance(given, dict):
        return [f"{days} {hours}" for days, own in given.items() for hours in _as_windows(own)]
    return given.split(";") if isinstance(given, str) else given


def _readable(windows: tuple[str, ...]) -> tuple[str, ...]:
    for window in windows or ("",):
        parse_window(window)
    return windows


def as_list(given: Any) -> Any:
    """`a, b` is as good as `[a, b]`, and is how a workbook's cell holds a list."""
    if given is None or given == "none":
        return []
    return [part.strip() for part in given.split(",")] if isinstance(given, str) else given


def _iso_date(given: Any) -> Any:
    try:
        return date.fromisoformat(given) if isinstance(given, str) else given
    except ValueError:
        raise ValueError(f"'{given}' is not a date such as 2025-01-31") from None


Date = Annotated[
    date, Field(strict=True, ge=date(1901, 1, 1), le=date(2199, 1, 1)), BeforeValidator(_iso_date)
]


def _figure_kind(given: Any) -> str:
    return "<file>" if _rate_kind(given) == "<file>" or isinstance(given, dict) else "<number>"


MOST_COP = 15
Cop = Annotated[
    Annotated[float, Field(gt=0, le=MOST_COP), Tag("<number>")] | Annotated[FileRef, Tag("<file>")],
    Discriminator(_figure_kind),
]
Name = Annotated[str, AfterValidator(_usable_name)]
Times = Annotated[tuple[str, ...], BeforeValidator(_as_windows), AfterValidator(_readable)]
Windows = Annotated[dict[str, Number], BeforeValidator(_flattened), AfterValidator(_covering)]
Rate = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Windows, Tag("<windows>")]
    | Annotated[FileRef, Tag("<file>")],
    Discriminator(_rate_kind),
]
