"""Which days a column's dates mean, as day and month may stand in either order."""

import re
from datetime import date
from functools import lru_cache

from commonwatt.files.base.cells import Labels
from commonwatt.files.base.clock import seconds_of
from commonwatt.files.grid.grid import Grid, Row

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# How their names begin in other languages.
_OTHER_MONTHS = (
    *(
        "jän jaen ene gen",
        "fév fev",
        "mär maer mrz mrt maa",
        "avr abr",
        "mai mei mag maj",
        "juin giu",
        "juil lug",
    ),
    *("aoû aou ago", "set", "okt ott out", "", "dez déc dic des"),
)
MONTH_NUMBERS = {
    name: index + 1 for index, own in enumerate(MONTHS) for name in (own, *_OTHER_MONTHS[index].split())
}
_ORDERS = ("dmy", "mdy", "ymd")
_ENDS_OF_MONTHS = (
    r"r?uar[yi]?|[bv]?[rv]ier|ner|(?:n|b?br)aio|r?ero|ch|z|zo|s|rt|ile?|e|y|i|o|let|t|gio|gno|lio|io|ust(?:us)?|sto"
    r"|(?:t|ti)?em(?:ber|br[eo])|(?:ob|ub|b)(?:er|r[eo])|iembre"
)
# These three are for the name of a file or a folder.
MONTH_NAME = re.compile(
    r"(?i)(?:(?<![^\W\d_])|(?<=(?-i:[a-z]))(?=(?-i:[A-Z])))"  # a word, also within camelCase
    rf"({'|'.join(MONTH_NUMBERS)})(?:{_ENDS_OF_MONTHS})?(?![^\W\d_])"
)
PERIOD_FIGURES = re.compile(
    r"(?i)(?<!\d)(?:[0-3]\d([-_.])[01]\d\1(?:19|20)\d\d(?![-_.]\d\d(?![-_.]\d\d[-_.]\d{4}))"  # the day first
    r"|(?:19|20)\d\d(?:[-_. ]?(?:q[1-4]|(?:kw|[wm])\d\d?|\d\d|(?<=[-_.])\d)){0,2}(?:[-_t ]?\d\d(?:[-_.]?\d\d){1,2})?"
    r"|(?:(?:[0-3]\d)?[01]\d|q[1-4][-_ ]?)(?:19|20)\d\d)(?!\d)"
)
_IN_A_NAME = re.compile(
    r"(?<!\d)(?:((?:19|20)\d\d)[-_. ]?([01]\d)[-_. ]?([0-3]\d)(?:\d{4}|\d{6})?"
    r"|([0-3]?\d(?=\D)|[0-3]\d)[-_. ]?([0-3]?\d(?=\D)|[0-3]\d)[-_. ]?((?:19|20)\d\d))(?!\d)"
)


def midnights_s(
    grid: Grid, dates: Labels, until_dates: list[str], date_order: str | None, likely_order: str | None
) -> tuple[dict[str, int], list[str]]:
    """The start of each day by its text, and notices."""
    texts = [text for text in dict.fromkeys([*dates.distinct, *until_dates]) if text]

    def row_of(text: str) -> Row | None:
        return grid.row(dates.first_row(text)) if text in dates.distinct else None

    by_order = {
        order: [_date(text, order) for text in texts] for order in ([date_order] if date_order else _ORDERS)
    }
    readings = {tuple(filter(None, days)) for days in by_order.values() if all(days)}
    if not readings:
        wrong = texts[min(by_order.values(), key=lambda days: days.count(None)).index(None)]
        raise grid.error(f"'{wrong}' is not a date in the order of the others.", row_of(wrong))
    notices = []
    if len(readings) > 1:
        # Read in the wrong order, consecutive days lie a month or a year apart.
        compact = {days for days in readings if 0 < (max(days) - min(days)).days < 2 * len(days)}
        likely = tuple(filter(None, by_order.get(likely_order or "", ())))
        if likely in (compact or readings):
            return dict(zip(texts, map(seconds_of, likely), strict=True)), []
        if len(compact) != 1:
            first, second = sorted(readings)[:2]
            index = next(index for index, day in enumerate(first) if day != second[index])
            raise grid.error(
                f"'{texts[index]}' may be {first[index]:%d %B %Y} or {second[index]:%d %B %Y}. "
                "Set `date_order` to dmy, mdy or ymd.",
                row_of(texts[index]),
            )
        readings = compact
        notices.append(
            f"'{texts[-1]}' is read as {next(iter(compact))[-1]:%d %B %Y}, "
            "as only then the days follow each other (`date_order`)."
        )
    return dict(zip(texts, map(seconds_of, readings.pop()), strict=True)), notices


def without_period(name: str) -> str:
    return MONTH_NAME.sub("", PERIOD_FIGURES.sub("", name))


def date_in_name(name: str) -> str:
    """The first date in a file's name, such as 2025_01_31, 20250131 or 31-01-2025, spelled as a cell would."""
    found = _IN_A_NAME.search(name)
    return "-".join(filter(None, found.groups())) if found else ""


@lru_cache(maxsize=8192)
def _date(text: str, order: str) -> date | None:
    figures = re.findall(r"\d+", text)
    if named := re.search("|".join(MONTH_NUMBERS), text):
        figures, order = [figures[0], str(MONTH_NUMBERS[named[0]]), figures[1]], "dmy"
    elif len(figures) == 1:
        figures, order = [text[:4], text[4:6], text[6:]], "ymd"
    elif len(figures[0]) == 4:
        order = "ymd"
    year, month, day = (int(figures[order.index(letter)]) for letter in "ymd")
    year += 2000 if year < 70 else 1900 if year < 100 else 0
    try:
        return date(year, month, day) if 1900 < year < 2200 else None
    except ValueError:
        return None
