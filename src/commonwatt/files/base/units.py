"""Units, as an option or a header states them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.text import folded, words
from commonwatt.files.base.vocabulary import ENERGY, direction_named, mentions

Quantity = Literal["power", "intensity", "price", "emission", "temperature", "speed", "ratio"]
EXAMPLES: dict[Quantity, str] = {
    "power": "W, kW or MW, or Wh, kWh or MWh in each interval",
    "intensity": "W/m2, or Wh/m2, MJ/m2 or J/cm2 in each interval",
    "price": "per kWh, per MWh or cents/kWh",
    "emission": "kg/kWh or g/kWh",
    "temperature": "C, K or F",
    "speed": "m/s, km/h, mph or knots",
    "ratio": "a plain number",
}
BASE_UNITS: dict[Quantity, str] = {
    "power": "kW",
    "intensity": "W/m2",
    "price": "per kWh",
    "emission": "kg/kWh",
    "temperature": "C",
    "speed": "m/s",
    "ratio": "",
}
_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3}
_PER = r"(?: ?/ ?| per | )"
ABOUT_PRICES = r"pri[cjxs]|preis|pre[cçz]|tarif|spot|\brate|\bcost|\bbuy|\bsell"
_CURRENCY = "euro?|usd|gbp|chf|cny|rmb|dkk|nok|pln|czk|huf|nzd|jpy|€|[$]|£"
_CENTS = r"c[eé]nt(?:s|imes?|imos?|esimi)?|cts?|snt|¢|pence|[öø]re|rp|rappen|€?[cp]"
# With only a space before kWh, these may be part of a name, as in `aud_kwh` and `house_c_kwh`.
_DOUBTFUL_CURRENCY, _DOUBTFUL_CENTS = "sek|aud|cad|inr|pro|je|par|por", "ore|gr|senti"
_LETTERED = re.compile(r"\b(house|home|flat|apartment|block|building|member|meter|site|phase) [cp] (?=kwh)")
_ABOUT_MONEY = rf"{ABOUT_PRICES}|kost|entgelt|vergüt|fee\b|co2|emis"
_ABOUT_MONEY += rf"|(?<![a-z])(?:{_CURRENCY}|{_CENTS}|{_DOUBTFUL_CURRENCY})\b"
_IN_BRACKETS_AT_THE_END = re.compile(r"[(\[]([^()\[\]]+)[)\]]\W*$")
_NO_QUANTITY = re.compile(rf"{_CURRENCY}|%|[km]?varh?|[km]vah?")
_JOULES = {"j/m2": 1 / 3600, "kj/m2": 1 / 3.6, "mj/m2": 1e3 / 3.6, "j/cm2": 10 / 3.6}  # in Wh/m2
_CO2 = r"(?: ?co2 ?(?:eq|e)?)?"


@dataclass(frozen=True)
class Unit:
    """`value * factor + shift` is in kW, W/m2, money per kWh, kg per kWh, degrees Celsius or m/s."""

    name: str
    quantity: Quantity
    factor: float = 1.0
    per_interval: bool = False  # an energy, still to be divided by the hours of its interval
    shift: float = 0.0

    def scale(self, step_s: int) -> float:
        """The factor for values at that step."""
        return self.factor * (HOUR_S / step_s if self.per_interval else 1)


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit in a header such as `heat_kw`, `Consumo (kWh)` or `Price [EUR/MWh]`. One at its end holds."""
    whole, last = _unit_in(text), _IN_BRACKETS_AT_THE_END.search(text)
    # A price needs the words before its brackets, and so does `(C)`, which may be a phase.
    if not last or last[1] in ("C", "F", "K") or (whole and whole.quantity in ("price", "emission")):
        return whole
    return None if _NO_QUANTITY.fullmatch(folded(last[1])) else _unit_in(last[1]) or whole


def _unit_in(text: str) -> Unit | None:
    if tenths := re.search(r"(?<![\d.,])(0[.,]0*1) ?(?=[^\d\s])", text):  # as in `0.1 m/s`
        unit = _unit_in(text[tenths.end() :])
        if unit and unit.quantity in ("temperature", "speed"):
            share = float(tenths[1].replace(",", "."))
            return replace(unit, name=f"{share:g} {unit.name}", factor=unit.factor * share)
    text = re.sub(
        r"(?<=[a-z])(?=(?:[kKM]?Wh|[kKM]W|[kK][wW][hH])$)(?<![^a-z][km])(?<!^[km])", " ", text.strip()
    )
    if not re.search(ABOUT_PRICES, folded(text)):
        text = re.sub(r"(?<=\w[ _])[CP](?=[ _]kWh)", "", text)  # `Roof C kWh` is not in cents
    text = re.sub("[º˚⁰]", "°", text)
    if (mentions(text, ENERGY) or direction_named(text)) and not re.search(_ABOUT_MONEY, folded(text)):
        text = re.sub(r"(?i)(?<=[a-zäé]{4}) ?/ ?(?=[km]wh\W*$)", " ", text)  # `Energy / kWh` is no price
    text = folded(text).replace("_", " ").replace("^", "").replace("千瓦时", " kwh ").replace("千瓦", " kw ")
    text = re.sub(r"\b(kilo|mega|)watts?(?:[ -]?(h)ours?)?\b", lambda m: f"{m[1][:1]}w{m[2] or ''}", text)
    text = re.sub(r"\bk w(?= ?h?\W*$)", "kw", re.sub(r"(?<=w) h\b", "h", text))
    text = re.sub(r"(?<=wh)(?:el?|th)\b|(?<=wh) ?/ ?(?:\d+ ?min\w*|hh|interval\w*)|(?<=w)h ?/ ?h\b", "", text)

    def search(pattern: str) -> re.Match[str] | None:
        return re.search(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", text)

    if found := search(rf"(kg|g|t){_CO2}{_PER}([km])wh"):
        factor = {"g": 1e-3, "kg": 1.0, "t": 1e3}[found[1]] / _PREFIXES[found[2]]
        return Unit(f"{found[1]}/{_watts(found[2])}h", "emission", factor)
    if price := _price_unit(text):
        return price
    if found := search(rf"(k?)w(h?){_PER}m2"):
        return Unit(
            f"{_watts(found[1])}{found[2]}/m2", "intensity", 1e3 * _PREFIXES[found[1]], bool(found[2])
        )
    if found := search(r"([km]?)w[ ·.]?(h?)(?! ?/)"):
        # "House W (kWh)": the unit comes last.
        rest = _unit_in(text[found.end() :])
        return rest or Unit(_watts(found[1]) + found[2], "power", _PREFIXES[found[1]], bool(found[2]))
    if (found := search(rf"([km]?j){_PER}(c?m2)")) and (name := f"{found[1]}/{found[2]}") in _JOULES:
        return Unit(name.replace("j", "J").replace("mJ", "MJ"), "intensity", _JOULES[name], per_interval=True)
    if found := search("[mg]j"):
        return Unit(found[0].upper(), "power", (1 if found[0] == "mj" else 1e3) / 3.6, per_interval=True)
    if found := search(rf"(m{_PER}s)|km{_PER}h"):
        return Unit("m/s", "speed") if found[1] else Unit("km/h", "speed", 1 / 3.6)
    if found := re.search(r"\b(?:(mp/?h)|kn|knots)\W*$", text):
        return Unit("mph", "speed", 0.44704) if found[1] else Unit("knots", "speed", 1852 / 3600)
    text = re.sub(
        r"\b(?:deg(?:rees?)? |grad(?:en|os|i)? |°)?(?:(c)elsius|(f)ahrenheit|(k)elvin)\b", r"°\1\2\3", text
    )
    if found := re.search(
        r"(?:° ?|\bdeg(?:rees?)? ?|\bgrad |^|(?:\btemp\w*|bulb|dew.?point)\W+)([cfk])\W*$", text
    ):
        factor, shift = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}[found[1]]
        return Unit(found[1].upper(), "temperature", factor, shift=shift)
    return None


def _price_unit(text: str) -> Unit | None:
    text = _LETTERED.sub("", text)
    per = _PER if re.search(ABOUT_PRICES, text) else r"(?: ?/ ?| per )"
    money = rf"\.?(?: ?(?:d['e] ?|di )?(?:{_CURRENCY}))?"
    cents = rf"(?:(?:euro?|€)[ -]?)?(?:(?:{_CENTS}){money}(?:{_PER}| pro | je )|(?:{_DOUBTFUL_CENTS}){per})"
    if re.search(rf"(?<![a-z0-9]){cents}kwh(?![a-z0-9])", text):
        return Unit("cents/kWh", "price", 0.01)
    currency = f"{_CURRENCY}|{_DOUBTFUL_CURRENCY}" if per == _PER else _CURRENCY
    if found := re.search(rf"(?:/ ?|(?<![a-z])(?:per|(?:{currency})(?: pro| je)?) )([km])wh\b", text):
        return Unit(f"per {_watts(found[1])}h", "price", 1 / _PREFIXES[found[1]])
    return None


def is_only_a_unit(text: str) -> bool:
    unit = find_unit(text)
    currency = 3 * (unit is not None and unit.quantity == "price")
    return unit is not None and len("".join(words(text))) <= max(len(unit.name) + 1, 3 + currency)


def is_volume(text: str) -> bool:
    return bool(re.search(r"(?<![a-z0-9/])(?:[ns]?m\^?3|ft3|ccf|smc)(?![a-z0-9])", folded(text)))


def _watts(prefix: str) -> str:
    return prefix.replace("m", "M") + "W"
