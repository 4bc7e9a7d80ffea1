# Right: own bills are 4.00 for A and 0.00 for B, without the annuity, wherever they show.
currency: EUR
investment: {years: 20, discount_rate: 0}
tariffs: {electricity_buy: 0.40, electricity_sell: 0.05}
sharing: {scheme: netted}
members:
  A: {meter: {offtake: {file: key_bills_annuity.csv, column: a_kw}}}
  B: {meter: {offtake: {file: key_bills_annuity.csv, column: b_kw}}}
shared_sites:
  Roof:
    equipment: {pv: {output: {file: key_bills_annuity.csv, column: pv_kw}, output_of_kw: 1, om_per_kwh: 0, invest: {up_to: 4, cost: 1460, life_years: 20}}}
