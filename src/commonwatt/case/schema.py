"""The case file, key by key. docs/case-reference.md describes each."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.devices.catalogue import Equipment, Technologies
from commonwatt.files.options import ZoneName
from commonwatt.spec.fields import Amount, FileRef, Name, Rate, Section, Share

FORMAT = 1
MOST_MEMBERS = 500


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


class Member(Section):
    label: Annotated[str, Field(max_length=200)] | None = None
    floor_area_m2: dict[str, Amount] = Field(default_factory=dict)
    demand: Demand | None = None
    equipment: Equipment = Equipment()
    tariffs: Tariffs = Tariffs()
    connection: Connection = Connection()
    load_shifting: LoadShifting = LoadShifting()

    @model_validator(mode="after")
    def _one_source_of_demand(self) -> Self:
        if self.floor_area_m2 and self.demand:
            raise ValueError("it has both `floor_area_m2` and `demand`. Remove one, or set it to null")
        if not (self.floor_area_m2 or self.demand or any(device for _, device in self.equipment)):
            raise ValueError("it needs `floor_area_m2`, `demand` or `equipment`")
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
    members: dict[Name, Member]
    solver: Solver = Solver()
    game: Game = Game()
    schedules: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()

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
            raise ValueError(f"a case needs 1 to {MOST_MEMBERS} members, and this has {len(members):,}")
        return members

    @model_validator(mode="before")
    @classmethod
    def _members_inherit(cls, case: Any) -> Any:
        """Each member gets the community's settings where it has none of its own."""

        def filled(own: Any, common: Any) -> Any:
            return {**common, **own} if isinstance(own, dict) and isinstance(common, dict) else own

        def completed(member: Any) -> Any:
            if not isinstance(member, dict):
                return member
            member = member | {
                key: filled(member.get(key, {}), case.get(key)) for key in ("tariffs", "connection")
            }
            for key, common in (
                ("equipment", case.get("technologies")),
                ("load_shifting", case.get("load_shifting")),
            ):
                own = member.get(key, {})
                if isinstance(own, dict) and isinstance(common, dict):
                    own = {name: filled(part, common.get(name)) for name, part in own.items()}
                    member[key] = own if key == "equipment" else filled(own, common)
            return member

        if not isinstance(case.get("members"), dict):
            return case
        return case | {"members": {name: completed(member) for name, member in case["members"].items()}}
