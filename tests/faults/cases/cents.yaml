# Right: the saving is 0.82, and so is the sum of the invoices' gains.
currency: EUR
tariffs: {electricity_buy: 0.304, electricity_sell: 0.10}
sharing: {scheme: netted}
members:
  A: {meter: {injection: {file: cents.csv, column: a_kw}}}
  B: {meter: {offtake: {file: cents.csv, column: b_kw}}}
  C: {meter: {offtake: {file: cents.csv, column: c_kw}}}
  D: {meter: {offtake: {file: cents.csv, column: d_kw}}}
  E: {meter: {offtake: {file: cents.csv, column: e_kw}}}
