"""The Pyomo model as matrices, whose bounds say who takes part."""
