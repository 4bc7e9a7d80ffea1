# Four homes may use the school's roof. How much PV and battery should they build? All data and costs are synthetic.
title: PV on the school roof
currency: EUR
timezone: Europe/Madrid
period: {typical_days: 12}  # null: solve every day
investment: {years: 20, discount_rate: 0.04}

tariffs:
  electricity_buy: {"08:00-18:00": 0.24, "18:00-23:00": 0.34, other: 0.18}
  electricity_sell: 0.04
carbon:
  kg_per_kwh: {electricity: 0.15}
sharing:
  scheme: netted
  network_charge_per_kwh: {electricity: 0.02}

members:
  Alba:
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: alba_kw}}
  Bosch:
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: bosch_kw}}
  Costa:
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: costa_kw}}
  Duran:
    demand: {electricity: {file: ../../data/synthetic_street/year.csv, column: duran_kw}}

shared_sites:
  Roof:
    label: School roof
    owners: {Alba: 1, Bosch: 1, Costa: 1, Duran: 2}
    equipment:
      pv:
        output: {file: ../../data/synthetic_street/year.csv, column: pv_kw}
        output_of_kw: 5  # the plant that gave this output
        invest: {up_to: 30, cost: 1100, upkeep_per_year: 15, life_years: 25}
      battery:
        invest: {up_to: 40, cost: 400, life_years: 15}
