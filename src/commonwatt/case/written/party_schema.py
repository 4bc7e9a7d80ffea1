"""The keys of a member and of a shared site."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from commonwatt.case.written.billing_schema import Addressee
from commonwatt.case.written.estimate_schema import FLAT, Estimate, FileOrEstimate, is_estimate, profiles_of
from commonwatt.devices.carriers import BOUGHT, CARRIERS, Carrier, for_each
from commonwatt.devices.catalogue import Equipment
from commonwatt.devices.keys import DeviceKeys
from commonwatt.spec.fields import FILES_MAY_BE_LATE, Amount, Date, FileRef, Rate, Section, Share, as_list


@for_each(BOUGHT, {"{}_buy": (Rate | None, None), "{}_peak_per_kw_day": (Amount, 0)})
class Tariffs(Section):
    electricity_sell: Rate | None = None
    gas_buy: Rate | None = None
    electricity_peak_per_kw_month: Amount = 0
    electricity_peak_floor_kw: Amount = 0
    peak_counts_export: bool = False


@for_each(BOUGHT, {"{}_import_kw": (Amount | None, None)})
class Connection(Section):
    electricity_export_kw: Amount | None = None
    district_heat: bool = True

    def import_kw(self, carrier: Carrier) -> float | None:
        is_connected = carrier in BOUGHT and getattr(self, f"district_{carrier}", True)
        return getattr(self, f"{carrier}_import_kw") if is_connected else 0.0


class Shifting(Section):
    max_share: Share
    cost_per_kwh: Amount


@for_each(CARRIERS, {"{}": (Shifting | None, None)})
class LoadShifting(Section):
    pass


@for_each(CARRIERS, {"{}": (FileOrEstimate | None, None)})
class Demand(Section):
    """One file with a column for each carrier, or a file or a bill for each. A bill alone is that of electricity."""

    @model_validator(mode="before")
    @classmethod
    def _by_carrier(cls, given: Any) -> Any:
        if isinstance(given, dict) and "file" in given and "column" in given:
            raise ValueError(
                "say which carrier the column holds: demand: {electricity: {file: ..., column: ...}}"
            )
        one_file = isinstance(given, str) or (isinstance(given, dict) and "file" in given)
        if one_file or not isinstance(given, dict):
            return dict.fromkeys(CARRIERS, given) if one_file else given
        by_carrier = {"electricity": given} if is_estimate(given) else given
        return {
            carrier: {"profile": next(iter(profiles_of(carrier)))} | own if is_estimate(own) else own
            for carrier, own in by_carrier.items()
        }

    def is_one_file(self, carrier: Carrier) -> bool:
        """Whether that carrier shares its file with another, so that the headers must tell them apart."""
        refs = dict(self)
        own = refs.pop(carrier)
        return isinstance(own, FileRef) and own in refs.values() and not own.column


class Meter(Section):
    """The registers of a connection, in one file or two."""

    offtake: FileRef | None = None
    injection: FileRef | None = None
    # Where the grid operator has divided them already: what was shared of each, or what was left.
    taken: FileRef | None = None
    bought: FileRef | None = None
    given: FileRef | None = None
    sold: FileRef | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_one_file(cls, given: Any) -> Any:
        if isinstance(given, dict) and "file" in given and given.keys() & {"column", "where"}:
            raise ValueError("say which register this is: meter: {offtake: {file: ..., column: ...}}")
        one_file = isinstance(given, str) or (isinstance(given, dict) and "file" in given)
        return {"offtake": given, "injection": given} if one_file else given

    @model_validator(mode="after")
    def _has_a_register(self) -> Self:
        if not (self.offtake or self.injection):
            raise ValueError("it needs `offtake`, `injection` or both")
        for whole, *parts in (("offtake", "taken", "bought"), ("injection", "given", "sold")):
            named = [part for part in parts if getattr(self, part)]
            if len(named) > 1:
                raise ValueError(f"it has both `{named[0]}` and `{named[1]}`. Remove one")
            if named and not getattr(self, whole):
                raise ValueError(f"`{named[0]}` is a part of the `{whole}`, so it needs that too")
        return self

    @property
    def is_divided(self) -> bool:
        return bool(self.taken or self.bought or self.given or self.sold)


def _usable_meter_id(text: str) -> str:
    """It stands in a line of the file for the grid operator."""
    if not text.strip() or ";" in text or not text.isprintable():
        raise ValueError(f"{text!r} cannot be a meter's number: it is empty, or holds ; or a line break")
    return text.strip()


def _equal_weights(given: Any) -> Any:
    """A list of owners is short for equal weights."""
    if not isinstance(given, str | list | tuple):
        return given
    names = as_list(given)
    if not all(isinstance(name, str | int) for name in names):
        raise ValueError("write a list of names, such as [A, B], or weights, such as {A: 2, B: 1}")
    for name in {name for name in names if names.count(name) > 1}:
        raise ValueError(f"'{name}' is given twice")
    return dict.fromkeys(names, 1)


class Party(Section):
    """All behind one connection."""

    label: Annotated[str, Field(max_length=200)] | None = None
    demand: Demand | None = None
    equipment: Equipment = Field(default_factory=dict)
    tariffs: Tariffs = Tariffs()
    connection: Connection = Connection()
    meter_id: Annotated[str, Field(max_length=80), AfterValidator(_usable_meter_id)] | None = None

    @property
    def installed(self) -> dict[str, DeviceKeys]:
        return {name: device for name, device in self.equipment.items() if device.is_installed}

    @property
    def estimates(self) -> dict[Carrier, Estimate]:
        return {carrier: own for carrier, own in self.demand or () if isinstance(own, Estimate)}

    @property
    def has_heat_from_weather(self) -> bool:
        return "heat" in self.estimates and self.estimates["heat"].profile != FLAT


class Member(Addressee, Party):
    floor_area_m2: dict[str, Amount] = Field(default_factory=dict)
    meter: Meter | None = None
    since: Date | None = Field(default=None, alias="from")
    until: Date | None = None
    load_shifting: LoadShifting = LoadShifting()

    @model_validator(mode="after")
    def _one_source_of_demand(self) -> Self:
        if self.floor_area_m2 and self.demand:
            raise ValueError("it has both `floor_area_m2` and `demand`. Remove one, or set it to null")
        given = {
            "demand": self.demand,
            "floor_area_m2": self.floor_area_m2,
            "equipment": self.equipment,
            "load_shifting": any(terms for _, terms in self.load_shifting),
        }
        for key in filter(given.get, given) if self.meter else ():
            raise ValueError(
                f"it has both `meter` and `{key}`, but the registers already hold all that happens behind the "
                "meter. Remove one, or set it to null"
            )
        if not (self.has_data or FILES_MAY_BE_LATE.get()):  # `members_from` may be yet to find its first file
            raise ValueError("it needs `floor_area_m2`, `demand`, `meter` or `equipment`")
        return self

    @property
    def has_data(self) -> bool:
        return bool(self.floor_area_m2 or self.demand or self.meter or self.equipment)


class SharedSite(Party):
    owners: Annotated[dict[str, Amount] | None, BeforeValidator(_equal_weights)] = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.demand or self.equipment):
            raise ValueError("it needs `equipment` or `demand`")
        return self
