"""Dispatch, cost allocation and fairness for energy communities."""

__version__ = "0.1.0"
