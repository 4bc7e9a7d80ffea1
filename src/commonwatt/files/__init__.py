"""Readers for users' CSV, Excel and weather files."""
