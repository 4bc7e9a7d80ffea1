"""What one device of one party may ask of the case's data. See `devices.keys.Inputs`."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.inputs.charging import sessions_on_steps
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.written.load import Case
from commonwatt.devices.investment import Investment
from commonwatt.devices.keys import DeviceKeys
from commonwatt.errors import InputError
from commonwatt.spec.fields import MOST_COP, FileRef

_MOST_OVER_RATING = 1.2
_SAME_ANGLE = 5  # degrees


class DeviceInputs:
    def __init__(self, case: Case, sampler: Sampler, party: str, name: str, keys: DeviceKeys) -> None:
        self._case, self._sampler, self._party, self._keys = case, sampler, party, keys
        self._place = (*case.spec.keys_of(party), "equipment", name)
        self.name, self.step_h = name, sampler.step_minutes / 60
        self.step_count, self.is_dated = len(sampler.steps.start_s), sampler.steps.dated
        invest, terms = keys.invest, case.spec.investment
        self.finance = terms.as_finance() if terms and sampler.invests else None
        self.investment = (
            Investment(**dict(invest), finance=terms.as_finance())
            if invest and invest.up_to and terms
            else None
        )

    def weather(self, element: str, default: float | None = None) -> Series:
        readings = self._sampler.data.weather.get(element)
        return self._sampler.series(readings) if readings else self._sampler.rate(default)

    def light_w_m2(self, tilt: float | None, azimuth: float | None) -> tuple[Series, Series]:
        """What arrives at a plane, and what the glass lets through. Without a tilt, the weather is in that plane."""
        sky, weather, place = self._sampler.sky, self._sampler.data.weather_file, self._sampler.data.place
        assert weather
        given = weather.elements["irradiance"]
        if tilt is None:
            light = sky.as_given
        elif not sky.can_turn:
            stated = zip(weather.plane or (None, None), (tilt, azimuth), strict=True)
            if any(
                own is not None and asked is not None and abs(own - asked) > _SAME_ANGLE
                for own, asked in stated
            ):
                cause = (
                    f"{given.path.name} holds only the light on another plane. Give weather on the horizontal"
                )
                raise self.error(cause, "tilt")
            light = sky.as_given
        elif given.timeline.basis == "day":
            raise self.error(f"the sun's position needs dates, and {given.path.name} has none", "tilt")
        elif place is None:
            cause = f"this key is missing. {self._party} has a `tilt`, and {given.path.name} names no place"
            raise self._case.error(cause, "place")
        else:
            if azimuth is not None and tilt and abs(azimuth - 180 * (place.latitude > 0)) % 360 == 180:
                self.notice("faces away from the sun. In `azimuth`, 0 is north and 180 south")
            light = sky.on_plane(tilt, 180.0 * (place.latitude > 0) if azimuth is None else azimuth)
        return self._sampler.series(light[0]), self._sampler.series(light[1])

    def cop(self, key: str) -> float | Series:
        if not isinstance(given := getattr(self._keys, key), FileRef):
            return given
        readings = self._sampler.data.rates[*self._place, key].within(0.01, MOST_COP, "is no possible COP")
        by_step = self._sampler.series(readings, self._party)
        return self._sampler.shared(np.where(by_step > 0, by_step, 1.0))  # outside its party's dates

    def output_kw(self, rating_kw: float | None) -> Series:
        if rating_kw:
            cause = f"is more than {self._party}'s {rating_kw:g} kW of {self.name} can give"
            self._sampler.data.powers[self._party, self.name].within(0, _MOST_OVER_RATING * rating_kw, cause)
        return self._sampler.power_kw(self._party, self.name)

    def sessions(self, ref: FileRef, most_kw: float) -> NDArray[np.float64]:
        if not self.is_dated:
            raise self.error(
                "sessions have dates, and no other file has. Set period.start and period.end", "sessions"
            )
        sampler = self._sampler
        sessions, notices = sessions_on_steps(ref, sampler.steps, sampler.span(self._party), most_kw)
        sampler.notices += notices
        return sessions

    def minutes_within(self, windows: tuple[str, ...]) -> tuple[NDArray[np.bool_], int]:
        """Each minute of the period on which the party is present too, and their number in a year."""
        is_within, per_year = self._sampler.minutes_within(windows, *self._place, "plugged_in")
        present = self._sampler.present(self._party)
        return (is_within if present is None else is_within & (present[:, None] > 0)).ravel(), per_year

    def while_present(self, power_kw: Series) -> Series:
        return self._sampler.while_present(self._party, power_kw)

    def notice(self, text: str) -> None:
        title = self._keys.device.title if self.name == self._keys.kind else self.name
        self._sampler.remark(f"{self._party}'s {title}", f" {text}.")

    def error(self, cause: str, key: str) -> InputError:
        return self._case.error(cause, *self._place, key)
