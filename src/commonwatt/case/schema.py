"""The case file, key by key. docs/case-reference.md describes each."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.devices.catalogue import Equipment, Technologies
from commonwatt.files.options import ZoneName
from commonwatt.spec.fields import Amount, FileRef, Name, Rate, Section, Share

FORMAT = 1
MOST_MEMBERS = 2000
MOST_SITES = 200

Rule = Literal[
    "shapley",
    "nucleolus",
    "nash_harsanyi",
    "equal_split",
    "pro_rata",
    "internal_prices",
    "dual_prices",
    "least_variance",
    "nearest_stable",
]


def _listed(given: Any) -> Any:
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


class Period(Section):
    start: Date | None = None
    end: Date | None = None
    typical_days: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("`end` is before `start`")
        return self


class Tariffs(Section):
    electricity_buy: Rate | None = None
    electricity_sell: Rate | None = None
    heat_buy: Rate | None = None
    gas_buy: Rate | None = None
    electricity_peak_per_kw_day: Amount = 0
    heat_peak_per_kw_day: Amount = 0
    electricity_peak_per_kw_month: Amount = 0
    electricity_peak_floor_kw: Amount = 0
    peak_counts_export: bool = False


class Connection(Section):
    electricity_import_kw: Amount | None = None
    electricity_export_kw: Amount | None = None
    heat_import_kw: Amount | None = None
    district_heat: bool = True


class EmissionFactors(Section):
    electricity: Rate | None = None
    heat: Rate | None = None
    gas: Rate | None = None


class Carbon(Section):
    tax_per_t: Amount = 0
    kg_per_kwh: EmissionFactors = EmissionFactors()


class InternalPrices(Section):
    electricity: Rate | None = None
    heat: Rate | None = None


class NetworkCharges(Section):
    electricity: Amount = 0
    heat: Amount = 0


class Sharing(Section):
    carriers: Annotated[tuple[Literal["electricity", "heat"], ...], BeforeValidator(_listed)] = (
        "electricity",
        "heat",
    )
    scheme: Literal["private", "netted", "reward"] = "private"
    reward_per_kwh: Rate | None = None
    window_minutes: Annotated[int, Field(ge=1)] | None = None
    control: Literal["joint", "own"] = "joint"
    key_shares: dict[str, Share] | None = None
    operator: Name | None = None
    fee_per_kwh: Amount = 0
    internal_prices: InternalPrices = InternalPrices()
    heat_price_share: Share = 0.5
    network_charge_per_kwh: NetworkCharges = NetworkCharges()
    heat_loss: Annotated[float, Field(ge=0, lt=1)] = 0


class Shifting(Section):
    max_share: Share
    cost_per_kwh: Amount


class LoadShifting(Section):
    electricity: Shifting | None = None
    heat: Shifting | None = None


class Demand(Section):
    """One file with a column for each carrier, or a file for each."""

    electricity: FileRef | None = None
    heat: FileRef | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_one_file(cls, given: Any) -> Any:
        if isinstance(given, dict) and "file" in given and "column" in given:
            raise ValueError(
                "say which carrier the column holds: demand: {electricity: {file: ..., column: ...}}"
            )
        one_file = isinstance(given, str) or (isinstance(given, dict) and "file" in given)
        return {"electricity": given, "heat": given} if one_file else given

    @property
    def is_one_file(self) -> bool:
        return self.electricity is not None and self.electricity == self.heat and not self.electricity.column


class Meter(Section):
    """The registers of a connection, in one file or two."""

    offtake: FileRef | None = None
    injection: FileRef | None = None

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
        return self


def _usable_meter_id(text: str) -> str:
    """It stands in a line of the file for the grid operator."""
    if not text.strip() or ";" in text or not text.isprintable():
        raise ValueError(f"{text!r} cannot be a meter's number: it is empty, or holds ; or a line break")
    return text.strip()


def _equal_weights(given: Any) -> Any:
    """A list of owners is short for equal weights."""
    if not isinstance(given, str | list | tuple):
        return given
    names = _listed(given)
    if not all(isinstance(name, str | int) for name in names):
        raise ValueError("write a list of names, such as [A, B], or weights, such as {A: 2, B: 1}")
    for name in {name for name in names if names.count(name) > 1}:
        raise ValueError(f"'{name}' is given twice")
    return dict.fromkeys(names, 1)


class Party(Section):
    """All behind one connection."""

    label: Annotated[str, Field(max_length=200)] | None = None
    demand: Demand | None = None
    equipment: Equipment = Equipment()
    tariffs: Tariffs = Tariffs()
    connection: Connection = Connection()

    @property
    def has_equipment(self) -> bool:
        return any(device for _, device in self.equipment)


class Member(Party):
    floor_area_m2: dict[str, Amount] = Field(default_factory=dict)
    meter: Meter | None = None
    meter_id: Annotated[str, Field(max_length=80), AfterValidator(_usable_meter_id)] | None = None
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
            "equipment": self.has_equipment,
            "load_shifting": self.load_shifting.electricity or self.load_shifting.heat,
        }
        for key in filter(given.get, given) if self.meter else ():
            raise ValueError(
                f"it has both `meter` and `{key}`, but the registers already hold all that happens behind the "
                "meter. Remove one, or set it to null"
            )
        if not (self.floor_area_m2 or self.demand or self.meter or self.has_equipment):
            raise ValueError("it needs `floor_area_m2`, `demand`, `meter` or `equipment`")
        return self


class SharedSite(Party):
    owners: Annotated[dict[str, Amount] | None, BeforeValidator(_equal_weights)] = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.demand or self.has_equipment):
            raise ValueError("it needs `equipment` or `demand`")
        return self


class Solver(Section):
    name: Annotated[str, Field(pattern=r"^\w+$"), AfterValidator(str.lower)] = SolverSettings.name
    gap: Annotated[float, Field(ge=0, le=0.1)] = SolverSettings.gap
    time_limit_s: Annotated[float, Field(gt=0)] = SolverSettings.time_limit_s
    fast_path: bool | None = SolverSettings.fast_path
    insist_on_gap: bool = SolverSettings.insist_on_gap


class Game(Section):
    method: Literal["auto", "enumerate", "generate"] = GameSettings.method
    seed: Annotated[int, Field(ge=0)] = GameSettings.seed
    budget_minutes: Annotated[float, Field(gt=0, le=100_000)] | None = GameSettings.budget_minutes
    shapley_precision: Annotated[float, Field(gt=0, le=1)] = GameSettings.shapley_precision
    rule: Rule | None = None


class InvestmentTerms(Section):
    years: Annotated[int, Field(ge=1, le=100)]
    discount_rate: Annotated[float, Field(ge=0, lt=1)]


class CaseFile(Section):
    format: int = FORMAT
    title: Annotated[str, Field(max_length=200)] | None = None
    currency: Annotated[str, Field(min_length=1, max_length=12)]
    step_minutes: int = 60
    timezone: ZoneName | None = None
    period: Period = Period()
    weather: FileRef | None = None
    building_profiles: FileRef | None = None
    tariffs: Tariffs = Tariffs()
    connection: Connection = Connection()
    carbon: Carbon = Carbon()
    sharing: Sharing = Sharing()
    load_shifting: LoadShifting = LoadShifting()
    technologies: Technologies = Technologies()
    investment: InvestmentTerms | None = None
    storage_cycle: Literal["day", "period"] = "day"
    members: dict[Name, Member]
    shared_sites: dict[Name, SharedSite] = Field(default_factory=dict)
    solver: Solver = Solver()
    game: Game = Game()
    schedules: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()

    @property
    def parties(self) -> dict[str, Party]:
        """The members, then the shared sites."""
        return {**self.members, **self.shared_sites}

    def keys_of(self, party: str) -> tuple[str, str]:
        return "members" if party in self.members else "shared_sites", party

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}. Upgrade Commonwatt")
        return number

    @field_validator("step_minutes")
    @classmethod
    def _usual_step(cls, minutes: int) -> int:
        if minutes not in (60, 30, 15):
            raise ValueError(f"{minutes} must be 60, 30 or 15")
        return minutes

    @field_validator("members", mode="before")
    @classmethod
    def _not_too_many(cls, members: Any) -> Any:
        if isinstance(members, dict) and not 1 <= len(members) <= MOST_MEMBERS:
            raise ValueError(f"a case needs 1 to {MOST_MEMBERS:,} members, and this has {len(members):,}")
        return members

    @field_validator("shared_sites", mode="before")
    @classmethod
    def _not_too_many_sites(cls, sites: Any) -> Any:
        if isinstance(sites, dict) and len(sites) > MOST_SITES:
            raise ValueError(f"the limit is {MOST_SITES} shared sites, and this case has {len(sites):,}")
        return {} if sites is None else sites

    @model_validator(mode="before")
    @classmethod
    def _parties_inherit(cls, case: Any) -> Any:
        """Each member and site gets the community's settings where it has none of its own."""

        def filled(own: Any, common: Any) -> Any:
            return {**common, **own} if isinstance(own, dict) and isinstance(common, dict) else own

        def completed(party: Any, is_member: bool) -> Any:
            if not isinstance(party, dict):
                return party
            party = party | {
                key: filled(party.get(key, {}), case.get(key)) for key in ("tariffs", "connection")
            }
            sections = {"equipment": case.get("technologies")}
            if is_member and not party.get("meter"):
                sections["load_shifting"] = case.get("load_shifting")
            for key, common in sections.items():
                own = party.get(key, {})
                if isinstance(own, dict) and isinstance(common, dict):
                    own = {name: filled(part, common.get(name)) for name, part in own.items()}
                    party[key] = own if key == "equipment" else filled(own, common)
            return party

        return case | {
            key: {name: completed(party, key == "members") for name, party in case[key].items()}
            for key in ("members", "shared_sites")
            if isinstance(case.get(key), dict)
        }
