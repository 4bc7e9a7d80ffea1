"""Self-contained HTML pages of findings, tables and figures (docs/figures.md)."""
