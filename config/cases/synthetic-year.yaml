# A year of three neighbours. All data and prices are synthetic; docs/walkthrough.md explains each line.
title: A synthetic year
currency: EUR
timezone: Europe/Brussels
period: {typical_days: 12}  # null: solve every day
weather: {file: ../../data/synthetic_year/weather.csv, stamps: start}

tariffs:
  electricity_buy: {"weekday 07:00-22:00": 0.31, other: 0.22}
  electricity_sell: 0.04
  gas_buy: 0.08
connection: {district_heat: false}
carbon:
  kg_per_kwh: {electricity: 0.16, gas: 0.2}
sharing:
  network_charge_per_kwh: {electricity: 0.05}
  heat_loss: 0.08
  internal_prices: {heat: 0.06}

members:
  Flats:
    label: Linden Court
    demand: ../../data/synthetic_year/flats.csv
    equipment: {chp: {kw: 50}, boiler: {kw: 220}, heat_store: {kwh: 200}}
  School:
    demand:
      electricity: {file: ../../data/synthetic_year/school_electricity.csv, unit: kWh}
      heat: {file: ../../data/synthetic_year/school_heat.csv, unit: kWh}
    equipment: {pv: {kw: 120}, heat_pump: {kw: 60}, boiler: {kw: 160}}
  Bakery:
    demand:
      electricity: {file: ../../data/synthetic_year/bakery.csv, where: {Register: Use}}
    equipment:
      pv: {output: {file: ../../data/synthetic_year/bakery.csv, where: {Register: Solar}}}
      battery: {kwh: 40}
    tariffs:
      electricity_buy: {file: ../../data/synthetic_year/prices.csv, unit: per MWh}
      electricity_peak_per_kw_day: 0.12
