"""What one device of one party may ask of the case's data. See `devices.keys.Inputs`."""

from commonwatt.case.community import Series
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.written.load import Case
from commonwatt.devices.investment import Investment

_MOST_OVER_RATING = 1.2


class DeviceInputs:
    def __init__(self, case: Case, sampler: Sampler, party: str, name: str) -> None:
        self._sampler, self._party, self._keys = sampler, party, case.spec.parties[party].equipment[name]
        self.name, self.step_h = name, sampler.step_minutes / 60
        invest, terms = self._keys.invest, case.spec.investment
        self.investment = (
            Investment(**dict(invest), **dict(terms)) if invest and invest.up_to and terms else None
        )

    def weather(self, element: str) -> Series:
        return self._sampler.series(self._sampler.data.weather[element])

    def output_kw(self, rating_kw: float | None) -> Series:
        if rating_kw:
            cause = f"is more than {self._party}'s {rating_kw:g} kW of {self.name} can give"
            self._sampler.data.powers[self._party, self.name].within(0, _MOST_OVER_RATING * rating_kw, cause)
        return self._sampler.power_kw(self._party, self.name)

    def while_present(self, power_kw: Series) -> Series:
        return self._sampler.while_present(self._party, power_kw)

    def notice(self, text: str) -> None:
        title = self._keys.device.title if self.name == self._keys.kind else self.name
        self._sampler.notices.append(f"{self._party}'s {title} {text}.")
