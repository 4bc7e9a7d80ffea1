"""A case's figures as the rows of assumptions.csv."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from pydantic import BaseModel

from commonwatt.case.written.billing_schema import Addressee
from commonwatt.case.written.schema import CaseFile
from commonwatt.devices.keys import DeviceKeys
from commonwatt.spec.fields import FileRef

Row = tuple[str, str, Any, str]  # section, item, value, unit

# The end of a key, what the item is called without it, and the unit; ¤ is the currency, § a device's unit.
_UNITS = (
    ("gas_kwh_per_year", "gas burnt", "kWh a year"),
    ("gas_m3_per_year", "gas burnt", "m³ a year"),
    ("oil_litres_per_year", "oil burnt", "litres a year"),
    ("kwh_per_month", "energy by month", "kWh"),
    ("om_per_kwh", "maintenance", "¤/kWh"),
    ("tax_per_t", "tax", "¤/t CO₂"),
    ("kg_per_kwh", "emission factor", "kg CO₂/kWh"),
    ("_peak_per_kw_day", " peak charge", "¤/kW a day"),
    ("_peak_per_kw_month", " peak charge", "¤/kW a month"),
    ("_floor_kw", " floor", "kW"),
    ("output_of_kw", "size of the measured plant", "kW"),
    ("up_to", "up to", "§"),
    ("upkeep_per_year", "upkeep", "¤/§ a year"),
    ("all_or_nothing", "all or nothing", ""),
    ("grant", "grant", "¤/§"),
    ("per_member_per_year", "for each member", "¤ a year"),
    ("kwh_per_year", "energy", "kWh a year"),
    ("per_year", "for all", "¤ a year"),
    ("_growth", " growth", "a year"),
    ("life_years", "life", "years"),
    ("cost", "cost", "¤/§"),
    ("invest", "new", ""),
    ("years", "horizon", "years"),
    ("rate", "rate", "a year"),
    ("key_shares", "key share", "of the injection"),
    ("owners", "owner", "weight"),
    ("since", "from", ""),
    ("meter_id", "meter number", ""),
    ("_per_kwh", "", "¤/kWh"),
    ("_buy", ", buying", "¤/kWh"),
    ("_sell", ", selling", "¤/kWh"),
    ("internal_prices", "internal price", "¤/kWh"),
    ("kwh", "capacity", "kWh"),
    ("_kw", " limit", "kW"),
    ("kw", "size", "kW"),
    ("_m2", "", "m²"),
    ("_m_s", " speed", "m/s"),
    ("_minutes", "", "minutes"),
    ("_s", "", "s"),
    ("max_share", "most shifted", "of demand"),
)
_SECTIONS = ("tariffs", "connection", "carbon", "sharing", "load_shifting")


def assumption_rows(spec: CaseFile) -> Iterator[Row]:
    def rows(section: str, item: Any) -> Iterator[Row]:
        for names, value, unit in _leaves(item, (), ""):
            text = ", ".join(names)
            yield section, text[:1].upper() + text[1:], value, unit.replace("¤", spec.currency)

    general = ("step_minutes", "timezone", "period", "storage_cycle", "place", "weather", "building_profiles")
    yield from rows("General", _Keyed({key: getattr(spec, key) for key in general}))
    for key in _SECTIONS:
        yield from rows(key.replace("_", " ").capitalize(), getattr(spec, key))
    yield from rows("Investment", spec.investment)
    for name, member in spec.parties.items():
        hidden = ("label", "equipment", *_SECTIONS, *Addressee.model_fields)
        own = {key: value for key, value in member if key not in hidden}
        for key in set(_SECTIONS) & set(dict(member)):
            common = dict(getattr(spec, key))
            changed = {part: value for part, value in getattr(member, key) if value != common[part]}
            own[key] = _Keyed({part: "none" if value is None else value for part, value in changed.items()})
        yield from rows(name, _Keyed(dict(sorted(own.items())) | member.installed))
    yield from rows("Solver", spec.solver)
    yield from rows("Game", spec.game)


def words_for(key: str, section: Any, unit: str = "") -> tuple[str, str]:
    """What a key is called, and its unit."""
    if isinstance(section, DeviceKeys) and key in section.words:
        return section.words[key]
    end, wording, unit = next((entry for entry in _UNITS if key.endswith(entry[0])), ("", "", unit))
    return (key.removesuffix(end) + wording).replace("_", " "), unit


class _Keyed(dict[str, Any]):
    """A mapping whose keys are the schema's, and not the user's own words."""


def _leaves(item: Any, names: tuple[str, ...], unit: str) -> Iterator[tuple[tuple[str, ...], Any, str]]:
    if isinstance(item, FileRef):
        options = item.model_dump(exclude={"file", "more_files"}, exclude_defaults=True)
        parts = [*(path.name for path in item.files), *(f"{key}: {value}" for key, value in options.items())]
        yield names, ", ".join(parts), ""
    elif isinstance(item, BaseModel | _Keyed):
        size_unit = item.device.unit if isinstance(item, DeviceKeys) else "§"
        for key, part in sorted(dict(item).items(), key=lambda pair: pair[0] not in ("kw", "kwh")):
            name, own_unit = words_for(key, item, unit)
            if isinstance(part, DeviceKeys):
                name, own_unit = part.device.title if key == part.kind else key, ""
            is_shown = not (
                isinstance(item, DeviceKeys)
                and (key == "kind" or (item.why_idle(key) and key not in item.model_fields_set))
            )
            for path, value, its_unit in () if not is_shown else _leaves(part, (*names, name), own_unit):
                yield path, value, its_unit.replace("§", size_unit)
    elif isinstance(item, dict):
        for key, part in item.items():
            yield (*names, str(key)), part, unit
    elif isinstance(item, tuple) and item and isinstance(item[0], float):
        yield names, ", ".join(f"{figure:.10g}" for figure in item), unit
    elif isinstance(item, tuple):
        yield names, " and ".join(item) or "none", ""
    elif isinstance(item, date):
        yield names, item.isoformat(), ""
    elif item is not None:
        yield names, ("yes" if item else "no") if isinstance(item, bool) else item, unit
