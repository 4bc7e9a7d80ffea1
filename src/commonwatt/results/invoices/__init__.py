"""The agreed division as monthly amounts in whole cents."""
