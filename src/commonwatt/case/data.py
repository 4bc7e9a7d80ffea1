"""The data files of a case, each read once."""

import dataclasses
from datetime import tzinfo

import numpy as np

from commonwatt.case.community import CARRIERS, Carrier
from commonwatt.case.load import Case
from commonwatt.case.schema import Demand
from commonwatt.files.series import DataFile, Readings
from commonwatt.files.text import quoted, words
from commonwatt.files.units import Quantity
from commonwatt.files.weather import read_weather
from commonwatt.spec.fields import FileRef
from commonwatt.spec.messages import nearest

_MOST_KW = 1e8
_NIGHT_DRAW = 0.02  # of the peak: what an inverter or a turbine may use while it stands still


class CaseData:
    """All readings, by what they are for. `zone` is that of files that name none."""

    def __init__(self, case: Case, zone: tzinfo | None) -> None:
        self._case, self._zone = case, zone
        self._files: dict[FileRef, DataFile] = {}
        self.notices: list[str] = []
        self.demand: dict[tuple[str, Carrier], Readings] = {}
        self.profiles: dict[tuple[str, Carrier], Readings] = {}
        self.outputs: dict[tuple[str, str], Readings] = {}
        self.rates: dict[FileRef, Readings] = {}
        spec, elements = case.spec, set()
        for name, member in spec.members.items():
            if member.demand:
                self._read_demand(name, member.demand)
            for building in member.floor_area_m2:
                self._read_profile(name, building)
            for device, needed in (("pv", {"irradiance", "temperature"}), ("wind", {"wind"})):
                plant = getattr(member.equipment, device)
                if plant and plant.output:
                    self._read_output(name, device, plant.output)
                elif plant and plant.needs_weather:
                    elements |= needed
        self.weather = (
            read_weather(spec.weather.file, spec.weather, zone, sorted(elements))
            if spec.weather and elements
            else {}
        )
        priced = (
            spec.tariffs,
            spec.sharing.internal_prices,
            *(member.tariffs for member in spec.members.values()),
        )
        for section in (*priced, spec.carbon.kg_per_kwh):
            quantity: Quantity = "emission" if section is spec.carbon.kg_per_kwh else "price"
            for key, rate in section:
                if isinstance(rate, FileRef) and rate not in self.rates:
                    self.rates[rate] = self._read(rate, quantity, {key.split("_")[-1]})

    @property
    def metered(self) -> list[Readings]:
        return [*self.demand.values(), *self.profiles.values(), *self.outputs.values()]

    @property
    def others(self) -> list[Readings]:
        return [*self.weather.values(), *self.rates.values()]

    def _open(self, ref: FileRef) -> DataFile:
        key = ref.model_copy(update={"column": None, "unit": None})
        if key not in self._files:
            self._files[key] = DataFile(ref.file, key)
        return self._files[key]

    def _read(self, ref: FileRef, quantity: Quantity, topic: set[str]) -> Readings:
        data = self._open(ref)
        return data.read(data.choose_column(ref.column, quantity, topic), quantity, self._zone, ref.unit)

    def _read_demand(self, name: str, demand: Demand) -> None:
        refs = {carrier: ref for carrier in CARRIERS if (ref := getattr(demand, carrier))}
        if demand.is_one_file:
            data = self._open(refs["electricity"])
            found = {carrier: data.columns_about({carrier}) for carrier in CARRIERS}
            columns = found["electricity"] + found["heat"]
            if len(set(columns)) < len(columns) or (
                not all(found.values()) and columns != data.value_columns()
            ):
                raise data.table.grid.error(
                    f"it needs the columns electricity_kw and heat_kw, and has {quoted(data.table.headers)}. "
                    f"Or say what it holds: members.{name}.demand: {{electricity: {{file: ..., column: ...}}}}."
                )
            for carrier in CARRIERS:
                if not found[carrier]:
                    del refs[carrier]
                    self.notices.append(
                        f"{data.path.name} has no {carrier} column, so {name} needs no {carrier}."
                    )
        for carrier, ref in refs.items():
            self.demand[name, carrier] = _as_demand(self._read(ref, "power", {carrier}))

    def _read_profile(self, name: str, building: str) -> None:
        ref = self._case.spec.building_profiles
        assert ref is not None
        data = self._open(ref)
        columns: dict[tuple[str, Carrier], int] = {}
        for column in data.value_columns():
            header = words(data.table.headers[column])
            for carrier in set(CARRIERS) & set(header):
                key = "_".join(header[: header.index(carrier)]), carrier
                if columns.setdefault(key, column) != column:
                    raise data.table.grid.error(f"two columns give the {carrier} of '{key[0]}'.")
        for carrier in CARRIERS:
            if (found := columns.get(("_".join(words(building)), carrier))) is None:
                known = nearest(f"{building}_{carrier}", ["_".join(key) for key in columns])
                cause = f"{ref.file.name} has no column {building}_{carrier}_w_m2. {known}"
                raise self._case.error(cause, "members", name, "floor_area_m2", building)
            if (building, carrier) not in self.profiles:
                self.profiles[building, carrier] = _as_demand(
                    data.read(found, "intensity", self._zone, ref.unit)
                )

    def _read_output(self, name: str, device: str, ref: FileRef) -> None:
        readings = self._read(ref, "power", {device})
        readings.within(-_NIGHT_DRAW * max(np.nanmax(readings.values), 0), _MOST_KW, "is no possible output")
        if (readings.values < 0).any():
            self.notices.append(
                f"{ref.file.name}: small negative values of '{readings.column}' count as no output."
            )
        self.outputs[name, device] = dataclasses.replace(readings, values=np.maximum(readings.values, 0.0))


def _as_demand(readings: Readings) -> Readings:
    readings.within(-np.inf, _MOST_KW, "is no possible demand")
    return readings.within(
        0, np.inf, "is negative. Give generation as the `output` of pv or wind, not as demand"
    )
