# The school roof with a grant, a loan and running costs, replayed in three scenarios. All figures are made up.
extends: invest.yaml
title: PV on the school roof, with a loan
investment:
  price_growth: 0.02
  cost_growth: 0.02
  loan: {share: 0.7, rate: 0.045, years: 10}
sharing:
  key: pro_rata
  running_costs: {per_year: 200}

shared_sites:
  Roof:
    equipment:
      pv:
        degradation_per_year: 0.005
        invest: {grant: 150}

scenarios:
  cheap_power: {tariffs: {electricity_buy: 0.18}}
  dear_power: {tariffs: {electricity_buy: 0.34}}
  dear_network: {sharing: {network_charge_per_kwh: {electricity: 0.06}}}
