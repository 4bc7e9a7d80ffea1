currency: EUR
tariffs: {electricity_buy: {"22:00-07:00": 0.2, "07:00-22:00": 0.3}, electricity_sell: 0.08, heat_buy: 0.12, gas_buy: 0.06}
carbon: {kg_per_kwh: {electricity: 0.4, heat: 0.2, gas: 0.2}}
sharing: {operator: Co-op, fee_per_kwh: 0.01}
solver: {fast_path: true}
schedules: [007 + Shop]
members:
  "007":
    demand:
      electricity: {file: ../../data/day.csv, column: a_electricity_kw}
      heat: {file: ../../data/day.csv, column: a_heat_kw}
    equipment: {pv: {output: {file: ../../data/day.csv, column: pv_kw}}, battery: {kwh: 5}}
  Shop:
    demand:
      electricity: {file: ../../data/day.csv, column: b_electricity_kw}
      heat: {file: ../../data/day.csv, column: b_heat_kw}
    equipment: {boiler: {kw: 5}}
