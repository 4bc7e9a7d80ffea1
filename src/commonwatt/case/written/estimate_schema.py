"""The keys of a demand that is estimated from a bill."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from commonwatt.spec.fields import Amount, FileRef, Section, as_list

FLAT = "flat"
# For each carrier, its profiles with their codes at BDEW. The first is the default.
PROFILES: dict[str, dict[str, str | None]] = {
    "electricity": {
        "household": "H25",
        "block": "H25",
        "shop": "G4",
        "office": "G1",
        "school": "G1",
        "business": "G25",
        "farm": "L25",
        FLAT: None,
    },
    "heat": {
        "house": "EFH",
        "block": "MFH",
        "shop": "GHA",
        "office": "GKO",
        "school": "GKO",
        "business": "GHD",
        FLAT: None,
    },
}
# The kWh in a unit of each fuel, by the lower heating value, in round figures.
FUELS = {"gas_kwh_per_year": 1.0, "gas_m3_per_year": 10.0, "oil_litres_per_year": 10.0}
_BILL_ROUNDING = 0.01


def _twelve(figures: tuple[float, ...]) -> tuple[float, ...]:
    if len(figures) != 12:
        raise ValueError(
            f"it needs twelve figures, from January to December with commas between them, and has {len(figures)}"
        )
    return figures


class Estimate(Section):
    kwh_per_year: Amount | None = None
    kwh_per_month: Annotated[tuple[Amount, ...], BeforeValidator(as_list), AfterValidator(_twelve)] | None = (
        None
    )
    gas_kwh_per_year: Amount | None = None
    gas_m3_per_year: Amount | None = None
    oil_litres_per_year: Amount | None = None
    boiler_efficiency: Annotated[float, Field(gt=0, le=1.11)] | None = None
    profile: Annotated[str, AfterValidator(str.lower)]

    @model_validator(mode="after")
    def _one_yearly_figure(self) -> Self:
        given = [key for key in ("kwh_per_year", *FUELS) if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"it has both `{given[0]}` and `{given[1]}`. Remove one, or set it to null")
        if not given and self.kwh_per_month is None:
            raise ValueError("it needs `kwh_per_year`, `kwh_per_month` or a `file`")
        if self.boiler_efficiency and not self.fuel_key:
            raise ValueError("`boiler_efficiency` goes with a fuel, such as `gas_kwh_per_year`")
        if (
            self.kwh_per_month
            and abs(sum(self.kwh_per_month) - self.billed_kwh) > _BILL_ROUNDING * self.billed_kwh
        ):
            raise ValueError(
                f"the months sum to {sum(self.kwh_per_month):,.10g} kWh, and `{given[0]}` makes {self.billed_kwh:,.10g}"
            )
        return self

    @property
    def fuel_key(self) -> str | None:
        return next((key for key in FUELS if getattr(self, key) is not None), None)

    @property
    def billed_kwh(self) -> float:
        """In a year: of the fuel, if there is one."""
        if self.fuel_key:
            return FUELS[self.fuel_key] * getattr(self, self.fuel_key)
        return sum(self.kwh_per_month or ()) if self.kwh_per_year is None else self.kwh_per_year


def profiles_of(carrier: str) -> dict[str, str | None]:
    return PROFILES.get(carrier, {FLAT: None})


def is_estimate(given: Any) -> bool:
    """Of a demand as it is written."""
    return (
        isinstance(given, dict) and "file" not in given and bool(given.keys() & Estimate.model_fields.keys())
    )


def _source(given: Any) -> str:
    if isinstance(given, dict):  # one whose keys are all misspelt is told by the lack of a file's options
        return (
            "<estimate>" if is_estimate(given) or not given.keys() & FileRef.model_fields.keys() else "<file>"
        )
    return "<estimate>" if isinstance(given, Estimate) else "<file>"


FileOrEstimate = Annotated[
    Annotated[FileRef, Tag("<file>")] | Annotated[Estimate, Tag("<estimate>")], Discriminator(_source)
]
