"""Cooperative games, allocations, stability and fairness. Knows nothing of energy."""
