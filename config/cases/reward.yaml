# The same street keeps its bills, and earns a reward on what it shares within each hour. The rate is made up.
extends: netted.yaml
title: A street that earns a reward
sharing:
  scheme: reward
  reward_per_kwh: 0.12
  window_minutes: 60
  network_charge_per_kwh: null
