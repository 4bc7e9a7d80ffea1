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
    *("jän ene gen", "fév fev", "mär mrz mrt maa", "avr abr", "mai mei mag maj", "juin giu", "juil lug"),
    *("aoû aou ago", "set", "okt ott out", "", "dez déc dic des"),
)
MONTH_NUMBERS = {
    name: index + 1 for index, own in enumerate(MONTHS) for name in (own, *_OTHER_MONTHS[index].split())
}
_ORDERS = ("dmy", "mdy", "ymd")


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
