# Ten homes, known by their yearly bills, may put PV on the school's roof. All figures are made up.
# `commonwatt init DIR --plan` writes the same case as a workbook.
title: Mill Lane and the school roof
currency: EUR
place: {latitude: 52.4, longitude: 13.0, country: DE}
weather: Potsdam  # a reference year; `commonwatt weather` fetches one for any place
period: {typical_days: 12}
investment: {years: 20, discount_rate: 0.04}

tariffs: {electricity_buy: 0.34, electricity_sell: 0.07}
carbon:
  kg_per_kwh: {electricity: 0.35}
sharing:
  carriers: [electricity]
  scheme: netted
  network_charge_per_kwh: {electricity: 0.09}
technologies:
  charger: {plugged_in: "18:00-07:00", charging: at_once}

members:
  Adler:
    demand: {electricity: {kwh_per_year: 4300, profile: household}}
    equipment:
      pv: {kw: 6, tilt: 35, azimuth: south}
      battery: {kwh: 7}
  Brandt:
    demand: {electricity: {kwh_per_year: 2100, profile: household}}
  Celik:
    demand: {electricity: {kwh_per_year: 5200, profile: household}}
    equipment:
      charger: {kw: 11, kwh_per_year: 2500}
  Dorn:
    demand: {electricity: {kwh_per_year: 3100, profile: household}}
  Engel:
    demand: {electricity: {kwh_per_year: 3800, profile: household}}
    equipment:
      pv: {kw: 4, tilt: 40, azimuth: west}
      battery: {kwh: 5}
      charger: {kw: 11, kwh_per_year: 1800}
  Fuchs:
    demand: {electricity: {kwh_per_year: 1700, profile: household}}
  Graf:
    demand: {electricity: {kwh_per_year: 4600, profile: household}}
    equipment:
      charger: {kw: 11, kwh_per_year: 3000}
  Huber:
    demand: {electricity: {kwh_per_year: 2900, profile: household}}
    equipment:
      pv: {kw: 3, tilt: 30, azimuth: southeast}
      battery: {kwh: 5}
  Ivanov:
    demand: {electricity: {kwh_per_year: 6100, profile: household}}
  Jansen:
    demand: {electricity: {kwh_per_year: 3400, profile: household}}

shared_sites:
  School roof:
    equipment:
      pv:
        tilt: 20
        azimuth: south
        invest: {up_to: 60, cost: 1150, upkeep_per_year: 15, life_years: 25}
