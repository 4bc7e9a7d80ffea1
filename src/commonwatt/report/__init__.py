"""Workbooks, figures and pages from result tables. Solves nothing."""
