"""A long period as a few weighted days, chosen to keep the overlap of surplus and need."""
