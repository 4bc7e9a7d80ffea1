from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.place import Place, Plane
from commonwatt.files.meters.weather import ELEMENTS, read_weather
from tests.files.reading import table
from tests.files.samples import HOURS, SAMPLES, SUN

HERE = Place(45.5, -8.25, 250)
PVGIS_TMY = table(
    "Latitude (decimal degrees): 45.5\nLongitude (decimal degrees): -8.25\nElevation (m): 250\n"
    "Irradiance Time Offset (h): 0.2\nmonth,year\n6,2024\ntime(UTC),T2m,G(h),Gb(n),Gd(h),WS10m",
    lambda t: f"{t:%Y%m%d:%H%M},20,100,200,40,3",
    HOURS,
)
PVWATTS = table(
    "PVWatts: Hourly PV Performance Data\nLat (deg N):,39.73\nLong (deg W):,105.18\nElev (m):,1819\n"
    "Array Type:,Fixed (open rack)\nArray Tilt (deg):,20\nArray Azimuth (deg):,170\nMonth,Day,Hour,"
    "Beam Irradiance (W/m^2),Diffuse Irradiance (W/m^2),Plane of Array Irradiance (W/m^2),AC System Output (W)",
    lambda t: f"{t.month},{t.day},{t.hour},200,40,100,5",
    HOURS,
)
NINJA = table(
    "# Renewables.ninja Solar PV (Point API) - -33.500, 151.000 - Version: 1.1\n"
    "# Units: time in UTC, irradiance_direct in kW/m², irradiance_diffuse in kW/m²\n"
    '# {"params": {"tilt": "35", "azim": "180"}}\ntime,irradiance_direct,irradiance_diffuse',
    lambda t: f"{t},0.06,0.04",
    HOURS,
)


def weather_in(folder, text):
    (folder / "weather").write_text(text, encoding="utf-8")
    return read_weather(folder / "weather", FileOptions(), None, ["irradiance"], ELEMENTS)


def sample(name, old="", new=""):
    return SAMPLES[name].text.replace(old, new)


@pytest.mark.parametrize(
    ("text", "place", "plane", "parts", "first"),
    [
        (sample("EPW"), HERE, None, "horizontal direct diffuse", "2001-06-14 01:30"),
        (
            sample("EPW", "none", "Irradiance Time Offset (h):-0.8"),
            *(HERE, None, "horizontal direct diffuse", "2001-06-14 00:12"),
        ),
        (PVGIS_TMY, HERE, None, "horizontal direct diffuse", "2001-06-14 00:12"),
        (sample("PVGIS"), HERE, Plane(38, 90), "", "2024-06-14 00:10"),
        (sample("PVGIS", "Slope: 38", "Slope: 0"), HERE, None, "horizontal diffuse", "2024-06-14 00:10"),
        (sample("PVGIS", "Slope: 38", "Slope: -"), HERE, Plane(None, 90), "", "2024-06-14 00:10"),
        (PVWATTS, Place(39.73, -105.18, 1819), Plane(20, 170), "direct diffuse", "2001-06-14 07:30"),
        (sample("TMY3"), Place(36, -80, 200), None, "horizontal", "2001-06-14 05:30"),
        (
            sample("NSRDB", "Local Time Zone", "Longitude"),
            *(Place(28.6, 5), None, "horizontal", "2024-06-13 19:00"),
        ),
        (sample("NSRDB", ",30,", ",0,"), None, None, "horizontal", "2024-06-13 18:30"),
        (sample("NASA POWER"), Place(45, 12), None, "horizontal", "2024-06-13 23:30"),
        (sample("Open-Meteo"), Place(45, 12), None, "horizontal", "2024-06-13 22:30"),
        (
            sample("Open-Meteo", "shortwave_radiation", "global_tilted_irradiance_instant"),
            *(Place(45, 12), Plane(), "", "2024-06-13 23:00"),
        ),
        (NINJA, Place(-33.5, 151), Plane(35, 0), "", "2024-06-14 00:30"),
        (
            table("time,ghi_w_m2,dni_w_m2,Diffuse irradiance (W/m2)", lambda t: f"{t},100,200,40", HOURS),
            *(None, None, "horizontal direct diffuse", "2024-06-14 01:30"),
        ),
        (table("time,poa_w_m2", lambda t: f"{t},100", HOURS), None, Plane(), "", "2024-06-14 01:30"),
    ],
    ids=lambda value: value[:14] if isinstance(value, str) else "",
)
def test_a_file_tells_its_place_plane_and_instants(tmp_path, text, place, plane, parts, first):
    weather = weather_in(tmp_path, text)
    assert (weather.place, weather.plane) == (place, plane)
    assert weather.elements.keys() - {"irradiance", "temperature", "wind"} == set(parts.split())
    if "direct" in parts:
        assert [np.nanmax(weather.elements[name].values) for name in ("direct", "diffuse")] == [200, 40]
    times_s = weather.sun_times_s("irradiance", place or HERE)[weather.elements["irradiance"].held()]
    assert pd.Timestamp(times_s[0], unit="s").round("s") == pd.Timestamp(first)


def test_an_optional_element_that_is_mostly_missing_is_left_out(tmp_path):
    text = sample("EPW").replace(",200,40,", ",9999,40,", 30).replace(",9999,40,", ",200,40,", 1)
    weather = weather_in(tmp_path, text)
    assert "direct" not in weather.elements
    assert np.nansum(weather.elements["irradiance"].values) == approx(SUN.sum())
    weather_in(tmp_path, NINJA)
    with pytest.raises(InputError, match="gives no temperature"):
        read_weather(tmp_path / "weather", FileOptions(), None, ["temperature"])


def test_the_parts_of_a_real_year_add_up_at_the_instants_given():
    path = Path(pvlib.__file__).parent / "data/723170TYA.CSV"
    weather = read_weather(path, FileOptions(), None, ["horizontal", "direct", "diffuse"])
    ghi, dni, dhi = (readings.values for readings in weather.elements.values())

    def error_w_m2(late_s):
        times = pd.to_datetime(weather.sun_times_s("direct", weather.place) + late_s, unit="s", utc=True)
        zenith = pvlib.solarposition.get_solarposition(times, *weather.place)["zenith"].to_numpy()
        return abs(dni * np.maximum(np.cos(np.radians(zenith)), 0) + dhi - ghi).mean()

    assert 3 * error_w_m2(0) < min(error_w_m2(-1800), error_w_m2(1800))
