"""Figures drawn from result tables (docs/figures.md)."""
