"""A game as a table, what is known of it once it is solved, and the fairness indices."""
