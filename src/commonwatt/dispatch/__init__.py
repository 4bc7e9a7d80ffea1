"""The Pyomo model and its solvers: a coalition in, its cost and schedule out."""
