"""What a column, a kind of row or a file holds, and whose it is, as far as its name says."""

import re
from collections.abc import Collection, Iterable
from typing import Literal

from commonwatt.files.base import vocabulary
from commonwatt.files.base.text import words
from commonwatt.files.base.units import find_unit, is_volume
from commonwatt.files.base.vocabulary import direction_named, name_words
from commonwatt.files.meters.addends import without_phase

# `offtake` comes from the grid, and `use` may be that or the whole demand. `derived` is no energy at a meter.
Role = Literal["offtake", "use", "injection", "pv", "wind", "heat", "cooling", "gas", "derived", ""]

_MADE = re.compile(
    r"pv|solar\w*|photovolta\w*|fotovolta\w*|inverter|wechselrichter|omvormer|yield|\w*ertrag|generat\w*|generaci[oó]n"
    r"|\w*erzeugung|erzeugt|prod|produ[ckzç]\w*|opwek\w*|opbrengst|výroba|tuotanto|zonne\w*"
)
_FED = re.compile(
    r"export\w*|inject\w*|feed|return\w*|\w*einspeis\w*|terug\w*|surplus|überschuss|excedent\w*"
)
_GRID = re.compile(
    r"import\w*|offtake|\w*bezug|bezogen|afname|levering|purchased|soutir\w*|pr[ée]l[eèi]\w*|grid|netz|red|réseau|pob\w*"
)
_HEAT = re.compile(r"heat|\w*wärme|warmte|chaleur")
_USE = re.compile(r"electricity|elektriciteit|strom|électricité|conso|consumed|last")
_DERIVED = re.compile(
    r"shar(ed|ing)|residu\w*|remain\w*|allocat\w*|rest(netz|bezug|über|strom|verbr|energ)\w*|rest|self|eigen\w+"
    r"|selbst\w+|direkt\w+|zelf\w+|autocon\w*|a(uto|llo)produ\w*|gedeeld\w*|partag\w*|condivis\w*|compartid\w*"
    r"|geteilt\w*|zugeteilt\w*|zuteilung|sdílen\w*|batter\w*|bater\w*|akku\w*|speicher\w*|storage|discharged?|charged"
    r"|reacti\w*|reatt\w*|blind\w*|k?varh?|apparent|loss(es)?|theoretical|forecast|expected|max|maximum|dc|net|netto|saldo"
)
_OF_A_COMMUNITY = re.compile(
    r"community|\w*gemeinschaft\w*|gemeenschap|communauté|comuni\w+|eeg|after|nach|na|après|tras|dopo"
)
_PRICES = re.compile(r"prices?|\w*preise?|prij(s|zen)|prix|pre[cç]i?os?|prezz[oi]|spot|tariffs?")
_UNSHARED = re.compile(r"before|vor|voor|avant|antes|prima|před|without|ohne|gesamte?")
_TARIFFS = frozenset(
    {
        "day",
        "night",
        "dag",
        "nacht",
        "tag",
        "normaal",
        "laag",
        "hoog",
        "dal",
        "piek",
        "ht",
        "nt",
        "vt",
        "hp",
        "hc",
    }
    | {
        "peak",
        "off",
        "offpeak",
        "high",
        "low",
        "einheitstarif",
        "hochtarif",
        "niedertarif",
        "punta",
        "llano",
        "valle",
    }
    | {letter + number for letter in "tfebp" for number in "123"}
)
_NUMBERED_TARIFF = re.compile(r"(?i)\b(?:tarif+|tarief|rate|register)[ _]?\d\b|(?<=\d\.8\.)[1-4]")
_FILLERS = frozenset({"energy", "power", "active", "grid", "value", "in", "w", "wh"})
_BETWEEN = frozenset(
    {
        "from",
        "to",
        "the",
        "vom",
        "ins",
        "netz",
        "energie",
        "energia",
        "energía",
        "activa",
        "ae",
        "as",
        "mittelwerte",
    }
)


def role_named(text: str) -> Role:
    named = [*words(text), *name_words(text)]

    def says(pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, named))

    direction = direction_named(text)
    if is_volume(text) or {"gas", "gaz", "erdgas", "water", "wasser"} & set(named):
        return "gas"
    is_derived = says(_DERIVED) or (bool(direction) and says(_OF_A_COMMUNITY))
    if (is_derived and not says(_UNSHARED)) or (vocabulary.MONEY & set(named) and not find_unit(text)):
        return "derived"
    if says(_HEAT) and not {"pump", "electricity"} & set(named):
        return "heat"
    if {"cooling", "kälte", "koeling", "froid"} & set(named):
        return "cooling"
    is_at_grid = bool({"grid", "netz", "réseau", "rete"} & set(words(text)))
    if says(_MADE) and (is_at_grid or direction == "offtake") and not says(_FED):
        return (
            "injection" if is_at_grid and direction != "offtake" else "derived"
        )  # `PV to consumers` is a part
    if direction != "offtake" and not says(_FED) and (says(_MADE) or "wind" in named):
        return "wind" if "wind" in named else "pv"
    if direction == "injection":
        return "injection"
    if direction == "offtake":
        is_coded = not any(map(direction_named, named))
        return "offtake" if says(_GRID) or is_coded else "use"
    if is_at_grid:
        return "injection" if {"to", "ins", "out"} & set(named) else "offtake"
    return "use" if says(_USE) else ""


def first_role(names: Iterable[str]) -> Role:
    for name in names:
        if role := role_named(name):
            return role
    return ""


def is_about_prices(name: str) -> bool:
    return any(map(_PRICES.fullmatch, words(name)))


def owner_in(name: str) -> str:
    """`anna_use_kw` and `anna_pv_kw` are those of anna. What is left of `Import from the grid (kWh)` is empty."""
    is_derived = any(map(_DERIVED.fullmatch, words(name)))
    own = [
        word
        for word in re.split(r"[\s_]+|-(?=\D)", name)
        if words(word) and not _is_about_energy(word, is_derived)
    ]
    return "" if role_named(name) and all(word.lower() in _BETWEEN for word in own) else " ".join(own)


def are_numbered(names: Collection[str]) -> bool:
    """Whether they differ in nothing else."""
    return len(set(names)) == len(names) and len({re.sub(r"\d", "", name) for name in names}) == 1


def without_part(name: str) -> tuple[str, ...]:
    """Less its tariff or phase: the same for all parts of one register."""
    return tuple(
        word for word in words(without_phase(_NUMBERED_TARIFF.sub("", name))) if word not in _TARIFFS
    )


def _is_about_energy(word: str, is_derived: bool) -> bool:
    is_unit = (unit := find_unit(word)) and unit.quantity == "power"
    is_about_sharing = is_derived and any(own.fullmatch(word.lower()) for own in (_OF_A_COMMUNITY, _UNSHARED))
    return bool(role_named(word) or is_unit or is_about_sharing or set(words(word)) <= _TARIFFS | _FILLERS)
