"""The Shapley value from random orders of the members."""
