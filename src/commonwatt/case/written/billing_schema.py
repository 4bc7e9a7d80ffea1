"""The keys that bills need: who sends them, and who gets them."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from commonwatt.spec.fields import Date, Section, Share

LANGUAGES = ("en", "de", "fr", "es", "it", "nl")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Neither a PDF nor XML can hold control characters."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def _filled(text: str) -> str:
    if not (line := one_line(text)):
        raise ValueError("it is empty")
    return line


def _lines(given: Any) -> Any:
    return [line for line in given.splitlines() if line.strip()] if isinstance(given, str) else given


def _language(given: str) -> str:
    found = re.fullmatch(r"([a-z]{2})(?:[-_]([a-z]{2}))?", given.lower())
    if not found or found[1] not in LANGUAGES:
        raise ValueError(
            f"'{given}' must be one of {', '.join(LANGUAGES)}, or one with a country, such as de-AT"
        )
    return f"{found[1]}_{found[2].upper()}" if found[2] else found[1]


def _mandate_id(given: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9/?:().,'+ -]{1,35}", given):
        raise ValueError(f"banks take 1 to 35 of A-Z, a-z, 0-9 and /?:().,'+- here, and not '{given}'")
    return given


Line = Annotated[str, Field(max_length=200), AfterValidator(_filled)]
Address = Annotated[tuple[Line, ...], BeforeValidator(_lines), Field(max_length=6)]
Code = Annotated[str, AfterValidator(lambda text: "".join(text.split()).upper())]
Language = Annotated[str, AfterValidator(_language)]


class Issuer(Section):
    name: Line
    address: Address = ()
    vat_id: Line | None = None
    iban: Code | None = None
    bic: Code | None = None
    creditor_id: Code | None = None


class BillingKeys(Section):
    issuer: Issuer
    vat: Share = 0
    vat_on_given: Share | None = None
    language: Language = "en"
    due_days: Annotated[int, Field(ge=0, le=365)] = 14
    footer: Annotated[str, Field(max_length=600), AfterValidator(one_line)] = ""


class Mandate(Section):
    id: Annotated[str, AfterValidator(_mandate_id)]
    signed: Date


class Addressee(Section):
    """A member's keys for its bills. They are private, so no result of a run holds them."""

    address: Address = Field(default=(), exclude=True)
    vat_id: Line | None = Field(default=None, exclude=True)
    iban: Code | None = Field(default=None, exclude=True)
    account_holder: Line | None = Field(default=None, exclude=True)
    mandate: Mandate | None = Field(default=None, exclude=True)
    vat: Share | None = Field(default=None, exclude=True)
    vat_on_given: Share | None = Field(default=None, exclude=True)
    language: Language | None = Field(default=None, exclude=True)
