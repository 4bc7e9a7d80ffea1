"""The clock that a file names, in a header or above its table."""

import re
from collections.abc import Sequence

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.text import folded
from commonwatt.files.base.vocabulary import name_words
from commonwatt.files.base.zones import ABBREVIATIONS, USUAL_ZONES, fixed_name, standard_offset_s, zone_named
from commonwatt.files.layout.table import Table

_PLACE = re.compile(
    r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)(?:/[A-Za-z_-]+)+|\bEtc/GMT[+-]\d\d?"
)
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([+-]) ?(\d\d?)(?::?(\d\d))?)?(\) \w)?")
_RESPELLED = {
    r"coordinated universal time|universal time|greenwich mean time|(?-i:\bUT\b)(?=\))": "UTC",
    r"central european? (standard )?time|mitteleuropäischer? zeit": "CET",
    r"central european? (summer|daylight) time|mitteleuropäischer? sommerzeit": "CEST",
    r"\b(w\. europe|central europe|romance) standard time": "Europe/Brussels",  # as Windows calls it
    r"eastern european time": "EET",
    r"(?<=utc|gmt)[ _]plus[ _]?": "+",
    r"(?<=utc|gmt)[ _]minus[ _]?": "-",
    r"\b(not|nicht) (in )?(utc|gmt)\b": "",
    r"british summer time": "BST",
    r"(australian|aus) eastern standard time|nem time": "AEST",
    r"eastern standard time": "EST",
    r"pacific standard time": "PST",
    r"mountain standard time": "MST",
    r"(?<!australian )eastern (daylight |prevailing )?time|\bept\b": "America/New_York",
    r"(?<!australian )central (daylight |prevailing )?time": "America/Chicago",
    r"mountain (daylight |prevailing )?time": "America/Denver",
    r"pacific (daylight |prevailing )?time": "America/Los_Angeles",
}
_ZONE_COLUMN = re.compile(r"(time ?zone|tz|zeitzone|tijdzone|(utc|gmt) offset)( von| from| start)?")
# Among the values, PST may be a tax and West a wing.
_PLAIN = re.compile(rf"(?i:(?<![a-z])(?:utc|gmt|ces?t|mes?z|ees?t|aest)(?![a-z]))|{_PLACE.pattern}")
_BARE_OFFSET = re.compile(r"(?:time ?zone|utc[ _]offset):? +(?=[+-]\d)", re.IGNORECASE)
_ABOUT_TIME = re.compile(r"time|zone|\btz\b|date|hour|zeit|stunde|heure|hora|fuso|tijd|\buur|period")
_ABOUT_THE_EXPORT = re.compile(r"creat|generated|exported|download|updat|print|issued|erstellt")
_SPAN = re.compile(r"period|\bfrom\b|\d:\d\d (?:-|–|to|bis) \d+[-/.]\d+[-/.]\d+")
_NAMES_A_ZONE = re.compile(r"zone|\btz\b|\btimes\b|stamps")
_ALSO_WORDS = ("west", "wet", "est", "kst", "hst")
_LOOSELY_USED = ("cet", "eet", "wet")  # often said of the local clock, summer time and all


def zones_stated(table: Table, time_columns: Sequence[int]) -> list[str]:
    """What the file's words may mean, the likeliest first."""
    own = " ".join(table.headers[column] for column in time_columns)
    if found := zones_in(own) or ([table.facts.zone] if table.facts.zone else []):
        return found
    for column, header in enumerate(table.headers):
        if _ZONE_COLUMN.fullmatch(" ".join(name_words(header))):
            labels = " ".join(table.labels(column)[:3])
            if found := zones_in(re.sub(r"(?<!\S)(?=[+-]\d\d?(?::?\d\d)?(?!\S))", "UTC", labels)):
                return found
    lines = [" ".join(map(cell_text, row.cells)) for row in (*table.preamble, *table.footer)]
    lines = [_BARE_OFFSET.sub("time zone UTC", line) for line in lines]
    for line in lines if own else ():  # as in `time in UTC, local_time in Europe/Berlin`
        about = re.search(rf"(?<!\w){re.escape(own)}(?: is)? in (\S+(?: ?[+-] ?\d\S*)?)", line, re.IGNORECASE)
        if about and (found := zones_in(about[1])):
            return found
    if "local" in name_words(own):
        lines = [line for line in lines if _PLACE.search(line)]
    stated = [zones_in(line) for line in lines if _is_about_the_clock(line)]
    stated += [
        zones_in(header) for column in table.number_columns if _PLAIN.search(header := table.headers[column])
    ]
    return next((found for found in stated if found and "/" in found[0]), next(filter(None, stated), []))


def zones_in(text: str) -> list[str]:
    for spelled, name in _RESPELLED.items():
        text = re.sub(spelled, name, text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[+-]\d)[.,]5\b|(?<=[+-]\d\d)[.,]5\b", ":30", re.sub("[−–]", "-", text))
    for place in _PLACE.findall(text):
        try:
            return [str(zone_named(place))]
        except ValueError:
            continue
    named = name_words(text)
    short = [word for word in named if word in ABBREVIATIONS]
    short = [word for word in short if word not in _ALSO_WORDS or word.upper() in text]
    if short:
        place, hours = ABBREVIATIONS[short[0]]
        offset_s = round(hours * 3600)
        if (
            len(set(short)) > 1
            or offset_s != standard_offset_s(zone_named(place))
            or place not in USUAL_ZONES
        ):
            return [place]
        return [place, fixed_name(offset_s)] if short[0] in _LOOSELY_USED else [fixed_name(offset_s), place]
    stated = _UTC.findall(folded(re.sub(r"(?<=[a-z])(?=UTC|GMT)|(?<=UTC|GMT)(?=[A-Z])", " ", text)))
    offsets_s = [int(f"{sign}1") * (int(h or 0) * 3600 + int(m or 0) * 60) for sign, h, m, _ in stated]
    offsets_s = [offset_s for offset_s in offsets_s if abs(offset_s) <= 14 * 3600]
    if not offsets_s:
        return []
    fixed = [fixed_name(min(offsets_s))]
    if not stated[0][0]:
        return fixed if len(set(offsets_s)) == 1 else [fixed_name(offsets_s[-1])]
    places = [name for name in USUAL_ZONES if standard_offset_s(zone_named(name)) == min(offsets_s)][:1]
    # `UTC+1/UTC+2`, and Windows' `(UTC+01:00) Amsterdam`, are clocks that change.
    return places + fixed if len(set(offsets_s)) > 1 or stated[0][3] else fixed + places


def _is_about_the_clock(line: str) -> bool:
    """`Created 2025-01-31 10:00 UTC` is not."""
    text = folded(line)
    if _NAMES_A_ZONE.search(text) or (_SPAN.search(text) and not _ABOUT_THE_EXPORT.search(text)):
        return True
    is_plain = re.search(r"\b(UTC|GMT|CES?T|MES?Z)\b", line) or _PLACE.search(line)
    rest = _UTC.sub("", text)
    is_dated_export = re.search(r"\d:\d\d", rest) or (
        (_ABOUT_THE_EXPORT.search(rest) or "export" in rest) and re.search(r"\d{4}", rest)
    )
    return bool(is_plain or _ABOUT_TIME.search(text)) and not is_dated_export
