import numpy as np
import pytest

from tests.case.dated import SUN, build, home, write_days
from tests.files.samples import SAMPLES

# SUN is centred on 12:30 by the clock, which is solar noon in early January at this place.
PLACE = {"latitude": 45, "longitude": 8.5}


def doubts_of(folder, late_h=0, **settings):
    write_days(folder / "a.csv", use_kw=1, pv_kw=np.roll(SUN, late_h))
    return " ".join(build(folder, {"A": home("a.csv", "use_kw", "pv_kw")}, **settings).info["doubts"])


@pytest.mark.parametrize(
    ("late_h", "finding"),
    [(0, None), (1, "60 minutes after"), (-2, "120 minutes before"), (9, "540 minutes after")],
)
def test_pv_is_held_against_solar_noon(tmp_path, late_h, finding):
    doubts = doubts_of(tmp_path, late_h, place=PLACE, timezone="Europe/Rome")
    assert f"{finding} solar noon at 45° N, 8.5° E" in doubts if finding else "solar noon" not in doubts


def test_the_place_may_be_the_weather_files_and_is_never_guessed(tmp_path):
    (tmp_path / "w.epw").write_text(SAMPLES["EPW"].text)
    assert "solar noon at 45.5° N, 8.25° W" in doubts_of(tmp_path, weather="w.epw", timezone="Europe/Rome")
    assert "solar noon" not in doubts_of(tmp_path, 2, timezone="Europe/Rome")
    assert "solar noon" not in doubts_of(tmp_path, 2, place=PLACE)


@pytest.mark.parametrize(
    ("kw", "is_doubted"),
    [(SUN, True), (SUN + 0.1, False), (5.0 * (SUN > 0), False), (np.roll(SUN, 12), False)],
)
def test_a_demand_that_follows_the_sun(tmp_path, kw, is_doubted):
    write_days(tmp_path / "a.csv", use_kw=kw)
    doubts = build(tmp_path, {"A": home("a.csv", "use_kw")}).info["doubts"]
    assert ("follows the sun" in " ".join(doubts)) == is_doubted
