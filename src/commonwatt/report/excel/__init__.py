"""Workbooks from result tables. `sheet` and `charts` lay out what the other modules choose to show."""
