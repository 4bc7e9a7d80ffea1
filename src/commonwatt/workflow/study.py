"""config/config.yaml: which cases a study compares, and its sweeps."""

import hashlib
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from commonwatt.case.written.load import load_case
from commonwatt.errors import InputError
from commonwatt.spec.fields import Section
from commonwatt.spec.messages import nearest, validated
from commonwatt.spec.tree import Text, read_yaml

CONFIG = Path("config/config.yaml")
CASES = Path("config/cases")
MOST_POINTS = 1000
_SUFFIXES = (".yaml", ".yml", ".xlsx")
_RESERVED = ("figures", "sweeps", "_cache", "_work", "README.md", "study.csv", "study.xlsx", "study.html")


def _folder_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]*", name) or name in _RESERVED:
        raise ValueError(f"'{name}' cannot name a folder of results. Use letters, digits, '.', '-' and '_'")
    return name


FolderName = Annotated[str, AfterValidator(_folder_name)]


class BuildingMix(Section):
    step_m2: Annotated[float, Field(gt=0)]


class Sweep(Section):
    base: FolderName
    values: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    building_mix: BuildingMix | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.values) == bool(self.building_mix):
            raise ValueError("it needs either `values` or `building_mix`")
        return self

    @property
    def kind(self) -> str:
        return "values" if self.values else "building_mix"


@dataclass(frozen=True)
class Point:
    shown: dict[str, Any]  # the swept columns of sweep.csv
    overrides: dict[str, Any]


class Study(Section):
    comparisons: dict[str, Annotated[list[FolderName], Field(min_length=1)]] = Field(default_factory=dict)
    sweeps: dict[FolderName, Sweep] = Field(default_factory=dict)
    _points: dict[str, dict[str, Point]] = PrivateAttr(default_factory=dict)

    def points(self, name: str) -> dict[str, Point]:
        """By folder name, which follows from the values: adding a point leaves the others built."""
        if name not in self.sweeps:
            raise InputError(f"{CONFIG}: there is no sweep '{name}'. {nearest(name, list(self.sweeps))}.")
        if name not in self._points:
            sweep, found = self.sweeps[name], {}
            for point in _building_mixes(name, sweep) if sweep.building_mix else _combinations(sweep):
                found[_point_name(point)] = point
                if len(found) > MOST_POINTS:
                    raise InputError(
                        f"{CONFIG}: sweeps.{name}: it has more than {MOST_POINTS:,} points, the limit."
                    )
            self._points[name] = found
        return self._points[name]

    def point_source(self, name: str, point: str) -> tuple[Path, dict[str, Any]]:
        if point not in self.points(name):
            raise InputError(f"{CONFIG}: sweeps.{name} has no point '{point}'.")
        found, base = self.points(name)[point], self.sweeps[name].base
        title = f"{base} with " + ", ".join(f"{key} = {value}" for key, value in found.shown.items())
        return case_file(base), {**found.overrides, "title": title[:200]}


def load_study() -> Study:
    return validated(Study, read_yaml(CONFIG), CONFIG) if CONFIG.exists() else Study()


def case_file(name: str) -> Path:
    if name in _RESERVED:
        raise InputError(
            f"{CASES}: a case cannot be called '{name}', as results/{name} holds something else."
        )
    found = [path for suffix in _SUFFIXES if (path := CASES / f"{name}{suffix}").is_file()]
    if len(found) > 1:
        raise InputError(f"{found[0]} and {found[1]} would share results/{name}. Rename one.")
    if not found:
        known = sorted(path.stem for path in CASES.glob("*") if path.suffix in _SUFFIXES)
        raise InputError(f"{CASES / name}.yaml: there is no such case. {nearest(name, known)}.")
    return found[0]


def _combinations(sweep: Sweep) -> Iterator[Point]:
    for values in product(*sweep.values.values()):
        chosen = dict(zip(sweep.values, values, strict=True))
        shown = {key: _as_number(value) for key, value in chosen.items()}
        yield Point(shown, {key: _with_full_paths(value) for key, value in chosen.items()})


def _as_number(value: Any) -> Any:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return value
    return value if not math.isfinite(number) else int(number) if number.is_integer() else number


def _with_full_paths(value: Any) -> Any:
    """A path in the config is relative to the config."""
    if isinstance(value, dict):
        return {key: _with_full_paths(part) for key, part in value.items()}
    is_path = isinstance(value, Text) and len(value) < 250 and (CONFIG.parent / value).is_file()
    return str((CONFIG.parent / value).resolve()) if is_path else value


def _building_mixes(name: str, sweep: Sweep) -> Iterator[Point]:
    """Every split of the total floor area in which each building type has at least one step."""
    assert sweep.building_mix is not None
    members = load_case(case_file(sweep.base)).spec.members
    areas = [(member, *pair) for member, spec in members.items() for pair in spec.floor_area_m2.items()]
    by_type: dict[str, float] = {}
    for _, building, area_m2 in areas:
        by_type[building] = by_type.get(building, 0) + area_m2
    step_m2, total_m2 = sweep.building_mix.step_m2, sum(by_type.values())
    steps = round(total_m2 / step_m2)
    if len(by_type) < 2 or not all(by_type.values()):
        raise InputError(
            f"{CONFIG}: sweeps.{name}: {sweep.base} needs floor area of two or more building types."
        )
    if not math.isclose(steps * step_m2, total_m2) or steps < len(by_type):
        raise InputError(
            f"{CONFIG}: sweeps.{name}.building_mix.step_m2: it must divide the total of {total_m2:,.0f} m² "
            f"into at least {len(by_type)} parts."
        )
    for split in _splits(steps, len(by_type)):
        mix = {building: _as_number(parts * step_m2) for building, parts in zip(by_type, split, strict=True)}
        yield Point(
            {f"floor_area_m2.{building}": area_m2 for building, area_m2 in mix.items()},
            # Members with one building type keep their shares of it.
            {
                f"members.{member}.floor_area_m2.{building}": mix[building] * (area_m2 / by_type[building])
                for member, building, area_m2 in areas
            },
        )


def _splits(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    if parts == 1:
        yield (total,)
    else:
        for first in range(1, total - parts + 2):
            yield from ((first, *rest) for rest in _splits(total - first, parts - 1))


def _point_name(point: Point) -> str:
    values = list(point.shown.values())
    if all(isinstance(value, int | float) for value in values) and len(values) <= 6:
        return "at_" + "_".join(str(value).replace("+", "") for value in values)
    return "at_" + hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]
