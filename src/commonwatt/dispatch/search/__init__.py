"""Solving one program in HiGHS: warm, with its switches, and among equal costs."""
