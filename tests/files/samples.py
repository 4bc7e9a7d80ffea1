"""Two made-up days in each standard format."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.files.reading import energies, table, times

HOURS, HOUR = times(48), pd.Timedelta(hours=1)
KWH, FED = energies(48), energies(48, seed=1)
SUN = (KWH * 1000).round()


class Sample(NamedTuple):
    text: str
    values: np.ndarray  # in kW, W/m2 or money per kWh
    start: str
    column: str | None = None


def _rows(header, row):
    return table(header, row, HOURS, SUN)


def _nem12():
    lines = ["100,NEM12,202406170500,MDP,RETAILER"]
    for suffix, unit, values in (("B1", "KWH", FED), ("Q1", "KVARH", FED), ("E1", "WH", SUN)):
        lines.append(f"200,6001,E1B1Q1,{suffix},{suffix},,77,{unit},30,")
        for day, row in zip((14, 15), np.repeat(values / 2, 2).reshape(2, 48), strict=True):
            lines.append(f"300,202406{day},{','.join(map(str, row))},A,,,20240617050000,")
    return "\n".join([*lines, "900"])


def _green_button():
    def entry(own, content, related=""):
        links = f'<link rel="self" href="{own}"/><link rel="related" href="{related}"/>'
        return f"<entry>{links}<content>{content}</content></entry>\n"

    def register(number, flow, power, values):
        readings = "".join(
            f"<e:IntervalReading><e:timePeriod><e:duration>3600</e:duration><e:start>{time.timestamp():.0f}"
            f"</e:start></e:timePeriod><e:value>{value:.0f}</e:value></e:IntervalReading>\n"
            for time, value in zip(HOURS, values, strict=True)
        )
        kind = (
            f"<e:ReadingType><e:flowDirection>{flow}</e:flowDirection><e:uom>72</e:uom>"
            f"<e:powerOfTenMultiplier>{power}</e:powerOfTenMultiplier></e:ReadingType>"
        )
        return (
            entry(f"Type/{number}", kind)
            + entry(f"Meter/{number}", "<e:MeterReading/>", f"Type/{number}")
            + entry(f"Meter/{number}/Block/1", f"<e:IntervalBlock>{readings}</e:IntervalBlock>")
        )

    registers = register(1, 19, 0, FED * 1000) + register(10, 1, -3, SUN * 1000)
    return f'<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">{registers}</feed>'


def mscons(*registers, meter="DE001", issued="202406170500", zone="Europe/Berlin", index=HOURS):
    """Each register is an OBIS code and its quantities, such as 220:0.5:KWH."""
    index = index if index.tz else index.tz_localize(zone)
    body = ["UNH+1+MSCONS:D:04B:UN:2.4c", "BGM+7+A?'1+9", f"DTM+137:{issued}?+00:303", f"LOC+172+{meter}"]
    for number, (code, quantities) in enumerate(registers, 1):
        body += [f"LIN+{number}", f"PIA+5+{code.replace(':', '?:')}:SRW"]
        for start, quantity in zip(index, quantities, strict=True):
            edges = (f"{edge:%Y%m%d%H%M?%z}"[:-2] for edge in (start, start + (index[1] - index[0])))
            body += [f"QTY+{quantity}", *map("DTM+{}:{}:303".format, (163, 164), edges)]
    return "'".join(
        ["UNA:+.? ", "UNB+UNOC:3+1:500+2:500+240617:0800+R", *body, f"UNT+{len(body) + 1}+1", "UNZ+1+R'"]
    )


def sdat(*blocks, issued="2024-06-17T05:00:00Z", start=HOURS[0]):
    """Each block is a meter, `Consumption` or `Production`, a product, and volumes or (volume, condition)."""

    def tag(name, *inner):
        return f"<rsm:{name}>{''.join(map(str, inner))}</rsm:{name}>"

    def observation(position, volume):
        volume, *condition = volume if isinstance(volume, tuple) else (volume,)
        flags = (tag("Condition", code) for code in condition)
        return (
            tag("Observation", tag("Position", tag("Sequence", position)), tag("Volume", volume), *flags)
            + "\n"
        )

    data = (
        tag(
            "MeteringData",
            tag(
                "Interval",
                tag("StartDateTime", f"{start:%FT%T}Z"),
                tag("EndDateTime", f"{start + len(volumes) * HOUR:%FT%T}Z"),
            ),
            tag("Resolution", tag("Resolution", 60), tag("Unit", "MIN")),
            tag(f"{point}MeteringPoint", tag("VSENationalID", meter)),
            tag(
                "Product", tag("ID", tag("ebIXCode", product)), tag("MeasureUnit", "KWH" if product else "K3")
            ),
            *map(observation, range(1, len(volumes) + 1), volumes),
        )
        for meter, point, product, volumes in blocks
    )
    head = tag(
        "ValidatedMeteredData_HeaderInformation",
        tag("InstanceDocument", tag("Creation", issued), tag("Status", 9)),
    )
    return f'<rsm:ValidatedMeteredData_16 xmlns:rsm="http://www.strom.ch">{head}{"".join(data)}</rsm:ValidatedMeteredData_16>'


def measured(kwh):
    return [f"220:{value}" for value in kwh]


def _entsoe_xml():
    points = "".join(
        f"<Point><position>{at}</position><price.amount>{price}</price.amount></Point>\n"
        for at, price in zip(range(1, 49, 2), SUN[::2], strict=True)
    )
    return (
        '<?xml version="1.0"?><Publication_MarketDocument xmlns="urn:iec62325"><TimeSeries><curveType>A03</curveType>'
        "<currency_Unit.name>EUR</currency_Unit.name><Period><timeInterval><start>2024-06-14T00:00Z</start>"
        f"<end>2024-06-16T00:00Z</end></timeInterval><resolution>PT60M</resolution>{points}</Period></TimeSeries>"
        "</Publication_MarketDocument>"
    )


ACTIVE = "8716867000030"
SAMPLES = {
    "MSCONS": Sample(
        mscons(("1-1:2.29.0", measured(FED)), ("1-1:3.29.0", measured(FED)), ("1-1:1.29.0", measured(KWH))),
        KWH,
        "2024-06-14T00:00+02:00",
    ),
    "SDAT": Sample(
        sdat(
            ("CH1", "Production", ACTIVE, FED),
            ("CH1", "Consumption", "", FED),
            ("CH1", "Consumption", ACTIVE, KWH),
        ),
        KWH,
        "2024-06-14T00:00+00:00",
    ),
    "EDC report": Sample(
        _rows(
            "Datum;Cas od;Cas do;IN-8590001-O;OUT-8590001-O",
            lambda t, v: f"{t:%d.%m.%Y;%H:%M};{t + HOUR:%H:%M};{-v / 1000};-0.01;",
        ),
        KWH,
        "2024-06-14T00:00",
    ),
    "NEM12": Sample(_nem12(), np.repeat(KWH, 2), "2024-06-14T00:00+10:00"),
    "Green Button XML": Sample(_green_button(), KWH, "2024-06-14T00:00+00:00"),
    "ENTSO-E XML": Sample(_entsoe_xml(), np.repeat(KWH[::2], 2), "2024-06-14T00:00+00:00"),
    "EDA report": Sample(
        _rows(
            "Report\nMeteringPointId;AT01;MM;AT01;MM;AT02;MM\nEnergy direction;CONSUMPTION;;CONSUMPTION;;GENERATION\n"
            "Period start;14.06.2024;;14.06.2024\nMeterCode;Eigendeckung [KWH];;Gesamtverbrauch lt. Messung [KWH];;"
            "Gesamte gemeinschaftliche Erzeugung [KWH]\nSpaltensumme / minimale Qualität;1;L1;2;L1;3;L1",
            lambda t, v: f"{t:%d.%m.%Y %H:%M};0;L1;{v / 1000};L1;0.25;L1",
        ),
        KWH,
        "2024-06-14T00:00",
        "AT01",
    ),
    "Enedis load curve": Sample(
        table(
            "Identifiant PRM;Unite;Pas en minutes\n01;W;\nHorodate;Valeur",
            lambda t, v: f"{(t + HOUR).isoformat()}+02:00;{v:.0f}",
            HOURS[:-1],
            SUN,
        ),
        KWH[:-1],
        "2024-06-14T00:00+02:00",
    ),
    "ENTSO-E": Sample(
        _rows(
            '"MTU (EET/EEST)","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"',
            lambda t, v: f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{v}","1"',
        ),
        KWH,
        "2024-06-14T00:00+03:00",
    ),
    "OMIE": Sample(
        _rows("MARGINALPDBC;", lambda t, v: f"{t:%Y;%m;%d};{t.hour + 1};1;{v};") + "*",
        KWH,
        "2024-06-14T00:00+02:00",
    ),
    "OMIE report": Sample(
        "OMIE - Mercado de electricidad;Fecha Emisión :04/06/2024 - 13:30;;05/06/2024;Precio (EUR/MWh);\n\n;"
        + ";".join(map(str, range(1, 25)))
        + "".join(
            f"\nPrecio marginal en el sistema {name} (EUR/MWh);"
            + "".join(f"  {v:.0f},00;" for v in prices[:24])
            for name, prices in (("español", SUN), ("portugués", SUN + 1))
        ),
        KWH[:24],
        "2024-06-05T00:00+02:00",
    ),
    "TMY3": Sample(
        _rows(
            '1,"TOWN, EAST",XX,-5.0,36.0,-80.0,200\n'
            "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Wspd (m/s)",
            lambda t, v: f"{t:%m/%d}/1999,{t.hour + 1:02}:00,{v},1,20,3",
        ),
        SUN,
        "1999-06-14T00:00-05:00",
        "irradiance",
    ),
    "NSRDB": Sample(
        _rows(
            "Source,Latitude,Time Zone,Local Time Zone\nNSRDB,28.6,5.5,5\n"
            "Year,Month,Day,Hour,Minute,GHI,Temperature,Wind Speed",
            lambda t, v: f"{t.year},{t.month},{t.day},{t.hour},30,{v},20,3",
        ),
        SUN,
        "2024-06-14T00:00+05:30",
        "GHI",
    ),
    "NASA POWER": Sample(
        _rows(
            "-BEGIN HEADER-\nDates (month/day/year): 06/14/2024 through 06/15/2024 in LST\n"
            "Location: Latitude  45.0   Longitude 12.0\nALLSKY_SFC_SW_DWN  Irradiance (Wh/m^2)\n"
            "T2M  Temperature at 2 Meters (C)\nWS10M  Wind Speed at 10 Meters (m/s)\n-END HEADER-\n"
            "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS10M",
            lambda t, v: f"{t.year},{t.month},{t.day},{t.hour},{-999 if t == HOURS[9] else v},20,3",
        ),
        np.where(np.arange(48) == 9, np.nan, SUN),
        "2024-06-14T00:00+01:00",
        "ALLSKY_SFC_SW_DWN",
    ),
    "PVWatts": Sample(
        _rows(
            "PVWatts: Hourly PV Performance Data\nDC System Size (kW):,4\n"
            "Month,Day,Hour,DC Array Output (W),AC System Output (W)",
            lambda t, v: f"{t.month},{t.day},{t.hour},{v + 9},{v}",
        )
        + "Totals, , ,1,2",
        KWH,
        "2001-06-14T00:00",
    ),
    "Open-Meteo": Sample(
        _rows(
            "latitude,longitude,utc_offset_seconds,timezone\n45.0,12.0,3600,Europe/Rome\n\n"
            "time,temperature_2m (°C),wind_speed_10m (km/h),shortwave_radiation (W/m²)",
            lambda t, v: f"{t:%Y-%m-%dT%H:%M},20,10.8,{v}",
        ),
        SUN,
        "2024-06-13T23:00+01:00",
        "irradiance",
    ),
    "renewables.ninja": Sample(
        _rows(
            "# Renewables.ninja Solar PV\n# Units: time in UTC, local_time in Europe/Berlin, electricity in kW\n"
            "time,local_time,electricity",
            lambda t, v: f"{t},{t + 2 * HOUR},{v / 1000}",
        ),
        KWH,
        "2024-06-14T02:00+02:00",
    ),
    "EPW": Sample(
        _rows(
            "LOCATION,Town,-,-,Test,1,45.5,-8.25,-1,250\nCOMMENTS 2,none\nDATA PERIODS,1,1,Data,Friday,6/14,6/15",
            lambda t, v: f"1965,{t.month},{t.day},{t.hour + 1},60,?9,20,{'0,' * 6}{v},200,40,{'0,' * 5}3,9,9",
        )[:-5],
        SUN,
        "1965-06-14T00:00-01:00",
        "irradiance",
    ),
    "PVGIS": Sample(
        _rows(
            "Latitude (decimal degrees): 45.5\nLongitude (decimal degrees): -8.25\nElevation (m): 250\n\n"
            "Slope: 38 deg. (optimum)\nAzimuth: -90 deg.\ntime,P,Gb(i),Gd(i),Gr(i),T2m,WS10m,Int",
            lambda t, v: f"{t:%Y%m%d:%H}10,900,{v - 30},20,10,20,3,0.0",
        ),
        SUN,
        "2024-06-14T00:00+00:00",
        "irradiance",
    ),
    "DWD TRY": Sample(
        _rows(
            "Art des TRY : mittleres Jahr\n\n     RW      HW MM DD HH     t   WG    B    D IL\n***",
            lambda t, v: (
                f"3951500 2459500 {t.month:2} {t.day:2} {t.hour + 1:2}  20.0  3.0 {v - 10:4.0f}   10  1"
            ),
        ),
        SUN,
        "2001-06-14T00:00+01:00",
    ),
}
