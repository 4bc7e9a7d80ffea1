format: 1
title: null
currency: EUR
step_minutes: 60
timezone: null
period:
  start: null
  end: null
  typical_days: null
weather: null
building_profiles: null
tariffs:
  electricity_buy:
    22:00-07:00: 0.2
    07:00-22:00: 0.3
  electricity_sell: 0.08
  heat_buy: 0.12
  gas_buy: 0.06
  electricity_peak_per_kw_day: 0.0
  heat_peak_per_kw_day: 0.0
connection:
  electricity_import_kw: null
  electricity_export_kw: null
  heat_import_kw: null
  district_heat: true
carbon:
  tax_per_t: 0.0
  kg_per_kwh:
    electricity: 0.4
    heat: 0.2
    gas: 0.2
sharing:
  carriers:
  - electricity
  - heat
  operator: Co-op
  fee_per_kwh: 0.01
  internal_prices:
    electricity: null
    heat: null
  heat_price_share: 0.5
  network_charge_per_kwh:
    electricity: 0.0
    heat: 0.0
  heat_loss: 0.0
load_shifting:
  electricity: null
  heat: null
technologies:
  pv:
    efficiency: 0.9
    temperature_coefficient: -0.005
    om_per_kwh: 0.002
  wind:
    cut_in_m_s: 3.0
    rated_m_s: 12.0
    cut_out_m_s: 25.0
    om_per_kwh: 0.003
  chp:
    efficiency: 0.38
    heat_recovery: 0.8
    min_load: 0.25
    ramp_per_hour: 0.5
    om_per_kwh: 0.005
  boiler:
    efficiency: 0.85
    om_per_kwh: 0.001
  heat_pump:
    cop: 3.0
    om_per_kwh: 0.001
  battery:
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    c_rate: 0.5
    depth_of_discharge: 0.8
    om_per_kwh: 0.002
  heat_store:
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    c_rate: 0.25
    depth_of_discharge: 0.9
    om_per_kwh: 0.001
members:
  '007':
    label: null
    floor_area_m2: {}
    demand:
      electricity:
        sheet: null
        column: a_electricity_kw
        unit: null
        where: {}
        timezone: null
        stamps: null
        date_order: null
        decimal: null
        encoding: null
        time_column: null
        cumulative: null
        typical_year: false
        max_gap_minutes: 120
        file: /tmp/released/study/data/day.csv
      heat:
        sheet: null
        column: a_heat_kw
        unit: null
        where: {}
        timezone: null
        stamps: null
        date_order: null
        decimal: null
        encoding: null
        time_column: null
        cumulative: null
        typical_year: false
        max_gap_minutes: 120
        file: /tmp/released/study/data/day.csv
    equipment:
      pv:
        kw: null
        output:
          sheet: null
          column: pv_kw
          unit: null
          where: {}
          timezone: null
          stamps: null
          date_order: null
          decimal: null
          encoding: null
          time_column: null
          cumulative: null
          typical_year: false
          max_gap_minutes: 120
          file: /tmp/released/study/data/day.csv
        efficiency: 0.9
        temperature_coefficient: -0.005
        om_per_kwh: 0.002
      wind: null
      chp: null
      boiler: null
      heat_pump: null
      battery:
        charge_efficiency: 0.95
        discharge_efficiency: 0.95
        c_rate: 0.5
        depth_of_discharge: 0.8
        om_per_kwh: 0.002
        kwh: 5.0
      heat_store: null
    tariffs:
      electricity_buy:
        22:00-07:00: 0.2
        07:00-22:00: 0.3
      electricity_sell: 0.08
      heat_buy: 0.12
      gas_buy: 0.06
      electricity_peak_per_kw_day: 0.0
      heat_peak_per_kw_day: 0.0
    connection:
      electricity_import_kw: null
      electricity_export_kw: null
      heat_import_kw: null
      district_heat: true
    load_shifting:
      electricity: null
      heat: null
  Shop:
    label: null
    floor_area_m2: {}
    demand:
      electricity:
        sheet: null
        column: b_electricity_kw
        unit: null
        where: {}
        timezone: null
        stamps: null
        date_order: null
        decimal: null
        encoding: null
        time_column: null
        cumulative: null
        typical_year: false
        max_gap_minutes: 120
        file: /tmp/released/study/data/day.csv
      heat:
        sheet: null
        column: b_heat_kw
        unit: null
        where: {}
        timezone: null
        stamps: null
        date_order: null
        decimal: null
        encoding: null
        time_column: null
        cumulative: null
        typical_year: false
        max_gap_minutes: 120
        file: /tmp/released/study/data/day.csv
    equipment:
      pv: null
      wind: null
      chp: null
      boiler:
        efficiency: 0.85
        om_per_kwh: 0.001
        kw: 5.0
      heat_pump: null
      battery: null
      heat_store: null
    tariffs:
      electricity_buy:
        22:00-07:00: 0.2
        07:00-22:00: 0.3
      electricity_sell: 0.08
      heat_buy: 0.12
      gas_buy: 0.06
      electricity_peak_per_kw_day: 0.0
      heat_peak_per_kw_day: 0.0
    connection:
      electricity_import_kw: null
      electricity_export_kw: null
      heat_import_kw: null
      district_heat: true
    load_shifting:
      electricity: null
      heat: null
solver:
  name: auto
  gap: 1.0e-06
  time_limit_s: 600.0
  fast_path: true
game:
  method: auto
  seed: 0
  budget_minutes: 15.0
  shapley_precision: 0.02
schedules:
- 007 + Shop
