"""A case as bills need it: with an issuer, with accounts that exist, and with nothing that is modelled."""

import re
from pathlib import Path

from schwifty import BIC, IBAN
from schwifty.exceptions import SchwiftyException

from commonwatt.case.written.billing_schema import BillingKeys
from commonwatt.case.written.load import Case, load_case
from commonwatt.case.written.party_schema import Member
from commonwatt.devices.plant import PlantKeys
from commonwatt.errors import InputError
from commonwatt.spec.fields import files_may_be_late


def load_for_bills(path: Path) -> tuple[Case, BillingKeys]:
    with files_may_be_late():
        case = load_case(path)
    if (billing := case.spec.billing) is None:
        raise case.error("bills need a sender. Add `billing: {issuer: {name: ...}}`", "billing")
    if "electricity" not in case.spec.sharing.carriers:
        raise case.error("bills are for shared electricity, and this leaves it out", "sharing", "carriers")
    issuer = billing.issuer
    _check_code(case, IBAN, issuer.iban, "billing", "issuer", "iban")
    _check_code(case, BIC, issuer.bic, "billing", "issuer", "bic")
    if issuer.creditor_id and not _is_creditor_id(issuer.creditor_id):
        cause = f"'{issuer.creditor_id}' is no SEPA creditor identifier. Check it for a slip"
        raise case.error(cause, "billing", "issuer", "creditor_id")
    for name, member in case.spec.members.items():
        _check_code(case, IBAN, member.iban, "members", name, "iban")
        if member.mandate and not (member.iban and issuer.iban and issuer.creditor_id):
            cause = "a direct debit needs the member's `iban`, and the issuer's `iban` and `creditor_id`"
            raise case.error(cause, "members", name, "mandate")
    return case, billing


def _check_code(case: Case, kind: type[IBAN] | type[BIC], code: str | None, *keys: str) -> None:
    try:
        if code is not None:
            kind(code)
    except SchwiftyException as error:
        raise case.error(f"'{code}' is no {kind.__name__} ({error}). Check it for a slip", *keys) from None


def _is_creditor_id(code: str) -> bool:
    """Its check digits are those of an IBAN, without the three characters of the business code."""
    if not re.fullmatch(r"[A-Z]{2}\d\d[A-Z0-9]{4,31}", code):
        return False
    return int("".join(str(int(letter, 36)) for letter in code[7:] + code[:4])) % 97 == 1


def why_unbillable(case: Case, name: str) -> InputError | None:
    """None if all electricity that crosses that party's meter follows from measurements."""
    party, sharing = case.spec.parties[name], case.spec.sharing
    member = party if isinstance(party, Member) else None

    def refusal(cause: str, *keys: str) -> InputError:
        mend = (
            f"Give {name} a `meter` instead"
            if member
            else "Give what its meter draws as `demand`, and what it feeds as the `output` of pv, and nothing else"
        )
        return case.error(
            f"a bill must agree with a meter, and {cause}. {mend}", *case.spec.keys_of(name), *keys
        )

    if party.estimates:
        return refusal("this is estimated from a yearly figure", "demand")
    if member and member.floor_area_m2:
        return refusal("this gives only a typical demand", "floor_area_m2")
    if member and member.demand and dict(member.load_shifting)["electricity"]:
        return refusal("shifted demand is planned, not measured", "load_shifting")
    for own, keys in party.installed.items():
        kind, place = keys.device, ("equipment", own)
        if "electricity" not in (*kind.gives, *kind.takes) and set(kind.gives).isdisjoint(sharing.carriers):
            continue
        if keys.invest:
            return refusal("this is yet to be built", *place, "invest")
        if not isinstance(keys, PlantKeys):
            return refusal("how this runs is optimised, not measured", *place)
        if keys.output is None:
            return refusal("without a measured `output` this is worked out from the weather", *place)
        if keys.output_of_kw and keys.kw not in (None, keys.output_of_kw):
            return refusal("this is scaled from another plant", *place, "output_of_kw")
    return None
