comparisons:
  Street: [street]
sweeps:
  sell: {base: street, values: {tariffs.electricity_sell: [0.08]}}
