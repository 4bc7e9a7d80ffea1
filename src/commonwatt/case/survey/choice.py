"""Which of a member's series the case uses, and as what."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from commonwatt.case.survey.comparing import added, are_equal, is_left_of, without_twins, yields_to
from commonwatt.case.survey.roles import Role, are_numbered, without_part
from commonwatt.case.survey.series import Series
from commonwatt.files.base.text import words
from commonwatt.files.meters.daylight import is_sunny
from commonwatt.files.meters.readings import Readings


class OpenChoiceError(Exception):
    """Several series could play one part."""

    def __init__(self, rivals: list[Series]) -> None:
        self.rivals = rivals


@dataclass
class Choice:
    by_topic: dict[str, Series] = field(default_factory=dict)  # a register, a carrier or a plant
    used: list[Series] = field(default_factory=list)  # also those that went into a sum
    questions: dict[str, str] = field(default_factory=dict)  # by series; a later finding replaces an earlier
    remarks: list[str] = field(default_factory=list)


def choose(series: list[Series]) -> Choice:
    """Raises OpenChoiceError."""
    return _Chooser(series).choice


class _Chooser:
    def __init__(self, series: list[Series]) -> None:
        self.choice = Choice()
        self._series = series
        drawn_role = next((role for role in ("offtake", "use") if self._of(role)), None)
        self._place_the_unnamed(has_drawn=drawn_role is not None)
        plant: Role = "wind" if self._of("wind") and not self._of("pv") else "pv"
        if self._of("injection") and (self._of("offtake") or not self._of("use") or not self._of(plant)):
            self._as_meter(self._one("offtake" if self._of("offtake") else "use"), self._one("injection"))
            return
        drawn = self._one("use" if self._of("use") else "offtake")
        if drawn and self._of("injection") and yields_to(drawn, self._of("injection")[0]) is not False:
            self._as_meter(drawn, self._one("injection"))
        elif (
            drawn
            and drawn.readings
            and np.nanmin(drawn.readings.values) < 0 < np.nanmax(drawn.readings.values)
        ):
            self._as_net_meter(drawn, drawn.readings)
        else:
            self._as_demand(drawn, plant)

    def _of(self, role: Role) -> list[Series]:
        return [series for series in self._series if series.role == role]

    def _give(self, series: Series, role: Role) -> None:
        self._series = [*self._series, dataclasses.replace(series, role=role)]
        self.choice.used.append(series)

    def _place_the_unnamed(self, has_drawn: bool) -> None:
        unnamed = self._of("") or (
            [] if any(own.role != "derived" for own in self._series) else self._of("derived")
        )
        unnamed = [
            own for own in unnamed if own.has_unit or not any(other.has_unit for other in self._series)
        ]
        sunny = [own for own in unnamed if own.follows_the_sun]
        if sunny and not (self._of("pv") or self._of("injection")):
            made = self._whole(sunny)
            self._give(made, "pv")
            self._ask(made, "follows the sun, so it is taken for a plant's output and not for a demand")
        if not has_drawn and (rest := [own for own in unnamed if own not in sunny]):
            drawn = self._whole(rest)
            self._give(drawn, "use")
            if drawn.role == "derived" and not {"net", "netto", "saldo"} & set(words(drawn.header)):
                self._ask(
                    drawn,
                    "is taken for what is drawn, but may be only a part, such as what is left after sharing",
                )
            elif len(self._series) > 2 and drawn.readings:
                self._ask(drawn, "is taken for what is drawn, though its name does not say so")

    def _one(self, role: Role) -> Series | None:
        return self._whole(found) if (found := self._of(role)) else None

    def _whole(self, found: list[Series]) -> Series:
        """The one series, the total among its parts, or the sum of those."""
        names = {own: f"{own.source.stem} {own.kind} {own.header}" for own in found}
        plainest = min(len(words(name)) - len(without_part(name)) for name in names.values())
        totals = [
            own for own, name in names.items() if len(words(name)) - len(without_part(name)) == plainest
        ]
        are_parts = (
            len({without_part(names[own]) for own in totals}) == 1 and len({names[own] for own in totals}) > 1
        )
        are_channels = all(own.meter and not own.id_column for own in totals)
        are_strings = all(own.follows_the_sun for own in totals) and are_numbered(
            [names[own] for own in totals]
        )
        are_parts |= len(totals) > 1 and (
            are_channels or (are_strings and len(without_twins(totals)) == len(totals))
        )
        if are_parts and (whole := _sum_of(totals)):
            self.choice.used += totals
            name = whole.source.files[0].name
            self.choice.remarks.append(f"{name}: {whole.title} adds up tariffs, phases or channels.")
            return whole
        totals = [own for own in totals if own.has_unit] or totals
        totals = [own for own in totals if own.role or not any(is_left_of(own, other) for other in totals)]
        totals = [own for own in totals if own.readings is None or np.nansum(own.readings.values)] or totals[
            :1
        ]
        first, *others = sorted(totals, key=lambda own: "cumulative" in own.options)
        if not all(are_equal(first, other) for other in others):
            raise OpenChoiceError(totals)
        self.choice.used.append(first)
        return first

    def _as_meter(self, drawn: Series | None, fed: Series | None) -> None:
        self.choice.by_topic = {topic: own for topic, own in (("offtake", drawn), ("injection", fed)) if own}
        if drawn and fed and drawn.role == "use" and fed.follows_the_sun and yields_to(drawn, fed) is False:
            self._ask(
                drawn,
                "is taken for the offtake, but goes on while most is fed in. It may be the whole demand",
            )
        if fed and not drawn and not fed.meter:
            self._ask(fed, "is fed in, and no series says what this member draws")

    def _as_net_meter(self, net: Series, readings: Readings) -> None:
        above = dataclasses.replace(readings, values=np.maximum(readings.values, 0))
        signs = ("negative", "positive") if is_sunny(above) else ("positive", "negative")
        self._as_meter(
            *(
                dataclasses.replace(net, options=net.options | {"sign": sign}, role="offtake")
                for sign in signs
            )
        )
        self._ask(
            net,
            f"is a net figure. Its {signs[0]} part is taken for the offtake, and the rest for the injection",
        )

    def _as_demand(self, drawn: Series | None, plant: Role) -> None:
        made = self._one(plant)
        if drawn and made and (drawn.role == "offtake" or yields_to(drawn, made)):
            self._as_meter(drawn, made)
            self._ask(
                made,
                f"is taken for what is fed in, as {drawn.title} comes from the grid. If it is all that a plant makes, "
                "export the injection or the whole demand as well",
            )
            return
        found = {
            "electricity": drawn,
            "heat": self._one("heat"),
            "cooling": self._one("cooling"),
            plant: made,
        }
        self.choice.by_topic = {topic: own for topic, own in found.items() if own}
        if drawn and drawn.follows_the_sun:
            self._ask(
                drawn, "is taken for a demand, as its name says, but follows the sun as a plant's output does"
            )

    def _ask(self, series: Series, finding: str) -> None:
        self.choice.questions[f"{series.source.files[0].name}: {series.title}"] = finding


def _sum_of(parts: list[Series]) -> Series | None:
    """None unless they differ in just one of column, kind of row and files."""
    first = parts[0]
    kinds = [own.options.get("where", {}) for own in parts]
    keys = [key for key in kinds[0] if len({kind.get(key) for kind in kinds}) > 1]
    headers, sources = (
        list(dict.fromkeys(own)) for own in zip(*((p.header, p.source) for p in parts), strict=True)
    )
    options = first.options | (
        {"cumulative": True} if any("cumulative" in own.options for own in parts) else {}
    )
    first = dataclasses.replace(first, options=options, readings=added(parts))
    if len(sources) > 1:
        files, patterns = (sum((getattr(own, name) for own in sources), ()) for name in ("files", "patterns"))
        source = dataclasses.replace(first.source, files=files, patterns=patterns)
        is_simple = len(sources) == len(parts) and (len(headers) == 1 or all(own.is_plain for own in parts))
        return (
            dataclasses.replace(first, source=source, options=options | {"add_files": True})
            if is_simple
            else None
        )
    if not keys:
        return dataclasses.replace(first, header="+".join(headers), is_plain=False)
    where = kinds[0] | {keys[0]: "+".join(kind[keys[0]] for kind in kinds)}
    return (
        dataclasses.replace(first, options=options | {"where": where})
        if len(keys) == len(headers) == 1
        else None
    )
