# Each name is a file in config/cases/. `make` builds these cases and compares them.
comparisons:  # the first case of a group is its main one
  Case 1: [case1, case1-electricity, case1-heat, case2]
  Case 3.1: [case3.1, case3.1-electricity, case3.1-heat]
  Case 3.2: [case3.2, case3.2-electricity, case3.2-heat]

sweeps:  # snakemake -c8 sweep-NAME
  carbon-tax:
    base: case1
    values: {carbon.tax_per_t: [0, 15.27, 30, 60, 100, 150]}
  building-mix:
    base: case1
    building_mix: {step_m2: 25000}
