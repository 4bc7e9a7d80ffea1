"""A case as its user writes it, in YAML or a workbook."""
