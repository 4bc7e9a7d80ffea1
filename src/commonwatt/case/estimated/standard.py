"""BDEW's standard profiles, from demandlib. Each is a calendar year of quarter hours on the wall clock, in no unit."""

import warnings
from collections.abc import Sequence
from datetime import date

import numpy as np

from commonwatt.files.base.cells import Numbers

_HEAT_RANGE_C = (-19.9, 39.9)  # demandlib's tables end at -20, and its curve at 40
_MEAN_AGE_CLASS = 11  # of homes; other buildings have only class 0


def public_holidays(country: str, year: int) -> list[date]:
    """`country` may have a region, as in DE-BY. Raises NotImplementedError for one that is not known."""
    import holidays

    code, _, region = country.partition("-")
    return sorted(holidays.country_holidays(code, subdiv=region or None, years=year))


def electricity_shape(code: str, year: int, holidays: Sequence[date]) -> Numbers:
    import pandas as pd
    from demandlib import bdew

    if code.endswith("25"):
        quarters = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:45", freq="15min")
        return getattr(bdew, code)(quarters, list(holidays)).to_numpy()
    with warnings.catch_warnings():  # or it leaves all warnings turned into errors
        return bdew.ElecSlp(year, holidays=list(holidays)).get_profiles()[code.lower()].to_numpy()


def heat_shape(code: str, year: int, holidays: Sequence[date], hourly_air_c: Numbers) -> Numbers:
    """Space heating and hot water."""
    import pandas as pd
    from demandlib import bdew

    hours = pd.date_range(f"{year}-01-01", periods=len(hourly_air_c), freq="h")
    building = bdew.HeatBuilding(
        hours,
        holidays=list(holidays),
        temperature=pd.Series(hourly_air_c.clip(*_HEAT_RANGE_C), hours),
        shlp_type=code,
        building_class=_MEAN_AGE_CLASS if code in ("EFH", "MFH") else 0,
        wind_class=0,
    )
    return np.repeat(building.get_normalized_bdew_profile().to_numpy(), 4)
