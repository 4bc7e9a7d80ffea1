# Flats with an east-west roof and an air heat pump, and two neighbours with cars. All data are synthetic.
title: Roofs, cars and a heat pump
currency: EUR
timezone: Europe/Brussels
period: {start: 2025-05-05, end: 2025-05-18}
place: {latitude: 50.8, longitude: 4.4}
weather: ../../data/synthetic_year/weather.csv

tariffs:
  electricity_buy: {"07:00-22:00": 0.32, other: 0.24}
  electricity_sell: 0.04
carbon:
  kg_per_kwh: {electricity: 0.15}
sharing:
  carriers: [electricity]
  scheme: netted
  network_charge_per_kwh: {electricity: 0.05}

members:
  Flats:
    demand: ../../data/synthetic_year/flats.csv
    connection: {district_heat: false}
    equipment:
      east_roof: {kind: pv, kw: 40, tilt: 25, azimuth: 90}
      west_roof: {kind: pv, kw: 40, tilt: 25, azimuth: 270}
      heat_pump: {kw: 120, source: air, heating: floor}
  Alba:  # works from home, so the car is there by day
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: alba_kw}}
    equipment:
      charger: {kw: 11, kwh_per_year: 3000, plugged_in: "10:00-07:00"}
  Bosch:
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: bosch_kw}}
    equipment:
      car: {kind: charger, kw: 11, kwh_per_year: 2500, plugged_in: [weekday 18:00-07:00, weekend]}
      van: {kind: charger, kw: 11, kwh_per_year: 5000, plugged_in: "15:00-06:00", charging: at_once}
