"""Devices that follow the weather: roofs against pvlib's own chain, wind, and air heat pumps."""

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, location, modelchain, pvsystem
from pytest import approx

from commonwatt.errors import InputError
from tests.case.dated import build, column, write_days

PLACE = {"latitude": 48.0, "longitude": 11.0}
ZONE = "Europe/Berlin"
STARTS = pd.date_range("2025-06-02", periods=48, freq="h", tz=ZONE)
MIDDLES = STARTS + pd.Timedelta(minutes=30)
SITE = location.Location(*PLACE.values(), altitude=0)


def made_up_weather():
    """A clear day, and one with half the light."""
    sky = SITE.get_clearsky(MIDDLES, model="simplified_solis").mul(np.repeat([1, 0.5], 24), axis=0).round(2)
    return sky.assign(temp_air=np.resize([12.0, 20.0, 28.0], 48), wind_speed=np.resize([0.5, 4.0], 48))


def by_pvlib(weather, tilt, azimuth, losses=0.1408, dc_ac_ratio=1.2):
    system = pvsystem.PVSystem(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        module_parameters={"pdc0": 1 - losses, "gamma_pdc": -0.0047},
        inverter_parameters={"pdc0": 1 / dc_ac_ratio / 0.96},
        temperature_model_parameters={"u0": 25.0, "u1": 6.84},
    )
    chain = modelchain.ModelChain(
        system, SITE, aoi_model="physical", spectral_model="no_loss", transposition_model="perez"
    )
    return chain.run_model(weather).results.ac.fillna(0).to_numpy()


def devices_of(folder, equipment, columns, **settings):
    headers = {"temp_air": "temperature_c", "wind_speed": "wind_m_s"}
    named = {headers.get(name, f"{name}_w_m2"): values for name, values in columns.items()}
    weather = write_days(folder / "weather.csv", "2025-06-02", 2, **named)
    member = {"demand": {"electricity": {"kwh_per_year": 100, "profile": "flat"}}, "equipment": equipment}
    built = build(folder, {"A": member}, weather=weather, timezone=ZONE, step_minutes=60, **settings)
    return built.community.members[0].devices, built.info["notices"]


def roof_kw(folder, weather, place=PLACE, **keys):
    columns = {name: values.to_numpy() for name, values in weather.items()}
    return devices_of(folder, {"pv": {"kw": 1} | keys}, columns, place=place)[0]["pv"].available_kw


@pytest.mark.parametrize(
    "keys",
    [
        {"tilt": 35, "azimuth": 180},
        {"tilt": 25, "azimuth": 90},
        {"tilt": 90, "azimuth": 270, "losses": 0.05},
        {"tilt": 30, "azimuth": 180, "dc_ac_ratio": 2},
    ],
)
def test_a_roof_follows_pvlib_s_chain(tmp_path, keys):
    weather = made_up_weather()
    assert roof_kw(tmp_path, weather, **keys) == approx(by_pvlib(weather, **keys), abs=2e-3)


def test_global_irradiance_alone_is_split(tmp_path):
    weather = made_up_weather()
    split = irradiance.erbs(weather["ghi"], SITE.get_solarposition(MIDDLES)["apparent_zenith"], MIDDLES)
    expected_kw = by_pvlib(weather.assign(dni=split["dni"], dhi=split["dhi"]), 35, 90)
    found_kw = roof_kw(tmp_path, weather.drop(columns=["dni", "dhi"]), tilt=35, azimuth="east")
    assert found_kw == approx(expected_kw, abs=2e-3)


def test_a_tilt_needs_a_place(tmp_path):
    with pytest.raises(InputError, match=r"place: this key is missing\. A has a `tilt`"):
        roof_kw(tmp_path, made_up_weather(), place=None, tilt=30)


def test_without_a_tilt_the_paper_s_formula_stays_with_a_notice(tmp_path):
    devices, notices = devices_of(tmp_path, {"pv": {"kw": 2}}, {"ghi": [0, 500], "temp_air": 35})
    assert devices["pv"].available_kw[:2] == approx([0, 2 * 0.9 * 0.5 * 0.95])
    assert any("optimistic" in notice for notice in notices)


def test_wind_grows_with_height_and_may_follow_a_curve(tmp_path):
    equipment = {
        "wind": {"kw": 9, "hub_height_m": 40, "measured_at_m": 10, "shear": 0.5},
        "small": {"kind": "wind", "kw": 5, "power_curve": {2: 0, 4: 1, 10: 4, 12: 4}},
    }
    devices, _ = devices_of(tmp_path, equipment, {"wind_speed": [1, 3, 7, 13]})
    assert devices["wind"].available_kw[:4] == approx([0, 3, 9, 0])
    assert devices["small"].available_kw[:4] == approx([0, 5 / 8, 5 * 2.5 / 4, 0])


@pytest.mark.parametrize(("heating", "lifts_k"), [("radiators", [60, 40, 15]), ("floor", [45, 30, 15])])
def test_an_air_heat_pump_loses_efficiency_in_the_cold(tmp_path, heating, lifts_k):
    pump = {"kw": 5, "source": "air", "heating": heating}
    devices, _ = devices_of(tmp_path, {"heat_pump": pump}, {"temp_air": [-10, 0, 25]})
    assert devices["heat_pump"].cop[:3] == approx(0.85 * np.polyval([0.000464, -0.0941, 6.08], lifts_k))


def test_a_cop_may_be_a_file(tmp_path):
    days = write_days(tmp_path / "days.csv", heat_kw=2, cop=[2, 4], wrong=[2, 400])

    def cop_from(name):
        pump = {"kw": 5, "cop": column(days, name)}
        member = {"demand": {"heat": column(days, "heat_kw")}, "equipment": {"heat_pump": pump}}
        return (
            build(tmp_path, {"A": member}, tariffs={"heat_buy": 1})
            .community.members[0]
            .devices["heat_pump"]
            .cop
        )

    assert list(cop_from("cop")[:2]) == [2, 4]
    with pytest.raises(InputError, match=r"days\.csv.*400.* is no possible COP"):
        cop_from("wrong")


def test_two_devices_cannot_share_a_column(tmp_path):
    equipment = {"battery": {"kwh": 5}, "battery_charge": {"kind": "wind", "kw": 1}}
    with pytest.raises(InputError, match=r"battery_charge"):
        devices_of(tmp_path, equipment, {"wind_speed": 5})
