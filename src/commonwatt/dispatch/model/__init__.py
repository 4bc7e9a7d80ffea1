"""The Pyomo model, and any solver that Pyomo knows."""
