"""The table among a file's cells, and what the file says about it."""
