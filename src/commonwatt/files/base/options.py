"""What a user may say about a data file. Imports little, as the workflow loads it while it parses."""

import codecs
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from commonwatt.files.base.zones import zone_named


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


ZoneName = Annotated[str, AfterValidator(_known_zone)]


class FileOptions(BaseModel):
    """Each option settles something that a file may leave open."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    sheet: str | None = Field(default=None, description="The sheet of a workbook that has several.")
    column: str | None = Field(
        default=None, description="The header of the column that holds the values; A+B adds two."
    )
    unit: str | None = Field(
        default=None,
        description="The unit of the values: W, kW, MW; Wh, kWh, MWh in each interval; "
        "per kWh, per MWh, cents/kWh; kg/kWh, g/kWh.",
    )
    where: dict[str, str] = Field(
        default_factory=dict,
        description="Keep only the rows with this value in this column, in any letter case; "
        "* stands for any text, and A+B adds two kinds of row.",
    )
    timezone: ZoneName | None = Field(
        default=None, description="The zone of the file's clock, such as Europe/Brussels or UTC+01:00."
    )
    stamps: Literal["start", "end"] | None = Field(
        default=None, description="Whether a time marks the start or the end of its interval."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="The order of day, month and year in dates such as 01/02/2025."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark in numbers such as 1,234."
    )
    encoding: str | None = Field(
        default=None, description="The encoding of a text file, such as cp1252 or gbk."
    )
    time_column: str | None = Field(
        default=None, description="The header of the column that holds the times; DATE+TIME names two."
    )
    cumulative: bool | None = Field(
        default=None,
        description="Whether the values are running meter readings, whose differences are the energy.",
    )
    typical_year: bool = Field(
        default=False, description="Use the values for any year, by month, day and hour."
    )
    max_gap_minutes: int = Field(default=120, ge=0, description="The longest gap that is filled, in minutes.")
    more_files: tuple[Path, ...] = Field(default=(), description="Further files of the same series.")
    add_files: bool | None = Field(
        default=None,
        description="Whether the files cover the same times and add up, as those of three phases do.",
    )
    sign: Literal["positive", "negative"] | None = Field(
        default=None, description="Of a net figure, the part with this sign, as an amount above zero."
    )
    ignore_offsets: bool = Field(
        default=False,
        description="Take the times for those of `timezone`, whatever offset or Z they end with.",
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                codecs.lookup(name)
                "a".encode(name)
            except (LookupError, ValueError):
                raise ValueError(f"'{name}' is not an encoding; write one such as cp1252 or gbk") from None
        return name

    def __hash__(self) -> int:
        return hash(self.model_dump_json())
