"""Words of headers and labels, in the languages of the usual exports."""

import re
from typing import Literal

from commonwatt.files.base.text import words

Side = Literal["start", "end"]
Direction = Literal["offtake", "injection"]


def _any_of(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


YEAR = _any_of("year yr yyyy jahr año ano anno année annee jaar år vuosi rok 年")
MONTH = _any_of("month mo mm monat mes mês mese mois maand måned månad kuukausi miesiąc měsíc 月")
DAY = _any_of("day dy dd tag día dia giorno jour dag päivä dzień 日")
DAY_OF_YEAR = _any_of("doy")
HOUR = _any_of("hour hours hr hh he hora ora heure stunde uur godzina hodina timme tunti")
MINUTE = _any_of("minute minutes min minuto minuut")
PERIOD = _any_of(
    "period periodo período periode période interval quarter viertelstunde kwartier cuarto sp zeitraum"
)
TIME = _any_of(
    "time date datetime timestamp ts day datum zeit zeitstempel tijd data fecha dato yyyymmdd 时间 日期"
)
SUM = _any_of(
    "total totals totaal totale totalt subtotal sum summe tagessumme zwischensumme gesamt gesamtsumme som "
    "somme suma soma spaltensumme average mean mittelwert minimum maximum min max 合计 总计"
)
UNIT = _any_of("unit units uom einheit maßeinheit eenheid unité unite unità unidad unidade enhed enhet 单位")
COUNTER = _any_of("counter cumulative cumulated zählerstand zaehlerstand meterstand index lifetime today")
# Times, but not those of the values.
BOOKKEEPING = _any_of("revision revised modified created issued published update updated")
ENERGY = _any_of(
    "energy energie énergie energia energía energi arbeit wirkarbeit wirkenergie ertrag yield menge value wert"
)
STATUS = _any_of(
    "status statut stato estado state stav tila quality qualität qualitaet qualité qualita qualità calidad qualidade "
    "kwaliteit kvalitet kvalita jakość laatu flag validity validation validatiestatus messwertstatus nature condition "
    "kennzeichen güte"
)
MONEY = _any_of("cost costs kosten coste costo coût amount charge")
NO_VALUE = _any_of(
    "status quality flag factor type code id year month weekday hour number no nr serial duration"
) | MINUTE - {"min"}
METER = _any_of(
    "meter id ean cups mpan mprn nmi pod prm pdl cpe zählpunkt zaehlpunkt zählpunktnummer malo melo member "
    "household home customer lclid site building house apartment flat user client account participant dataid "
    "zähler zählernummer mitglied teilnehmer wohnung messlokation marktlokation metering mittauspisteen"
)
_START = re.compile(
    r"(start|begin|anfang).*|from|von|ab|van|fra|från|od|desde|d[ée]but|in[ií]cio|inizio|开始时间"
)
_END = re.compile(
    r"ei?nd(e|ing|date|time|datum|zeit|tijd)?|until|to|bis|tot|till?|hasta|fi[nm]|fine|slutt?|he|结束时间"
    r"|finish(ed)?|stop|departure|disconnect(ed)?|unplugged|loppu(aika)?"
)
_OFFTAKE = re.compile(
    r"offtake|import(ed)?|consum\w*|consommation|usage|use|demand|load|afname|levering|verbruik|\w*bezug"
    r"|\w*verbrauch|prélèvement|soutirage|prelievo|prelevata|forbrug|forbruk|förbrukning|bezogen"
    r"|\w*verbruik|soutirée?|consumida|purchased|kulutus|tarbimine|pobór|pobrana|spotřeba|odběr"
)
_INJECTION = re.compile(
    r"injec\w*|injeção|export(ed)?|feed|teruglevering|\w*einspeisung|überschuss|vertid[oa]|excedentes?"
    r"|immissione|immessa|generation|erzeugung|production|generaci[oó]n|eingespeist|returned"
    r"|oddanie|oddana|return|produced|generated|produktion|productie|produzione|producción|produção|produkcja|výroba"
    r"|tuotanto|opwek\w*|teruggeleverd|dodávka|rücklieferung|rückspeisung|inmatning|innmating|surplus|exporté?e?"
)
# OBIS codes, the signs of active energy, and Spain's energy in and out.
_OFFTAKE_CODE = re.compile(r"(?<![\d.])1\.(8|9|29)\.\d|(?<!\S)(\+A|A\+)(?![\w+])|^AE_[kK][wW][hH]$")
_INJECTION_CODE = re.compile(r"(?<![\d.])2\.(8|9|29)\.\d|(?<!\S)(-A|A-)(?![\w+])|^AS_[kK][wW][hH]$")


def name_words(text: object) -> list[str]:
    """As `words`, also of names such as BeginDate and HourUTC."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", str(text)))


def mentions(text: object, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint([*words(text), *name_words(text)])


def names_a_meter(header: str) -> bool:
    """`Meter ID` does, and `House 1` is one."""
    named = set(name_words(header))
    return bool(named & METER) and named <= METER | NO_VALUE | {"point", "name", "ref"}


def side_named(header: str) -> Side | None:
    named = name_words(re.sub(r"(?i)plug(ged)?[ _-]?out", "unplugged", header))
    return (
        "start" if any(map(_START.fullmatch, named)) else "end" if any(map(_END.fullmatch, named)) else None
    )


def direction_named(text: str) -> Direction | None:
    """By a word, or by the code of a register."""
    named = name_words(text)
    drawn = any(map(_OFFTAKE.fullmatch, named)) or _OFFTAKE_CODE.search(text)
    fed = any(map(_INJECTION.fullmatch, named)) or _INJECTION_CODE.search(text)
    return None if bool(drawn) == bool(fed) else "offtake" if drawn else "injection"


def is_intraday(text: str) -> bool:
    """Of a price. These auctions come after the day-ahead one, on which tariffs rest."""
    return (
        re.search(r"intra[ -]?(day|diari|journ|giorn)|\bida[ -]?\d?\b|\bid[13]\b", " ".join(words(text)))
        is not None
    )


def names_a_counter(header: str) -> bool:
    return mentions(header, COUNTER) or any(
        word.endswith(("zählerstand", "meterstand")) for word in words(header)
    )
