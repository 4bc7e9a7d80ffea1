"""The case file, key by key. docs/case-reference.md describes each."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.case.written.billing_schema import BillingKeys
from commonwatt.case.written.estimate_schema import FLAT
from commonwatt.case.written.party_schema import Connection, LoadShifting, Member, Party, SharedSite, Tariffs
from commonwatt.case.written.place import Place
from commonwatt.case.written.reference_years import WeatherFile
from commonwatt.devices.carriers import BOUGHT, CARRIERS, GAS, USUAL, Carrier, for_each
from commonwatt.devices.catalogue import Technologies
from commonwatt.devices.investment import FinanceKeys
from commonwatt.files.base.options import ZoneName
from commonwatt.spec.fields import Amount, Date, FileRef, Name, Rate, Section, Share, as_list

FORMAT = 1
MOST_MEMBERS = 2000
MOST_SITES = 200
STEPS_MINUTES = (15, 30, 60)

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
SearchedRule = Literal["nucleolus", "nash_harsanyi", "least_variance", "nearest_stable"]

_MOST_SCENARIOS = 100


class Period(Section):
    start: Date | None = None
    end: Date | None = None
    typical_days: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("`end` is before `start`")
        return self


@for_each((*BOUGHT, GAS), {"{}": (Rate | None, None)})
class EmissionFactors(Section):
    pass


@for_each(CARRIERS, {"{}": (Rate | None, None)})
class InternalPrices(Section):
    pass


@for_each(CARRIERS, {"{}": (Amount, 0)})
class NetworkCharges(Section):
    pass


class RunningCosts(Section):
    per_year: Amount = 0
    per_member_per_year: Amount = 0


class Carbon(Section):
    tax_per_t: Amount = 0
    kg_per_kwh: EmissionFactors = EmissionFactors()


_Carrier: Any = Literal[tuple(CARRIERS)]
_LOSSY = [carrier for carrier, terms in CARRIERS.items() if terms.has_loss]


@for_each(_LOSSY, {"{}_loss": (Annotated[float, Field(ge=0, lt=1)], 0)})
class Sharing(Section):
    carriers: Annotated[tuple[_Carrier, ...], BeforeValidator(as_list)] = USUAL
    scheme: Literal["private", "netted", "reward"] = "private"
    reward_per_kwh: Rate | None = None
    window_minutes: Annotated[int, Field(ge=1)] | None = None
    control: Literal["joint", "own"] = "joint"
    key: Literal["best", "static", "relative", "pro_rata", "repeated", "fitted"] = "best"
    unused: Literal["maker", "holder"] = "maker"
    key_shares: dict[str, Share] | None = None
    running_costs: RunningCosts = RunningCosts()
    operator: Name | None = None
    fee_per_kwh: Amount = 0
    internal_prices: InternalPrices = InternalPrices()
    heat_price_share: Share = 0.5
    network_charge_per_kwh: NetworkCharges = NetworkCharges()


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
    search: Annotated[tuple[SearchedRule, ...], BeforeValidator(as_list)] = ()


class CaseFile(Section):
    format: int = FORMAT
    title: Annotated[str, Field(max_length=200)] | None = None
    currency: Annotated[str, Field(min_length=1, max_length=12)]
    step_minutes: int | None = None
    timezone: ZoneName | None = None
    period: Period = Period()
    place: Place | None = None
    weather: WeatherFile | None = None
    building_profiles: FileRef | None = None
    tariffs: Tariffs = Tariffs()
    connection: Connection = Connection()
    carbon: Carbon = Carbon()
    sharing: Sharing = Sharing()
    load_shifting: LoadShifting = LoadShifting()
    technologies: Technologies = Technologies()
    investment: FinanceKeys | None = None
    storage_cycle: Literal["day", "period"] | None = None
    members: dict[Name, Member]
    shared_sites: dict[Name, SharedSite] = Field(default_factory=dict)
    scenarios: dict[Name, dict[str, Any] | None] = Field(
        default_factory=dict, exclude=True, max_length=_MOST_SCENARIOS
    )
    billing: BillingKeys | None = None
    solver: Solver = Solver()
    game: Game = Game()
    schedules: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    schedule_files: Literal["csv", "parquet", "none"] | None = None

    @property
    def parties(self) -> dict[str, Party]:
        """The members, then the shared sites."""
        return {**self.members, **self.shared_sites}

    @property
    def estimated(self) -> list[str]:
        """The members and shared sites with any demand that is estimated from a bill. It must never be billed."""
        return [name for name, party in self.parties.items() if party.estimates]

    @property
    def has_standard_profiles(self) -> bool:
        return any(own.profile != FLAT for party in self.parties.values() for own in party.estimates.values())

    def estimated_kwh(self, party: Party, carrier: Carrier) -> float:
        """In a year. Fuel was burnt as by the party's own boiler, so that this burns what the bill says."""
        estimate = party.estimates[carrier]
        if not estimate.fuel_key:
            return estimate.billed_kwh
        boiler = next(
            (keys for keys in party.installed.values() if keys.kind == "boiler"), self.technologies.boiler
        )
        return estimate.billed_kwh * (estimate.boiler_efficiency or dict(boiler)["efficiency"])

    def carriers(self) -> tuple[Carrier, ...]:
        """The usual ones, and any other that the case names."""
        named = {*USUAL, *self.sharing.carriers}
        for party in self.parties.values():
            named.update(*(keys.device.gives + keys.device.takes for keys in party.installed.values()))
            if party.demand:
                named.update(
                    carrier for carrier, ref in party.demand if ref and not party.demand.is_one_file(carrier)
                )
        return tuple(carrier for carrier in CARRIERS if carrier in named)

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
    def _usual_step(cls, minutes: int | None) -> int | None:
        if minutes is not None and minutes not in STEPS_MINUTES:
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

        def kind_of(name: str, own: Any) -> str:
            return str(own.get("kind", name)) if isinstance(own, dict) else name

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
                    own = {name: filled(part, common.get(kind_of(name, part))) for name, part in own.items()}
                    party[key] = own if key == "equipment" else filled(own, common)
            return party

        return case | {
            key: {name: completed(party, key == "members") for name, party in case[key].items()}
            for key in ("members", "shared_sites")
            if isinstance(case.get(key), dict)
        }
