# Five neighbours share over the public grid, and shared kWh replace bought ones. All data and prices are synthetic.
title: A street that nets its meters
currency: EUR
timezone: Europe/Madrid

tariffs:
  electricity_buy: {"weekday 10:00-14:00": 0.26, "weekday 18:00-22:00": 0.26, other: 0.17}
  electricity_sell: 0.05
carbon:
  kg_per_kwh: {electricity: 0.15}
sharing:
  scheme: netted
  network_charge_per_kwh: {electricity: 0.02}

members:
  Alba:
    meter_id: ES0000000000000001TR0F
    meter: ../../data/synthetic_street/alba.csv  # both registers
  Bosch:
    meter_id: ES0000000000000002TW0F
    meter: {offtake: ../../data/synthetic_street/bosch.csv}
  Costa:
    meter_id: ES0000000000000003TA0F
    meter: ../../data/synthetic_street/costa.csv
  Duran:
    meter_id: ES0000000000000004TG0F
    meter: {offtake: ../../data/synthetic_street/duran.csv}
    from: 2025-05-10
  Grocer:
    meter_id: ES0000000000000005TM0F
    meter: {offtake: ../../data/synthetic_street/grocer.csv}
    tariffs: {electricity_buy: 0.19}
