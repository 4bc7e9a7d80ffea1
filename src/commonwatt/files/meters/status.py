"""What a column of statuses says of the values beside it."""

import re

import numpy as np

from commonwatt.files.base.cells import Mask, Numbers
from commonwatt.files.base.text import folded
from commonwatt.files.base.vocabulary import STATUS, mentions
from commonwatt.files.layout.table import Table

_NO_VALUE = re.compile(
    r"unknown|missing|invalid|not (valid|available|measured|read|usable)|unavailable|no (data|value|reading)|faulty"
    r"|unbekannt|fehlt|fehlend|ungültig|keine? (mess)?(wert|daten)|nicht (verwendbar|vorhanden|verfügbar)|gestört"
    r"|onbekend|ontbre|ongeldig|geen (gegevens|data|waarde|meting)|inconnu|manquant|absent|indisponi|non (valid|dispo)"
    r"|desconocid|desconhecid|sin (datos|medida|lectura)|sem (dados|leitura)|\bfalta|inválid|no (disponible|válid)"
    r"|sconosciut|mancant|assente|neznám|chyb[íě]|neplatn|nedostupn|nieznan|\bbrak\b|puuttu|tuntematon"
    r"|okänd|saknas|ukjent|ukendt|mangle[rn]|ugyldig|ogiltig|hiányz|ismeretlen|未知|缺失|无效|^(n/a|null|error|fehler)$"
)
_ESTIMATED = re.compile(
    r"estim|substitut|provisional|interpol|geschätzt|ersatzwert|vorläufig|geschat|voorlopig|stimat|náhradn|odhad"
    r"|szacow|arvioi|uppskatt|beräknad|anslått|reconstitu"
)
_NO_USE = re.compile(r"verbruik|verbrauch|consum|\buse\b|zero|idle|standby|sleep|night|nacht|\boff\b|wait")
_MOST_STATUSES = 12


def without_value(table: Table, column: int, numbers: Numbers) -> tuple[Mask, list[str]]:
    """The rows whose figure only holds the place of a value; and notices."""
    void, notices = np.zeros(len(numbers), dtype=bool), []
    header, given = table.headers[column], ~np.isnan(numbers)
    if count := table.facts.estimated.get(header):
        notices.append(
            f"{count:,} values of '{header}' are marked as substitutes or provisional, and are read as they are."
        )
    statuses = [other for other in table.text_columns() if mentions(table.headers[other], STATUS)]
    # Under any other header, such words count only beside nothing but zeros.
    unnamed = [] if statuses or numbers[given].all() else table.text_columns()
    for other in table.nearest(statuses or unnamed, column):
        labels = table.labels(other)
        for label in labels if 1 < len(labels) <= _MOST_STATUSES else ():
            rows = table.labelled(other).each(label.__eq__, np.bool_) & given
            are_zero, text = not numbers[rows].any(), folded(label)
            found = f"{rows.sum():,} values have the status '{label}'"
            if rows.any() and _NO_VALUE.search(text) and (statuses or are_zero):
                void |= rows
                notices.append(f"{found} and count as gaps.")
            elif rows.any() and statuses and _ESTIMATED.search(text):
                notices.append(f"{found}, and are read as they are.")
            elif (
                rows.any()
                and statuses
                and are_zero
                and not _NO_USE.search(text)
                and numbers[given & ~rows].all()
            ):
                others = "+".join(own for own in labels if own != label)
                notices.append(
                    f"{found} and are all 0. If they were not measured, make them gaps with `where`, "
                    f"such as {table.headers[other]}={others}."
                )
    return void, notices
