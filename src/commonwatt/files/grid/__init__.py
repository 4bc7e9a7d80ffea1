"""A file as rows of cells, and cells as numbers."""
