"""The business case: cash flows and returns of what is built."""
