"""A table's column as values in time: energies, running readings, prices and weather."""
