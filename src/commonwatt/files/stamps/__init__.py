"""Cells as dates and times of day."""
