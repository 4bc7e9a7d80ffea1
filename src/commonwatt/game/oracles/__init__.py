"""Searches for the most dissatisfied coalition of a game that is too large for a table."""
