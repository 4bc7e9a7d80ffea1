# Right: the run ends on the saving of every day, 29.60, and warns against dividing by these typical days.
currency: EUR
period: {typical_days: 3}
tariffs: {electricity_buy: 0.30, electricity_sell: 0.10, electricity_peak_per_kw_month: 10}
sharing: {scheme: private}
members:
  A: {meter: {injection: {file: typical_monthly_peak.csv, column: a_kw}}}
  B: {meter: {offtake: {file: typical_monthly_peak.csv, column: b_kw}}}
