"""A case's data files, read and put on its steps."""
