"""The grid operators' own formats."""

import re

import numpy as np
import pytest
from pytest import approx

from commonwatt import read_series
from commonwatt.errors import InputError
from tests.files.reading import energies, notices_of, read, times
from tests.files.samples import ACTIVE, FED, HOURS, KWH, SAMPLES, measured, mscons, sdat


def test_mscons_qualities(tmp_path):
    quantities = ["220:1", "67:2,5:KWH", "20:0", "Z18:4", "Z30:0", *measured(KWH[5:])]
    series = read(tmp_path, mscons(("1-1:1.29.0", quantities)).replace("'QTY+20", "'STS+Z32++Z92'QTY+20"))
    assert series.tolist()[:5] == approx([1, 2.5, np.nan, 4, np.nan], nan_ok=True)
    assert "2 values of 'DE001 offtake (kWh)' are marked as substitutes" in notices_of(series)


@pytest.mark.parametrize("spelling", ["local", "UTC", "no offset", "one start", "wrapped", "other marks"])
def test_mscons_through_a_clock_change(tmp_path, spelling):
    index, kwh = times(100, 15, "2024-10-27", "Europe/Berlin"), energies(100)
    text = mscons(
        ("1-1:1.29.0", measured(kwh)), index=index.tz_convert("UTC") if spelling == "UTC" else index
    )
    text = {
        "no offset": re.sub(r"\?\+0\d:303", ":203", text),
        "one start": re.sub(r"'DTM\+16[^']*", "", text).replace(
            "'LIN", "'DTM+163:202410270000?+02:303'DTM+672:15:806'LIN"
        ),
        "wrapped": re.sub("(.{80})", "\\1\r\n", text),
        "other marks": text.replace("?'", "").replace("'", "~"),
    }.get(spelling, text)
    series = read(tmp_path, text)
    assert (series.index == index).all()
    assert series.to_numpy() == approx(4 * kwh)


def test_mscons_powers_and_an_austrian_communitys_shares(tmp_path):
    quarters = times(48, 15)
    assert read(tmp_path, mscons(("1-1:1.5.0", measured(KWH)), index=quarters)).to_numpy() == approx(KWH)
    registers = [("1-1:2.9.0 G.03", FED), ("1-1:1.9.0 P.01", FED), ("1-1:1.9.0 G.01", KWH)]
    text = mscons(*((code, [f"46:{v}:KWH" for v in kwh]) for code, kwh in registers), meter="::87:AT001")
    series = read(tmp_path, text)
    assert (series.name, series.to_numpy()) == ("AT001 offtake (kWh)", approx(KWH))
    assert read(tmp_path, text, column="2.9.0 G.03").to_numpy() == approx(FED)


def test_sdat_conditions_and_shares(tmp_path):
    volumes = [(1, 21), (2, 56), (0, 46), *KWH[3:]]
    text = sdat(("CH1", "Consumption", "2404050010124", FED), ("CH1", "Consumption", ACTIVE, volumes))
    series = read(tmp_path, text)
    assert series.tolist() == approx([1, 2, np.nan, *KWH[3:]], nan_ok=True)
    assert "2 values" in notices_of(series)


def test_messages_may_hold_any_register_and_a_later_one_corrects(tmp_path):
    texts = [
        sdat(("CH1", "Consumption", ACTIVE, KWH[24:]), issued="2024-06-18T05:00:00Z", start=HOURS[24]),
        sdat(("CH1", "Production", ACTIVE, FED)),
        sdat(("CH1", "Consumption", ACTIVE, [*KWH[:24], *[(9, 21)] * 24])),
    ]
    paths = [tmp_path / f"{number}.xml" for number in range(3)]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    series = read_series(paths)
    assert series.to_numpy() == approx(KWH)
    assert series.attrs["notices"] == ["24 values are replaced by those of a later message."]
    assert read_series(paths, column="injection").to_numpy() == approx(FED)
    paths[0].write_text(texts[0].replace("06-18", "06-17"))
    with pytest.raises(InputError, match="two values for 2024-06-15T00:00"):
        read_series(paths)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("MSCONS", "MSCONS:", "UTILMD:", "type UTILMD"),
        ("MSCONS", ".29.0", ".8.0", "no load profile.*1-1:1.8.0"),
        ("MSCONS", "1+9'", "1+1'", "cancels"),
        ("MSCONS", "'DTM+163:202406140300", ":MTQ'DTM+163:202406140300", "segment .* no energy"),
        ("SDAT", "Status>9", "Status>1", "cancels"),
        ("SDAT", "Sequence>48", "Sequence>49", "position 49"),
    ],
)
def test_a_message_that_cannot_be_used_says_why(tmp_path, name, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, SAMPLES[name].text.replace(old, new))
